package randprog

import (
	"fmt"
	"slices"
	"strings"
)

// A generator makes one program whose tasks keep their order.
type generator struct {
	dice
	tables []table
	slips  int // how many dependences the current task may still get on purpose
}

// Ordered returns the program of a seed. It builds a heap and runs a few phases on it, each of which
// is a function around a task.
func Ordered(seed uint64) Program {
	g := &generator{dice: newDice(seed, 1)}
	g.declare("const n = %d", g.between(6, 10))
	var text string
	g.tables, text = g.heap()
	for range g.between(1, 2) {
		text = lines(text, g.phase(g.tasks))
	}
	g.declare("func main() {\n%s\n%s\n}", text, dump(g.tables...))
	return g.program()
}

// tasks returns a loop or some statements that work on the tables.
func (g *generator) tasks(s scope) string {
	return g.choose(
		option{12, func() string { return g.loop(s) }},
		option{3, func() string { return g.statements(s) }},
		option{3, func() string { return g.structure(s) }},
		option{1, func() string { return g.mapLoop(s) }},
	)
}

// phase declares a function around some tasks, and returns the statements that call it.
func (g *generator) phase(tasks func(scope) string) string {
	g.slips = 0
	s := scope{values: []value{{"(salt + 1)", "word", constant}}, depth: 2}
	before, after := g.tallies(&s)
	if g.chance(15) {
		after = lines(after, dump(g.tables...))
		before, after = lines(before, "defer func() {\n"+g.oneOf("fmt.Println(recover())\n", "")+after+"\n}()"), ""
	}
	if g.chance(35) {
		g.slips = 1
	}
	s.exits = []string{"return $e, $x", "goto done"}
	text := tasks(s)
	if strings.Contains(text, "goto done") {
		text = "{\n" + text + "\n}\ndone:"
	}
	name, params, args := g.fresh("phase"), "salt uint64", fmt.Sprint(g.IntN(1000))
	for _, t := range g.tables {
		params, args = params+", "+t.name+" "+t.typ(), args+", "+t.name
	}
	g.declare("func %s(%s) (uint64, error) {\n%s\n}", name, params, lines(before, text, after, "return salt, nil"))
	call := fmt.Sprintf("fmt.Println(%s(%s))", name, args)
	return g.choose(
		option{7, func() string { return call }},
		option{1, func() string { return "for range 2 {\n" + call + "\n}" }},
		option{2, func() string { return "func() {\ndefer func() { fmt.Println(recover()) }()\n" + call + "\n}()" }},
	)
}

// tallies adds variables that all tasks share. It returns the statements that make and print them.
func (g *generator) tallies(s *scope) (before, after string) {
	var values []value
	for range g.between(1, 2) {
		v := value{g.fresh("sum"), g.oneOf("word", "word", "float", "account", pick(&g.dice, kindNames)), tally}
		assign := " := "
		if g.chance(20) {
			g.declare("var %s %s", v.expr, kinds[v.kind].typ)
			assign = " = "
		}
		before = lines(before, g.fill("$v"+assign+pick(&g.dice, kinds[v.kind].makes), *s, v))
		values = append(values, v)
	}
	after = digest(values)
	if g.chance(10) {
		values = append(values, value{"feed", "feed", tally})
		before = lines(before, fmt.Sprintf("feed, fed := make(chan uint64, %d), make(chan uint64)", g.IntN(3)),
			"go func() {\nvar h uint64\nfor x := range feed {\nh = mix(h, x)\n}\nfed <- h\n}()")
		after = lines(after, "close(feed)", "fmt.Println(<-fed)")
	}
	*s = s.with(values...)
	return before, after
}

// elements adds the values that the task with index i uses. The first table of the order is its own.
func (g *generator) elements(s scope, i string) scope {
	for rank, which := range g.Perm(len(g.tables)) {
		t := g.tables[which]
		elsewhere := t.at(strings.ReplaceAll(g.oneOf("(i+1)%n", "(i+n-1)%n", "i/2", "n-1-i", "0", "i*i%n"), "i", i), input)
		if rank > 0 && g.chance(50) {
			s = s.with(elsewhere)
			continue
		}
		if g.slip() {
			elsewhere.access = pick(&g.dice, []access{own, input})
			s = s.with(elsewhere)
		}
		s = s.with(t.at(g.oneOf(i, i, i, i, "n-1-"+i), own))
	}
	return s
}

// body returns the statements of a task: work on what it owns, and perhaps a tail.
func (g *generator) body(s scope) string {
	return g.block(s, g.between(1, 3), func(s scope) string {
		text := g.write(s)
		for range g.IntN(3) {
			text = lines(text, g.choose(
				option{6, func() string { return g.count(s) }},
				option{2, func() string { return g.output(s) }},
				option{2, func() string { return g.exit(s) }},
				option{1, func() string { return g.write(s) }},
			))
		}
		return text
	})
}

