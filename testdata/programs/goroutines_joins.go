// Which goroutines may still run during a loop. Each loop talks on a channel after its work, so it may
// write its data ahead only if no goroutine that touches it can be listening.
package main

import (
	"fmt"
	"slices"
	"sync"
)

const n = 6

func channels() (ask chan int, tell chan uint64) { return make(chan int), make(chan uint64) }

func waited() {
	data, progress := make([]uint64, n), make(chan int, n)
	var wg sync.WaitGroup
	for i := range data {
		wg.Add(1)
		go func() {
			defer wg.Done()
			data[i] = uint64(i)
		}()
	}
	wg.Wait()
	//par:task // want static mhp !"other"
	for i := range data {
		data[i] = churn(data[i], 3000)
		progress <- i
	}
	fmt.Println(data, len(progress))
}

func waitedAfterwards() {
	data := make([]uint64, n)
	ask, tell := channels()
	var wg sync.WaitGroup
	wg.Go(func() {
		for range n {
			tell <- data[(<-ask+1)%n]
		}
	})
	//par:task // want "which other code may use"
	for i := range data {
		data[i] = churn(data[i]+1, 3000)
		ask <- i
		fmt.Println(<-tell)
	}
	wg.Wait()
}

func waitedSometimes() {
	data := make([]uint64, n)
	ask, tell := channels()
	var wg sync.WaitGroup
	wg.Go(func() {
		for range n {
			tell <- data[(<-ask+1)%n]
		}
	})
	if churn(1, 1) == 0 {
		wg.Wait()
	}
	//par:task // want "which other code may use"
	for i := range data {
		data[i] = churn(data[i]+1, 3000)
		ask <- i
		fmt.Println(<-tell)
	}
}

func doneEarly() {
	data := make([]uint64, n)
	ask, tell := channels()
	var wg sync.WaitGroup
	wg.Add(1)
	go func() {
		wg.Done()
		for range n {
			tell <- data[(<-ask+1)%n]
		}
	}()
	wg.Wait()
	//par:task // want "which other code may use"
	for i := range data {
		data[i] = churn(data[i]+1, 3000)
		ask <- i
		fmt.Println(<-tell)
	}
}

func doneBeforeDeferred() {
	data := make([]uint64, n)
	ask, tell := channels()
	var wg sync.WaitGroup
	wg.Add(1)
	go func() {
		defer func() {
			for range n {
				tell <- data[(<-ask+1)%n]
			}
		}()
		defer wg.Done()
	}()
	wg.Wait()
	//par:task // want "which other code may use"
	for i := range data {
		data[i] = churn(data[i]+1, 3000)
		ask <- i
		fmt.Println(<-tell)
	}
}

// The body of a loop over an iterator defers for the function around it.
func doneBeforeDeferredInLoop() {
	data := make([]uint64, n)
	ask, tell := channels()
	var wg sync.WaitGroup
	wg.Add(1)
	go func() {
		for range slices.Values([]int{1}) {
			defer func() {
				for range n {
					tell <- data[(<-ask+1)%n]
				}
			}()
		}
		wg.Done()
	}()
	wg.Wait()
	//par:task // want "which other code may use"
	for i := range data {
		data[i] = churn(data[i]+1, 3000)
		ask <- i
		fmt.Println(<-tell)
	}
}

func addedAtOnce() {
	data, progress := make([]uint64, n), make(chan int, n)
	var wg sync.WaitGroup
	wg.Add(len(data))
	for i := range data {
		go func() {
			data[i] = uint64(i)
			wg.Done()
		}()
	}
	wg.Wait()
	//par:task // want static mhp !"other"
	for i := range data {
		data[i] = churn(data[i], 3000)
		progress <- i
	}
	fmt.Println(data, len(progress))
}

