// Exits, panics and output in speculative iterations. Only one iteration leaves, and only what it did is shown.
package main

// speculation: always

import (
	"errors"
	"fmt"
	"log"
	"os"
)

type cell struct{ val, own int }

func cells() []*cell { return []*cell{{}, {}, {}} }

func breaks(all []*cell) {
	//par:task unordered // want speculative !cautious "may leave the loop"
	for i := range 40 {
		c := all[i%3]
		if c.val++; i == 25 {
			c.own++
			break
		}
	}
	fmt.Println(all[1].own)
}

func returns(all []*cell) (int, error) {
	//par:task unordered // want speculative cautious
	for i := range 40 {
		c := all[i%3]
		if twice := 2 * i; i == 25 {
			return twice, errors.New("found")
		}
		c.val++
	}
	return 0, nil
}

func jumps(all []*cell) {
rounds:
	for round := range 3 {
		//par:task unordered // want speculative
		for i := range 40 {
			c := all[i%3]
			c.val++
			switch {
			case i == 7 && round < 2:
				c.own++
				continue rounds
			case i == 7:
				c.own += 10
				goto out
			case i%2 == 0:
				continue
			default:
				break
			}
		}
	}
out:
	fmt.Println(all[1].own)
}

// The sum must count just the iterations whose writes stay.
func partial(all []*cell) {
	done := 0
	//par:task unordered // want speculative
	for i := range 40 {
		done++
		if all[i%3].val++; i == 25 {
			break
		}
	}
	fmt.Println(done == all[0].val+all[1].val+all[2].val)
}

func recovered(all []*cell) {
	defer func() { fmt.Println(recover(), all[1].own, all[0].val+all[1].val+all[2].val) }()
	//par:task unordered // want speculative !cautious "may panic"
	for i := range 40 {
		a, b := all[i%3], all[(i+1)%3]
		_ = a.val + b.val
		a.val++
		b.val--
		if i == 25 {
			a.own++
			panic("at 25")
		}
	}
}

func output(all []*cell) {
	//par:task unordered // want speculative !detour
	for i := range 20 {
		all[0].val++
		fmt.Println("step", all[0].val)
		all[1+i%2].val++
	}
}

func deferred(all []*cell) {
	//par:task unordered
	for i := range 40 {
		c := all[i%3]
		if c.val++; i == 25 {
			defer func() { fmt.Println("deferred", c.val) }()
		}
	}
}

// What must run alone is in a clause of a statement.
func inClause(all []*cell) {
	ch := make(chan int, 100)
	for range 50 {
		ch <- 1
	}
	//par:task unordered
	for i := range 40 {
		c := all[i%3]
		c.val++
		if i%4 == 0 {
			switch {
			case i == 0:
			case <-ch > 0:
				c.own++
			}
			select {
			case ch <- 1:
			default:
			}
		}
		all[0].val++
	}
	fmt.Println(len(ch), *all[0], *all[1])
}

func fatal(all []*cell) {
	log.SetFlags(0)
	//par:task unordered // want speculative detour
	for i := range 40 {
		c := all[i%3]
		if c.val++; i == 25 {
			c.own++
			log.Fatal("own is ", c.own)
		} else if i < 0 {
			os.Exit(3)
		}
	}
}

func main() {
	breaks(cells())
	fmt.Println(returns(cells()))
	jumps(cells())
	partial(cells())
	recovered(cells())
	output(cells())
	deferred(cells())
	inClause(cells())
	fatal(cells())
}
