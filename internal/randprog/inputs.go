package randprog

import (
	"fmt"
	"strings"
)

// producer returns a loop over what a goroutine sends. A send tells the sender how far the receiver has come,
// and the sender may rely on that: to fill a buffer again, or, after some jobs that the receiver skips, to act.
func (g *generator) producer(s scope) string {
	room, reuses := pick(&g.dice, []int{0, 0, 0, 1, 2}), g.chance(50)
	g.declare("type job struct {\nid int\ndata *cell\n}")
	data := "newCell(salt)"
	if reuses {
		data = fmt.Sprintf("spare[i%%%d]", room+2)
	}
	last := g.oneOf("", "", "", "", "", `panic("bad input")`, `panic("bad input")`, "os.Exit(3)", `fmt.Println("sent")`, "fmt.Println(total)", "_ = spare[len(spare)]", "defer close(jobs)\nruntime.Goexit()")
	sender := splice(`const room = «room»
jobs := make(chan job, room)
go func() { // keep
spare := []*cell{newCell(0), newCell(1), newCell(2), newCell(3)}
for i := range n {
data := «data»
data.x, data.buf[0] = mix(data.x, uint64(i)), salt+uint64(i)
jobs <- job{i, data}
}
for range room + 1 {
jobs <- job{-1, spare[0]}
}
«last»
close(jobs)
}()`, "room", fmt.Sprint(room), "data", data, "last", last)

	above, drain := task, "for j := range jobs { // keep\nif j.id >= 0 {\nfmt.Println(j.id, j.data.x)\n}\n}"
	if !reuses && last == "" && g.chance(40) {
		above, drain = "//par:task readahead\n", ""
	}
	header := g.oneOf(
		"for j := range jobs {", "for j := range jobs {", "for j := range jobs {", "for j := range jobs {", "for j := range jobs {",
		"for j := range received(jobs) {", "for range n {\nj := <-jobs",
		"for {\nj, ok := <-jobs\nif !ok { // keep\nbreak\n}", "for j, ok := <-jobs; ok; j, ok = <-jobs {",
	)
	g.declare("func received(jobs chan job) iter.Seq[job] { // whole\nreturn func(yield func(job) bool) {\nfor j := range jobs {\nif !yield(j) {\nreturn\n}\n}\n}\n}")
	result := g.oneOf("r", "r ^ j.data.x", "r + j.data.buf[0]", "r ^ j.data.sum()")
	tail := lines(g.finish(s.leaving("break", "continue"), result), g.oneOf("", "", "j.data.x += r"))
	body := g.oneOf(
		"r := churn(uint64(j.id))\nif j.id >= 0 {\n«tail»\n}",
		"round++\nr := churn(round)\nif j.id >= 0 {\n«tail»\n}",
		"if j.id < 0 { // keep\ncontinue\n}\nr := churn(j.data.x)\n«tail»",
		"if j.id < 0 { // keep\ncontinue\n}\nr := churn(uint64(j.id))\n«tail»",
	)
	return lines(sender, "round := salt", above+header, splice(body, "tail", tail), "}", drain, "fmt.Println(round)")
}

// iterator returns a loop over a function that has a state, looks at what the loop does, or is slow to end.
func (g *generator) iterator(s scope) string {
	if g.chance(15) {
		return g.rounds()
	}
	g.declare("type source struct {\nat, stops int\nseen uint64\nbuf [2]uint64\n}")
	g.declare("func must(ok bool) {\nif !ok {\npanic(\"stopped early\")\n}\n}")
	g.declare("func (src *source) note() { src.stops++ }")
	stop, limit := "", g.between(2, 4)
	loop := g.sometimes(30, "for i := range n {\n«step»\n}",
		"for src.at < n {\ni := src.at\nsrc.at++\n«step»\n}",
		"for i := src.at; i < n; i++ {\n«step»\nsrc.at = i + 1\n}",
		"var visit func(lo, hi int)\nstopped := false\nvisit = func(lo, hi int) {\nif hi-lo > 1 {\nvisit(lo, (lo+hi)/2)\nvisit((lo+hi)/2, hi)\n"+
			"} else if i := lo; !stopped {\nstopped = true\n«step»\nstopped = false\n}\n}\nvisit(0, n)",
	)
	exits := []string{"break", "continue"}
	if g.chance(30) { // there is no further value, and the loop must not wait for one
		loop = splice(g.oneOf(
			"for i := 0; i < math.MaxInt; i++ {\nif i < «limit» {\n«step»\n}\n}",
			"for i := range math.MaxInt {\nif i/«limit» == 0 {\n«step»\n}\n}",
			"for i := 0; ; i++ {\nfor i >= «limit» {\ni |= 8\n}\n«step»\n}",
			"for i := range «limit» {\n«step»\n}\nselect {}",
		), "limit", fmt.Sprint(limit))
		exits = nil
	}
	if exits == nil || g.chance(60) {
		stop = splice(g.oneOf("if found++; found == «limit» { // keep\nbreak\n}", "if r != 0 && x%16 == «limit»-1 { // keep\nbreak\n}"), "limit", fmt.Sprint(limit))
	}
	step := splice("«before»\nif !yield(«value») {\n«stopped»\nreturn\n}",
		"before", g.sometimes(15, "", "src.buf[i%2] = uint64(i)", `fmt.Println("next", i)`, "must(i < n-1)"),
		"value", g.sometimes(20, "uint64(i)", "uint64(i) + src.seen<<4", "uint64(i) + src.buf[0]<<4"),
		"stopped", g.sometimes(35, "", "must(i == n-1)", "must(i == n-1)", "src.note()", "src.stops += i", `fmt.Println("stopped at", i)`),
	)
	g.declare("func (src *source) values() iter.Seq[uint64] { // whole\nreturn func(yield func(uint64) bool) {\n%s\n}\n}",
		lines(g.sometimes(12, "", "defer src.note()", "src.stops = 0"), splice(loop, "step", step)))
	header := task + "for x := range src.values() {"
	if g.chance(6) {
		header = "next, release := iter.Pull(src.values())\ndefer release()\n" + task + "for x, ok := next(); ok; x, ok = next() {"
	}
	text := lines(
		"src, found := &source{}, 0", header, "r := churn(x + salt)",
		g.finish(s.leaving(exits...), g.sometimes(15, "r", "r + src.buf[x%2]", "r + uint64(src.at)")), g.sometimes(20, "", "src.seen = r % 8"), stop, "}",
	)
	return lines(text, g.oneOf("fmt.Println(*src, found)", "_ = found"))
}

