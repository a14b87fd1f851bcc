package main

import (
	"runtime"
	"sync"
)

// sink takes results, so that the compiler cannot drop the work.
var sink float64

//go:noinline
func orbit(i, steps int) float64 {
	x := 1 / float64(i+2)
	for range steps {
		x = 3.9 * x * (1 - x)
	}
	return x
}

func mapPlain(out []float64, steps int) {
	for i := range out {
		out[i] = orbit(i, steps)
	}
}

func mapTasks(out []float64, steps int) {
	//par:task require
	for i := range out {
		out[i] = orbit(i, steps)
	}
}

func mapChunks(out []float64, steps int) {
	var wg sync.WaitGroup
	workers := runtime.GOMAXPROCS(0)
	for w := range workers {
		wg.Add(1)
		go func() {
			for i := w * len(out) / workers; i < (w+1)*len(out)/workers; i++ {
				out[i] = orbit(i, steps)
			}
			wg.Done()
		}()
	}
	wg.Wait()
}

func sumPlain(n, steps int) (sum float64) {
	for i := range n {
		sum += orbit(i, steps)
	}
	return sum
}

func sumTasks(n, steps int) (sum float64) {
	//par:task require
	for i := range n {
		sum += orbit(i, steps)
	}
	return sum
}

// sumChunks keeps the sum's bits, by adding in order what the chunks have stored.
func sumChunks(scratch []float64, steps int) (sum float64) {
	mapChunks(scratch, steps)
	for _, v := range scratch {
		sum += v
	}
	return sum
}

func scalePlain(a, b []float64) {
	for i := range a {
		a[i] = 2 * b[i]
	}
}

func scaleTasks(a, b []float64) {
	//par:task require
	for i := range a {
		a[i] = 2 * b[i]
	}
}

func dotPlain(a, b []float64) {
	sum := 0.0
	for i := range a {
		p := float64(a[i] * b[i])
		sum += p
	}
	sink = sum
}

func dotTasks(a, b []float64) {
	sum := 0.0
	//par:task require
	for i := range a {
		p := float64(a[i] * b[i])
		sum += p
	}
	sink = sum
}
