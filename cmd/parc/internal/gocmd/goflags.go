package gocmd

import (
	"errors"
	"fmt"
	"strings"
)

// scanGOFLAGS returns the settings in goflags that apply to verb. Like go, it
// skips the flags of other verbs.
func scanGOFLAGS(verb, goflags string) ([]setting, error) {
	words, err := splitQuoted(goflags)
	if err != nil {
		return nil, fmt.Errorf("GOFLAGS: %w", err)
	}
	var settings []setting
	for _, word := range words {
		if !isFlag(word) {
			return nil, fmt.Errorf("GOFLAGS: %q is not a flag", word)
		}
		switch s, err := scanFlag(verb, []string{word}, 0); {
		case err == nil:
			settings = append(settings, s)
		case !errors.Is(err, errUnknownFlag):
			return nil, fmt.Errorf("GOFLAGS: %w", err)
		}
	}
	return settings, nil
}

// splitQuoted splits text at white space. A word that starts with a quote runs
// to the matching quote; there are no escapes.
func splitQuoted(text string) ([]string, error) {
	const space = " \t\r\n"
	var words []string
	for {
		text = strings.TrimLeft(text, space)
		if text == "" {
			return words, nil
		}
		if quote := text[:1]; quote == `"` || quote == "'" {
			word, rest, closed := strings.Cut(text[1:], quote)
			if !closed {
				return nil, fmt.Errorf("unclosed %s", quote)
			}
			words, text = append(words, word), rest
			continue
		}
		end := strings.IndexAny(text, space)
		if end < 0 {
			end = len(text)
		}
		words, text = append(words, text[:end]), text[end:]
	}
}
