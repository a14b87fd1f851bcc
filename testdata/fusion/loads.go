// Operands that come from memory, which on amd64 keeps a sum from being fused, and products that are exact.
package main

import (
	"fmt"
	"math"
)

func churn(x uint64) uint64 {
	for range 30 {
		x = (x ^ x>>29 + 1) * 0x9e3779b97f4a7c15
	}
	return x ^ x>>32
}

// exact is inlined, and to the compiler it ends in a product.
func exact(i int) float64 { return float64(churn(uint64(i))>>11+1) / (1 << 50) }

//go:noinline
func sample(i int) float64 { return exact(i) / 3 }

//go:noinline
func samples(first, n int) (xs []float64) {
	for i := range n {
		xs = append(xs, sample(first+i))
	}
	return xs
}

func exactRival(first int) (sum float64) {
	//par:task // want sequential "may be fused"
	for i := first; i < first+4; i++ {
		x, y := exact(i), exact(-i)
		sum += math.Sqrt(y) / (x + y*x)
	}
	return sum
}

func exactRivalOfEarlier(first int) float64 {
	out, k := make([]float64, 4), sample(first)*0.3
	//par:task
	for i := range out {
		out[i] = exact(first+i) + k
	}
	return out[3]
}

func exactAlone(first int) (sum float64) {
	//par:task // want static tail !mostly !"may be fused"
	for i := first; i < first+4; i++ {
		sum += exact(i)
	}
	return sum
}

func doubled(first int) float64 {
	out, x := make([]float64, 4), sample(first)
	//par:task
	for i := range out {
		x = x * 1.1
		out[i] = x * 2 / sample(i)
	}
	return out[3]
}

func literalInTail(first int) (sum float64) {
	//par:task // want static tail !mostly
	for i := first; i < first+4; i++ {
		x, y := sample(i), sample(-i)
		r := func() float64 { return y * x }()
		sum += r
	}
	return sum
}

//go:noinline
func pair(i int) (float64, float64) { return sample(i), sample(-i) }

func severalResults(first int) (sum float64) {
	//par:task // want static tail !mostly
	for i := first; i < first+4; i++ {
		sum += product(pair(i))
	}
	return sum
}

func product(x, y float64) float64 { return x * y }

// On amd64 Hypot is assembly, which leaves its result on the stack.
func fromAssembly(first int) (sum float64) {
	//par:task
	for i := first; i < first+4; i++ {
		x, y := sample(i), sample(-i)
		sum = sum*0.7 + math.Hypot(y, x)
	}
	return sum
}

type vec struct{ x, y float64 }

func (v vec) scale(k float64) vec { return vec{v.x * k, v.y * k} }
func (v *vec) add(u vec)          { v.x += u.x; v.y += u.y }

func sumInMemory(first int) float64 {
	var sum vec
	//par:task // want static tail !mostly
	for i := first; i < first+4; i++ {
		x, y := sample(i), sample(-i)
		u := vec{x, y}.scale(x * 0.3)
		sum.add(u)
	}
	return sum.x / sum.y
}

// A product that is made twice has two uses, and so the load of the sum is not merged.
func commonProduct(first int) float64 {
	var sum vec
	//par:task
	for i := first; i < first+4; i++ {
		x := sample(i)
		sum.add(vec{x, x * 0.3 / 4}.scale(0.3))
	}
	return sum.x / sum.y
}

// Only a body checks the index of xs, which comes between the load of ys and the sum.
func provedIndex(first int) float64 {
	xs, ys, k := samples(first, 4), samples(-first, 4), sample(first)
	//par:task
	for i := range xs {
		ys[i] += k * xs[i]
	}
	return ys[3]
}

func outerFactor(first int) (sum float64) {
	xs, k := samples(first, 4), sample(first)
	//par:task // want static tail
	for i := range xs {
		x := sample(i)
		sum += k * xs[i]
		sum /= x
	}
	return sum
}

func weighted(first int) (sum float64) {
	weights := samples(first, 4)
	//par:task // want static tail !mostly
	for i := range weights {
		sum += sample(i) * weights[i]
	}
	//par:task // want static tail !mostly
	for i, w := range weights {
		sum += w * sample(i)
	}
	return sum
}

// The call comes before the load.
func loadedBesideCall(first int) (sum float64) {
	weights := samples(first, 4)
	//par:task
	for i := range weights {
		w, x := weights[i], sample(i)
		sum += x * w
	}
	return sum
}

func settle(x float64) float64 {
	for range 9 {
		x = math.Sqrt(x*x/3 + 1)
	}
	return x
}

// What settle returns has other uses in its loop, so the load is not merged with it.
func fromLoop(first int) (sum float64) {
	weights := samples(first, 4)
	//par:task
	for i := range weights {
		sum += settle(sample(i)) * weights[i]
	}
	return sum
}

// A tail would store the product in at, and load it again.
func throughOuterVariable(first int) (sum float64) {
	at := sample(first)
	//par:task // want sequential "by way of at"
	for i := first; i < first+4; i++ {
		y := sample(i)
		sum = (sum + 1) / 3
		at = at * sum
		y += at
		sum += y
		at /= 7
	}
	return sum
}

// A tail would have only the address of y.
func capturedFactor(first int) (sum float64) {
	//par:task
	for i := first; i < first+4; i++ {
		x, y := sample(i), sample(-i)
		sum = func() float64 { return 1 / y }() / (sum + x*y)
	}
	return sum
}

func matrix(first int) float64 {
	const n = 4
	a, b, c := samples(first, n*n), samples(-first, n*n), make([]float64, n*n)
	//par:task // want !sequential
	for i := range n {
		for j := range n {
			for k := range n {
				c[i*n+j] += a[i*n+k] * b[k*n+j]
			}
		}
	}
	return c[n*n-1]
}

func fill(xs []float64) {
	//par:task // want sequential "whose inlining a task may change"
	for i := range xs {
		xs[i] = 1
	}
}

// square is inlined only as long as fill is, even where it does not call that.
func square(x float64, xs []float64, reset bool) float64 {
	if reset {
		fill(xs)
	}
	return x * x
}

func ruledOutCall(first int) float64 {
	xs, z := make([]float64, 2), sample(-first)
	square(0, xs, true)
	return squarePlus(sample(first), z) + xs[0]
}

//go:noinline
func squarePlus(x, z float64) float64 { return square(x, nil, false) + z }

func main() {
	for _, f := range []func(int) float64{
		exactRival, exactRivalOfEarlier, exactAlone, doubled, literalInTail, severalResults, fromAssembly, sumInMemory, commonProduct,
		provedIndex, outerFactor, weighted, loadedBesideCall, fromLoop, throughOuterVariable, capturedFactor, matrix, ruledOutCall,
	} {
		for first := 1; first < 300; first += 5 {
			fmt.Printf("%x ", f(first))
		}
		fmt.Println()
	}
}
