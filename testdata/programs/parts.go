// Heads and tails: what runs in order around the bodies, by the path taken.
package main

import (
	"bytes"
	"fmt"
	"log"
	"math/rand"
	"os"
	"strings"
)

func reductions() {
	total, best := 0.5, uint64(0)
	var odd []uint64
	last := map[uint64]int{}
	//par:task // want static tail !mostly
	for i := range 60 {
		v := churn(uint64(i), 300)
		total += float64(v%1000) / 7
		if v > best {
			best = v
		}
		if v%2 == 1 {
			odd = append(odd, v)
		}
		last[v%3] = i
	}
	fmt.Printf("%x %d %x %v\n", total, best, odd, last)
}

func pair(i int) (uint64, bool) { v := churn(uint64(i), 300); return v, v%2 == 0 }

// The call is in the body although its statement is in the tail.
func oneLiners() {
	var sum uint64
	var all []uint64
	byKey := map[int]uint64{}
	//par:task // want static tail !mostly
	for i := range 40 {
		sum = sum*31 + churn(uint64(i), 300)
	}
	//par:task // want static tail !mostly
	for i := range 40 {
		all = append(all, churn(uint64(i), 300), churn(1, i))
	}
	//par:task // want static tail !mostly
	for i := range 40 {
		byKey[i%4] = churn(uint64(i), 300)
	}
	//par:task // want static tail !mostly
	for i := range 10 {
		fmt.Println(pair(i))
	}
	//par:task // want sequential "sum is set at"
	for range 40 {
		sum = churn(sum, 300)
	}
	fmt.Println(sum, all[79], byKey)
}

func heads() {
	rng := rand.New(rand.NewSource(1))
	out := make([]uint64, 40)
	id := 0
	//par:task // want static head
	for i := range out {
		id += 3
		seed := rng.Uint64()
		out[i] = churn(seed+uint64(id), 3000)
	}
	//par:task // want static
	for i := range out {
		out[i] = churn(out[i]+uint64(id), 300)
		id++
	}
	//par:task // want sequential
	for i := range out {
		for range 5 {
			out[i] += churn(rng.Uint64(), 30)
		}
	}
	//par:task // want static head
	for i, v := range out {
		if v%3 == 0 {
			continue
		}
		out[i] = churn(rng.Uint64(), 3000)
	}
	var sum uint64
	//par:task // want static head tail !mostly
	for range 30 {
		sum = sum*31 + churn(rng.Uint64(), 300+rng.Intn(9))
	}
	fmt.Println(sum, out[39], id, rng.Int())
}

func checked(i int) uint64 {
	if i%7 == 3 {
		log.Printf("item %d is odd", i)
	}
	for k := range 3 {
		if i == 11 {
			fmt.Fprintln(os.Stderr, "pass", k)
		}
	}
	return churn(uint64(i), 500)
}

func output() {
	out := make([]uint64, 24)
	//par:task // want static !tail
	for i := range out {
		fmt.Printf("item %d of %d\n", i+1, len(out))
		out[i] = checked(i)
	}
	var sum uint64
	//par:task // want static tail !mostly
	for i := range 3 {
		fmt.Println("outer", i)
		var row uint64
		//par:task // want static tail !mostly
		for j := range 12 {
			row = row*31 + checked(i*12+j)
		}
		sum = sum*31 + row
		fmt.Println("done", i)
	}
	//par:task // want sequential "it calls fmt.Println"
	for i := range 4 {
		n, _ := fmt.Println(i)
		out[i] = churn(uint64(n), 300)
	}
	fmt.Println(out[23], out[0], sum)
}

func byPath() {
	rare, out := 0, make([]uint64, 60)
	//par:task // want static tail !mostly
	for i := range out {
		k := uint64(i)
		switch v := k % 9; {
		case v == 0:
			rare += int(v + k)
			if k > 20 {
				break
			}
			k := k * 2
			rare ^= int(k)
		case v == 1:
			continue
		}
		if k%11 == 0 {
			k++
		} else if rare++; k%13 == 0 {
			k += 2
		}
		out[i] = churn(k, 300)
	}
	fmt.Println(rare, out[9], out[27], out[59])
}

func addresses() {
	var kept []*uint64
	var all bytes.Buffer
	//par:task // want static tail
	for i := range 20 {
		var text strings.Builder
		v := churn(uint64(i), 300)
		p := &v
		text.WriteString("x")
		kept = append(kept, p)
		v++
		text.WriteByte(byte('a' + i))
		all.WriteString(text.String())
	}
	fmt.Println(*kept[0], *kept[19], all.String())
}

// Variables declared before the loop, in the style of C.
func scratch() {
	var j int
	var v, last, sum uint64
	//par:task // want static tail !mostly
	for i := 0; i < 30; i++ {
		v = uint64(i)
		for j = 0; j < 5; j++ {
			v = churn(v, 60)
		}
		sum = sum*31 + v
	}
	//par:task // want static tail
	for i := 0; i < 30; i++ {
		last = churn(uint64(i), 300)
	}
	fmt.Println(sum, last)
}

func bodyReadsTail() {
	state := &struct{ seed uint64 }{1}
	//par:task // want sequential "state.seed"
	for i := range 30 {
		if v := churn(state.seed+uint64(i), 300); v%5 == 0 {
			state.seed = v
		}
	}
	var sum uint64
	//par:task // want static mostly
	for i := range 30 {
		v := churn(uint64(i), 10)
		for range 10 {
			sum = churn(sum+v, 30)
		}
	}
	fmt.Println(state.seed, sum)
}

func deferred() {
	var state uint64
	defer func() { fmt.Println("state", state) }()
	//par:task // want static tail "defer"
	for i := range 5 {
		v := churn(uint64(i), 300)
		defer func() { state = state*31 + v }()
		v++
	}
}

func main() {
	log.SetFlags(log.Lshortfile)
	reductions()
	oneLiners()
	heads()
	output()
	byPath()
	addresses()
	scratch()
	bodyReadsTail()
	deferred()
}

func churn(x uint64, rounds int) uint64 {
	for range rounds {
		x = (x^x>>29)*0x9e3779b97f4a7c15 + 1
	}
	return x
}