// rounds returns tasks over what an iterator yields from a place that it found at its start, and that the
// plain loop around the tasks fills again.
func (g *generator) rounds() string {
	g.declare("type stage struct{ lists []*link }")
	g.declare("type agenda struct{ pending *stage }")
	g.declare("func (a *agenda) stages() iter.Seq[[]*link] {\nreturn func(yield func([]*link) bool) {\nheld := a.pending\n" +
		"for range 3 {\nif !yield(held.lists) {\nreturn\n}\n}\n}\n}")
	return splice(`current, common := &stage{[]*link{chain(2, nil)}}, chain(2, nil)
plan := &agenda{current}
for lists := range plan.stages() {
plan.pending = «pending»
`+task+`for i, first := range lists {
for p := first; p != nil; p = p.next {
p.x = churn(p.x + uint64(i))
}
}
total += (&list{head: lists[0]}).sum()
current.lists = []*link{«lists»}
}
total += common.x`, "pending", g.oneOf("nil", "&stage{}", "current"), "lists", g.chains())
}

// chains returns some lists, which may end in the list named common.
func (g *generator) chains() string {
	end := g.oneOf("nil", "common", "common")
	var made []string
	for range g.between(3, 5) {
		made = append(made, fmt.Sprintf("chain(%d, %s)", g.between(1, 3), end))
	}
	return strings.Join(made, ", ")
}

// operand returns a loop whose init statement or range operand has an effect.
func (g *generator) operand(s scope) string {
	g.declare("type filter struct {\nsrc, dst []uint64\nbias uint64\n}")
	g.declare("func logf(format string, args ...any) { fmt.Printf(format+\"\\n\", args...) }")
	effect := g.oneOf(
		"f.dst = f.src", "f.dst = f.src", "f.src = f.dst[:n]", "f.dst = f.src[1:]", `logf("starting at %d", f.bias)`, `logf("starting at %d", f.bias)`,
		"f.bias += 7", "if f.bias > 0 {\nruntime.Goexit()\n}", "if f.bias > 0 {\npanic(errOdd)\n}", "f.src = make([]uint64, n+1)",
	)
	form := pick(&g.dice, []struct{ header, typ, result string }{
		{"for i, end := 1, f.prepare(); i < end; i++ {", "int", "return n"},
		{"for i := f.prepare(); i < n; i++ {", "int", "return 1"},
		{"var i int\n«task»for i = f.prepare(); i < n; i++ {", "int", "return 1"},
		{"for i := range f.prepare() {", "int", "return n"},
		{"for i := range f.prepare() {", "[]uint64", "return f.src[:n]"},
		{"for i := range f.prepare() {", "iter.Seq[int]", "return func(yield func(int) bool) {\nfor i := 0; i < n && yield(i); i++ {\n}\n}"},
		{"for i := range f.prepare() {", "iter.Seq[int]", "return func(yield func(int) bool) {\nfor i := 2 * n; i > 0 && yield(i%n); i /= 2 {\n}\n}"},
		{"for i := range f.prepare() {", "chan int", "ch := make(chan int, n)\nfor i := range n {\nch <- i\n}\nclose(ch) // keep\nreturn ch"},
	})
	g.declare("func (f *filter) prepare() %s {\n%s\n%s\n}", form.typ, effect, form.result)
	g.declare("func (f *filter) advance() uint64 {\nf.bias = churn(f.bias + 1)\nreturn f.bias\n}")
	above := task
	if form.typ == "chan int" && g.chance(60) {
		above = "//par:task readahead\n"
	}
	if !strings.Contains(form.header, "«task»") {
		form.header = "«task»" + form.header
	}
	ends := strings.Contains(effect, "Goexit")
	if ends {
		s.exits = nil
	}
	body := g.choose(
		option{4, func() string { return "f.dst[i+1] = churn(f.src[i] + f.bias)" }},
		option{2, func() string { return "f.dst[i] = churn(f.src[i] + f.src[max(i-1, 0)] + 1)" }},
		option{4, func() string {
			return lines(g.oneOf("", `logf("working on %d", i)`, `logf("working on %d", i)`), "r := churn(f.src[i] + f.bias)", g.finish(s.leaving("break"), "r"))
		}},
		option{1, func() string { // gc evaluates these operands in order
			return "own := &filter{bias: uint64(i % 2)}\nfmt.Println(" + g.oneOf("own.bias == 0", "own.bias + 1", "[]uint64{own.bias}") + ", own.advance())"
		}},
	)
	loop := splice(form.header, "task", above) + "\n" + body + "\n}"
	if ends {
		loop = apart(loop)
	}
	return lines("f := &filter{make([]uint64, n+2), make([]uint64, n+2), salt % 4}", loop, "fmt.Println(f.src, f.dst, f.bias)")
}
