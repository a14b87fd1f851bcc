package main

import (
	"image"
	"image/color"
	"image/png"
	"math"
	"os"
	"path/filepath"
	"testing"
)

var white = Vec{1, 1, 1}

func near(a, b Vec) bool { return a.sub(b).length() < 1e-9 }

func TestIntersect(t *testing.T) {
	sphere, floor := &Sphere{center: Vec{0, 0, 5}, radius: 2}, &Plane{height: -3}
	for _, c := range []struct {
		name  string
		shape Shape
		ray   Ray
		want  float64 // 0 for a miss
	}{
		{"sphere ahead", sphere, Ray{dir: Vec{0, 0, 1}}, 3},
		{"sphere around", sphere, Ray{sphere.center, Vec{1, 0, 0}}, 2},
		{"sphere behind", sphere, Ray{dir: Vec{0, 0, -1}}, 0},
		{"sphere aside", sphere, Ray{dir: Vec{1, 0, 0}}, 0},
		{"towards floor", floor, Ray{dir: Vec{0.8, -0.6, 0}}, 5},
		{"along floor", floor, Ray{dir: Vec{1, 0, 0}}, 0},
		{"away from floor", floor, Ray{dir: Vec{0, 1, 0}}, 0},
	} {
		got, ok := c.shape.Intersect(c.ray)
		if ok != (c.want > 0) || ok && math.Abs(got-c.want) > 1e-9 {
			t.Errorf("%s: got %v, %v; want %v", c.name, got, ok, c.want)
		}
	}
}

func TestOnlyShapesBeforeALightCastShadows(t *testing.T) {
	up := Vec{0, 1, 0}
	for height, want := range map[float64]Vec{5: {}, 15: white} {
		s := &Scene{
			shapes: []Shape{&Sphere{center: up.scale(height), radius: 1}},
			lights: []Light{{up.scale(10), white}},
		}
		if got, _ := s.illuminate(Vec{}, up, up); !near(got, want) {
			t.Errorf("sphere at height %v: light is %v, want %v", height, got, want)
		}
	}
}

func TestMirrorShowsWhatItFaces(t *testing.T) {
	red, mirror := Vec{1, 0, 0}, Material{mirror: 1}
	s := &Scene{
		shapes:  []Shape{&Plane{even: mirror, odd: mirror}, &Sphere{Vec{3, 3, 0}, 1, Material{color: red}}},
		ambient: white,
	}
	r := Ray{Vec{-1, 1, 0}, Vec{1, -1, 0}.unit()}
	if got := s.trace(r, 1); !near(got, red) {
		t.Errorf("with one bounce: %v, want red", got)
	}
	if got := s.trace(r, 0); !near(got, Vec{}) {
		t.Errorf("with no bounce: %v, want black", got)
	}
}

func TestSavedPictureHoldsEveryPixel(t *testing.T) {
	const width, height = 24, 16
	scene, rows := newScene(), newPicture(width, height)
	render(scene, rows)
	path := filepath.Join(t.TempDir(), "out.png")
	if err := savePNG(path, toImage(rows)); err != nil {
		t.Fatal(err)
	}
	f, err := os.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	defer f.Close()
	img, err := png.Decode(f)
	if err != nil {
		t.Fatal(err)
	}
	for y := range height {
		for x := range width {
			want := toPixel(scene.sample(x, y, width, height))
			if got := color.RGBAModel.Convert(img.At(x, y)); got != want {
				t.Fatalf("pixel (%d, %d) = %v, want %v", x, y, got, want)
			}
		}
	}
}

func TestFailedSaveKeepsTheOldFile(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "out.png")
	if err := os.WriteFile(path, []byte("old"), 0o666); err != nil {
		t.Fatal(err)
	}
	if savePNG(path, &image.RGBA{}) == nil {
		t.Fatal("saving an empty image succeeded")
	}
	if data, _ := os.ReadFile(path); string(data) != "old" {
		t.Errorf("the file now holds %q", data)
	}
	if entries, _ := os.ReadDir(dir); len(entries) != 1 {
		t.Errorf("files left behind: %v", entries)
	}
}
