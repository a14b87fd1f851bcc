// Products and sums that the compiler may fuse, on either side of a task's boundaries.
package main

import "fmt"

//go:noinline
func orbit(i int) float64 {
	x := 1 / float64(i+3)
	for range 100 {
		x = 3.9 * x * (1 - x)
	}
	return x
}

func square(x float64) float64 { return x * x }

type vector struct{ x, y float64 }

func (v vector) scale(k float64) vector { return vector{v.x * k, v.y * k} }

type body struct{ mass, speed, momentum float64 }

func (b *body) update() { b.momentum = b.mass * b.speed }

func shift(a []float64, by float64) {
	//par:task // want sequential "float64(...)"
	for i := range a {
		a[i] += by
	}
}

func main() {
	const n = 2000
	weight, sum := orbit(-9), 0.0
	//par:task // want static tail !mostly "may be fused"
	for i := range n {
		r := orbit(i) * weight
		sum += r
	}
	fmt.Printf("%x\n", sum)
	//par:task // want static tail !mostly
	for i := range n {
		sum -= square(orbit(i))
	}
	fmt.Printf("%x\n", sum)
	//par:task // want static tail !mostly
	for i := range n {
		v := vector{orbit(i), 1}.scale(weight)
		sum += v.x
	}
	fmt.Printf("%x\n", sum)
	out := make([]float64, n)
	//par:task // want sequential "by way of memory"
	for i := range n {
		out[i] = orbit(i) * weight
		sum += out[i]
	}
	fmt.Printf("%x\n", sum)
	//par:task // want static tail
	for i := range n {
		r := float64(orbit(i) * weight)
		sum += r
	}
	fmt.Printf("%x\n", sum)
	//par:task // want static tail !mostly
	for i := range n {
		a, b := orbit(i), orbit(i+n)
		sum += a * b
		sum = b + sum*a
	}
	fmt.Printf("%x\n", sum)
	dt, g := 0.01, 9.81
	//par:task // want static
	for i := range n {
		out[i] = orbit(i)/7 + g*dt
	}
	fmt.Printf("%x\n", out)
	bodies := make([]body, n)
	//par:task // want sequential "by way of memory"
	for i := range bodies {
		b := &bodies[i]
		b.mass, b.speed = orbit(i), orbit(i+n)
		b.update()
		sum = sum/3 + b.momentum
	}
	fmt.Printf("%x\n", sum)
	scale := func(x float64) float64 { return x * weight }
	//par:task // want sequential "may be fused"
	for i := range n {
		out[i] = scale(orbit(i)) + orbit(i+n)
	}
	fmt.Printf("%x\n", out)
	factor := orbit(1)
	other := orbit(2)
	offset := other * factor
	//par:task // want static
	for i := range n {
		out[i] = orbit(i) + offset
	}
	fmt.Printf("%x\n", out)
	shift(out, weight*sum)
	fmt.Printf("%x\n", out)
	//par:task // want sequential "may be fused"
	a := orbit(5) * weight
	b := orbit(6)
	fmt.Printf("%x\n", a+b)
}
