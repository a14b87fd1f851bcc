package draw

import (
	"strings"
	"unicode"
)

// Text is set in a monospace font of 12 units, whose cells are at most this big.
const (
	cellWidth  = 7.4
	lineHeight = 15
)

// printable turns line breaks into spaces, and what no font shows into U+FFFD.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case unicode.IsSpace(r):
			return ' '
		case !unicode.IsGraphic(r):
			return unicode.ReplacementChar
		}
		return r
	}, text)
}

// cells returns an upper bound for the width of a text. Beyond the European scripts, a character
// is wide or may come from a font that is not monospace.
func cells(text string) (n int) {
	for _, r := range text {
		if n++; r >= 0x530 {
			n++
		}
	}
	return n
}

func width(lines []string) float64 {
	most := 0
	for _, line := range lines {
		most = max(most, cells(line))
	}
	return float64(most) * cellWidth
}

// wrap breaks a text between words into lines of at most limit cells. A longer word stays whole.
func wrap(text string, limit int) (lines []string) {
	for _, word := range strings.Fields(printable(text)) {
		if last := len(lines) - 1; last >= 0 && cells(lines[last])+1+cells(word) <= limit {
			lines[last] += " " + word
		} else {
			lines = append(lines, word)
		}
	}
	return lines
}
