// Loops over what another goroutine sends. They may work ahead on objects that it has finished with, and
// not on those that it touches again once the loop has asked for more.
package main

import (
	"bufio"
	"bytes"
	"fmt"
	"strings"
)

const n = 8

type job struct {
	id   int
	data []uint64
}

func (j *job) fill(id int) {
	j.id = id
	for k := range j.data {
		j.data[k] = uint64(id*k + 1)
	}
}

func score(data []uint64) (x uint64) {
	for range 300 {
		for _, v := range data {
			x = x*6364136223846793005 + v
		}
	}
	return x % 1000
}

func fresh() {
	jobs := make(chan *job, 2)
	go func() {
		defer close(jobs)
		for i := range n {
			j := &job{data: make([]uint64, 10)}
			j.fill(i)
			jobs <- j
		}
	}()
	//par:task readahead // want static !mostly
	for j := range jobs {
		fmt.Println(j.id, score(j.data))
	}
}

func newJob(id int) *job {
	j := &job{data: make([]uint64, 10)}
	j.fill(id)
	return j
}

func updated() {
	jobs, quit := make(chan *job), make(chan bool)
	go func() {
		defer close(jobs)
		for i := range n {
			select {
			case jobs <- newJob(i):
			case <-quit:
				return
			}
		}
	}()
	//par:task readahead // want parallel !mostly
	for j := range jobs {
		j.data[0] = score(j.data)
		fmt.Println(j.data[0])
	}
}

func lines() {
	texts := make(chan []byte)
	go func() {
		defer close(texts)
		for s := bufio.NewScanner(strings.NewReader("a\nbb\nccc\ndddd\n")); s.Scan(); {
			texts <- bytes.Clone(s.Bytes())
		}
	}()
	//par:task readahead // want static !mostly
	for text := range texts {
		fmt.Println(score([]uint64{uint64(text[0]), uint64(len(text))}))
	}
}

// Once a send on an unbuffered channel is over, the loop has finished with the item before.
func twoBuffers() {
	jobs := make(chan *job)
	go func() {
		defer close(jobs)
		a, b := &job{data: make([]uint64, 10)}, &job{data: make([]uint64, 10)}
		for i := range n {
			a.fill(i)
			jobs <- a
			a, b = b, a
		}
	}()
	//par:task readahead // want sequential "which other code may use"
	for j := range jobs {
		fmt.Println(score(j.data))
	}
}

func madeOnDemand() {
	jobs := make(chan []uint64)
	go func() {
		defer close(jobs)
		var a, b []uint64
		for i := range n {
			if a == nil {
				a = make([]uint64, 10)
			}
			a[0] = uint64(i)
			jobs <- a
			a, b = b, a
		}
	}()
	//par:task readahead // want sequential
	for data := range jobs {
		fmt.Println(score(data))
	}
}

func wipedLater() {
	jobs := make(chan []uint64)
	go func() {
		defer close(jobs)
		for i := range n {
			data := []uint64{uint64(i), 1}
			jobs <- data
			jobs <- nil
			data[0] = 0
		}
	}()
	//par:task readahead // want sequential
	for data := range jobs {
		fmt.Println(score(data))
	}
}

func wipedBetweenSends() {
	jobs := make(chan []uint64)
	go func() {
		defer close(jobs)
		for i := range n {
			data := []uint64{uint64(i), 1}
			if i%2 == 0 {
				jobs <- data
				jobs <- nil
			}
			data[0] = 0
			jobs <- nil
		}
	}()
	//par:task readahead // want sequential
	for data := range jobs {
		fmt.Println(score(data))
	}
}

func lend(jobs chan []uint64, data []uint64) {
	jobs <- data
	jobs <- nil
}

func sentByCallee() {
	jobs := make(chan []uint64)
	go func() {
		defer close(jobs)
		for i := range n {
			data := []uint64{uint64(i), 1}
			lend(jobs, data)
			data[0] = 0
			jobs <- nil
		}
	}()
	//par:task readahead // want sequential
	for data := range jobs {
		fmt.Println(score(data))
	}
}

func lendEach(jobs chan []uint64, count int) {
	if count > 0 {
		data := []uint64{uint64(count), 1}
		jobs <- data
		jobs <- nil
		data[0] = 0
		lendEach(jobs, count-1)
	}
}

func sentInRecursion() {
	jobs := make(chan []uint64)
	go func() {
		defer close(jobs)
		lendEach(jobs, n)
		jobs <- nil
	}()
	//par:task readahead // want sequential
	for data := range jobs {
		fmt.Println(score(data))
	}
}

func wipe(data []uint64) { data[0] = 0 }

func wipedOnReturn() {
	jobs := make(chan []uint64)
	offer := func(i int) {
		data := []uint64{uint64(i), 1}
		defer wipe(data)
		jobs <- data
		jobs <- nil
	}
	go func() {
		defer close(jobs)
		for i := range n {
			offer(i)
		}
	}()
	//par:task readahead // want sequential
	for data := range jobs {
		fmt.Println(score(data))
	}
}

func keptInRing() {
	jobs := make(chan []uint64)
	go func() {
		defer close(jobs)
		var ring [2][]uint64
		for i := range n {
			if old := ring[i%2]; old != nil {
				wipe(old)
			}
			ring[i%2] = []uint64{uint64(i), 1}
			jobs <- ring[i%2]
		}
	}()
	//par:task readahead // want sequential
	for data := range jobs {
		fmt.Println(score(data))
	}
}

func main() {
	fresh()
	updated()
	lines()
	twoBuffers()
	madeOnDemand()
	wipedLater()
	wipedBetweenSends()
	sentByCallee()
	sentInRecursion()
	wipedOnReturn()
	keptInRing()
}
