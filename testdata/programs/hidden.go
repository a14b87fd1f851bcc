// Loops whose iterations interfere in ways that only a model, reflection or package unsafe shows.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"reflect"
	"unsafe"
)

const n = 12

func churn(x int) int {
	for range 3000 {
		x = (x*31 + 7) % 1000003
	}
	return x
}

type secret struct {
	n  int
	xs []int
}

func setsUnexportedField() (out [n]int) {
	s := &secret{}
	//par:task // want sequential
	for i := range n {
		out[i] = churn(s.n + i)
		f := reflect.ValueOf(s).Elem().Field(0)
		reflect.NewAt(f.Type(), f.Addr().UnsafePointer()).Elem().SetInt(int64(out[i]))
	}
	return out
}

type ints []int

func convertsUnexportedField() (out [n]int) {
	s := &secret{xs: make([]int, 1)}
	v := reflect.ValueOf(s).Elem().Field(1).Convert(reflect.TypeFor[ints]())
	//par:task // want sequential
	for i := range n {
		out[i] = churn(int(v.Index(0).Int()) + i)
		s.xs[0] = out[i]
	}
	return out
}

type reason struct{ n int }

func (*reason) Error() string { return "reason" }

func changesCause() (out [n]int) {
	ctx, cancel := context.WithCancelCause(context.Background())
	cancel(&reason{})
	var r *reason
	errors.As(context.Cause(ctx), &r)
	//par:task // want sequential
	for i := range n {
		r.n = churn(r.n + i)
		out[i] = r.n
	}
	return out
}

type source struct{ copies int }

func (*source) Read([]byte) (int, error) { return 0, io.EOF }

func (s *source) WriteTo(io.Writer) (int64, error) {
	s.copies++
	return 0, nil
}

func fileAsksForWriteTo() (out [n]int) {
	s := &source{}
	//par:task // want sequential
	for i := range n {
		out[i] = churn(s.copies + i)
		os.Stdout.ReadFrom(s)
	}
	return out
}

type late struct{ n int }

func (*late) Error() string { return "late" }

func (l *late) Timeout() bool {
	l.n = churn(l.n)
	return l.n%2 == 0
}

func asksForTimeout() (out [n]bool) {
	err := &late{}
	//par:task // want ordered
	for i := range n {
		out[i] = os.IsTimeout(err) == (churn(i) > 0)
	}
	return out
}

func viewsOtherElements() (out [n]int) {
	words := make([][2]uint32, 1)
	bytes := *(*[][8]byte)(unsafe.Pointer(&words))
	//par:task // want !static
	for i := range n {
		out[i] = churn(int(bytes[0][0]) + i)
		words[0][0] = uint32(out[i])
	}
	return out
}

func main() {
	fmt.Println(setsUnexportedField(), convertsUnexportedField(), changesCause())
	fmt.Println(fileAsksForWriteTo(), asksForTimeout(), viewsOtherElements())
}
