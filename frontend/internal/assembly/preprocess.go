package assembly

import (
	"maps"
	"path/filepath"
	"slices"
	"strings"
)

// tokens is a line, a statement or a part of one.
type tokens []string

const (
	maxSettings  = 32
	maxNesting   = 64
	maxExpansion = 1 << 24 // tokens in a file

	// adjoining follows the name of a macro that has parameters: no space precedes its "(".
	adjoining = "\x00"
)

func isWordByte(c byte) bool {
	return c == '_' || c >= 0x80 || '0' <= c && c <= '9' || 'a' <= c|0x20 && c|0x20 <= 'z'
}

// scan splits text into lines of tokens. A continued line is joined to the next by ";".
func scan(text string) []tokens {
	var lines []tokens
	var line tokens
	continued := false
	for text = strings.TrimPrefix(text, "\ufeff") + "\n"; text != ""; {
		n := 1
		switch c := text[0]; {
		case c == '\n' && continued:
			line, continued = append(line, ";"), false
		case c == '\n':
			if len(line) > 0 {
				lines, line = append(lines, line), make(tokens, 0, 8)
			}
		case c == '\\':
			continued = true
		case c == ' ' || c == '\t' || c == '\r':
		case strings.HasPrefix(text, "//"):
			n = strings.IndexByte(text, '\n')
		case strings.HasPrefix(text, "/*"):
			_, rest, _ := strings.Cut(text[2:], "*/")
			n = len(text) - len(rest)
		default:
			n = tokenLength(text)
			line = append(line, text[:n])
			if len(line) == 3 && line[0] == "#" && line[1] == "define" && text[n] == '(' {
				line = append(line, adjoining)
			}
		}
		text = text[n:]
	}
	return lines
}

// tokenLength measures the first token of text, which ends in a newline.
func tokenLength(text string) int {
	n := 1
	switch c := text[0]; {
	case isWordByte(c):
		for isWordByte(text[n]) {
			n++
		}
	case c == '"' || c == '\'':
		for ; text[n] != '\n'; n++ {
			if text[n] == c {
				return n + 1
			}
			if text[n] == '\\' && text[n+1] != '\n' {
				n++
			}
		}
	case text[:2] == "<<" || text[:2] == ">>" || text[:2] == "->" || text[:2] == "@>":
		n = 2
	}
	return n
}

// sources holds the files of a package.
type sources struct {
	includeDirs []string
	goarch      string
	read        func(string) ([]byte, error)
	files       map[string][]tokens
	defined     map[string]bool // the macros that some line of those files defines
	open        map[string]bool // the macros tested so far that the build may or may not define
}

func (s *sources) lines(path string) ([]tokens, bool) {
	if _, ok := s.files[path]; !ok {
		text, err := s.read(path)
		if err != nil {
			return nil, false
		}
		s.files[path] = scan(string(text))
		for _, line := range s.files[path] {
			if len(line) > 2 && line[0] == "#" && line[1] == "define" {
				s.defined[line[2]] = true
			}
		}
	}
	return s.files[path], true
}

// isOpen reports whether it depends on the build if a macro is defined: the go command
// defines some, and -asmflags may define one that the sources only test.
func (s *sources) isOpen(name string) bool {
	family, _, _ := strings.Cut(name, "_")
	return family != "GOARCH" && (len(family) > len("GO") && strings.HasPrefix(family, "GO") || !s.defined[name])
}

// settings lists the sets of open macros that a build may define, and whether those are all.
func (s *sources) settings() (list [][]string, complete bool) {
	list = [][]string{nil}
	for _, name := range slices.Sorted(maps.Keys(s.open)) {
		family, _, _ := strings.Cut(name, "_")
		excludes := func(other string) bool {
			return (family == "GOOS" || family == "GOAMD64") && strings.HasPrefix(other, family)
		}
		for _, set := range list {
			if !slices.ContainsFunc(set, excludes) {
				list = append(list, append(slices.Clip(set), name))
			}
		}
		if len(list) > maxSettings {
			return list[:maxSettings], false
		}
	}
	return list, true
}

type macro struct {
	takesArguments bool
	params, body   tokens
}

type preprocessor struct {
	*sources
	dir        string
	macros     map[string]macro
	statements []tokens
	expanded   int
	failed     bool
}

// standardHeaders says what matters of the headers that come with Go, should they not be found.
// The offsets in go_asm.h, which the compiler writes, stay unknown numbers.
var standardHeaders = map[string]string{
	"go_asm.h":   "",
	"textflag.h": "#define NOPROF 1\n#define DUPOK 2\n#define NOSPLIT 4\n#define RODATA 8\n#define NOPTR 16\n#define NOFRAME 512",
	"funcdata.h": "#define NO_LOCAL_POINTERS FUNCDATA\n#define GO_ARGS FUNCDATA\n#define GO_RESULTS_INITIALIZED PCDATA",
}

