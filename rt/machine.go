package rt

import (
	"runtime"
	"sync"
	"sync/atomic"
	"time"
)

// A machine is all that the scheduler uses of time, cores and goroutines. It is an interface so that
// parc study can run this very scheduler on cores that do not exist.
type machine interface {
	Now() time.Duration
	// Cores returns the number of workers, and whether each can have a processor to itself.
	Cores() (workers int, enough bool)
	// Self returns the number of the calling goroutine.
	Self() uint64
	// Lock and Unlock are those of the scheduler.
	Lock()
	Unlock()
	// Go starts f on another core, or here if the caller is about to sleep.
	Go(f func(), here bool)
	// Sleep blocks until another goroutine, which is about to end, calls Wake. The gate starts locked.
	Sleep(gate *sync.Mutex)
	Wake(gate *sync.Mutex)
	// Spin keeps the core until the flag has been raised, or the limit has passed.
	Spin(flag *atomic.Bool, limit time.Duration)
	Raise(flag *atomic.Bool)
}

var host machine = realMachine{}

func now() time.Duration { return host.Now() }

type realMachine struct{}

func (realMachine) Now() time.Duration { return time.Since(config.epoch) }

func (realMachine) Cores() (int, bool) {
	workers := runtime.GOMAXPROCS(0)
	return workers, workers <= runtime.NumCPU()
}

func (realMachine) Self() (id uint64) {
	var header [32]byte // "goroutine 18 [running]:"
	for _, c := range header[len("goroutine "):runtime.Stack(header[:], false)] {
		if c < '0' || c > '9' {
			break
		}
		id = id*10 + uint64(c-'0')
	}
	return id
}

// Lock tries for a few microseconds before it blocks, since a goroutine that blocks may lose its core.
func (realMachine) Lock() {
	for range 2000 {
		if sched.mutex.TryLock() {
			return
		}
	}
	sched.mutex.Lock()
}

func (realMachine) Unlock() { sched.mutex.Unlock() }

func (realMachine) Go(f func(), here bool) {
	go f()
	if !here {
		go func() {}() // Go keeps the newest goroutine for this core, for some 50 µs
	}
}

func (realMachine) Sleep(gate *sync.Mutex) { gate.Lock() }
func (realMachine) Wake(gate *sync.Mutex)  { gate.Unlock() }

func (m realMachine) Spin(flag *atomic.Bool, limit time.Duration) {
	for until := m.Now() + limit; m.Now() < until; {
		for range 16 {
			if flag.Load() {
				return
			}
		}
	}
}

func (realMachine) Raise(flag *atomic.Bool) { flag.Store(true) }
