package randprog

import "fmt"

// spins are statements that never end if x is odd, and soon do if it is even. They may change x.
var spins = []string{
	"for x%2 == 1 {\nx += 2\n}",
	"for range x % 2 * math.MaxInt64 {\nx = mix(x, 3)\n}",
	"for i, end := 0, int(x%2)*math.MaxInt; i < end; i++ {\nx += churn(x)\n}",
	"for range x % 2 << 30 {\nfor range 1 << 30 {\nx = mix(x, 3)\n}\n}",
	"again:\nif x%2 == 1 {\nx += 2\ngoto again\n}",
	"first := chain(2, nil)\nif x%2 == 1 {\nfirst.next.next = first\n}\nfor p := first; p != nil; p = p.next {\nx += 2\n}",
	"x += branches(x % 2 * 90)",
	"var twice func(depth uint64) uint64\ntwice = func(depth uint64) uint64 {\nif depth == 0 {\nreturn 1\n}\nreturn twice(depth-1) + twice(depth-1)\n}\nx += twice(x % 2 * 90)",
	"for y := range func(yield func(uint64) bool) {\nfor x%2 == 1 && yield(2) {\n}\n} {\nx += y\n}",
	"if x%2 == 1 {\n<-make(chan bool)\n}",
	"var sum uint64\n" + task + "for i := range 2 + x%2*math.MaxInt64 {\nsum += churn(i)\n}\nx += sum",
	"first := chain(2, nil)\nif x%2 == 1 {\nfirst.next.next = first\n}\npending := []*link{first}\n//par:task unordered\nfor len(pending) > 0 {\n" +
		"p := pending[len(pending)-1]\npending = pending[:len(pending)-1]\np.x++\nif p.next != nil {\npending = append(pending, p.next)\n}\n}\nx += first.x",
}

// endless returns tasks of which one exits or panics. Those after it, which the plain build never starts,
// would not end.
func (g *generator) endless(s scope) string {
	last := g.between(1, 4)
	if g.chance(15) { // so that tasks come in batches
		last = g.between(2000, 4000)
	}
	g.declare("const last = %d", last)
	g.declare("func branches(depth uint64) uint64 { // whole\nif depth == 0 {\nreturn 1\n}\nreturn branches(depth-1) + branches(depth-1)\n}")
	g.declare("func input(i int) uint64 { // whole\nif i > last {\nreturn uint64(2*i + 1)\n}\nreturn uint64(2 * i)\n}")
	fails, inside := g.chance(35), ""
	if fails {
		inside = "if x == 2*last {\n" + g.oneOf("panic(churn(x))", "_ = make([]int, 1)[x]", "os.Exit(4)") + "\n}"
	}
	g.declare("func settle(x uint64) uint64 { // whole\n%s\n}", lines(inside, pick(&g.dice, spins), "return churn(x)"))
	g.declare("type settler struct{}")
	g.declare("func (settler) run(x uint64) uint64 { return settle(x) }")
	call := g.oneOf("settle", "settle", "settle", "choose(salt < 1000, settle, churn)", "interface{ run(uint64) uint64 }(settler{}).run")

	wrap := pick(&g.dice, []string{"", "", "", "goroutine", "outer"})
	if wrap != "" {
		s.exits = nil
	}
	exit := ""
	if !fails {
		exits := s.leaving("break", "break", "panic(r)", "os.Exit(5)").exits
		if wrap == "goroutine" {
			exits = append(exits, "runtime.Goexit()", "runtime.Goexit()")
		}
		how := g.fill(g.leave(scope{exits: exits}, "errOdd"), s, value{})
		exit = g.oneOf("if i == last { // keep\n"+how+"\n}", "if total++; total > 0 && i == last { // keep\n"+how+"\n}", "sums[i] = total // keep")
	}
	body := lines("r := "+call+"(input(i))", g.oneOf("total += r", "total = mix(total, r)", "if i < 5 {\nfmt.Println(r)\n}"), exit)
	text := g.choose(
		option{8, func() string { return task + "for i := range last + n {\n" + body + "\n}" }},
		option{1, func() string { return "for i := range last + n {\n" + task + "{\n" + body + "\n}\n}" }},
		option{1, func() string {
			if !fails {
				return ""
			}
			return fmt.Sprintf("%sa := %s(input(last)) // keep\nb := %[2]s(input(last + 1))\ntotal += a + b", task, call)
		}},
	)
	text = "sums := make([]uint64, last)\n" + text + "\ntotal += sumWords(sums)"
	switch wrap {
	case "goroutine":
		return apart(text)
	case "outer":
		g.declare("func inner(salt uint64) (total uint64) {\n%s\nreturn total\n}", text)
		return task + "for round := range 2 {\nfmt.Println(\"round\", round)\nr := inner(salt)\ntotal += r\n}"
	}
	return text
}
