// Products that get to a sum by way of inlining, variables and branches.
package main

import (
	"fmt"
	"math"
)

const debug = false

//go:noinline
func sample(i int) float64 {
	x := float64(i) + 0.1
	for range 30 {
		x = math.Sqrt(x + 1.7)
	}
	return x + math.Sin(float64(i))*1e3
}

// show prints each partial sum, since a later rounding may hide a difference.
func show(f func(n int) float64) {
	for k := 2; k < 60; k++ {
		fmt.Printf("%x ", f(k))
	}
	fmt.Println()
}

func logarithms(n int) (sum float64) {
	//par:task // want static tail !mostly "may be fused"
	for i := range n {
		sum += math.Log10(math.Abs(sample(i)))
	}
	return sum
}

func square(x float64) float64                         { return x * x }
func apply(f func(float64) float64, x float64) float64 { return f(x) }

func argument(n int) (sum float64) {
	//par:task // want static tail !mostly
	for i := range n {
		x := sample(i)
		sum += apply(square, x)
	}
	return sum
}

func checked(x, w float64) float64 {
	if debug && x > 0 {
		fmt.Println(x*1+w/3, x/1-w*5, x*x+w*w, (x+1)*(w-1), x-w*7, x*2+w/3, x/2-w*5, x*x+w*w*2, (x+1)*(w-2), x-w*9)
		fmt.Println(x*3+w/3, x/3-w*5, x*x+w*w, (x+1)*(w-3), x-w*7, x*4+w/3, x/4-w*5, x*x+w*w*4, (x+1)*(w-4), x-w*9)
	}
	scaled := x / w
	return scaled * scaled
}

func deadCode(n int) (sum float64) {
	//par:task // want static tail !mostly
	for i := range n {
		sum += checked(sample(i), 3)
	}
	return sum
}

type vec struct{ x, y float64 }

func (v vec) scale(k float64) vec { return vec{v.x * k, v.y * k} }
func (v vec) plus(u vec) vec      { return vec{v.x + u.x, v.y + u.y} }
func (v vec) dot(u vec) float64   { return v.x*u.x + v.y*u.y }
func (v *vec) add(u vec)          { v.x += u.x; v.y += u.y }

func pointerMethod(n int) float64 {
	var total vec
	//par:task // want static tail !mostly
	for i := range n {
		total.add(vec{sample(i), sample(i + 1)}.scale(0.3))
	}
	return total.x / total.y
}

func valueMethod(n int) float64 {
	var total vec
	k := sample(-1)
	//par:task
	for i := range n {
		v := vec{sample(i), sample(i + 1)}
		total = total.plus(v.scale(k))
	}
	return total.x / total.y
}

type shape interface{ area() float64 }
type disc struct{ r float64 }

func (d disc) area() float64 { return d.r * d.r }

func devirtualized(n int) (sum float64) {
	//par:task
	for i := range n {
		var s shape = disc{sample(i)}
		sum += s.area()
	}
	return sum
}

func times[T ~float32 | ~float64](x, y T) T { return x * y }

func generic(n int) float64 {
	var sum float32
	//par:task // want static tail !mostly
	for i := range n {
		sum -= -times(float32(sample(i)), float32(sample(i+1)))
	}
	return float64(sum)
}

func both(x float64) (float64, float64) { return x / 3, x * x }

func secondResult(n int) (sum float64) {
	//par:task // want static tail !mostly
	for i := range n {
		x := sample(i)
		_, b := both(x)
		sum += b
	}
	return sum
}

func firstResult(n int) (sum float64) {
	//par:task // want static tail !mostly !"may be fused"
	for i := range n {
		a, _ := both(sample(i))
		sum += a
	}
	return sum
}

func weigh(x, k float64) float64 { return x * k }

func timesOne(n int) (sum float64) {
	//par:task // want static tail !mostly
	for i := range n {
		x := sample(i)
		p := x * x
		sum += weigh(p, 1)
	}
	return sum
}

func quarter(n int) (sum float64) {
	//par:task // want static tail !mostly
	for i := range n {
		tiny := sample(i) / 3e300 / 7e12
		p := tiny / 4
		sum += p
	}
	return sum
}

func clipped(i int, x float64) float64 {
	if i < 0 {
		return 0
	}
	return x * x
}

func provedBranch(n int) float64 {
	out := make([]float64, n)
	//par:task // want sequential "what the compiler knows of i"
	for i := range out {
		out[i] = clipped(i, sample(i)) + sample(i+1)
	}
	return out[n-1]
}