// preprocess returns the statements of a file, and whether it understood all of it.
func (s *sources) preprocess(path string, defined []string) ([]tokens, bool) {
	p := &preprocessor{sources: s, dir: filepath.Dir(path), macros: map[string]macro{"GOARCH_" + s.goarch: {}}}
	for _, name := range defined {
		p.macros[name] = macro{body: tokens{"1"}}
	}
	lines, ok := s.lines(path)
	p.run(lines, 0)
	return p.statements, ok && !p.failed
}

func (p *preprocessor) run(lines []tokens, depth int) {
	var taken []bool // the arms that enclose the line
	for _, line := range lines {
		active := !slices.Contains(taken, false)
		if line[0] != "#" || len(line) < 2 {
			if active {
				p.emit(p.expand(line, 0))
			}
			continue
		}
		switch word, rest := line[1], line[2:]; {
		case (word == "ifdef" || word == "ifndef") && len(rest) == 1:
			name := rest[0]
			if p.isOpen(name) {
				p.open[name] = true
			}
			_, defined := p.macros[name]
			taken = append(taken, defined == (word == "ifdef"))
		case word == "else" && len(taken) > 0:
			taken[len(taken)-1] = !taken[len(taken)-1]
		case word == "endif" && len(taken) > 0:
			taken = taken[:len(taken)-1]
		case !active || word == "line" || word == "pragma":
		case word == "define" && len(rest) > 0:
			p.define(rest[0], rest[1:])
		case word == "undef" && len(rest) == 1:
			delete(p.macros, rest[0])
		case word == "include" && len(rest) == 1 && depth < maxNesting:
			p.run(p.include(strings.Trim(rest[0], `"`)), depth+1)
		default:
			p.failed = true
		}
		if depth > 0 && p.failed {
			return
		}
	}
}

func (p *preprocessor) include(name string) []tokens {
	for _, dir := range append([]string{p.dir}, p.includeDirs...) {
		if lines, ok := p.lines(filepath.Join(dir, name)); ok {
			return lines
		}
	}
	text, ok := standardHeaders[name]
	p.failed = p.failed || !ok
	return scan(text)
}

func (p *preprocessor) define(name string, rest tokens) {
	m := macro{body: rest}
	if end := slices.Index(rest, ")"); end > 0 && rest[0] == adjoining {
		m = macro{takesArguments: true, body: rest[end+1:]}
		for _, param := range split(rest[2:end]) {
			m.params = append(m.params, strings.Join(param, ""))
		}
	}
	p.macros[name] = m
}

func (p *preprocessor) expand(line tokens, depth int) tokens {
	if !slices.ContainsFunc(line, func(w string) bool { _, ok := p.macros[w]; return ok }) {
		return line
	}
	if p.expanded += len(line); depth > maxNesting || p.expanded > maxExpansion {
		p.failed, p.expanded = true, maxExpansion
		return line
	}
	var out tokens
	for i := 0; i < len(line); i++ {
		m, ok := p.macros[line[i]]
		switch {
		case ok && !m.takesArguments:
			out = append(out, p.expand(m.body, depth+1)...)
		case ok && i+1 < len(line) && line[i+1] == "(":
			end := closing(line, i+1)
			if end < 0 {
				p.failed = true
				return out
			}
			args := split(line[i+2 : end])
			var body tokens
			for _, w := range m.body {
				if k := slices.Index(m.params, w); k < 0 {
					body = append(body, w)
				} else if k < len(args) {
					body = append(body, args[k]...)
				}
			}
			out, i = append(out, p.expand(body, depth+1)...), end
		default:
			p.failed = p.failed || ok // its arguments come from elsewhere
			out = append(out, line[i])
		}
	}
	return out
}

func (p *preprocessor) emit(line tokens) {
	for len(line) > 0 {
		end := slices.Index(line, ";")
		if end < 0 {
			end = len(line)
		}
		if end > 0 {
			p.statements = append(p.statements, line[:end])
		}
		line = line[min(end+1, len(line)):]
	}
}

func nesting(w string) int {
	switch w {
	case "(", "[":
		return 1
	case ")", "]":
		return -1
	}
	return 0
}

// closing finds the bracket that closes t[open], or returns -1.
func closing(t tokens, open int) int {
	for i, depth := open, 0; i < len(t); i++ {
		if depth += nesting(t[i]); depth == 0 {
			return i
		}
	}
	return -1
}

// split cuts t at the commas outside brackets.
func split(t tokens) []tokens {
	if len(t) == 0 {
		return nil
	}
	var parts []tokens
	start, depth := 0, 0
	for i, w := range t {
		if depth += nesting(w); w == "," && depth == 0 {
			parts, start = append(parts, t[start:i]), i+1
		}
	}
	return append(parts, t[start:])
}
