package assembly

import (
	"slices"
	"strings"
	"sync"
)

// A symbol is a name that the linker sees.
type symbol struct {
	Symbol
	file int // the number of the file for a name with <>, -1 for one that Go cannot declare, else 0
}

// A program is the assembly of a package as one build sees it.
type program struct {
	machine  *machine // nil if its registers are not followed
	texts    map[symbol]*text
	data     map[symbol]*data
	mentions []symbol
}

// A text is a function.
type text struct {
	name        symbol
	file        int
	whole       bool // the preprocessor and the header were understood
	inRegisters bool // ABIInternal
	noFrame     bool
	frame       int64
	body        []tokens
	labels      map[string]int
	mentions    []symbol

	parse sync.Once
	code  []instruction // one for each statement of body
}

// data is what DATA and GLOBL define.
type data struct{ readOnly, holdsAddresses bool }

// Flags of textflag.h.
const (
	flagReadOnly = 8
	flagNoFrame  = 512
)

// add takes in the statements of a file.
func (p *program) add(file int, statements []tokens, whole bool) {
	var t *text
	for _, st := range statements {
		for ; len(st) > 1 && st[1] == ":"; st = st[2:] {
			if t != nil {
				t.labels[st[0]] = len(t.body)
			}
		}
		if len(st) == 0 {
			continue
		}
		names := symbolsIn(st, file)
		p.mentions = append(p.mentions, names...)
		switch {
		case st[0] == "TEXT" && len(names) > 0:
			t = newText(names[0], file, split(st[1:]))
			t.whole = t.whole && whole && p.texts[t.name] == nil
			p.texts[t.name] = t
		case (st[0] == "DATA" || st[0] == "GLOBL") && len(names) > 0:
			d := p.data[names[0]]
			if d == nil {
				d = &data{}
				p.data[names[0]] = d
			}
			d.holdsAddresses = d.holdsAddresses || len(names) > 1
			if args := split(st[1:]); st[0] == "GLOBL" && len(args) == 3 {
				flags, ok := evaluate(args[1])
				d.readOnly = ok && flags&flagReadOnly != 0
			}
		case t != nil:
			t.body = append(t.body, st)
			t.mentions = append(t.mentions, names...)
		}
	}
}

func newText(name symbol, file int, args []tokens) *text {
	t := &text{name: name, file: file, labels: map[string]int{}, inRegisters: slices.Contains(args[0], "ABIInternal")}
	if len(args) == 3 {
		flags, _ := evaluate(args[1])
		t.noFrame = flags&flagNoFrame != 0
	}
	if size := args[len(args)-1]; len(size) > 1 && size[0] == "$" {
		size = size[1:]
		if n := len(size); n > 2 && size[n-2] == "-" {
			size = size[:n-2] // the size of the arguments
		}
		t.frame, t.whole = evaluate(size)
		if t.frame < 0 {
			t.frame, t.noFrame = 0, true
		}
	}
	return t
}

// lookup finds the function that a declaration in Go of that name stands for.
func (p *program) lookup(name string) *text {
	if t := p.texts[symbol{Symbol: Symbol{Name: name}}]; t != nil {
		return t
	}
	var found *text
	for s, t := range p.texts { // the package may spell out its own path
		if s.Name == name && s.file == 0 {
			if found != nil {
				return nil
			}
			found = t
		}
	}
	return found
}

// symbolsIn lists the symbols in the operands of a statement.
func symbolsIn(st tokens, file int) []symbol {
	if !slices.Contains(st, "SB") {
		return nil
	}
	var list []symbol
	for _, arg := range split(st[1:]) {
		if slices.Contains(arg, "SB") {
			s, _ := cutSymbol(arg, file)
			list = append(list, s)
		}
	}
	return list
}

// cutSymbol takes the name off an operand.
func cutSymbol(t tokens, file int) (symbol, tokens) {
	for len(t) > 1 && (t[0] == "$" || t[0] == "*") {
		t = t[1:]
	}
	name, t := t[0], t[1:]
	for len(t) > 1 && t[0] == "." {
		name, t = name+"."+t[1], t[2:]
	}
	s := symbol{Symbol{Name: name}, -1}
	if i := strings.LastIndex(name, "·"); i >= 0 {
		pkg := strings.NewReplacer("∕", "/", "·", ".").Replace(name[:i])
		s = symbol{Symbol: Symbol{pkg, name[i+len("·"):]}}
	}
	if end := slices.Index(t, ">"); end > 0 && t[0] == "<" {
		if end == 1 {
			s.file = file
		}
		t = t[end+1:]
	}
	return s, t
}

// kindOf says what kind of memory s names.
func (p *program) kindOf(s symbol) objectKind {
	switch d := p.data[s]; {
	case p.texts[s] != nil || d != nil && d.holdsAddresses:
		return foreign
	case d != nil && d.readOnly:
		return constantData
	case s.Pkg == "internal/cpu" || s.Pkg == "golang.org/x/sys/cpu": // set once, at the start
		return constantData
	case s.file == 0 && s.Pkg == "":
		return variable
	case d != nil && s.file != 0:
		return ownData
	}
	return foreign
}
