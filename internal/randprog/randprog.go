// Package randprog makes random annotated Go programs, and shrinks those that show a fault. Its
// test compares each program's plain build with its parallel one:
//
//	go test ./internal/randprog -v -timeout 0 -run Differential -programs 400 -unordered 100 -scenarios 4500 -schedules 1 -batch 100
//
// A program is a function of its seed. It is deterministic, free of races, ends within milliseconds,
// and prints a digest of its state. None of that rests on its tasks being independent: the generator
// tracks what a task owns only to make most tasks parallel, and now and then slips on purpose.
//
// [Ordered] and [Unordered] combine statements freely. A [Scenario] varies one way of writing a loop, in
// both its safe and its unsafe forms, which free combination would hardly ever come upon.
//
// Random expressions have no effects and never panic, since Go leaves their order of evaluation open.
package randprog

import (
	"fmt"
	"math/rand/v2"
	"strings"
)

// A Program is the declarations of a main package, without the package clause and the imports.
// Its package-level names start with a lower-case letter.
type Program string

// dice holds what both generators need: seeded choices, fresh names, and the declarations so far.
type dice struct {
	*rand.Rand
	names int
	decls []string
}

func newDice(seed, stream uint64) dice { return dice{Rand: rand.New(rand.NewPCG(seed, stream))} }

func (d *dice) chance(percent int) bool { return d.IntN(100) < percent }

// between returns a number from lo to hi, both included.
func (d *dice) between(lo, hi int) int { return lo + d.IntN(hi-lo+1) }

func (d *dice) oneOf(choices ...string) string { return pick(d, choices) }

// sometimes returns one of the choices now and then, and otherwise the usual text.
func (d *dice) sometimes(percent int, usual string, choices ...string) string {
	if d.chance(percent) {
		return d.oneOf(choices...)
	}
	return usual
}

func pick[T any](d *dice, choices []T) T { return choices[d.IntN(len(choices))] }

// An option is a production of a grammar. It returns "" where it does not apply.
type option struct {
	weight int
	make   func() string
}

// choose draws options until one applies.
func (d *dice) choose(options ...option) string {
	total := 0
	for _, o := range options {
		total += o.weight
	}
	for {
		at, i := d.IntN(total), 0
		for ; at >= options[i].weight; i++ {
			at -= options[i].weight
		}
		if text := options[i].make(); text != "" {
			return text
		}
	}
}

func (d *dice) fresh(stem string) string {
	d.names++
	return fmt.Sprint(stem, d.names)
}

// named fills the holes $t and $u.
func (d *dice) named(template string) string {
	for _, hole := range []string{"$t", "$u"} {
		if strings.Contains(template, hole) {
			template = strings.ReplaceAll(template, hole, d.fresh(hole[1:]))
		}
	}
	return template
}

func (d *dice) declare(format string, args ...any) {
	d.decls = append(d.decls, fmt.Sprintf(format, args...))
}

// program joins the declarations to the parts of the library that they use.
func (d *dice) program() Program {
	p, err := tidy(strings.Join(d.decls, "\n\n") + "\n\n" + library)
	if err != nil {
		panic(fmt.Sprintf("randprog: %v in\n%s", err, strings.Join(d.decls, "\n\n")))
	}
	return p
}

// expand replaces each hole of a template, which is $ and a letter, from left to right.
func expand(template string, hole func(letter byte) string) string {
	var out strings.Builder
	for {
		before, after, found := strings.Cut(template, "$")
		out.WriteString(before)
		if !found {
			return out.String()
		}
		out.WriteString(hole(after[0]))
		template = after[1:]
	}
}

// lines joins the parts that are not empty.
func lines(parts ...string) string {
	var kept []string
	for _, part := range parts {
		if part != "" {
			kept = append(kept, part)
		}
	}
	return strings.Join(kept, "\n")
}
