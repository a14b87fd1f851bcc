// An inner task crashes while a later one never ends. No exit can wait for the first task of a group, and
// holding output back makes none wait either; so nothing polls, and the crash must not wait.
package main

import "fmt"

func settle(x uint64) uint64 {
	if x == 1 {
		panic(fmt.Sprint("bad item ", churn(x, 500000)))
	}
	for x > 1 {
		x |= 2
	}
	return x
}

func round() (sum uint64) {
	//par:task // want static
	for j := range 4 {
		sum += settle(uint64(j))
	}
	return sum
}

func rounds() (total uint64) {
	//par:task // want static !mostly
	for i := range 2 {
		fmt.Println("round", i)
		r := round()
		total += r
	}
	return total
}

func main() {
	//par:task // want static
	if rounds() == 0 {
		return
	}
	b := churn(2, 50000)
	fmt.Println(b)
}

func churn(x uint64, rounds int) uint64 {
	for range rounds {
		x = (x^x>>29)*0x9e3779b97f4a7c15 + 1
	}
	return x
}
