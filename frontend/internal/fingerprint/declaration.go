package fingerprint

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"go/scanner"
	"go/token"
	"sync"
)

const hashLength = 12 // in hexadecimal digits

// A declaration is one at the top level of a file, with all of its group.
type declaration struct {
	keyword     token.Token
	names       []string // for a group, those of its members and perhaps more
	receiver    string
	isInterface bool
	scanned     func() scanned
}

// scanned is the tokens of a declaration, each with a space after it, and their hash.
type scanned struct {
	text []byte
	hash string
}

func (d *declaration) hash() string { return d.scanned().hash }

// declarationsIn lists the declarations of a file that count for that extent, and reports whether it could.
func declarationsIn(pkgPath string, src []byte, ext extent) ([]*declaration, bool) {
	var list []*declaration
	if ext == reached {
		for l := newLexer(src); ; {
			d, s := l.declaration(pkgPath)
			if d == nil {
				return list, l.ErrorCount == 0
			}
			if d.keyword != token.PACKAGE && d.keyword != token.IMPORT {
				d.scanned = func() scanned { return s }
				list = append(list, d)
			}
		}
	}

	// These packages are large, and few of their functions are asked for. They are formatted,
	// so a declaration starts a line: only that line is read until more is needed.
	for _, keyword := range []string{"\nfunc ", "\ntype "} {
		for rest := src; ; {
			i := bytes.Index(rest, []byte(keyword))
			if i < 0 {
				break
			}
			rest = rest[i+1:]
			d, from := header(rest), rest
			if d != nil && (ext == own || token.IsExported(d.names[0])) {
				d.scanned = sync.OnceValue(func() scanned {
					_, s := newLexer(from).declaration(pkgPath)
					return s
				})
				list = append(list, d)
			}
		}
	}
	return list, true
}

// header reads the names from the start of a formatted function or interface, or returns nil.
func header(src []byte) *declaration {
	line, _, _ := bytes.Cut(src, []byte("\n"))
	keyword, line, _ := bytes.Cut(line, []byte(" "))
	d := &declaration{keyword: token.Lookup(string(keyword))}
	if receiver, rest, ok := bytes.Cut(line, []byte(") ")); ok && line[0] == '(' {
		receiver, _, _ = bytes.Cut(receiver, []byte("["))
		d.receiver, line = string(receiver[bytes.LastIndexAny(receiver, "( *")+1:]), rest
	}
	end := bytes.IndexAny(line, "([ ")
	if end <= 0 {
		return nil
	}
	d.names = []string{string(line[:end])}
	d.isInterface = d.keyword == token.TYPE && bytes.HasPrefix(line[end:], []byte(" interface"))
	if d.keyword == token.TYPE && !d.isInterface {
		return nil
	}
	return d
}

type lexer struct{ scanner.Scanner }

func newLexer(src []byte) *lexer {
	l := &lexer{}
	l.Init(token.NewFileSet().AddFile("", -1, len(src)), src, nil, 0)
	return l
}

// declaration scans the next declaration. It returns nil at the end of the file.
func (l *lexer) declaration(pkgPath string) (*declaration, scanned) {
	_, keyword, _ := l.Scan()
	if keyword == token.EOF {
		return nil, scanned{}
	}
	d := &declaration{keyword: keyword}
	text := []byte(pkgPath + ":" + keyword.String() + " ")
	depth, nameDepth, previous := 0, 0, keyword
	for {
		_, tok, lit := l.Scan()
		if tok == token.EOF || tok == token.SEMICOLON && depth == 0 {
			break
		}
		switch tok {
		case token.LPAREN, token.LBRACK, token.LBRACE:
			if depth++; previous == keyword && depth == 1 && d.names == nil && keyword != token.FUNC {
				nameDepth = 1 // a group
			}
		case token.RPAREN, token.RBRACK, token.RBRACE:
			if depth--; previous == token.SEMICOLON || previous == token.COMMA {
				text = text[:len(text)-len("; ")] // only the layout needs it
			}
		case token.INTERFACE:
			d.isInterface = d.isInterface || keyword == token.TYPE && depth == 0 && previous == token.IDENT
		case token.IDENT:
			d.note(lit, depth-nameDepth, previous)
		}
		if !tok.IsLiteral() {
			lit = tok.String()
		}
		text, previous = append(append(text, lit...), ' '), tok
	}
	if d.names == nil {
		d.names = []string{"_"}
	}
	sum := sha256.Sum256(text)
	return d, scanned{text, hex.EncodeToString(sum[:hashLength/2])}
}

// note takes in an identifier of d, which lies that deep in brackets and follows that token.
func (d *declaration) note(name string, depth int, previous token.Token) {
	switch {
	case d.keyword != token.FUNC:
		if depth == 0 && (previous == d.keyword || previous == token.LPAREN || previous == token.SEMICOLON || previous == token.COMMA) {
			d.names = append(d.names, name)
		}
	case d.names != nil:
	case depth == 0:
		d.names = []string{name}
	case depth == 1:
		d.receiver = name
	}
}
