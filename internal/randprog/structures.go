package randprog

import (
	"fmt"
	"strings"
)

// generic returns calls of a generic function or method with a task in it, for one or two types.
func (g *generator) generic(s scope) string {
	form := pick(&g.dice, []struct{ decl, call string }{
		{"func forEach[T any](xs []T, f func(T) uint64) {\n«task»for _, x := range xs {\nf(x)\n}\n}", "forEach(«table», «func»)"},
		{"func forEach[S ~[]T, T any](xs S, f func(T) uint64) {\n«task»for i := range xs {\nf(xs[i])\n}\n}", "forEach(«table», «func»)"},
		{
			"func mapTo[T, U any](xs []T, f func(T) U) []U {\nout := make([]U, len(xs))\n«task»for i, x := range xs {\nout[i] = f(x)\n}\nreturn out\n}",
			"total += sumWords(mapTo(«table», «func»))",
		},
		{
			"func fold[T any, N ~uint64 | ~int](xs []T, f func(T) N) (sum N) {\n«task»for _, x := range xs {\nvar part [2]N\nconst parts = len(part)\n" +
				"part[1] = f(x)\nr := part[1]\nsum = sum*31 + r*N(parts)\n}\nreturn sum\n}",
			"total += fold(«table», «func»)",
		},
		{
			"func (s *stack[E]) collect(f func(E) uint64) (out []uint64) {\n«task»for _, x := range each(s.items) {\nout = append(out, f(x))\n}\nreturn out\n}",
			"total += sumWords((&stack[«type»]{«table»}).collect(«func»))",
		},
		{
			"func halve[T any](xs []T, f func(T) uint64) uint64 {\nif len(xs) == 1 { // keep\nreturn f(xs[0])\n}\n«task»l := halve(xs[:len(xs)/2], f)\n" +
				"r := halve(xs[len(xs)/2:], f)\nreturn mix(l, r)\n}",
			"total += halve(«table», «func»)",
		},
		{"func stepAll[T stepper](xs []T) {\n«task»for i, x := range xs {\nx.step(churn(uint64(i)))\n}\n}", "stepAll(«table»)"},
	})
	g.declare("%s", splice(form.decl, "task", task))
	var text string
	for range g.between(1, 2) {
		t := table{g.fresh("h"), pick(&g.dice, kindNames)}
		if !strings.Contains(form.call, "«func»") {
			t.kind = g.oneOf("cell", "stepper")
		}
		inside := callee(s, value{"v", t.kind, own})
		inside.exits = []string{"return $e"}
		body := lines(g.write(inside), g.choose(
			option{3, func() string { return "_ = v" }},
			option{1, func() string { return g.finish(inside, "churn(salt)") }},
		), g.fill("return $w", inside, value{}))
		literal := fmt.Sprintf("func(v %s) uint64 {\n%s\n}", kinds[t.kind].typ, body)
		text = lines(text, g.tangled(t, 40), splice(form.call, "table", t.name, "type", kinds[t.kind].typ, "func", literal), dump(t))
	}
	return text
}

// worker returns a goroutine that starts before the structures exist on which it then runs tasks.
func (g *generator) worker(s scope) string {
	t := table{"batch", g.oneOf("list", "list", "deque", "ring", "tree", "cell", "words")}
	inside := callee(s, value{"uint64(i)", "word", constant}, value{"v", t.kind, own})
	inside.depth = 1
	typ, body := t.typ(), using(lines(g.walk(inside), g.write(inside)), "i", "v")
	build, after := g.tangled(t, 60), dump(t)
	if g.chance(50) {
		typ, body = "[]*link", "for p := v; p != nil; p = p.next {\np.x = churn(p.x + uint64(i))\n}"
		build, after = "common := chain(2, nil)\nbatch := []*link{"+g.chains()+"}", "fmt.Println(common.x, batch[0].x)"
	}
	way := pick(&g.dice, []struct{ typ, receive, send string }{
		{"«type»", "for batch := range in {", "in <- batch"},
		{"«type»", "if batch, ok := <-in; ok {", "in <- batch"},
		{"*parcel", "for p := range in {\nbatch := p.items", "in <- &parcel{batch}"},
		{"any", "for p := range in {\nbatch := p.(«type»)", "in <- batch"},
		{"func() «type»", "for get := range in {\nbatch := get()", "in <- func() «type» { return batch }"},
		{"bool", "for range in {\nbatch := posted.items", "posted.items = batch\nin <- true"},
	})
	g.declare("type parcel struct{ items %s }", typ)
	g.declare("var posted parcel")
	g.declare("%s", splice("func serve(salt uint64, in chan "+way.typ+", served chan bool) {\n"+way.receive+"\n"+task+
		"for i, v := range batch {\n«body»\n}\n}\nserved <- true // keep\n}", "type", typ, "body", body))
	start := g.oneOf("go serve(salt, in, served) // keep", "go func() { serve(salt, in, served) }() // keep")
	return splice(lines("in, served := make(chan "+way.typ+"), make(chan bool)", start, build, way.send, "close(in) // keep", "<-served // keep", after), "type", typ)
}

// narrowCounter returns a loop whose index has few bits, and so may come round again. A wide counter ends it.
func (g *generator) narrowCounter(s scope) string {
	typ, index := "uint8", g.oneOf("slot", "slot", "int(slot)", "slot+1", "slot*4", "uint8(turns*64)")
	switch g.IntN(5) {
	case 0:
		typ, index = "int8", g.oneOf("int(slot)+128", "uint8(slot)")
	case 1:
		typ, index = "uint16", g.oneOf("uint8(slot)", "byte(slot*2)", "slot%256")
	}
	step, turns := g.oneOf("slot += 64", "slot -= 64", "slot += 96", "slot += 32"), g.between(3, 24)
	if g.chance(50) {
		step, turns = g.oneOf("slot++", "slot++", "slot++", "slot--"), pick(&g.dice, []int{200, 300, 600, 1100})
	}
	condition := splice(g.oneOf(
		"«low» || «more»", "«low» || «more»", "«more» || «low»", "!(!(«low») && !(«more»))", "«low» && «more»", "«more» && slot != 7",
		"(«low» || salt > 0) && «more»", "«more» && (slot >= 8 || «low»)", "«more»",
	), "low", g.oneOf("slot < 8", "slot <= 3", "slot == 0"), "more", fmt.Sprintf("turns < %d", turns))
	body := splice(g.oneOf(
		"slots[«at»] = churn(slots[«at»] + uint64(turns))",
		"slots[«at»] = churn(slots[«at»] + uint64(turns))",
		"if slot < 8 || turns > 2 {\nslots[«at»] = churn(slots[«at»] + 1)\n}",
		"if slot >= 8 && turns < 3 {\nturns++ // keep\ncontinue\n}\nslots[«at»] += churn(slots[«at»])",
		"r := churn(slots[«at»] + salt)\nslots[«at»] = r\n«finish»",
	), "at", index, "finish", g.finish(s.leaving("break"), "r"))
	body = g.oneOf(body+"\nturns++ // keep", "turns++ // keep\n"+body)
	return lines("slots, turns := make([]uint64, 256), 0", fmt.Sprintf("%sfor slot := %s(0); %s; %s {", task, typ, condition, step), body, "}", "total += sumWords(slots)")
}
