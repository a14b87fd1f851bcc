package randprog

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// A graphGenerator makes one program of unordered loops over a graph.
//
// The result is the same in every order because each field has one commutative kind of update, and
// operands read only what no iteration changes for good. Updates in several steps, and sums that
// hold only between iterations, make the result depend on each iteration being atomic.
type graphGenerator struct {
	dice
	layout
	shuffled bool
}

// A layout is a way to store a graph.
type layout struct {
	handle string // the type that stands for a vertex
	vertex string // the handle of vertex $i
	field  string // field $f of the vertex $v
	holder string // the type of g.all, or with $y that of the column for a field of that type
	add    string // makes room for vertex i
}

var layouts = []layout{
	{"*vertex", "g.all[$i]", "$v.$f", "[]*vertex", "g.all[i] = &vertex{}"},
	{"*vertex", "g.all[$i]", "$v.$f", "map[int]*vertex", "g.all[i] = &vertex{}"},
	{"int", "$i", "g.all[$v].$f", "[]vertex", ""},
	{"int", "$i", "g.all[$v].$f", "[]*vertex", "g.all[i] = &vertex{}"},
	{"int", "$i", "g.$f[$v]", "[]$y", ""},
	{"int", "$i", "g.$f[$v]", "map[int]$y", ""},
}

// fields lists what a vertex may hold. Templates write a field as $v→name.
var fields = []struct{ name, typ, initial, digest string }{
	{"id", "uint64", "uint64(i)", "$v→id"},
	{"weight", "uint64", "mix(uint64(i), 77)", "$v→weight"},
	{"adj", "[]handle", "", ""},
	{"total", "uint64", "", "$v→total"},
	{"most", "uint64", "", "$v→most"},
	{"bits", "uint64", "", "$v→bits"},
	{"credit", "uint64", "", "$v→credit"},
	{"debit", "uint64", "", "$v→debit"},
	{"ticket", "uint64", "", "$v→ticket"},
	{"exact", "float64", "", "uint64($v→exact * 4)"},
	{"both", "pair", "", "$v→both.sum()"},
	{"hist", "[]uint64", "make([]uint64, 4)", "sumWords($v→hist)"},
	{"counts", "map[uint64]uint64", "map[uint64]uint64{}", "sumDict($v→counts)"},
	{"log", "[]uint64", "", "sumBag($v→log)"},
	{"notes", "*link", "", "sumNotes($v→notes)"},
	{"lazy", "*pair", "", "sumLazy($v→lazy)"},
	{"parent", "handle", "v", "root→id"},
	{"label", "uint64", "mix(uint64(i), 5) * 7919 % 1000", "$v→label"},
	{"chips", "int", "i % 7", "uint64($v→chips)"},
	{"round", "int", "", "uint64($v→round)"},
}

const graphLibrary = `
func sumBag(s []uint64) (h uint64) {
	for _, x := range s {
		h += x * (x | 1)
	}
	return h
}

func sumNotes(p *link) (h uint64) {
	for ; p != nil; p = p.next {
		h += p.x * (p.x | 1)
	}
	return h
}

func sumLazy(p *pair) uint64 {
	if p == nil {
		return 0
	}
	return p.sum()
}

func (g *graph) find(v handle) handle { // whole
	for v→parent != v {
		up := v→parent
		v→parent = up→parent
		v = up
	}
	return v
}

func (g *graph) union(a, b handle) { // whole
	a = g.find(a)
	b = g.find(b)
	if a→id < b→id {
		b→parent = a
	} else if a != b {
		a→parent = b
	}
}`

// Unordered returns the program of a seed whose loops have the option unordered.
func Unordered(seed uint64) Program { return unordered(seed, false) }

