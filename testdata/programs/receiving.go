// Without readahead, a loop receives ahead only if its sender cannot tell.
package main

import "fmt"

type job struct{ id int }

func counted() {
	jobs := make(chan int)
	go func() {
		defer close(jobs)
		for i := range 8 {
			jobs <- i * i % 7
		}
	}()
	//par:task // want static !mostly
	for n := range jobs {
		fmt.Println(churn(uint64(n), 3000))
	}
}

func generate(ids []int) <-chan *job {
	jobs := make(chan *job, 2)
	go feed(jobs, ids)
	return jobs
}

func feed(jobs chan<- *job, ids []int) {
	for _, id := range ids {
		jobs <- &job{id + int(churn(1, 2)%5)}
	}
	close(jobs)
}

func generated() {
	//par:task // want static !mostly
	for j := range generate([]int{3, 1, 4, 1, 5}) {
		fmt.Println(churn(uint64(j.id), 3000))
	}
}

// Once a send is over, the tail before has finished with the other buffer.
func alternating() {
	blocks := make(chan *job)
	go func() {
		var a, b job
		for i := range 8 {
			a.id = i
			blocks <- &a
			b.id = -i
			blocks <- &b
		}
		close(blocks)
	}()
	var total, round uint64
	//par:task // want sequential "which other code may use"
	for b := range blocks {
		round++
		key := churn(round, 3000)
		total = total*31 + key + uint64(b.id)
	}
	fmt.Println(total)
}

func alternatingAhead() {
	blocks := make(chan []uint64)
	go func() {
		buffers := [2][]uint64{{0}, {0}}
		for i := range 16 {
			buffers[i%2][0]++
			blocks <- buffers[i%2]
		}
		close(blocks)
	}()
	var total, round uint64
	//par:task readahead // want sequential
	for b := range blocks {
		round++
		key := churn(round, 3000)
		total = total*31 + key + b[0]
		b[0] = total
	}
	fmt.Println(total)
}

func closesEarly(stop int) {
	jobs := make(chan int)
	go func() {
		for i := range 4 {
			if jobs <- i; i == stop {
				close(jobs)
			}
		}
	}()
	//par:task // want sequential "add the option readahead"
	for n := range jobs {
		fmt.Println(churn(uint64(n), 3000))
	}
}

func tellsAnother() {
	jobs, sent := make(chan int), make(chan bool, 1)
	go func() {
		for i := range 4 {
			jobs <- i
		}
		sent <- true
		close(jobs)
	}()
	//par:task // want sequential "add the option readahead"
	for n := range jobs {
		fmt.Println(churn(uint64(n), 3000))
	}
}

// All jobs but the last, which prints nothing, are printed before the sender crashes.
func crashes(divisors ...int) {
	jobs := make(chan int)
	go func() {
		for _, d := range divisors {
			jobs <- 60 / d
		}
	}()
	//par:task // want sequential "add the option readahead"
	for n := range jobs {
		if h := churn(uint64(n), 3000*n); n > 0 {
			fmt.Println(h)
		}
	}
}

func main() {
	counted()
	generated()
	alternating()
	alternatingAhead()
	closesEarly(3)
	tellsAnother()
	crashes(1, 2, 3, 4, 100, 0)
}

func churn(x uint64, rounds int) uint64 {
	for range rounds {
		x = (x^x>>29)*0x9e3779b97f4a7c15 + 1
	}
	return x
}
