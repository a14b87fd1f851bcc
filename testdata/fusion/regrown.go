// Fusions that depend on inlining which the rewrite changes, and tasks that are not loops.
package main

import (
	"fmt"
	"math"
)

//go:noinline
func sample(i int) float64 { return math.Sqrt(float64(i)+1.7) + math.Sin(float64(i))*1e3 }

func show(f func(n int) float64) {
	for k := 2; k < 60; k++ {
		fmt.Printf("%x ", f(k))
	}
	fmt.Println()
}

// settle must poll if a search calls it, and is then too big to inline.
func settle(x float64) float64 {
	for x > 1 {
		x /= 3
	}
	return x * x
}

func polledCallee(n int) float64 {
	//par:task // want sequential "must poll"
	for i := range n {
		if y := settle(sample(i)) + 0.1; y > 1 && y < 1e3 && i > n/2 {
			return y
		}
	}
	return 0
}

func fill(xs []float64, k float64) float64 {
	//par:task // want sequential "whose inlining a task may change"
	for i := range xs {
		xs[i] = float64(i)
	}
	return xs[1] * k * k
}

func through(xs []float64, k float64) float64 { return fill(xs, k) }

func callersCaller(n int) float64 {
	xs, k, z := make([]float64, n), sample(n), sample(n+1)
	return through(xs, k) + z
}

func literalInside(n int) float64 {
	out := make([]float64, n)
	//par:task // want static !tail
	for i := range out {
		x, y := sample(i), sample(i+1)
		out[i] = func() float64 { return x * x }() + y
	}
	return out[n-1]
}

func square(x float64) float64 { return x * x }

func outerFunction(n int) float64 {
	out, f := make([]float64, n), square
	//par:task // want sequential "what the compiler knows of f"
	for i := range out {
		y := sample(i + 1)
		out[i] = f(sample(i)) + y
	}
	return out[n-1]
}

func capturedProduct(n int) (sum float64) {
	//par:task // want static tail !mostly
	for i := range n {
		x := sample(i)
		p := x * x
		get := func() float64 { return p }
		sum += get()
	}
	return sum
}

type stats struct{ count, sum, squares float64 }

func (s *stats) note(x float64) { s.count++; s.sum += x; s.squares += x * x }

func accumulated(n int) float64 {
	var s stats
	//par:task // want static tail !mostly
	for i := range n {
		s.note(sample(i) * 0.3)
	}
	return s.sum / s.squares
}

func intoElements(n int) float64 {
	bins, w := make([]float64, 2), sample(-1)
	//par:task // want static tail !mostly
	for i := range n {
		x := sample(i)
		bins[i*i%2] += w * x
	}
	return bins[0] / bins[1]
}

func complexes(n int) float64 {
	var sum complex128
	//par:task // want static tail !mostly
	for i := range n {
		x, y := sample(i), sample(i+1)
		sum += complex(x*y, y*y)
	}
	return real(sum) / imag(sum)
}

func inHead(n int) float64 {
	out, x := make([]float64, n), 0.3
	//par:task
	for i := range out {
		x = x * 1.1
		out[i] = sample(i)/1e3 + x
	}
	return out[n-1]
}

func deadBranch(n int) float64 {
	out, verbose := make([]float64, n), false
	//par:task // want static !tail
	for i := range out {
		x, y := sample(i), sample(i+1)
		r := x * x
		if verbose {
			r = 0
		}
		out[i] = r + y
	}
	return out[n-1]
}

func chosenFactor(n int) float64 {
	out, count := make([]float64, n), 0
	//par:task
	for i := range out {
		x, y, k := sample(i), sample(i+1), 2.0
		if x > 900 {
			count++
			k = 3
		}
		out[i] = x*k + y*y/7*y
	}
	return out[n-1] / float64(count+1)
}

func twoFromBefore(n int) float64 {
	out, a, b := make([]float64, n), sample(n), sample(n+1)
	p := a * a
	q := b * b
	//par:task
	for i := range out {
		out[i] = (q + p) / sample(i)
	}
	return out[n-1]
}

func repeatedProduct(n int) float64 {
	out, a, b := make([]float64, n), sample(n), sample(n+1)
	out[0] = a * b
	sample(0)
	//par:task
	for i := range out {
		x := sample(i)
		out[i] = x*x + a*b
	}
	return out[n-1]
}

// The compiler picks the product of x*x + y*y to fuse by what other sums the function has.
func twoDots(n int) float64 {
	out, a, b := make([]float64, n), sample(1), sample(2)
	//par:task // want sequential "either of two products"
	for i := range out {
		x, y := sample(i), sample(i+1)
		out[i] = x*x + y*y
	}
	return out[n-1] / (a*a + b*b)
}

func oneDot(n int) float64 {
	out, a, b := make([]float64, n), sample(1), sample(2)
	//par:task // want static !tail
	for i := range out {
		x, y := sample(i), sample(i+1)
		out[i] = x*x + y*y
	}
	return out[n-1] / (a * b)
}

func dotBesideSum(n int) (sum float64) {
	at := sample(n)
	k := at * 0.3
	//par:task // want sequential "either of two products"
	for i := range n {
		x, y := sample(i), sample(i+1)
		y += k
		r := y*y + y*x
		sum += r
	}
	return sum
}

func dotInTail(n int) (r float64) {
	//par:task // want sequential "either of two products"
	for i := range n {
		x, y := sample(i), sample(i+1)
		r = 1 / (r + 2)
		r /= x*x + y*y
	}
	return r
}

var offset = 1.37

// On amd64 the compiler loads offset as part of the sum, and so does not fuse that.
func mergedLoad(n int) float64 {
	out, count := make([]float64, n), 0
	//par:task
	for i := range n {
		x := sample(i)
		z := offset
		count++
		out[i] = square(x) + z
	}
	return out[n-1] / float64(count)
}

func sumOf(lo, hi int) float64 {
	if hi-lo == 1 {
		return sample(lo)
	}
	//par:task // want parallel
	left := sumOf(lo, (lo+hi)/2)
	right := sumOf((lo+hi)/2, hi)
	return left*0.3 + right
}

func recursive(n int) float64 { return sumOf(0, n) }

func heavy(i int) (x float64) {
	for k := range 20 {
		x += sample(i + k)
	}
	return x
}

func statements(n int) float64 {
	z := sample(n)
	//par:task
	a := heavy(n)
	b := heavy(n + 1)
	return a*b + z
}

func main() {
	for _, f := range []func(int) float64{
		polledCallee, callersCaller, literalInside, outerFunction, capturedProduct, accumulated, intoElements, complexes, inHead,
		deadBranch, chosenFactor, twoFromBefore, repeatedProduct, twoDots, oneDot, dotBesideSum, dotInTail, mergedLoad, recursive, statements,
	} {
		show(f)
	}
}