func addedByCount() {
	data, progress := make([]uint64, n), make(chan int, n)
	var wg sync.WaitGroup
	wg.Add(n)
	for i := 0; i < n; i++ {
		go func() {
			defer wg.Done()
			data[i] = uint64(i)
		}()
	}
	wg.Wait()
	//par:task // want static mhp !"other"
	for i := range data {
		data[i] = churn(data[i], 3000)
		progress <- i
	}
	fmt.Println(data, len(progress))
}

func each(count int, f func(int)) {
	var wg sync.WaitGroup
	wg.Add(count)
	for i := 0; i < count; i++ {
		go func() {
			defer wg.Done()
			f(i)
		}()
	}
	wg.Wait()
}

// eachAndOneMore steps back once, and so starts a goroutine that it does not count.
func eachAndOneMore(count int, f func(last bool)) {
	var wg sync.WaitGroup
	wg.Add(count)
	started := 0
	for i := 0; i < count; i++ {
		if started++; started == 1 {
			i--
		}
		last := started > count
		go func() {
			defer wg.Done()
			f(last && i >= 0)
		}()
	}
	wg.Wait()
}

func addedInHelper() {
	data, progress := make([]uint64, n), make(chan int, n)
	each(n, func(i int) { data[i] = uint64(i) })
	//par:task // want static mhp !"other"
	for i := range data {
		data[i] = churn(data[i], 3000)
		progress <- i
	}
	ask, tell := channels()
	eachAndOneMore(2, func(last bool) {
		for last {
			tell <- data[(<-ask+1)%n]
		}
	})
	//par:task // want "which other code may use"
	for i := range data {
		data[i] = churn(data[i]+1, 3000)
		ask <- i
		fmt.Println(<-tell)
	}
}

// The last goroutine never ends, and is not counted.
func addedTooFew() {
	data := make([]uint64, n)
	ask, tell := channels()
	var wg sync.WaitGroup
	wg.Add(2)
	for k := 0; ; k++ {
		if k < 2 {
			fmt.Println("counted")
		}
		last := k == 2
		go func() {
			defer wg.Done()
			if last {
				for range n {
					tell <- data[(<-ask+1)%n]
				}
				select {}
			}
		}()
		if k == 2 {
			break
		}
	}
	wg.Wait()
	//par:task // want "which other code may use"
	for i := range data {
		data[i] = churn(data[i]+1, 3000)
		ask <- i
		fmt.Println(<-tell)
	}
}

func tripsPastLimit() {
	data := make([]uint64, n)
	ask, tell := channels()
	var wg sync.WaitGroup
	wg.Add(2)
	for k := 0; k < 2 || k == 2; k++ {
		go func() {
			defer wg.Done()
			if k == 2 {
				for range n {
					tell <- data[(<-ask+1)%n]
				}
				select {}
			}
		}()
	}
	wg.Wait()
	//par:task // want "which other code may use"
	for i := range data {
		data[i] = churn(data[i]+1, 3000)
		ask <- i
		fmt.Println(<-tell)
	}
}

func tripsByFractions() {
	data := make([]uint64, n)
	ask, tell := channels()
	var wg sync.WaitGroup
	wg.Add(2)
	for k := 0.0; k < 2; k += 0.75 {
		go func() {
			defer wg.Done()
			if k > 1 {
				for range n {
					tell <- data[(<-ask+1)%n]
				}
				select {}
			}
		}()
	}
	wg.Wait()
	//par:task // want "which other code may use"
	for i := range data {
		data[i] = churn(data[i]+1, 3000)
		ask <- i
		fmt.Println(<-tell)
	}
}

func reused() {
	data, progress := make([]uint64, n), make(chan int, n)
	var wg sync.WaitGroup
	wg.Go(func() { data[0] = 1 })
	wg.Wait()
	wg.Go(func() { data[1] = 2 })
	wg.Wait()
	//par:task // want static mhp !"other"
	for i := range data {
		data[i] = churn(data[i], 3000)
		progress <- i
	}
	fmt.Println(data, len(progress))
}

