package randprog

import (
	"fmt"
	"slices"
	"strings"
)

// block returns n statements, and then those that last makes in the scope that they leave.
func (g *generator) block(s scope, n int, last func(scope) string) string {
	if n == 0 {
		if last == nil {
			return ""
		}
		return last(s)
	}
	if !g.chance(30) {
		return lines(g.stmt(s), g.block(s, n-1, last))
	}
	decl, v := g.local(s)
	return lines(decl, using(g.block(s.with(v), n-1, last), v.expr))
}

// small returns a short block.
func (g *generator) small(s scope) string { return g.block(s, g.between(0, 1), g.write) }

// using adds to text a use of each variable that Go might find unused.
func using(text string, names ...string) string {
	for _, name := range names {
		read := false
		scan(text, func(at int, id string) {
			next, _, _ := strings.Cut(text[at+len(id):], "\n")
			assigned := (at == 0 || text[at-1] == '\n' || strings.HasSuffix(text[:at], "{ ")) && strings.HasPrefix(next, " = ")
			read = read || id == name && !assigned
		})
		if !read {
			text = lines(text, "_ = "+name)
		}
	}
	return text
}

// local declares a variable: a result, a new object, or an alias or copy of something in scope.
func (g *generator) local(s scope) (string, value) {
	v := value{g.fresh("x"), "word", own}
	from, found := g.find(s, own, input)
	decl := g.choose(
		option{6, func() string { return g.fill("$v := $w", s, v) }},
		option{3, func() string {
			v.kind = pick(&g.dice, kindNames)
			return g.fill("$v := "+pick(&g.dice, kinds[v.kind].makes), s, v)
		}},
		option{3, func() string {
			if !found {
				return ""
			}
			if v.kind = from.kind; !slices.Contains([]string{"word", "float", "pair"}, v.kind) {
				v.access = from.access
			} else if v.kind == "word" && g.chance(60) {
				v.kind, v.access = "pointer", from.access
				return v.expr + " := &" + from.expr
			}
			return v.expr + " := " + from.expr
		}},
		option{2, func() string { return prepend(v.expr+" := ", g.call(s)) }},
		option{1, func() string {
			if s.quiet {
				return ""
			}
			return g.fill("$v, $t := check($e)\nif $t != nil {\nfmt.Println($t)\n"+g.leave(s, "$t")+"\n}", s, v)
		}},
	)
	return decl, v
}

func prepend(prefix, text string) string {
	if text == "" {
		return ""
	}
	return prefix + text
}

func (g *generator) stmt(s scope) string {
	nested := func(make func(scope) string) func() string {
		return func() string {
			if s.depth <= 0 {
				return ""
			}
			return make(s)
		}
	}
	return g.choose(
		option{20, func() string { return g.write(s) }},
		option{8, nested(g.walk)},
		option{5, nested(g.branch)},
		option{3, nested(g.literal)},
		option{2, nested(g.recursion)},
		option{1, nested(g.fork)},
		option{3, func() string { return g.call(s) }},
		option{1, func() string { return g.output(s) }},
		option{1, func() string { return g.exit(s) }},
		option{2, func() string { return g.assign(s) }},
	)
}

func (g *generator) write(s scope) string {
	v, ok := g.target(s)
	if !ok {
		return g.fill("_ = $w", s, v)
	}
	return g.change(s, v)
}

func (g *generator) change(s scope, v value) string {
	return g.fill(pick(&g.dice, kinds[v.kind].writes), s, v)
}

// assign stores one value in the place of another, which may leave the two sharing memory.
func (g *generator) assign(s scope) string {
	to, ok := g.target(s)
	if !ok || to.kind == "feed" {
		return ""
	}
	for range 4 {
		if from, _ := g.find(s, own, input); from.kind == to.kind && from.expr != to.expr {
			return to.expr + " = " + from.expr
		}
	}
	return g.fill("$v = "+pick(&g.dice, kinds[to.kind].makes), s, to)
}

