// Package gob numbers types as it meets them, also when it is called through an interface.
package main

import (
	"bytes"
	"encoding/gob"
	"fmt"
)

type encoder interface{ Encode(any) error }

type first struct{ X int }
type second struct{ Y int }

func churn(x, rounds int) int {
	for range rounds {
		x = (x*31 + 7) % 1000003
	}
	return x
}

func main() {
	out := make([][]byte, 2)
	//par:task // want ordered
	for i := range out {
		var buf bytes.Buffer
		if i == 0 {
			gob.NewEncoder(&buf).Encode(first{churn(i, 4000000)})
		} else {
			encoder(gob.NewEncoder(&buf)).Encode(second{churn(i, 3000)})
		}
		out[i] = buf.Bytes()
	}
	fmt.Println(out)
}