func newGroupEachRound() {
	data := make([]uint64, n)
	ask, tell := channels()
	for round := 0; ; round++ {
		var wg sync.WaitGroup
		wg.Go(func() {
			if round == 0 {
				for range n {
					tell <- data[(<-ask+1)%n]
				}
			}
		})
		if round == 1 {
			wg.Wait()
			break
		}
	}
	//par:task // want "which other code may use"
	for i := range data {
		data[i] = churn(data[i]+1, 3000)
		ask <- i
		fmt.Println(<-tell)
	}
}

func childrenJoined() {
	data, progress := make([]uint64, n), make(chan int, n)
	var wg sync.WaitGroup
	wg.Go(func() {
		var inner sync.WaitGroup
		inner.Go(func() { data[0] = 1 })
		inner.Wait()
	})
	wg.Wait()
	//par:task // want static mhp !"other"
	for i := range data {
		data[i] = churn(data[i], 3000)
		progress <- i
	}
	fmt.Println(data, len(progress))
}

func childLeftRunning() {
	data := make([]uint64, n)
	ask, tell := channels()
	var wg sync.WaitGroup
	wg.Go(func() {
		go func() {
			for range n {
				tell <- data[(<-ask+1)%n]
			}
		}()
	})
	wg.Wait()
	//par:task // want "which other code may use"
	for i := range data {
		data[i] = churn(data[i]+1, 3000)
		ask <- i
		fmt.Println(<-tell)
	}
}

func joinSkippedByPanic() {
	data := make([]uint64, n)
	ask, tell := channels()
	func() {
		defer func() { recover() }()
		var wg sync.WaitGroup
		wg.Go(func() {
			for range n {
				tell <- data[(<-ask+1)%n]
			}
		})
		_ = data[churn(1, 1)]
		wg.Wait()
	}()
	//par:task // want "which other code may use"
	for i := range data {
		data[i] = churn(data[i]+1, 3000)
		ask <- i
		fmt.Println(<-tell)
	}
}

func joinSkippedByPanicInLoop() {
	data := make([]uint64, n)
	ask, tell := channels()
	func() {
		for range slices.Values([]int{1}) {
			defer func() { recover() }()
		}
		var wg sync.WaitGroup
		wg.Go(func() {
			for range n {
				tell <- data[(<-ask+1)%n]
			}
		})
		_ = data[churn(1, 1)]
		wg.Wait()
	}()
	//par:task // want "which other code may use"
	for i := range data {
		data[i] = churn(data[i]+1, 3000)
		ask <- i
		fmt.Println(<-tell)
	}
}

func closed() {
	data, progress := make([]uint64, n), make(chan int, n)
	done := make(chan struct{})
	go func() {
		defer close(done)
		data[0] = 1
	}()
	<-done
	//par:task // want static mhp !"other"
	for i := range data {
		data[i] = churn(data[i], 3000)
		progress <- i
	}
	fmt.Println(data, len(progress))
}

func fewerReceives() {
	data := make([]uint64, n)
	ask, tell := channels()
	done := make(chan bool, 2)
	for k := range 2 {
		go func() {
			if k == 1 {
				for range n {
					tell <- data[(<-ask+1)%n]
				}
			}
			done <- true
		}()
	}
	<-done
	//par:task // want "which other code may use"
	for i := range data {
		data[i] = churn(data[i]+1, 3000)
		ask <- i
		fmt.Println(<-tell)
	}
}

func allReceived() {
	data, progress := make([]uint64, n), make(chan int, n)
	done := make(chan bool)
	go func() {
		data[0] = 1
		done <- true
	}()
	<-done
	//par:task // want static mhp !"other"
	for i := range data {
		data[i] = churn(data[i], 3000)
		progress <- i
	}
	fmt.Println(data, len(progress))
}