// walk visits the inside of a value.
func (g *generator) walk(s scope) string {
	v, ok := g.target(s)
	if !ok {
		return ""
	}
	return g.walkOver(s, v, false)
}

func (g *generator) walkOver(s scope, v value, annotated bool) string {
	if len(kinds[v.kind].walks) == 0 {
		return ""
	}
	w := pick(&g.dice, kinds[v.kind].walks)
	expr, stmt, _ := strings.Cut(g.named(w.expr+"\n"+w.stmt), "\n")
	if strings.Contains(stmt, "$a") && (annotated || g.chance(15)) {
		stmt, s = strings.Replace(stmt, "$a", task, 1), s.shared()
	}
	stmt = g.fill(strings.Replace(stmt, "$a", "", 1), s, v)
	s.values = slices.DeleteFunc(slices.Clone(s.values), func(o value) bool { return o.expr == v.expr })
	s = s.inner(value{expr, w.kind, own})
	if annotated {
		return strings.Replace(stmt, "$b", g.body(s), 1)
	}
	return strings.Replace(stmt, "$b", g.small(s), 1)
}

func (g *generator) branch(s scope) string {
	template := g.oneOf(
		"if $c {\n$b\n}", "if $c {\n$b\n} else {\n$b\n}", "for range 2 {\n$b\n}",
		"switch $e % 3 {\ncase 0:\n$b\nfallthrough\ncase 1:\n$b\n}",
	)
	return expand(g.fill(template, s, value{}), func(byte) string { return g.small(s.inner()) })
}

// literal runs a block as a function literal.
func (g *generator) literal(s scope) string {
	s.exits = []string{"return"}
	template := g.oneOf("func() {\n$b\n}()", "$t := func() {\n$b\n}\n$t()\n$t()", "func() {\ndefer func() {\n$b\n}()\n$b\n}()")
	if !s.quiet && g.chance(25) {
		template = "func() {\ndefer func() { _ = recover() }()\n$b\nif $r {\npanic($e)\n}\n$b\n}()"
	}
	return expand(g.fill(template, s, value{}), func(byte) string { return g.small(s.inner()) })
}

// fork runs a block on a goroutine, and waits for it.
func (g *generator) fork(s scope) string {
	s.exits, s.quiet = nil, true
	template := g.oneOf(
		"var $t sync.WaitGroup\n$t.Go(func() {\n$b\n})\n$t.Wait()",
		"$t := make(chan bool)\ngo func() {\n$b\nclose($t)\n}()\n<-$t",
	)
	return strings.Replace(g.named(template), "$b", g.small(s.inner()), 1)
}

// callee returns the scope of a new function that is called from s.
func callee(s scope, params ...value) scope {
	return scope{values: append([]value{{"(salt + 1)", "word", constant}}, params...), depth: s.depth - 1, quiet: s.quiet}
}

// call declares a function of a few of the values in scope, and returns a call of it.
func (g *generator) call(s scope) string {
	if s.depth <= 0 {
		return ""
	}
	name, params, args := g.fresh("f"), "salt uint64", g.expr(s)
	inside := callee(s)
	for _, access := range []access{own, pick(&g.dice, []access{own, input})} {
		if v, ok := g.find(s, access); ok {
			param := value{g.fresh("a"), v.kind, access}
			typ, arg := kinds[v.kind].typ, v.expr
			if v.kind == "word" {
				param.kind, typ, arg = "pointer", "*uint64", "&"+arg
			}
			inside, params, args = inside.with(param), params+", "+param.expr+" "+typ, args+", "+arg
		}
	}
	inside.exits = []string{"return $e"}
	body := g.block(inside, g.between(1, 2), func(s scope) string { return g.fill("return $w", s, value{}) })
	g.declare("%sfunc %s(%s) uint64 {\n%s\n}", g.perhapsTask(15), name, params, returnLast(body))
	return name + "(" + args + ")"
}

