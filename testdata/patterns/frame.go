// What the snippets of docs/patterns.md may use. Each gets a copy of the function pattern.
package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
)

type node struct {
	next  *node
	value float64
}

type chain struct{ first *node }

func newChains() (chains []*chain) {
	for i := range 20 {
		chains = append(chains, &chain{&node{&node{value: 0.3}, 1 / float64(i+3)}})
	}
	return chains
}

func work(x float64) float64 {
	x -= float64(int(x))
	for range 200 {
		x = float64(3.9 * x * (1 - x))
	}
	return x
}

func check(x float64) (float64, error) {
	if x = work(x); x > 0.97 {
		return 0, errors.New("too large")
	}
	return x, nil
}

func pattern() error {
	in, out := make([]float64, 48), make([]float64, 48)
	for i := range in {
		in[i] = 1 / float64(i+2)
	}
	w, h, stride := len(in)/8, len(in)/6, len(in)/8
	sum, kept, byKey := 0.0, []float64(nil), map[int]float64{}
	chains, rng := newChains(), rand.New(rand.NewPCG(1, 2))
	lines := bufio.NewScanner(strings.NewReader("one\ntwo\nthree\n"))
	ctx := context.Background()
	// SNIPPET
	fmt.Println(ctx.Err(), slices.Concat(in, out), w, h, stride, sum, kept, byKey, chains[9].first.next.value, rng.Int(), lines.Err())
	return nil
}