// unordered with shuffled set returns the same program, except that its loops take another order.
func unordered(seed uint64, shuffled bool) Program {
	g := &graphGenerator{dice: newDice(seed, 2), shuffled: shuffled}
	g.layout = pick(&g.dice, layouts)
	g.declare("const n = %d\n\ntype handle = %s\n\ntype job struct {\nv handle\nfuel int\n}\n%s", g.between(6, 24), g.handle, graphLibrary)
	calls := ""
	for round := range g.between(1, 2) {
		name := g.fresh("phase")
		g.declare("func %s(g *graph) {\nvar sum uint64\n%s\nfmt.Println(sum)\n}", name, g.loop(round+1))
		calls = lines(calls, name+"(g)")
	}
	g.declareGraph(calls)
	for i, d := range g.decls {
		g.decls[i] = g.resolve(d)
	}
	return g.program()
}

// declareGraph declares the graph, with the fields that are in use, and main.
func (g *graphGenerator) declareGraph(calls string) {
	text := strings.Replace(strings.Join(g.decls, "\n"), graphLibrary, "", 1)
	if strings.Contains(text, "g.union") {
		text += "→parent"
	}
	var vertex, columns, makes, initial, digests string
	for i, f := range fields {
		if i > 2 && !strings.Contains(text, "→"+f.name) {
			continue
		}
		column := strings.ReplaceAll(g.holder, "$y", f.typ)
		vertex, columns = lines(vertex, f.name+" "+f.typ), lines(columns, f.name+" "+column)
		makes = lines(makes, fmt.Sprintf("g.%s = make(%s, n)", f.name, column))
		initial = lines(initial, prepend("v→"+f.name+" = ", f.initial))
		digests += prepend(", ", strings.ReplaceAll(f.digest, "$v", "v"))
	}
	if !strings.Contains(g.holder, "$y") {
		columns, makes = "all "+g.holder, fmt.Sprintf("g.all = make(%s, n)", g.holder)
	}
	root := ""
	if strings.Contains(digests, "root") {
		root = "root := g.find(v) // keep"
	}
	g.declare("type vertex struct {\n%s\n}\n\ntype graph struct {\n%s\nshared uint64\nindex map[uint64]uint64\n}", vertex, columns)
	other := g.oneOf("int(churn(uint64(i*8+k)) % n)", "(i + k + 1) % n", "(i*k + k) % n", "i / (k + 2)")
	g.declare("%s", lines(
		"func main() {\ng := &graph{index: map[uint64]uint64{}}", makes,
		"for i := range n { // keep", g.add, "v := "+g.at("i"), initial, "}",
		"for i := range n {\nv := "+g.at("i"),
		fmt.Sprintf("for k := range 1 + i%%%d {\nv→adj = append(v→adj, %s)\n}\n}", g.between(2, 4), g.at(other)),
		calls,
		"for i := range n {\nv := "+g.at("i"), root, "fmt.Println(i"+digests+")\n}",
		"fmt.Println(g.shared, sumDict(g.index))\n}",
	))
}

func (g *graphGenerator) at(index string) string { return strings.ReplaceAll(g.vertex, "$i", index) }

var arrow = regexp.MustCompile(`(\w+)→(\w+)`)

// resolve rewrites each name→field for the layout.
func (g *graphGenerator) resolve(text string) string {
	return arrow.ReplaceAllString(text, strings.NewReplacer("$v", "${1}", "$f", "${2}").Replace(g.field))
}

// A site is a place in an operator.
type site struct {
	vertices []string // variables that hold handles
	words    []string // variables that hold the same in every order
	depth    int
	inLoop   bool // the loop's own function, where sum is in scope
	repeats  bool // the order decides how often it runs, so updates must be idempotent
}

func (s site) with(vertex string) site {
	s.vertices = slices.Concat(s.vertices, []string{vertex})
	s.depth--
	return s
}

// worklists lists operators on the item v. $b is a block that runs equally often in every order, $m
// one that runs at least once for each vertex, and $n the number of the round.
var worklists = []string{
	"if v→round == $n { // keep\ncontinue\n}\nv→round = $n // keep\n$b\nwl = append(wl, v→adj...)",
	"$b\nfor _, u := range v→adj { // whole\nif u→round != $n {\nu→round = $n\nwl = append(wl, u)\n}\n}\n$b",
	"$m\nfor _, u := range v→adj { // whole\nif d := v→label + u→id%$k; d < u→label {\nu→label = d\nwl = append(wl, u)\n}\n}",
	"if v→chips <= len(v→adj) { // keep\ncontinue\n}\nv→chips -= len(v→adj) + 1 // keep\n$b\n" + // a sandpile
		"for _, u := range v→adj { // whole\nu→chips++\nwl = append(wl, u)\n}\nwl = append(wl, v) // keep",
}

