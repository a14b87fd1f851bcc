package randprog

import (
	"fmt"
	"slices"
	"strings"
)

// A Scenario is one kind of program.
type Scenario struct {
	Name string
	// Optimized is set if its faults show only where the compiler inlines and fuses.
	Optimized bool

	tasks func(*generator, scope) string
}

// Scenarios lists them all.
var Scenarios = []Scenario{
	{Name: "producer", tasks: (*generator).producer},
	{Name: "iterator", tasks: (*generator).iterator},
	{Name: "operand", tasks: (*generator).operand},
	{Name: "generic", tasks: (*generator).generic},
	{Name: "worker", tasks: (*generator).worker},
	{Name: "counter", tasks: (*generator).narrowCounter},
	{Name: "endless", tasks: (*generator).endless},
	{Name: "float", tasks: (*generator).floats, Optimized: true},
	{Name: "reflect", tasks: (*generator).reflection},
	{Name: "pool", tasks: (*generator).pool},
	{Name: "once", tasks: (*generator).once},
	{Name: "memo", tasks: (*generator).memo},
}

// Program returns the program of a seed. Its one phase may use the variable total, which is printed.
func (sc Scenario) Program(seed uint64) Program {
	g := &generator{dice: newDice(seed, 3)}
	g.declare("const n = %d", g.between(6, 10))
	declared, printed := "var total uint64", ""
	if g.chance(30) {
		g.declare("%s", declared)
		declared, printed = "", "fmt.Println(total)"
	}
	call := g.phase(func(s scope) string {
		s.depth = 1
		return lines(declared, sc.tasks(g, s), "fmt.Println(total)")
	})
	g.declare("func main() {\n%s\n}", lines(call, printed))
	return g.program()
}

// splice puts text into the named holes of a template, which stand between « and ».
func splice(template string, namesAndTexts ...string) string {
	for pair := range slices.Chunk(namesAndTexts, 2) {
		template = strings.ReplaceAll(template, "«"+pair[0]+"»", pair[1])
	}
	return template
}

// leaving returns the scope with more ways to leave.
func (s scope) leaving(exits ...string) scope {
	s.exits = slices.Concat(s.exits, exits)
	return s
}

// finish returns the end of a task: a tail that depends on a result, and perhaps an exit or random statements.
func (g *generator) finish(s scope, result string) string {
	s = s.with(value{"(" + result + ")", "word", constant})
	tail := splice(g.oneOf("total = mix(total, «r»)", "total += «r»", "fmt.Println(«r»)", "total ^= «r»\nfmt.Println(total)"), "r", result)
	return g.choose(
		option{11, func() string { return tail }},
		option{3, func() string { return lines(tail, g.exit(s)) }},
		option{3, func() string { return lines(g.exit(s), tail) }},
		option{2, func() string { return lines(tail, g.count(s)) }},
		option{2, func() string {
			mine := value{g.fresh("x"), "word", own}
			return lines(mine.expr+" := "+result, g.body(s.with(mine)), "_ = "+mine.expr, tail)
		}},
	)
}

// counted returns an annotated loop in which i runs from 0 to n-1.
func (g *generator) counted(body string) string {
	return task + g.oneOf("for i := range n {", "for i := 0; i < n; i++ {") + "\n" + using(body, "i") + "\n}"
}

// apart returns statements that run a block on a goroutine of its own, which it may end, and wait for that.
func apart(block string) string {
	return fmt.Sprintf("ended := make(chan bool)\ngo func() {\ndefer func() { // keep\nfmt.Println(recover())\nclose(ended)\n}()\n%s\n}()\n<-ended // keep", block)
}

// tangled returns the statements that make a table, whose values may share memory.
func (g *generator) tangled(t table, percent int) string {
	text := g.build(t)
	if g.chance(percent) {
		text = lines(text, g.tangle(t))
	}
	return text
}
