// Calls through interfaces and function values, of which only some targets are safe. Each loop runs with both kinds.
package main

import (
	"fmt"
	"math/bits"
)

func churn(x uint64) uint64 {
	for range 3000 - x%5*500 {
		x = (x^x>>29)*0x9e3779b97f4a7c15 + 1
	}
	return x
}

var last uint64

func fresh(x uint64) uint64 { return churn(x) }

func thrifty(x uint64) uint64 {
	last = churn(last + x)
	return last
}

type options struct{ digest, finish func(uint64) uint64 }

func field(o *options) {
	//par:task // want guarded !mostly "o.digest is fresh or bits.Reverse64" !"thrifty"
	for i := range uint64(20) {
		fmt.Println(o.digest(i))
	}
}

func (o *options) both(x uint64) uint64 { return o.finish(o.digest(x)) }

func inCallee(o *options) {
	//par:task // want guarded !mostly "o.digest is fresh" "o.finish is fresh"
	for i := range uint64(20) {
		fmt.Println(o.both(o.both(i)))
	}
}

func twice(x uint64) uint64 { return churn(churn(x)) }

func chain(f, g func(uint64) uint64, x uint64) uint64 { return f(g(x)) }

func onlyOneMatters(harmless, risky func(uint64) uint64) {
	//par:task // want guarded !mostly "risky is fresh" !"harmless is"
	for i := range uint64(20) {
		fmt.Println(chain(harmless, risky, i))
	}
}

func scaled(k uint64) func(uint64) uint64 { return func(x uint64) uint64 { return k * churn(x) } }

func summing() func(uint64) uint64 {
	var sum uint64
	return func(x uint64) uint64 {
		sum = churn(sum + x)
		return sum
	}
}

func literals(f func(uint64) uint64) {
	//par:task // want guarded !mostly "f is a function literal in scaled" !"summing"
	for i := range uint64(20) {
		fmt.Println(f(i))
	}
}

func either(remember bool) func(uint64) uint64 {
	if remember {
		return func(x uint64) uint64 { return thrifty(x) }
	}
	return func(x uint64) uint64 { return churn(x) }
}

func literalsOfOneFunction(f func(uint64) uint64) {
	//par:task // want sequential
	for i := range uint64(20) {
		fmt.Println(f(i))
	}
}

type filter interface{ apply(uint64) uint64 }

type gain struct{ factor uint64 }

func (g gain) apply(x uint64) uint64 { return g.factor * churn(x) }

type offset struct{ by uint64 }

func (o *offset) apply(x uint64) uint64 { return o.by + churn(x) }

type echo struct{ last uint64 }

func (e *echo) apply(x uint64) uint64 {
	e.last = churn(e.last + x)
	return e.last
}

type wrapper struct{ inner filter }

func (w wrapper) apply(x uint64) uint64 { return w.inner.apply(x) }

func types(f filter) {
	//par:task // want guarded !mostly "f is of type" "gain" "*offset" !"echo" !"wrapper"
	for i := range uint64(20) {
		fmt.Println(f.apply(i))
	}
}

func methodValues(f func(uint64) uint64) {
	//par:task // want guarded !mostly "gain.apply" "offset.apply" !"echo.apply"
	for i := range uint64(20) {
		fmt.Println(f(i))
	}
}

func namesake() filter {
	type gain struct{ *echo }
	return gain{new(echo)}
}

func withNamesake(f filter) {
	//par:task // want guarded !mostly "f is of type *offset" !"gain"
	for i := range uint64(20) {
		fmt.Println(f.apply(i))
	}
}

func swappedByTail(o *options) {
	//par:task // want sequential
	for i := range uint64(20) {
		fmt.Println(o.digest(i))
		if i == 5 {
			o.digest = thrifty
		}
	}
}

func variableSwapped(f func(uint64) uint64) {
	//par:task // want sequential
	for i := range uint64(20) {
		fmt.Println(f(i))
		if i == 5 {
			f = thrifty
		}
	}
}

var current func(uint64) uint64

func turncoat(x uint64) uint64 {
	if x = churn(x); x%4 == 0 {
		current = thrifty
	}
	return x
}

func swappedByTarget() {
	//par:task // want guarded !mostly "current is fresh" !"turncoat"
	for i := range uint64(20) {
		fmt.Println(current(i))
	}
}

func eachItsOwn(filters []filter) {
	//par:task // want !"is of type"
	for i, f := range filters {
		fmt.Println(f.apply(uint64(i)))
	}
}

func elementOfArray(steps [2]func(uint64) uint64) {
	first := steps[0]
	//par:task // want sequential
	for i := range uint64(20) {
		fmt.Println(chain(first, steps[i%2], i))
	}
}

type resetter interface{ reset() }

func (gain) reset() {}

// The assertion gives nil for an echo, which must not pass for a safe type.
func asserted(f filter) {
	r, _ := f.(resetter)
	//par:task // want !static
	for i := range uint64(20) {
		if r != nil {
			r.reset()
		}
		fmt.Println(f.apply(i))
	}
}

func neverReached(o *options, n uint64) {
	//par:task // want guarded "o.digest is fresh"
	for i := range uint64(20) {
		if i < n {
			fmt.Println(o.digest(i))
		}
	}
}

func main() {
	field(&options{digest: fresh})
	field(&options{digest: bits.Reverse64})
	field(&options{digest: thrifty})
	inCallee(&options{fresh, fresh})
	inCallee(&options{thrifty, fresh})
	inCallee(&options{fresh, thrifty})
	onlyOneMatters(twice, fresh)
	onlyOneMatters(fresh, thrifty)
	literals(scaled(3))
	literals(summing())
	literalsOfOneFunction(either(false))
	literalsOfOneFunction(either(true))
	for _, f := range []filter{gain{2}, &gain{3}, &offset{1}, new(echo), wrapper{gain{2}}, wrapper{new(echo)}} {
		types(f)
	}
	methodValues(gain{2}.apply)
	methodValues((&offset{1}).apply)
	methodValues(new(echo).apply)
	withNamesake(gain{2})
	withNamesake(&offset{1})
	withNamesake(namesake())
	swappedByTail(&options{digest: fresh})
	variableSwapped(fresh)
	for _, current = range []func(uint64) uint64{fresh, turncoat} {
		swappedByTarget()
	}
	hall := new(echo)
	eachItsOwn([]filter{gain{2}, hall, hall, gain{3}, hall})
	elementOfArray([2]func(uint64) uint64{fresh, thrifty})
	asserted(gain{2})
	asserted(new(echo))
	neverReached(nil, 0)
	neverReached(&options{digest: fresh}, 20)
	neverReached(&options{digest: thrifty}, 20)
}
