package main

import (
	"slices"
	"testing"

	"github.com/parc/parc/examples/internal/byhand"
)

// followByHand is follow on hand-written goroutines.
func followByHand(width, height, n int) (found int, features []Feature) {
	prev, next := newPyramid(width, height), newPyramid(width, height)
	loadByHand(prev, 0)

	columns, rows := prev[0].tiles()
	features = make([]Feature, columns*rows)
	ok := make([]bool, len(features))
	byhand.Dynamic(len(features), 2, func(tile int) {
		var p Vec
		p, ok[tile] = prev[0].bestCorner(tile%columns, tile/columns)
		features[tile] = Feature{start: p, pos: p}
	})
	features = keep(features, ok)
	found = len(features)

	for frame := 1; frame < n; frame++ {
		loadByHand(next, frame)
		byhand.Dynamic(len(features), 2, func(i int) {
			features[i].pos, ok[i] = track(features[i].pos, prev, next)
		})
		features = keep(features, ok)
		prev, next = next, prev
	}
	return found, features
}

// keep drops the features for which ok is false, in place.
func keep(features []Feature, ok []bool) []Feature {
	kept := features[:0]
	for i, f := range features {
		if ok[i] {
			kept = append(kept, f)
		}
	}
	return kept
}

// loadByHand is load on hand-written goroutines. It blurs each row across as
// soon as the row is made.
func loadByHand(p Pyramid, frame int) {
	const grain = 4
	for i, l := range p {
		byhand.Dynamic(l.image.height, grain, func(y int) {
			if i == 0 {
				renderRow(l.image.row(y), y, frame)
			} else {
				shrinkRow(l.image.row(y), p[i-1].image, y)
			}
			blurAcross(l.temp.row(y), l.image, y)
		})
		byhand.Dynamic(l.image.height, grain, func(y int) { blurDown(l.image.row(y), l.temp, y) })
		byhand.Dynamic(l.image.height, grain, func(y int) { sobelRow(l.dx.row(y), l.dy.row(y), l.image, y) })
	}
}

func TestTwinAgrees(t *testing.T) {
	gotFound, got := followByHand(131, 98, 3)
	wantFound, want := follow(131, 98, 3)
	if gotFound != wantFound || !slices.Equal(got, want) {
		t.Errorf("by hand: %v of %d, annotated: %v of %d", got, gotFound, want, wantFound)
	}
}

func BenchmarkAnnotated(b *testing.B) {
	for b.Loop() {
		follow(defaultSize, defaultSize*3/4, frames)
	}
}

func BenchmarkByHand(b *testing.B) {
	for b.Loop() {
		followByHand(defaultSize, defaultSize*3/4, frames)
	}
}