func (g *graphGenerator) loop(round int) string {
	s := site{vertices: []string{"v"}, depth: 2, inLoop: true}
	const annotation = "//par:task unordered"
	item, first, take := "handle", g.at("i"), "v := $x // keep"
	operator := pick(&g.dice, worklists)
	form := g.IntN(10)
	if form == 0 {
		item, first, take = "job", "job{"+first+", i % 3}", "j := $x // keep"
		operator = "v := j.v\n$b\nif j.fuel > 0 { // whole\nfor _, u := range v→adj {\nwl = append(wl, job{u, j.fuel - 1})\n}\n}"
	}
	step := 1
	if !strings.Contains(operator, "$m") && !strings.Contains(operator, "chips") {
		step = g.between(1, 3)
	}
	start := fmt.Sprintf("var wl []%s\nfor i := 0; i < n; i += %d { // keep\nwl = append(wl, %s)\n}", item, step, first)
	if form >= 6 {
		header := g.oneOf("for _, v := range wl {", "for i := range wl {\nv := wl[i]", "for i := range len(wl) {\nv := wl[i]", "for _, v := range byID {")
		if g.shuffled {
			start += "\nfor i := range wl {\nk := churn(uint64(i)) % uint64(i+1)\nwl[i], wl[k] = wl[k], wl[i]\n}"
		}
		if strings.Contains(header, "byID") {
			start += "\nbyID := map[int]handle{}\nfor i, v := range wl {\nbyID[i] = v\n}"
		}
		skip := g.oneOf("", "", "if v→weight%4 == 0 {\ncontinue\n}")
		return lines(start, annotation, header, skip, using(g.block(s, g.between(2, 4)), "v"), "}")
	}
	if g.chance(50) {
		take = strings.Replace(take, "$x", "wl[0]", 1) + "\nwl = wl[1:] // keep"
	} else {
		take = strings.Replace(take, "$x", "wl[len(wl)-1]", 1) + "\nwl = wl[:len(wl)-1] // keep"
	}
	if g.shuffled {
		take = "other := churn(uint64(len(wl))) % uint64(len(wl))\nwl[0], wl[other] = wl[other], wl[0]\n" +
			"wl[len(wl)-1], wl[other/2] = wl[other/2], wl[len(wl)-1]\n" + take
	}
	operator = expand(operator, func(letter byte) string {
		switch letter {
		case 'n':
			return fmt.Sprint(round)
		case 'k':
			return fmt.Sprint(g.between(1, 5))
		}
		s.repeats = letter == 'm'
		return g.block(s, g.between(1, 3))
	})
	return lines(start, annotation, "for len(wl) > 0 {", take, operator, "}")
}

var (
	idempotent = []string{
		"$v→most = max($v→most, $w)", "if $t := $w; $t > $v→most { // whole\n$v→most = $t\n}", "$v→bits |= 1 << ($w % 64)",
		"g.union($v, $o)", "_ = $w",
	}
	commutative = []string{
		"$v→total += $w", "$v→total++", "{ // whole\n$t := $v→total\n$u := $w\n$v→total = $t + $u\n}",
		"{ // whole\n$t := $w\n$v→total -= $t\n$o→total += $t\n}",
		"$v→total, $o→exact = $v→total+$k, $o→exact+0.25",
		"{ // whole\n$t := $e\n$v→credit += $t\n$o→total += churn($t)\n$v→debit -= $t\n}",
		"{ // whole\n$t := $v→ticket\n$v→ticket++\n$v→total += churn($t)\n}",
		"$v→exact += float64($w%64) / 4", "$v→both = $v→both.with($w)", "$v→hist[$e%4] += $w", "$v→counts[$e%5] += $w",
		"{ // whole\n$t := $e % 3\nif $v→counts[9+$t]++; $v→counts[9+$t] == 2 {\ndelete($v→counts, 9+$t)\n}\n}",
		"{ // whole\n$t := &$v→hist[$k%4]\n*$t += $w\n}",
		"$v→log = append($v→log, $w)", "$v→notes = &link{next: $v→notes, x: $w}",
		"{ // whole\nif $v→lazy == nil {\n$v→lazy = &pair{a: $v→id}\n}\n$v→lazy.b[$e%2] += $w\n}",
		"g.shared += $w", "g.index[$e%16] += $w", `fmt.Println("step")`,
	}
)

