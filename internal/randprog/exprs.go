package randprog

import (
	"fmt"
	"slices"
	"strings"
)

// An access says how the current task means to use a value.
type access int

const (
	constant access = iota // not addressable
	input                  // shared, and only read
	own                    // no other task uses it
	tally                  // shared, and only updated, which makes a tail
)

// A value is an expression in scope.
type value struct {
	expr, kind string
	access     access
}

// A scope is what the code at one place may do. It is passed by value.
type scope struct {
	values []value  // starts with a constant word
	exits  []string // statements that leave, as templates
	depth  int      // how many more levels of blocks may open
	quiet  bool     // no output and no panics, because the order of execution is open
}

func (s scope) with(values ...value) scope {
	s.values = slices.Concat(s.values, values)
	return s
}

// inner returns the scope of a nested block.
func (s scope) inner(values ...value) scope {
	s.depth--
	return s.with(values...)
}

// shared returns the scope of a nested task, to which what was its parent's own is an input.
func (s scope) shared() scope {
	s.values = slices.Clone(s.values)
	for i, v := range s.values {
		if v.access == own {
			s.values[i].access = input
		}
	}
	return s
}

// slip reports whether to make the current task's one mistake here.
func (g *generator) slip() bool {
	if g.slips == 0 || !g.chance(15) {
		return false
	}
	g.slips--
	return true
}

// find picks a value with one of the accesses, or a part of one. Recent values are likelier.
func (g *generator) find(s scope, accesses ...access) (value, bool) {
	found := slices.DeleteFunc(slices.Clone(s.values), func(v value) bool { return !slices.Contains(accesses, v.access) })
	if len(found) == 0 {
		return value{}, false
	}
	v := found[max(g.IntN(len(found)), g.IntN(len(found)))]
	for len(kinds[v.kind].parts) > 0 && g.chance(45) {
		p := pick(&g.dice, kinds[v.kind].parts)
		v.kind, v.expr = p.kind, strings.ReplaceAll(p.expr, "$v", v.expr)
	}
	return v, true
}

// target picks a value to change.
func (g *generator) target(s scope) (value, bool) {
	if g.slip() {
		return g.find(s, input, tally)
	}
	return g.find(s, own)
}

// expr returns a uint64 operand that is not a constant to the Go compiler.
func (g *generator) expr(s scope) string {
	switch g.IntN(10) {
	case 0, 1:
		return "(" + g.expr(s) + g.oneOf(" + ", " ^ ", " - ") + g.expr(s) + ")"
	case 2:
		return g.fill(g.oneOf("($e * $k)", "($e >> $k)", "($e + $k)"), s, value{})
	}
	v, ok := g.find(s, constant, input, own)
	if g.slip() {
		v, ok = g.find(s, tally)
	}
	k := kinds[v.kind]
	if !ok || k.digest == "" {
		return s.values[0].expr
	}
	return g.fill(pick(&g.dice, append([]string{k.digest}, k.reads...)), s, v)
}

// fill expands a template. Its holes are
//
//	$v        the value v
//	$e, $w    an expression, and one that takes some work
//	$c, $r    a condition, and one that rarely holds
//	$k        a small constant
//	$t, $u    new names, the same throughout the template
//	$a        now and then an annotation
func (g *generator) fill(template string, s scope, v value) string {
	return expand(g.named(template), func(letter byte) string {
		switch letter {
		case 'v':
			return v.expr
		case 'e':
			return g.expr(s)
		case 'w':
			return "churn(" + g.expr(s) + ")"
		case 'c':
			return fmt.Sprintf("%s%%%d %s 0", g.expr(s), g.between(2, 4), g.oneOf("==", "!="))
		case 'r':
			return fmt.Sprintf("churn(%s)%%%d == 0", g.expr(s), g.between(5, 14))
		case 'k':
			return fmt.Sprint(g.between(1, 7))
		case 'a':
			return g.perhapsTask(15)
		}
		return "$" + string(letter) // for the caller to fill
	})
}

const task = "//par:task\n"

func (g *generator) perhapsTask(percent int) string {
	if g.chance(percent) {
		return task
	}
	return ""
}

// digest returns a statement that prints the state of the values.
func digest(values []value) string {
	var args []string
	for _, v := range values {
		if d := finalDigest(v.kind, v.expr); d != "" {
			args = append(args, d)
		}
	}
	return "fmt.Println(" + strings.Join(args, ", ") + ")"
}

// finalDigest is a kind's digest for use outside expressions, where it may have an effect.
func finalDigest(kind, expr string) string {
	if kind == "closure" {
		return expr + "(0)"
	}
	return strings.ReplaceAll(kinds[kind].digest, "$v", expr)
}