// returnLast moves the uses that blocks add at their ends before the final return.
func returnLast(body string) string {
	at := strings.LastIndex(body, "\nreturn ") + 1
	ret, uses, _ := strings.Cut(body[at:], "\n")
	return body[:at] + lines(uses, ret)
}

// recursion declares a function that divides a value, and returns a call of it.
func (g *generator) recursion(s scope) string {
	v, ok := g.target(s)
	if !ok {
		return ""
	}
	return g.recursionOver(s, v, 40)
}

func (g *generator) recursionOver(s scope, v value, annotated int) string {
	var base, leaf, left, right string
	switch v.kind {
	case "tree":
		base, leaf, left, right = "if a == nil {\nreturn salt\n}\n$b", "a.x", "a.left", "a.right"
		if g.slip() {
			base += "\nif a.left != nil && a.up != nil {\na.up.x++\n}"
		}
		if g.chance(20) {
			inner := s.inner(value{g.fresh("t") + ".x", "word", own})
			inner.exits = nil
			node := strings.TrimSuffix(inner.values[len(inner.values)-1].expr, ".x")
			return fmt.Sprintf("%s.visit(func(%s *tree) {\n%s\n})", v.expr, node, g.small(inner))
		}
	case "words":
		base, leaf, left, right = "if len(a) <= 2 {\n$b\nreturn a[0]\n}", "a[len(a)-1]", "a[:len(a)/2]", "a[len(a)/2:]"
		if g.slip() {
			left = "a[:len(a)/2+1]"
		}
	case "word":
		base, leaf, left, right = "if a < 2 {\n$b\nreturn churn(a + salt)\n}", "salt", "a-1", "a/2"
		v.expr += "%5"
	default:
		return ""
	}
	name := g.fresh("f")
	base = strings.Replace(base, "$b", g.small(callee(s, value{leaf, "word", own})), 1)
	both := g.oneOf("l := $f(salt+1, $l)\nr := $f(salt+2, $r)\nreturn mix(l, r)", "$f(salt+1, $l)\n$f(salt+2, $r)\nreturn salt")
	both = strings.NewReplacer("$f", name, "$l", left, "$r", right).Replace(both)
	above, within := "", g.perhapsTask(annotated)
	if g.chance(25) {
		above, within = within, above
	}
	g.declare("%sfunc %s(salt uint64, a %s) uint64 {\n%s\n%s%s\n}", above, name, kinds[v.kind].typ, base, within, both)
	return g.fill(name+"($e, $v)", s, v)
}

func (g *generator) output(s scope) string {
	if s.quiet {
		return ""
	}
	return g.fill(g.oneOf("fmt.Println($e)", `fmt.Printf("%x\n", $w)`, "fmt.Fprintln(os.Stderr, $e)", "if $c {\nfmt.Println($e)\n}"), s, value{})
}

// leave returns one of the scope's exits, if it has any, with err as the error to return.
func (g *generator) leave(s scope, err string) string {
	if len(s.exits) == 0 {
		return ""
	}
	return strings.ReplaceAll(pick(&g.dice, s.exits), "$x", err)
}

// exit returns a statement that now and then leaves, panics or ends the program.
func (g *generator) exit(s scope) string {
	how := g.leave(s, "errOdd")
	if !s.quiet && g.chance(35) {
		how = g.oneOf(
			"panic($e)", `panic(fmt.Errorf("at %d", $e))`, "_ = make([]int, 2)[2+$e%3]", "var $t *pair\n$t.a++",
			"$t := $e\n_ = 1 / ($t - $t)", "var $t map[int]int\n$t[0]++", "_ = any($e).(string)", "os.Exit($k)",
		)
	}
	if how == "" {
		return ""
	}
	return g.fill("if $r {\n"+how+"\n}", s, value{})
}
