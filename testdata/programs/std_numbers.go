// Arithmetic and seeded generators run in parallel unless tasks share a result or a source.

package main

import (
	"fmt"
	"math"
	"math/big"
	"math/rand"
	randv2 "math/rand/v2"
	"time"
)

func integers() {
	out := make([]string, 12)
	modulus, product := big.NewInt(1_000_003), big.NewInt(1)
	//par:task // want parallel !mostly !tail !head
	for i := range out {
		x := new(big.Int).MulRange(1, int64(40+i))
		x.Exp(x, big.NewInt(65537), modulus)
		r := big.NewRat(int64(i), 7)
		r.Add(r, new(big.Rat).SetInt(x))
		f, _ := new(big.Float).Sqrt(new(big.Float).SetRat(r)).Float64()
		out[i] = fmt.Sprint(x, r.Num().String(), math.Floor(math.Log1p(f)))
	}
	fmt.Println(out)

	//par:task // want sequential
	for i := range out {
		out[i] = product.Mul(product, modulus).Text(36)
	}
	fmt.Println(out)

	//par:task // want sequential
	for i := range out {
		new(big.Int).QuoRem(big.NewInt(int64(i)), modulus, product)
		out[i] = product.String()
	}
	fmt.Println(out)

	//par:task // want ordered
	for i := range out {
		modulus.Bits()[0]++
		out[i] = modulus.String()
	}
	fmt.Println(out)
}

func generators() {
	out := make([]string, 12)
	shared, sharedV2 := rand.New(rand.NewSource(1)), randv2.New(randv2.NewPCG(1, 2))
	//par:task // want parallel !mostly !tail !head
	for i := range out {
		r := rand.New(rand.NewSource(int64(i)))
		buf := make([]byte, 3)
		r.Read(buf)
		out[i] = fmt.Sprint(r.Perm(50)[0], r.NormFloat64(), buf)
	}
	fmt.Println(out)

	//par:task // want parallel !mostly !tail !head
	for i := range out {
		a, b := randv2.New(randv2.NewPCG(uint64(i), 2)), randv2.New(randv2.NewChaCha8([32]byte{byte(i)}))
		out[i] = fmt.Sprint(a.Perm(50)[0], b.Perm(50)[0])
	}
	fmt.Println(out)

	//par:task // want ordered
	for i := range out {
		out[i] = fmt.Sprint(shared.Intn(100))
	}
	fmt.Println(out)

	//par:task // want ordered
	for i := range out {
		out[i] = fmt.Sprint(sharedV2.IntN(100))
	}
	fmt.Println(out)

	//par:task // want sequential
	for i := range out {
		out[i] = fmt.Sprint(rand.Intn(1))
	}
	fmt.Println(out)

	//par:task // want static !tail
	for i := range out {
		out[i] = fmt.Sprint(randv2.IntN(1))
	}
	fmt.Println(out)

	//par:task // want sequential
	for i := range out {
		out[i] = fmt.Sprint(time.Now().IsZero())
	}
	fmt.Println(out)
}

func main() {
	integers()
	generators()
}