func (g *graphGenerator) block(s site, n int) string {
	if n == 0 {
		return ""
	}
	if n > 1 && g.chance(30) {
		name, decl := g.fresh("x"), ""
		if g.chance(50) {
			decl = g.fill(name+" := $v→adj[0]", s)
			s.vertices = slices.Concat(s.vertices, []string{name})
		} else { // a phase that only reads
			decl = g.fill(name+" := $w\nfor _, $t := range $v→adj {\n"+name+" = mix("+name+", $t→weight)\n}", s)
			s.words = slices.Concat(s.words, []string{name})
		}
		return lines(decl, using(g.block(s, n-1), name))
	}
	return lines(g.stmt(s), g.block(s, n-1))
}

func (g *graphGenerator) stmt(s site) string {
	nested, counted := min(1, max(0, s.depth)), 1
	if s.repeats {
		counted = 0
	}
	return g.choose(
		option{3, func() string { return g.fill(pick(&g.dice, idempotent), s) }},
		option{10 * counted, func() string { return g.fill(pick(&g.dice, commutative), s) }},
		option{counted, func() string {
			if !s.inLoop {
				return ""
			}
			return g.fill("sum += $w", s)
		}},
		option{5 * nested, func() string {
			u := g.fresh("u")
			return lines(g.fill("for _, "+u+" := range $v→adj {", s), using(g.block(s.with(u), g.between(1, 2)), u), "}")
		}},
		option{2 * nested, func() string {
			s.depth--
			opening, closing, _ := strings.Cut(g.oneOf("if $e%3 != 0 {|}", "if $e%2 == 0 {|}", "func() {|}()"), "|")
			return lines(g.fill(opening, s), g.block(s, g.between(1, 2)), closing)
		}},
		option{3 * nested, func() string {
			name := g.fresh("f")
			body := g.block(site{vertices: []string{"a", "b"}, words: []string{"x"}, depth: s.depth - 1, repeats: s.repeats}, g.between(1, 3))
			if g.chance(50) {
				g.declare("func (g *graph) %s(a, b handle, x uint64) {\n%s\n}", name, body)
				return g.fill("g."+name+"($v, $o, $e)", s)
			}
			g.declare("func %s(g *graph, a, b handle, x uint64) {\n%s\n}", name, body)
			return g.fill(name+"(g, $v, $o, $e)", s)
		}},
	)
}

// fill expands a template, in which $v and $o are vertices and the rest is as for [generator.fill].
func (g *graphGenerator) fill(template string, s site) string {
	v, o := s.vertices[max(g.IntN(len(s.vertices)), g.IntN(len(s.vertices)))], pick(&g.dice, s.vertices)
	return expand(g.named(template), func(letter byte) string {
		switch letter {
		case 'v':
			return v
		case 'o':
			return o
		case 'k':
			return fmt.Sprint(g.between(1, 7))
		case 'w':
			return g.fill("churn($e)", s)
		}
		if len(s.words) > 0 && g.chance(40) {
			return pick(&g.dice, s.words)
		}
		return g.fill(g.oneOf("$v→id", "$v→weight", "$v→weight", "mix($v→id, $o→weight)", "($v→credit + $v→debit + $o→id)"), s)
	})
}