func knownFlag(n int) float64 {
	out, squared := make([]float64, n), true
	//par:task // want static !tail
	for i := range out {
		x, y := sample(i), sample(i+1)
		if squared {
			x = x * x
		}
		out[i] = x + y
	}
	return out[n-1]
}

func cutInBranch(n int) (sum float64) {
	count := 0
	//par:task // want static tail !mostly
	for i := range n {
		x, y := sample(i), sample(i+1)
		if x > y {
			count++
			x = x * y
		}
		sum += x
	}
	return sum / float64(count+1)
}

func cutInOtherBranch(n int) float64 {
	out, count := make([]float64, n), 0
	//par:task // want static tail !mostly
	for i := range n {
		x, y := sample(i), sample(i+1)
		r := x * y
		if x > 900 {
			count++
			r = 0
		}
		out[i] = r + y*999.5/7
	}
	return out[n-1] / float64(count+1)
}

func knownInteger(n int) float64 {
	out, steps, rate, root := make([]float64, n), 7, 0.1, math.Sqrt(3)
	//par:task // want static !tail
	for i := range out {
		out[i] = sample(i)/1e4 + float64(steps)*rate + root*rate
	}
	return out[n-1]
}

func knownStruct(n int) float64 {
	out, light := make([]float64, n), vec{2, 0.3}
	//par:task // want static !tail
	for i := range out {
		out[i] = light.dot(vec{sample(i), sample(i + 1)})
	}
	return out[n-1]
}

func fall(speeds []float64, g, dt float64) {
	//par:task // want sequential "whose inlining a task may change"
	for i := range speeds {
		speeds[i] += g * dt
	}
}

func knownByCaller(n int) float64 {
	speeds := []float64{0, 0, -0.7 / float64(n)}
	fall(speeds, 9.81, 0.07)
	return speeds[2]
}

func grid(n int, h float64) func(func(int, float64) bool) {
	return func(yield func(int, float64) bool) {
		for i := 0; i < n && yield(i, float64(i)*h); i++ {
		}
	}
}

func yielded(n int) float64 {
	out := make([]float64, n)
	//par:task // want sequential "may be fused"
	for i, x := range grid(n, 10.1) {
		out[i] = x + sample(i)
	}
	return out[n-1]
}

// integrate ends in a product, but is too big to be inlined.
func integrate(from float64, steps int) float64 {
	h, s := 1/float64(steps), 0.0
	for k := range steps {
		x := from + float64(k)*h
		s += math.Sin(x) / (1 + x*x)
	}
	return s * h
}

func bigWork(n int) (sum float64) {
	//par:task // want static tail !mostly !"may be fused"
	for i := range n {
		sum += integrate(float64(i), 100)
	}
	return sum
}

// orbit is small, but its products only go round a loop.
func orbit(i, steps int) float64 {
	x := float64(i) * 1e-3
	for range steps {
		x = 3.9 * x * (1 - x)
	}
	return x
}

func smallWork(n int) (sum float64) {
	//par:task // want static tail !mostly !"may be fused"
	for i := range n {
		sum += orbit(i, 100) + orbit(i, n)
	}
	return sum
}

func noSteps(n int) (sum float64) {
	//par:task // want "may be fused"
	for i := range n {
		sum += orbit(int(sample(i)), 0)
	}
	return sum
}

func mean(i int) float64 {
	s := 0.0
	for k := range 50 {
		s += float64(k ^ i)
	}
	return s * 0.02
}

func smallProduct(n int) (sum float64) {
	//par:task // want sequential "float64(...)"
	for i := range n {
		sum += mean(i)
	}
	//par:task // want static tail !mostly
	for i := range n {
		sum += float64(mean(i))
	}
	return sum
}

func counted(n int) (sum float64) {
	//par:task // want static tail !mostly
	for i := range n {
		hits := 0
		for k := range 20 {
			if sample(i+k) > 0 {
				hits++
			}
		}
		sum += float64(hits) * 0.1
	}
	return sum
}

func main() {
	for _, f := range []func(int) float64{
		logarithms, argument, deadCode, pointerMethod, valueMethod, devirtualized, generic, secondResult, firstResult, timesOne, quarter,
		provedBranch, knownFlag, cutInBranch, cutInOtherBranch, knownInteger, knownStruct, knownByCaller, yielded,
		bigWork, smallWork, noSteps, smallProduct, counted,
	} {
		show(f)
	}
}
