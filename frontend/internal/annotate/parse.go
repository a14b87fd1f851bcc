// Package annotate reads //par:task comments and finds the statements that they make tasks.
package annotate

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/parc/parc/internal/source"
)

var (
	prefix   = regexp.MustCompile(`(?i)^//[\s\p{Zs}]*par[\s\p{Zs}]*:`)
	anywhere = regexp.MustCompile(`(?i)//[\s\p{Zs}]*par[\s\p{Zs}]*:`)
)

// MayHold is a quick test of whether a file's text can hold an annotation.
func MayHold(text []byte) bool { return anywhere.Match(text) }

// Parse reads the text of one comment. It returns false if the comment is no annotation.
func Parse(comment string) (opts source.Options, ok bool, err error) {
	head := prefix.FindString(comment)
	if head == "" {
		return opts, false, nil
	}
	rest, _, _ := strings.Cut(comment[len(head):], "//")
	words := strings.Fields(strings.ToLower(rest))
	if len(words) == 0 || words[0] != "task" {
		if isProse(head, rest, words) {
			return opts, false, nil
		}
		return opts, true, unknownDirective(words)
	}
	for _, word := range words[1:] {
		switch word {
		case "require":
			opts.Require = true
		case "readahead":
			opts.Readahead = true
		case "unordered":
			opts.Unordered = true
		default:
			return opts, true, unknownOption(word)
		}
	}
	return opts, true, nil
}

// isProse tells a sentence such as "// par: the score expected" from a misspelt annotation.
func isProse(head, rest string, words []string) bool {
	spaced := strings.ContainsAny(head, " \t") && strings.HasPrefix(rest, " ")
	switch {
	case !spaced || len(words) == 0:
		return false
	case len(words) == 1:
		return !unicode.IsLetter([]rune(words[0])[0])
	}
	nearTask := nearest(words[0], "task") != "" && nearest(words[1], options...) != ""
	return !nearTask && !slices.Contains(options, words[0])
}

func unknownDirective(words []string) error {
	if len(words) == 0 {
		return fmt.Errorf("incomplete annotation; did you mean //par:task?")
	}
	if option := nearest(words[0], options...); option != "" {
		return fmt.Errorf("unknown annotation %q; did you mean //par:task %s?", "//par:"+words[0], option)
	}
	return fmt.Errorf("unknown annotation %q; did you mean //par:task?", "//par:"+words[0])
}

var options = []string{"require", "readahead", "unordered"}

func unknownOption(word string) error {
	if option := nearest(word, options...); option != "" {
		return fmt.Errorf("unknown option %q of //par:task; did you mean %s?", word, option)
	}
	return fmt.Errorf("unknown option %q of //par:task; the options are require, readahead and unordered, "+
		"separated by spaces, and a remark starts with //", word)
}

// nearest returns the first choice within two edits of word, or "".
func nearest(word string, choices ...string) string {
	for _, choice := range choices {
		if withinEdits(word, choice, 2) {
			return choice
		}
	}
	return ""
}

func withinEdits(a, b string, edits int) bool {
	switch {
	case edits < 0:
		return false
	case a == "" || b == "":
		return len(a)+len(b) <= edits
	case a[0] == b[0]:
		return withinEdits(a[1:], b[1:], edits)
	}
	return withinEdits(a[1:], b, edits-1) || withinEdits(a, b[1:], edits-1) || withinEdits(a[1:], b[1:], edits-1)
}
