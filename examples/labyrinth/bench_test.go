package main

import (
	"reflect"
	"runtime"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/parc/parc/examples/internal/byhand"
)

// newMazeByHand is newMaze on hand-written goroutines.
func newMazeByHand(size int) *Maze {
	m := emptyMaze(size)
	byhand.Dynamic(m.side*(layers+2), m.side, m.buildWalls)
	return m
}

// solveByHand is solve on hand-written goroutines. It needs only one grid for
// each of them, which then stays in the cache.
func solveByHand(m *Maze, pending []Request) *Layout {
	layout := new(Layout)
	pool := newPool(m, min(batchSize, runtime.GOMAXPROCS(0)))
	for len(pending) > 0 {
		batch := pending[:min(batchSize, len(pending))]
		paths := make([]Path, len(batch))
		var taken atomic.Int64
		var wg sync.WaitGroup
		for _, grid := range pool[:min(len(pool), len(batch))] {
			wg.Go(func() {
				for i := taken.Add(1) - 1; i < int64(len(batch)); i = taken.Add(1) - 1 {
					paths[i] = grid.route(m, batch[i])
				}
			})
		}
		wg.Wait()
		losers := layout.commit(m, batch, paths)
		pending = append(losers, pending[len(batch):]...)
	}
	return layout
}

func TestTwinAgrees(t *testing.T) {
	const size, requests = 16, batchSize + 20
	twin, m := newMazeByHand(size), newMaze(size)
	got, want := solveByHand(twin, twin.placeRequests(requests)), solve(m, m.placeRequests(requests))
	if !reflect.DeepEqual(got, want) {
		t.Errorf("the layouts differ: checksum %x by hand, %x annotated", got.checksum(), want.checksum())
	}
}

func BenchmarkAnnotated(b *testing.B) {
	for b.Loop() {
		m := newMaze(defaultSize)
		solve(m, m.placeRequests(defaultSize*requestsPerRow))
	}
}

func BenchmarkByHand(b *testing.B) {
	for b.Loop() {
		m := newMazeByHand(defaultSize)
		solveByHand(m, m.placeRequests(defaultSize*requestsPerRow))
	}
}
