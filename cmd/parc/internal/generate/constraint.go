package generate

import (
	"bytes"
	"go/build/constraint"
	"go/scanner"
	"go/token"
	"regexp"
	"slices"
	"strings"
)

const byteOrderMark = "\ufeff"

// blankLine must follow a +build line, or it is only a comment.
var blankLine = regexp.MustCompile(`\n[ \t\r]*\n`)

// A header is a source file, taken apart at its build constraint.
type header struct {
	text      []byte
	own       constraint.Expr // the user's, or nil
	masked    bool            // parc generate has added to it
	from, to  int             // the constraint's first line without its end, or where one would go
	plusLines [][2]int        // its other lines, of the form before Go 1.17
}

func readHeader(text []byte) header {
	h := header{text: text, from: len(text) - len(bytes.TrimPrefix(text, []byte(byteOrderMark)))}
	h.to = h.from
	var s scanner.Scanner
	file := token.NewFileSet().AddFile("", -1, len(text))
	s.Init(file, text, nil, scanner.ScanComments)
	var plus []constraint.Expr
	pos, tok, comment := s.Scan()
	for ; tok == token.COMMENT; pos, tok, comment = s.Scan() {
		expr, err := constraint.Parse(comment)
		switch at := file.Offset(pos); {
		case err != nil:
		case constraint.IsGoBuild(comment):
			h.own, h.from, h.to = expr, at, at+len(comment)
		default:
			plus, h.plusLines = append(plus, expr), append(h.plusLines, [2]int{at, at + len(comment)})
		}
	}
	h.plusLines = slices.DeleteFunc(h.plusLines, func(line [2]int) bool { return !blankLine.Match(text[line[1]:file.Offset(pos)]) })
	if h.own == nil && len(h.plusLines) > 0 {
		h.own, h.from, h.to, h.plusLines = and(plus[:len(h.plusLines)]...), h.plusLines[0][0], h.plusLines[0][1], h.plusLines[1:]
	}
	if both, ok := h.own.(*constraint.AndExpr); ok && isMask(both.Y) {
		h.own, h.masked = both.X, true
	} else if isMask(h.own) {
		h.own, h.masked = nil, true
	}
	return h
}

// isMask reports whether an expression is what parc generate adds: !(par && ...) or !(!seq && ...).
func isMask(x constraint.Expr) bool {
	return x != nil && (strings.HasPrefix(x.String(), "!(par && ") || strings.HasPrefix(x.String(), "!(!seq && ")) && isNot(x)
}

func isNot(x constraint.Expr) bool { _, ok := x.(*constraint.NotExpr); return ok }

func and(all ...constraint.Expr) (x constraint.Expr) {
	for _, y := range all {
		if x != nil && y != nil {
			x = &constraint.AndExpr{X: x, Y: y}
		} else if y != nil {
			x = y
		}
	}
	return x
}

func tag(name string, set bool) constraint.Expr {
	if set {
		return &constraint.TagExpr{Tag: name}
	}
	return &constraint.NotExpr{X: &constraint.TagExpr{Tag: name}}
}

// with returns the file with its own constraint, and unless that is nil, left out where chosen holds.
// Lines of the old form go, since no Go that can build the runtime reads them, and vet would object.
func (h header) with(chosen constraint.Expr) []byte {
	if chosen == nil && !h.masked {
		return h.text
	}
	expr := h.own
	if chosen != nil {
		expr = and(h.own, &constraint.NotExpr{X: chosen})
	}
	lineEnd := "\n"
	if first, _, _ := bytes.Cut(h.text, []byte("\n")); bytes.HasSuffix(first, []byte("\r")) {
		lineEnd = "\r\n"
	}
	before, after := h.text[:h.from], h.text[h.to:]
	without := func(text []byte, from, to int) []byte {
		return slices.Concat(text[:from], bytes.TrimPrefix(text[to:], []byte(lineEnd)))
	}
	for _, line := range slices.Backward(h.plusLines) {
		if line[0] >= h.to {
			after = without(after, line[0]-h.to, line[1]-h.to)
		} else {
			before = without(before, line[0], line[1])
		}
	}
	switch {
	case expr == nil:
		return slices.Concat(before, bytes.TrimPrefix(bytes.TrimPrefix(after, []byte(lineEnd)), []byte(lineEnd)))
	case h.from == h.to:
		after = slices.Concat([]byte(lineEnd+lineEnd), after)
	}
	return slices.Concat(before, []byte("//go:build "+expr.String()), after)
}

// unmasked returns a file that parc generate has left out of some builds as it is for all, with each
// line where it was.
func unmasked(text []byte) []byte {
	h := readHeader(text)
	if !h.masked {
		return text
	}
	line := ""
	if h.own != nil {
		line = "//go:build " + h.own.String()
	}
	return slices.Concat(text[:h.from], []byte(line), text[h.to:])
}

// tagsIn adds the tags that an expression mentions to a set.
func tagsIn(x constraint.Expr, set map[string]bool) {
	if x != nil {
		x.Eval(func(name string) bool { set[name] = true; return false }) // it visits them all
	}
}
