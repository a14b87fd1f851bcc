package main

import (
	"slices"
	"testing"

	"github.com/parc/parc/examples/internal/byhand"
)

// The picture at the default of the -size flag.
const benchWidth, benchHeight = 480, 320

// renderByHand is render on hand-written goroutines.
func renderByHand(scene *Scene, rows []*Row) {
	byhand.Dynamic(len(rows), 1, func(y int) {
		pixels := rows[y].pixels
		for x := range pixels {
			pixels[x] = toPixel(scene.sample(x, y, len(pixels), len(rows)))
		}
	})
}

func TestTwinAgrees(t *testing.T) {
	got, want := newPicture(48, 32), newPicture(48, 32)
	renderByHand(newScene(), got)
	render(newScene(), want)
	for y := range want {
		if !slices.Equal(got[y].pixels, want[y].pixels) {
			t.Errorf("row %d differs", y)
		}
	}
}

func BenchmarkAnnotated(b *testing.B) {
	for b.Loop() {
		rows := newPicture(benchWidth, benchHeight)
		render(newScene(), rows)
		checksum(rows)
	}
}

func BenchmarkByHand(b *testing.B) {
	for b.Loop() {
		rows := newPicture(benchWidth, benchHeight)
		renderByHand(newScene(), rows)
		checksum(rows)
	}
}
