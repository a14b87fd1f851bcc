// Objects of the standard library that belong to a task's root need no more than a guard on the roots.

package main

import (
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"hash"
	"math/big"
	"math/rand"
	"sort"
	"strings"
)

type worker struct {
	log   strings.Builder
	buf   *bytes.Buffer
	sum   hash.Hash
	rng   *rand.Rand
	total *big.Int
}

func owned() {
	var workers []*worker
	for i := range 12 {
		workers = append(workers, &worker{
			buf: new(bytes.Buffer), sum: sha256.New(), rng: rand.New(rand.NewSource(int64(i))), total: big.NewInt(1),
		})
	}

	//par:task // want parallel !tail
	for _, w := range workers {
		for k := range 30 {
			fmt.Fprintf(&w.log, "%d,", k)
			w.buf.WriteString("ab")
		}
	}

	//par:task // want parallel !tail
	for _, w := range workers {
		for range 30 {
			w.sum.Write([]byte("block"))
		}
	}

	//par:task // want parallel !tail
	for _, w := range workers {
		for range 30 {
			w.total.Mul(w.total, big.NewInt(1+w.rng.Int63n(9)))
		}
	}
	for _, w := range workers {
		fmt.Printf("%d %d %.4x %v\n", w.log.Len(), w.buf.Len(), w.sum.Sum(nil), w.total)
	}
}

type cell struct{ N int }

type holder struct{ Cell *cell }

// kept shares a cell through calls that leave a reference in place, or make it only on a later turn.
func kept() {
	common := &cell{}
	var holders []*holder
	for range 12 {
		h := &holder{}
		var next *cell
		sort.Slice([]int{3, 2, 1}, func(int, int) bool { h.Cell, next = next, common; return true })
		fmt.Print()
		json.Unmarshal([]byte(`{}`), h)
		holders = append(holders, h)
	}

	//par:task // want guarded "h.Cell is a distinct root"
	for i, h := range holders {
		for k := range 30 {
			h.Cell.N = h.Cell.N*3%1009 + i + k
		}
	}
	fmt.Println(common.N)
}

func main() {
	owned()
	kept()
}