// count updates a tally.
func (g *generator) count(s scope) string {
	v, ok := g.find(s, tally)
	if !ok {
		return ""
	}
	if g.chance(25) {
		return g.fill("if $c {\n", s, v) + g.change(s, v) + "\n}"
	}
	return g.change(s, v)
}

// loops lists the forms of a loop in which i indexes the tables. $l is where the annotation and the
// label go, $h is a table, and v its value at i.
var loops = []string{
	"$lfor i := range n {", "$lfor i := range $h {", "$lfor i, v := range $h {", "$lfor i, v := range $h {",
	"$lfor i := 0; i < len($h); i++ {", "$lfor i := n - 1; i >= 0; i-- {", "$lfor i := 1; i < n; i += 2 {",
	"$lfor i, v := range each($h) {", "$lfor _, i := range []int{0, 3, 1, 4, 4, 2, 5} {",
	"next := 0\n$lfor next < n {\ni := next // keep\nnext++ // keep",
	"next := -1\n$lfor {\nnext++ // keep\nif next == n { // keep\nbreak\n}\ni := next",
	"work := make(chan int, n)\nfor i := range n {\nwork <- i\n}\nclose(work) // keep\n$lfor i := range work {",
}

func (g *generator) loop(s scope) string {
	header, t := pick(&g.dice, loops), pick(&g.dice, g.tables)
	names := []string{"i"}
	s = s.with(value{"uint64(i)", "word", constant})
	if strings.Contains(header, "i, v") {
		names = append(names, "v")
		s = s.with(value{"v", t.kind, own})
	}
	if len(names) == 1 || g.chance(50) {
		s = g.elements(s, "i")
	}
	if g.chance(15) { // a head
		header = "state := salt\n" + header + "\nstate = mix(state, 1)\ndrawn := state"
		names = append(names, "drawn")
		s = s.with(value{"drawn", "word", own})
	}
	s.exits = slices.Concat(s.exits, []string{"break", "continue", "continue", "break outer", "continue outer"})
	body := using(g.body(s), names...)
	above := task
	if strings.Contains(header, "range work") && g.chance(50) {
		above = "//par:task readahead\n"
	}
	if strings.Contains(body, " outer") {
		above += "outer:\n"
	}
	return strings.NewReplacer("$l", above, "$h", t.name).Replace(header) + "\n" + body + "\n}"
}

// statements returns a few statement tasks side by side, or one in a plain loop.
func (g *generator) statements(s scope) string {
	if g.chance(30) {
		s = g.elements(s.with(value{"uint64(i)", "word", constant}), "i")
		return "for i := range n {\n" + using(task+"{\n"+g.body(s)+"\n}", "i") + "\n}"
	}
	var text string
	var results []value
	for i, count := 0, g.between(2, 3); i < count; i++ {
		mine := g.elements(s, fmt.Sprint(i+1))
		if i < count-1 {
			text += task
		}
		text += g.choose(
			option{2, func() string { return "{\n" + g.body(mine) + "\n}" }},
			option{1, func() string { return g.branch(mine) }},
			option{2, func() string {
				results = append(results, value{g.fresh("r"), "word", input})
				return results[len(results)-1].expr + " := " + g.call(mine)
			}},
		) + "\n"
		if g.chance(15) {
			s = s.with(results...)
		}
	}
	return text + digest(results)
}

// structure returns tasks over the inside of one value, by a walk or by recursion.
func (g *generator) structure(s scope) string {
	t := pick(&g.dice, g.tables)
	v := t.at(fmt.Sprint(g.between(2, 3)), own)
	if t.kind == "word" {
		v = value{t.name, "words", own}
	}
	if v.kind == "tree" || v.kind == "words" && g.chance(60) {
		if call := g.recursionOver(s, v, 100); strings.HasPrefix(call, "f") {
			return "fmt.Println(" + call + ")"
		}
		return ""
	}
	if v.kind == "stepper" {
		return ""
	}
	return g.walkOver(s, v, true)
}

// mapLoop returns a loop over a map of new values. As Go picks the order, an iteration has only its
// own value and a sum.
func (g *generator) mapLoop(s scope) string {
	t := table{g.fresh("h"), pick(&g.dice, kindNames)}
	s = scope{values: []value{{"uint64(i)", "word", constant}, {"v", t.kind, own}}, depth: s.depth, quiet: true}
	return lines(
		g.build(t),
		fmt.Sprintf("byKey, total := map[int]%s{}, uint64(0)\nfor i, v := range %s {\nbyKey[i] = v\n}", kinds[t.kind].typ, t.name),
		task+"for i, v := range byKey {", g.isolated(t, s), "part := "+finalDigest(t.kind, "v"), "total += part + uint64(i)\n}",
		"fmt.Println(total)", dump(t),
	)
}

// isolated returns a block on v. Slices are clipped first, as their spare room may be a neighbour's.
func (g *generator) isolated(t table, s scope) string {
	if t.kind == "words" {
		return lines("v = v[:len(v):len(v)] // keep", g.small(s))
	}
	return g.small(s)
}
