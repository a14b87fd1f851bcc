package main

import (
	"math"
	"testing"
)

func distance(a, b Vec) float64 { return math.Hypot(a.X-b.X, a.Y-b.Y) }

// levelOf returns a level of 48×48 pixels with the given brightness.
func levelOf(brightness func(x, y int) float64) *Level {
	l := newPyramid(48, 48)[0]
	for i := range l.image.pix {
		l.image.pix[i] = brightness(i%48, i/48)
	}
	blur(l.image, l.temp)
	differentiate(l.dx, l.dy, l.image)
	return l
}

func TestFiltersKeepARamp(t *testing.T) {
	l := levelOf(func(x, y int) float64 { return float64(3*x - 2*y) })
	if v, dx, dy := l.image.at(20, 10), l.dx.at(20, 10), l.dy.at(20, 10); v != 40 || dx != 3 || dy != -2 {
		t.Errorf("got %v with gradient %v, %v; want 40 with 3, -2", v, dx, dy)
	}
	if got := l.image.window(Vec{20.5, 10.25})[radius*side+radius]; got != 41 {
		t.Errorf("between pixels: got %v, want 41", got)
	}
}

func TestCornerIsFoundAndEdgesAreNot(t *testing.T) {
	features := findCorners(levelOf(func(x, y int) float64 {
		if x >= 14 && y >= 14 {
			return 1
		}
		return 0
	}))
	if len(features) != 1 || distance(features[0].pos, Vec{14, 14}) > 2 {
		t.Errorf("got %v, want one corner near 14, 14", features)
	}
}

func TestFeaturesFollowTheKnownShift(t *testing.T) {
	const n = 4
	found, features := follow(192, 144, n)
	if found < 50 || len(features) < found*3/4 || len(features) == found {
		t.Fatalf("followed %d of %d corners, want all but those that leave the frame", len(features), found)
	}
	for _, f := range features {
		if want := f.start.add(pan.scale(n - 1)); !(distance(f.pos, want) < 0.25) {
			t.Errorf("the corner from %v is at %v, want %v", f.start, f.pos, want)
		}
	}
}
