// A table that fails to build must stop the first task that asks for it, and not a later one that gets there first.
package main

import (
	"fmt"
	"sync"
)

var (
	once  sync.Once
	table []uint64
)

func churn(x uint64, rounds int) uint64 {
	for range rounds {
		x = (x^x>>29)*0x9e3779b97f4a7c15 + 1
	}
	return x
}

func scaled(x uint64) uint64 {
	once.Do(func() {
		table = make([]uint64, 4)
		for i := range table {
			table[i] = 6 / uint64(3-i)
		}
	})
	return x * table[0]
}

func main() {
	//par:task // want static !mostly
	for i := range 200 {
		x := scaled(churn(1, 2000000/(1+100*i)))
		fmt.Println(i, x)
	}
}
