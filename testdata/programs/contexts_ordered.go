// Loops that must ask a context in order, since they cancel it or could tell when that happens.
package main

import (
	"context"
	"fmt"
)

const n = 12

func churn(x uint64, rounds int) uint64 {
	for range rounds {
		x = x*6364136223846793005 + 1442695040888963407
	}
	return x
}

func cancelsItself() (sum uint64) {
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	//par:task // want sequential "the loop also calls"
	for i := range n {
		if ctx.Err() != nil {
			break
		}
		if sum += churn(uint64(i), 3000); i == 4 {
			cancel()
		}
	}
	return sum
}

func cancelledByListener() (sum uint64) {
	ctx, cancel := context.WithCancel(context.Background())
	results, acks := make(chan int), make(chan bool)
	go func() {
		for i := range results {
			if i == 4 {
				cancel()
			}
			acks <- true
		}
	}()
	defer close(results)
	//par:task // want sequential "the loop also sends"
	for i := range n {
		if ctx.Err() != nil {
			break
		}
		sum += churn(uint64(i), 3000)
		results <- i
		<-acks
	}
	return sum
}

// The lines of earlier iterations must not come after the canceller's own.
func besideTalker() {
	ctx, cancel := context.WithCancel(context.Background())
	start, done := make(chan bool), make(chan bool)
	go func() {
		<-start
		cancel()
		fmt.Println("cancelled")
		close(done)
	}()
	//par:task // want sequential "the loop also calls fmt.Print"
	for i := range n {
		if ctx.Err() != nil {
			break
		}
		fmt.Print(churn(uint64(i), 3000)%10, " ")
	}
	close(start)
	<-done
}

// A countdown is cancelled by being asked, also through a context that is derived from it.
type countdown struct {
	context.Context
	left   int
	tokens chan struct{}
}

func (c *countdown) Err() error {
	if c.left--; c.left < 0 {
		return context.Canceled
	}
	return nil
}

func (c *countdown) Done() <-chan struct{} { return c.tokens }

type key struct{}

func ownContexts() (sum uint64) {
	own := &countdown{context.Background(), 5, make(chan struct{}, 1)}
	ctx := context.WithValue(own, key{}, 1)
	//par:task // want head
	for i := range n {
		if ctx.Err() != nil {
			break
		}
		sum += churn(uint64(i), 3000)
	}
	own.tokens <- struct{}{}
	//par:task // want sequential "runs a select"
	for i := range n {
		select {
		case <-ctx.Done():
			return sum + uint64(own.left)
		default:
		}
		sum += churn(uint64(i), 3000)
	}
	return sum
}

func main() {
	besideTalker()
	fmt.Println(cancelsItself(), cancelledByListener(), ownContexts())
}
