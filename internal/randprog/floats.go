package randprog

import (
	"fmt"
	"strings"
)

// floats returns sums of products, which the compiler may fuse once it has inlined the helpers between them.
// The sums are many and short, since a long one rounds a difference away.
func (g *generator) floats(scope) string {
	g.declare("const debug = false")
	g.declare("%sfunc sample(i int) float64 { return float64(churn(uint64(i))>>11+1) / %s }", // by a power of two it is an exact product
		g.oneOf("", "", "//go:noinline\n"), g.oneOf("(1 << 50)", "1e15"))
	g.declare("func apply(f func(float64) float64, x float64) float64 { return f(x) }")
	g.declare("func square(x float64) float64 { return x * x }")
	g.declare("func times[F ~float32 | ~float64](x, y F) F { return x * y }")
	g.declare("func addTo(p *float64, x float64) { *p += x }")
	g.declare("type vec struct{ x, y float64 }")
	g.declare("func (v vec) scale(k float64) vec { return vec{v.x * k, v.y * k} }")
	g.declare("func (v vec) plus(u vec) vec { return vec{v.x + u.x, v.y + u.y} }")
	g.declare("func (v vec) dot(u vec) float64 { return v.x*u.x + v.y*u.y }")
	g.declare("func (v vec) area() float64 { return v.x * v.y }")
	g.declare("func (v *vec) add(u vec) {\nv.x += u.x\nv.y += u.y\n}")
	term := g.term(2)
	form := pick(&g.dice, []struct{ typ, stmt string }{
		{"float64", "sum += «f»"}, {"float64", "sum += «f»"}, {"float64", "sum -= «f»"}, {"float64", "sum = «f» + sum"},
		{"float64", "r := «f»\nsum += r"}, {"float64", "r := «f»\nif r > 1 {\nsum += r\n}"}, {"float64", "sum = sum*0.7 + «f»"},
		{"float64", "addTo(&sum, «f»)"}, {"float64", "r := «f»\nfmt.Println(i)\nsum -= r"}, {"float64", "sum += «f»\nsum += x * y"},
		{"float32", "r := float32(«f») * float32(y)\nsum += r"}, {"float32", "sum += times(float32(«f»), float32(x))"},
		{"vec", "sum.add(vec{x, «f»}.scale(0.3))"}, {"vec", "sum = sum.plus(vec{«f», y}.scale(x))"}, {"vec", "u := vec{x, y}.scale(«f»)\nsum.add(u)"},
		{"[2]float64", "sum[i%2] += «f»"}, {"[2]float64", "r := [2]float64{«f», x * y}\nsum[0] += r[0]\nsum[1] += r[1]"},
		{"float64", "sum += «f» * xs[i-first]"}, {"float64", "w := xs[i-first]\nsum += «f» * w"}, {"float64", "xs[i-first] += x * «f»"},
		{"float64", "ys[i-first] += x * xs[i-first]"}, {"float64", "ys[i-first] = xs[i-first] + «f»"},
		{"complex128", "sum += complex(«f», x*y)"}, {"complex128", "z := complex(x, y) * complex(«f», 0.3)\nsum += z"},
	})
	before, head := "", ""
	if g.chance(15) { // a product of the head or from before the loop, in a sum of the body
		before, head = "at := sample(first)\nk := at * 0.3", g.oneOf("at = at * 1.1\ny += at", "y += k", "step := at * 0.7\nat += 0.1\ny += step")
		before += "\n_ = k"
	}
	loop := lines(task+"for i := first; i < first+n; i++ {", "x, y := sample(i), sample(-i)", head, splice(form.stmt, "f", term), "_, _ = x, y", "}")
	if g.chance(10) {
		loop = lines("i := first", "x, y := sample(i), sample(-i)", task+"part := "+term+" * sample(i+1)", "x = sample(i+2) + part", splice(form.stmt, "f", "x"), "_ = y")
	}
	if strings.Contains(form.stmt, "xs[") { // on amd64 a load may be merged with a sum, which is then not fused
		before = lines(before, "xs, ys := make([]float64, n), make([]float64, n)", "for i := range xs {\nxs[i], ys[i] = sample(first+i+n), sample(first-i-n)\n}")
		loop = lines(loop, "fmt.Println(xs, ys)")
	}
	g.declare("func accumulate(first int) (sum %s) {\n%s\nreturn sum\n}", form.typ, lines(before, loop))
	return "for round := range 12 {\nfmt.Println(accumulate(int(salt) + round*n))\n}"
}

// term returns a float64 expression of x and y that may well end in a product.
func (g *generator) term(depth int) string {
	if depth == 0 {
		return g.oneOf("x", "y")
	}
	template := g.oneOf(
		"($f * $f)", "($f * 0.3)", "($f / 4)", "-($f * $f)", "float64($f * $f)", "($f + $f*$f)", "square($f)", "apply(square, $f)", "times($f, $f)",
		"apply(func(z float64) float64 { return z * 0.7 }, $f)", "func() float64 { return $f * $f }()", "choose(x > y, $f*$f, y)",
		"math.Log10(1 + math.Abs($f))", "math.Log10(x)", "math.Log2(y)", "math.Sqrt(math.Abs($f))", "math.Hypot($f, $f)", "math.Pow(x, 2)",
		"(vec{$f, y}).area()", "(vec{$f, y}).dot(vec{y, x})", "(vec{$f, y}).scale(x).x", "$h($f, $f)", "$h($f, $f)", "$h($f, $f)",
	)
	return "(" + expand(template, func(letter byte) string {
		if letter == 'h' {
			return g.helper(depth - 1)
		}
		return g.term(g.IntN(depth))
	}) + ")"
}

// helper declares a function of x and y whose size is near to what the compiler inlines, and returns its name.
func (g *generator) helper(depth int) string {
	name := g.fresh("f")
	checks := strings.Repeat("if x*x+y/3 > 1e90 || x-y*7 != x-y*7 {\npanic(\"out of range\")\n}\n", pick(&g.dice, []int{0, 1, 2, 3, 20}))
	if g.chance(50) {
		checks = "if debug {\n" + checks + "}\n"
	}
	body := fmt.Sprintf(g.oneOf("return %s * y", "z = %s * y\nreturn z", "if x > y {\nreturn x\n}\nreturn x * %s", "for range 2 {\nz = %s * y\n}\nreturn"), g.term(depth))
	g.declare("%sfunc %s(x, y float64) (z float64) {\n%s%s\n}", g.oneOf("", "", "", "", "//go:noinline\n"), name, checks, body)
	return name
}
