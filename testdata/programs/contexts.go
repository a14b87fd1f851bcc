// Loops that ask whether a context is cancelled. Bodies may ask if a yes always ends the loop.
package main

import (
	"context"
	"errors"
	"fmt"
	"log"
	"time"
)

const n = 12

func churn(x uint64, rounds int) uint64 {
	for range rounds {
		x = x*6364136223846793005 + 1442695040888963407
	}
	return x
}

func byErr(ctx context.Context) ([]uint64, error) {
	out := make([]uint64, n)
	//par:task // want static !mostly
	for i := range out {
		if err := ctx.Err(); err != nil {
			return nil, fmt.Errorf("item %d: %w", i, err)
		}
		out[i] = churn(uint64(i), 3000)
	}
	return out, nil
}

func bySelect(ctx context.Context) (sum uint64, err error) {
	//par:task // want static !mostly
	for i := range n {
		select {
		case <-ctx.Done():
			fmt.Println("stopped at", i)
			return sum, context.Cause(ctx)
		default:
		}
		sum = sum*31 + churn(uint64(i), 3000)
		fmt.Print(i, " ")
	}
	return sum, nil
}

func inDefault(ctx context.Context) (sum uint64) {
	//par:task // want static !mostly
items:
	for i := range n {
		select {
		case <-ctx.Done():
			break items
		default:
			x := churn(uint64(i), 3000)
			if x%5 == 0 {
				continue
			}
			fmt.Print(x%10, " ")
			continue items
		}
	}
	//par:task // want static !mostly
	for i := 0; i < n && ctx.Err() == nil; i++ {
		sum = sum*31 + churn(uint64(i), 3000)
	}
	return sum
}

func solve(ctx context.Context, x uint64) (uint64, error) {
	for range 10 {
		select {
		case <-ctx.Done():
			return 0, ctx.Err()
		default:
			x = churn(x, 300)
		}
	}
	return x, nil
}

type solver interface {
	solve(context.Context, uint64) (uint64, error)
}

type wrapper struct{}

func (wrapper) solve(ctx context.Context, x uint64) (uint64, error) {
	y, err := solve(ctx, x)
	if err != nil {
		return 0, fmt.Errorf("solving %d: %w", x, err)
	}
	return y, nil
}

func cancelled(ctx context.Context) bool { return ctx.Err() != nil }

func inCallees(ctx context.Context, s solver) (sum uint64, _ error) {
	//par:task // want static !mostly
	for i := range n {
		if cancelled(ctx) {
			break
		}
		sum = sum*31 + churn(uint64(i), 3000)
	}
	//par:task // want static !mostly
	for i := range n {
		x, err := s.solve(ctx, uint64(i))
		if err != nil {
			return sum, err
		}
		sum = sum*31 + x
	}
	return sum, nil
}

func orDie(ctx context.Context) {
	//par:task // want static !mostly
	for i := range n {
		x, err := solve(ctx, uint64(i))
		if err != nil {
			log.Fatal(err)
		}
		fmt.Print(x%10, " ")
	}
}

// Wherever the deadline falls, the iterations that count are the first ones.
func midway() bool {
	ctx, cancel := context.WithTimeout(context.Background(), 5*time.Millisecond)
	defer cancel()
	var sum, want uint64
	count := 0
	//par:task // want static !mostly
	for i := range 1 << 40 {
		x, err := solve(ctx, uint64(i))
		if err != nil {
			break
		}
		sum, count = sum*31+x, count+1
	}
	for i := range count {
		want = want*31 + churn(uint64(i), 3000)
	}
	return sum == want
}

func swallows(ctx context.Context, x uint64) (uint64, error) {
	y, err := solve(ctx, x)
	if errors.Is(err, context.Canceled) {
		return 0, nil
	}
	return y, err
}

func forgives(ctx context.Context, x uint64) (y uint64, err error) {
	defer func() { err = nil }()
	return solve(ctx, x)
}

func recovers(ctx context.Context, x uint64) (uint64, error) {
	defer func() { _ = recover() }()
	if ctx.Err() != nil {
		panic("cancelled")
	}
	return churn(x, 3000), nil
}

func asksOther(ctx, other context.Context, x uint64) (uint64, error) {
	if ctx.Err() != nil {
		return 0, other.Err()
	}
	return churn(x, 3000), nil
}

// After a yes these go on, so one iteration could hear yes and a later one no.
func goOn(ctx, other context.Context) (sum uint64) {
	//par:task // want sequential "leave the loop whenever it is"
	for i := range n {
		if ctx.Err() != nil {
			continue
		}
		sum += churn(uint64(i), 3000)
	}
	//par:task // want sequential "leave the loop whenever it is"
	for i := range n {
		select {
		case <-ctx.Done():
			break
		default:
		}
		sum += churn(uint64(i), 3000)
	}
	//par:task // want sequential "leave the loop whenever it is"
	for i := range n {
		if ctx.Err() != nil && i > 3 {
			break
		}
		sum += churn(uint64(i), 3000)
	}
	//par:task // want sequential "leave the loop whenever it is"
	for i := range n {
		x, err := swallows(ctx, uint64(i))
		if err != nil {
			break
		}
		sum += x
	}
	//par:task // want sequential "leave the loop whenever it is"
	for i := range n {
		x, err := forgives(ctx, uint64(i))
		if err != nil {
			break
		}
		sum += x
	}
	//par:task // want sequential "recover"
	for i := range n {
		x, err := recovers(ctx, uint64(i))
		if err != nil {
			break
		}
		sum += x
	}
	//par:task // want sequential "leave the loop whenever it is"
	for i := range n {
		x, err := asksOther(ctx, other, uint64(i))
		if err != nil {
			break
		}
		sum += x
	}
	return sum
}

func main() {
	live, stop := context.WithTimeout(context.Background(), time.Hour)
	defer stop()
	dead, cancel := context.WithCancel(live)
	cancel()
	for _, ctx := range []context.Context{live, dead} {
		fmt.Println(byErr(ctx))
		fmt.Println(bySelect(ctx))
		fmt.Println(inDefault(ctx))
		fmt.Println(inCallees(ctx, wrapper{}))
		fmt.Println(goOn(ctx, live))
	}
	fmt.Println(midway())
	log.SetFlags(0)
	orDie(live)
	orDie(dead)
}
