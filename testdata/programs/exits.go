// Early exits and panics: earlier tasks complete, and later ones stop and leave no trace.
package main

import (
	"errors"
	"fmt"
	"log"
	"runtime"
)

func parse(i int) (uint64, error) {
	if i == 17 || i == 18 {
		return 0, fmt.Errorf("item %d: %w", i+int(churn(0, (19-i)*20000)%1), errBad)
	}
	return churn(uint64(i), 300), nil
}

var errBad = errors.New("bad")

func collect(n int) ([]uint64, error) {
	out := make([]uint64, n)
	//par:task // want static !mostly
	for i := range out {
		v, err := parse(i)
		if err != nil {
			return nil, err
		}
		out[i] = v
	}
	return out, nil
}

// The caller sees out after the error, so later iterations must not have written it.
func into(out []uint64) error {
	//par:task // want static tail !mostly "would be seen after the return"
	for i := range out {
		v, err := parse(i)
		if err != nil {
			return err
		}
		out[i] = v
	}
	return nil
}

func inPlace(rows [][]uint64) error {
	//par:task // want sequential "would be seen after the return"
	for i, row := range rows {
		for j := range row {
			row[j] = churn(row[j], 50)
		}
		if i == 5 {
			return errBad
		}
	}
	return nil
}

// collatz never returns for 0.
func collatz(n uint64) (steps int) {
	for ; n != 1; steps++ {
		if n%2 == 0 {
			n /= 2
		} else {
			n = 3*n + 1
		}
	}
	return steps
}

func spin(n uint64) int {
	if n == 1 {
		return 0
	}
	return spin(1) + collatz(n)
}

func beforeHang(starts []uint64) (total int) {
	//par:task // want static tail
	for i := 0; i < 4000; i++ {
		total += spin(starts[i])
		if total > 20000 {
			break
		}
	}
	return total
}

func search(grid [][]uint64) {
	var i int
	//par:task // want static
	for i = 0; i < len(grid); i++ {
		if churn(grid[i][0]+uint64(i), 300)%9 == 0 {
			break
		}
	}
	fmt.Println("stopped at", i)
	var sum uint64
rounds:
	for round := range 4 {
		//par:task // want static tail
	rows:
		for y, row := range grid {
			for x := range row {
				v := churn(uint64(round*100+y*10+x), 100)
				switch {
				case v%31 == 0:
					continue rows
				case y == 9 && round == 0:
					continue rounds
				case y == 7 && round == 1:
					break rows
				case y == 11 && round == 3:
					goto done
				}
			}
			sum = sum*31 + uint64(y)
		}
		fmt.Println("round", round, sum)
	}
done:
	fmt.Println(sum)
}

func divide(out []uint64) {
	//par:task // want static tail !mostly "after a panic"
	for i := range out {
		out[i] = 1000 / churn(uint64(i), 300+20000/(1+(i-19)*(i-19)))
		out[i] /= uint64(19 - i)
	}
}

func twoPanics() {
	//par:task // want static
	for i := range 30 {
		if i == 21 {
			panic("the later one")
		}
		if churn(1, 20000) != 0 && i == 20 {
			panic(errBad)
		}
	}
}

type link struct{ next *link }

func headPanics(l *link) {
	//par:task // want static tail
	for n := 0; ; l, n = l.next.next, n+1 {
		fmt.Println(churn(uint64(n), 3000))
	}
}

func attempt(f func()) {
	defer func() { p := recover(); fmt.Println("recovered:", p, p == errBad) }()
	f()
}

func quit(done chan<- bool) {
	var sum uint64
	defer close(done)
	defer func() { fmt.Println("sum", sum, recover()) }()
	//par:task // want static tail
	for i := range 30 {
		sum += churn(uint64(i), 300)
		if i == 12 {
			runtime.Goexit()
		}
	}
}

func mustParse(i int) uint64 {
	defer func() {
		if i == 17 {
			fmt.Println("never printed")
		}
	}()
	v, err := parse(i)
	if err != nil {
		log.Fatalf("giving up: %v", err)
	}
	return churn(v, 300)
}

func main() {
	log.SetFlags(0)
	fmt.Println(collect(10))
	fmt.Println(collect(40))
	out := make([]uint64, 40)
	fmt.Println(into(out), out[15:22])
	grid := make([][]uint64, 20)
	for i := range grid {
		grid[i] = make([]uint64, 3)
	}
	fmt.Println(inPlace(grid), grid[4:8])
	starts := make([]uint64, 4000)
	for i := range 181 {
		starts[i] = 27
	}
	fmt.Println(beforeHang(starts), beforeHang(starts), beforeHang(starts[:181]))
	search(grid)
	ones := make([]uint64, 30)
	attempt(func() { divide(ones) })
	fmt.Println(ones)
	attempt(twoPanics)
	attempt(func() { headPanics(&link{&link{&link{&link{&link{}}}}}) })
	done := make(chan bool)
	go quit(done)
	<-done
	//par:task // want static !mostly
	for i := range 40 {
		fmt.Println(i, mustParse(i))
	}
}

func churn(x uint64, rounds int) uint64 {
	for range rounds {
		x = (x^x>>29)*0x9e3779b97f4a7c15 + 1
	}
	return x
}
