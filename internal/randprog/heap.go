package randprog

import (
	"fmt"
	"strings"
)

// A table is a slice of n values of one kind. A program's heap is a few of them.
type table struct{ name, kind string }

func (t table) typ() string { return "[]" + kinds[t.kind].typ }

func (t table) at(index string, a access) value { return value{t.name + "[" + index + "]", t.kind, a} }

// build returns the statements that declare and fill a table, in which no two values share memory.
func (g *generator) build(t table) string {
	s := scope{values: []value{{"uint64(i+" + fmt.Sprint(g.IntN(99)) + ")", "word", constant}}}
	made := g.fill(pick(&g.dice, kinds[t.kind].makes), s, value{})
	template := g.choose(
		option{12, func() string { return "$v := make($y, n)\nfor i := range $v {\n$v[i] = $m\n}" }},
		option{3, func() string { return "var $v $y\nfor i := 0; i < n; i++ {\n$v = append($v, $m)\n}" }},
		option{1, func() string {
			return "$v := make($y, n)\nvar $t sync.WaitGroup\nfor i := range $v {\n" +
				g.oneOf("$t.Go(func() { $v[i] = $m })", "$t.Add(1)\ngo func() {\ndefer $t.Done()\n$v[i] = $m\n}()") + "\n}\n$t.Wait()"
		}},
		option{1, func() string {
			return "var $v $y\n$t := make(chan " + kinds[t.kind].typ + ", 2)\ngo func() {\nfor i := 0; i < n; i++ {\n$t <- $m\n}\nclose($t)\n}()\n" +
				"for x := range $t {\n$v = append($v, x)\n}"
		}},
		option{6, func() string { // the values are parts of one array
			inside := map[string]string{
				"words":   "$t := make([]uint64, 3*n)|$t[3*i : 3*i+3" + g.oneOf("", " : 3*i+3") + "]",
				"pointer": "$t := make([]pair, n)|&$t[i].b[1]",
				"cell":    "$t := make([]cell, n)|&$t[i]\n$t[i] = *$m",
			}
			backing, element, ok := strings.Cut(inside[t.kind], "|")
			if !ok {
				return ""
			}
			return backing + "\n$v := make($y, n)\nfor i := range $v {\n$v[i] = " + element + "\n}"
		}},
	)
	return strings.NewReplacer("$v", t.name, "$y", t.typ(), "$m", made).Replace(g.named(template))
}

// tangle returns a statement that makes two values of a new table share memory. They are close
// together, so that their tasks are likely to overlap.
func (g *generator) tangle(t table) string {
	template := pick(&g.dice, append([]string{"$v = $o"}, kinds[t.kind].tangles...))
	i := g.between(2, 3)
	v, o := t.at(fmt.Sprint(i), own), t.at(fmt.Sprint(i+pick(&g.dice, []int{-2, -1, 1, 2})), own)
	return strings.NewReplacer("$v", v.expr, "$o", o.expr).Replace(g.named(template))
}

// heap returns tables, and the statements that make them.
func (g *generator) heap() ([]table, string) {
	var tables []table
	var text string
	for range g.between(2, 3) {
		t := table{g.fresh("h"), pick(&g.dice, kindNames)}
		if len(tables) > 0 && g.chance(15) {
			twin := pick(&g.dice, tables)
			t.kind = twin.kind
			if g.chance(50) { // overlapping slices
				text = lines(text, fmt.Sprintf("%s = append(%[1]s, %[1]s[0])\n%s := %[1]s[%[3]d:][:n]\n%[1]s = %[1]s[:n]", twin.name, t.name, g.IntN(2)))
				tables = append(tables, t)
				continue
			}
		}
		text = lines(text, g.build(t))
		if g.chance(25) {
			text = lines(text, g.tangle(t))
		}
		if g.chance(12) { // parc cannot see what comes back
			text = lines(text, fmt.Sprintf("%s = reflect.ValueOf(%[1]s).Interface().(%s)", t.name, t.typ()))
		}
		tables = append(tables, t)
	}
	return tables, text
}

// dump returns the statements that print the state of the tables.
func dump(tables ...table) string {
	if len(tables) == 0 {
		return ""
	}
	var values []value
	for _, t := range tables {
		values = append(values, t.at("i", input))
	}
	return "for i := range n {\n" + digest(values) + "\n}"
}
