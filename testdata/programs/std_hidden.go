// What the standard library does behind a call: it recovers, changes its locks, and reads what looks constant.
package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"reflect"
	"strings"
	"sync"
	"time"
	_ "time/tzdata"
)

const n = 12

func churn(x uint64) uint64 {
	for range 20000 {
		x = (x^x>>29)*0x9e3779b97f4a7c15 + 1
	}
	return x
}

func zone() {
	//par:task // want wait "Getenv"
	os.Setenv("TZ", []string{"Asia/Tokyo", "Asia/Kolkata"}[churn(1)%2])
	text := fmt.Sprint(time.Unix(int64(churn(2)%1e9), 0))
	fmt.Println(text)
}

type table struct{ cells [n]uint64 }

func (t *table) String() string {
	//par:task // want ordered "after a panic"
	for i := range t.cells {
		t.cells[i] = churn(uint64(i)) % uint64(i-3)
	}
	return "filled"
}

func recovers() {
	t := &table{}
	fmt.Println(t)
	fmt.Println(t.cells)
}

type settings struct {
	mu   sync.RWMutex
	seed uint64
}

func (s *settings) run(i int) uint64 {
	s.mu.RLock()
	defer s.mu.RUnlock()
	return churn(s.seed + uint64(i))
}

func locks() {
	out, s := make([]string, n), &settings{}
	//par:task // want parallel !tail !head
	for i := range out {
		out[i] = fmt.Sprint(s.run(i))
	}
	//par:task // want ordered
	for i := range out {
		out[i] += fmt.Sprint(s.run(i), s)
	}
	fmt.Println(out)

	shared := strings.NewReplacer("1", "one", "22", "two")
	//par:task // want ordered
	for i := range out {
		own := *shared
		out[i] = own.Replace("1:") + shared.Replace(fmt.Sprint(churn(uint64(i))))
	}
	//par:task // want static !tail !head
	for i := range out {
		out[i] += shared.Replace(fmt.Sprint(churn(uint64(i))))
	}
	fmt.Println(out)
}

func editedError() {
	_, err := os.Open("no-such-file")
	var missing *fs.PathError
	errors.As(err, &missing)
	//par:task // want ordered
	for i := range n {
		line := fmt.Sprint(churn(uint64(i)), err)
		fmt.Println(line)
		missing.Path = fmt.Sprint(i)
	}
}

var seed uint64

type reseed struct{}

func (*reseed) Apply(x uint64) { seed = x }

func madeFromType() {
	step := reflect.New(reflect.TypeFor[reseed]()).Interface().(interface{ Apply(uint64) })
	//par:task // want sequential "seed"
	for i := range n {
		step.Apply(churn(seed + uint64(i)))
	}
	fmt.Println(seed)
}

var last uint64

type recorder struct{}

func (recorder) Record(x uint64) { last = x }

func takenFromType() {
	record := reflect.TypeFor[recorder]().Method(0).Func.Interface().(func(recorder, uint64))
	//par:task // want sequential
	for i := range n {
		r := churn(last + uint64(i))
		record(recorder{}, r)
	}
	fmt.Println(last)
}

func main() {
	zone()
	recovers()
	locks()
	editedError()
	madeFromType()
	takenFromType()
}

// vet: off
