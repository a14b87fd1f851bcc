// A crash in a nested task: earlier output appears, later tasks that never end do not delay it, and
// the report names the line.
package main

import "fmt"

func lookup(table []uint64, i int) uint64 {
	for i > len(table) {
	}
	return churn(1, 3000) + table[i]
}

func main() {
	defer fmt.Println("deferred")
	table := make([]uint64, 20)
	//par:task // want static
	for row := range 8 {
		var sum uint64
		//par:task // want static
		for i := range 6 {
			sum += lookup(table, row*6+i)
		}
		fmt.Println(row, sum)
	}
}

func churn(x uint64, rounds int) uint64 {
	for range rounds {
		x = (x^x>>29)*0x9e3779b97f4a7c15 + 1
	}
	return x
}
