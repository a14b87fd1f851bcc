package main

import (
	"math/big"
	"math/rand/v2"
	"testing"
)

func TestInCircleIsExact(t *testing.T) {
	a, b, c := Point{0, 0}, Point{side, 0}, Point{side, side}
	for p, want := range map[Point]bool{{0, side}: false, {0, side - 1}: true, {0, side + 1}: false} {
		if got := inCircle(a, b, c, p); got != want {
			t.Errorf("inCircle of %v is %v, want %v", p, got, want)
		}
	}
}

func TestAddProductAgreesWithBigInt(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	var sum int128
	want := new(big.Int)
	for range 1000 {
		x, y := rng.Int64N(1<<60), rng.Int64N(1<<61)-1<<60
		sum = sum.addProduct(x, y)
		want.Add(want, new(big.Int).Mul(big.NewInt(x), big.NewInt(y)))
		got := new(big.Int).Lsh(big.NewInt(sum.hi), 64)
		if got.Add(got, new(big.Int).SetUint64(sum.lo)); got.Cmp(want) != 0 {
			t.Fatalf("after adding %d * %d the sum is %v, want %v", x, y, got, want)
		}
	}
}

func TestCircumcenter(t *testing.T) {
	if got, want := circumcenter(Point{2, 2}, Point{10, 2}, Point{2, 8}), (Point{6, 5}); got != want {
		t.Errorf("the center is %v, want %v", got, want)
	}
	a, b, c := Point{0, 0}, Point{side, 0}, Point{side / 2, 1}
	if p := circumcenter(a, b, c); p.y >= 0 || !inCircle(a, b, c, p) {
		t.Errorf("a sliver's center is %v, want a point below the square and in the circle", p)
	}
}