func ownSend() {
	data := make([]uint64, n)
	ask, tell := channels()
	done := make(chan bool, 2)
	go func() {
		for range n {
			tell <- data[(<-ask+1)%n]
		}
		done <- true
	}()
	done <- true
	<-done
	//par:task // want "which other code may use"
	for i := range data {
		data[i] = churn(data[i]+1, 3000)
		ask <- i
		fmt.Println(<-tell)
	}
}

func selected() {
	data := make([]uint64, n)
	ask, tell := channels()
	done := make(chan bool, 1)
	go func() {
		for range n {
			tell <- data[(<-ask+1)%n]
		}
		done <- true
	}()
	select {
	case <-done:
	default:
	}
	//par:task // want "which other code may use"
	for i := range data {
		data[i] = churn(data[i]+1, 3000)
		ask <- i
		fmt.Println(<-tell)
	}
}

func startedOnce() {
	data := make([]uint64, n)
	ask, tell := channels()
	var once sync.Once
	once.Do(func() {
		go func() {
			for range n {
				tell <- data[(<-ask+1)%n]
			}
		}()
	})
	//par:task // want "which other code may use"
	for i := range data {
		data[i] = churn(data[i]+1, 3000)
		ask <- i
		fmt.Println(<-tell)
	}
}

// Only the outer call waits, and not for the inner one's goroutine.
func startedByRecursion() {
	data := make([]uint64, n)
	ask, tell := channels()
	var start func(outer bool)
	start = func(outer bool) {
		var wg sync.WaitGroup
		wg.Go(func() {
			if !outer {
				for range n {
					tell <- data[(<-ask+1)%n]
				}
			}
		})
		if outer {
			start(false)
			wg.Wait()
		}
	}
	start(true)
	//par:task // want "which other code may use"
	for i := range data {
		data[i] = churn(data[i]+1, 3000)
		ask <- i
		fmt.Println(<-tell)
	}
}

func startedLater() {
	data, progress := make([]uint64, n), make(chan int, n)
	//par:task // want static mhp !"other"
	for i := range data {
		data[i] = churn(data[i], 3000)
		progress <- i
	}
	go func() { progress <- int(data[0] % 100) }()
	for range n + 1 {
		fmt.Println(<-progress)
	}
}

func beforeAndBeside() {
	data := make([]uint64, n)
	ask, tell := channels()
	update := func(watched bool) {
		//par:task // want "which other code may use"
		for i := range data {
			data[i] = churn(data[i]+1, 3000)
			if watched {
				ask <- i
				fmt.Println(<-tell)
			}
		}
	}
	update(false)
	go func() {
		for range n {
			tell <- data[(<-ask+1)%n]
		}
	}()
	update(true)
}

var (
	early               = make([]uint64, n)
	earlyAsk, earlyTell = channels()
)

func init() {
	go func() {
		for i := range earlyAsk {
			earlyTell <- early[(i+1)%n]
		}
	}()
}

func startedByInit() {
	data, ask, tell := early, earlyAsk, earlyTell
	//par:task // want "which other code may use"
	for i := range data {
		data[i] = churn(data[i]+1, 3000)
		ask <- i
		fmt.Println(<-tell)
	}
}

func main() {
	waited()
	waitedAfterwards()
	waitedSometimes()
	doneEarly()
	doneBeforeDeferred()
	doneBeforeDeferredInLoop()
	addedAtOnce()
	addedByCount()
	addedInHelper()
	addedTooFew()
	tripsPastLimit()
	tripsByFractions()
	reused()
	newGroupEachRound()
	childrenJoined()
	childLeftRunning()
	joinSkippedByPanic()
	joinSkippedByPanicInLoop()
	closed()
	fewerReceives()
	allReceived()
	ownSend()
	selected()
	startedOnce()
	startedByRecursion()
	startedLater()
	beforeAndBeside()
	startedByInit()
}

func churn(x uint64, rounds int) uint64 {
	for range rounds {
		x = (x^x>>29)*0x9e3779b97f4a7c15 + 1
	}
	return x
}
