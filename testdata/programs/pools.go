// An item of a sync.Pool that has one owner at a time is as good as new.

package main

import (
	"bufio"
	"bytes"
	"encoding/json"
	"fmt"
	"hash"
	"hash/fnv"
	"math/bits"
	"strconv"
	"strings"
	"sync"
)

func spin(n int) int {
	for range 2000 {
		n = (n*31 + 7) % 1000003
	}
	return n
}

func fill(s []int, n int) {
	for k := range s {
		s[k] = spin(n + k)
	}
}

var buffers = sync.Pool{New: func() any { return new(bytes.Buffer) }}

func getBuffer() *bytes.Buffer {
	b := buffers.Get().(*bytes.Buffer)
	b.Reset()
	return b
}

func putBuffer(b *bytes.Buffer) {
	if b.Cap() < 1<<16 {
		buffers.Put(b)
	}
}

func wrapped(n int) int {
	b := getBuffer()
	defer putBuffer(b)
	fmt.Fprintf(b, "%d", spin(n))
	return len(b.String())
}

func copied(n int) []byte {
	b := getBuffer()
	defer func() { putBuffer(b) }()
	json.NewEncoder(b).Encode([]int{spin(n)})
	return bytes.Clone(b.Bytes())
}

func lease() (*bytes.Buffer, func()) {
	b := getBuffer()
	return b, func() { putBuffer(b) }
}

func released(n int) int {
	b, release := lease()
	defer release()
	b.WriteString(strconv.Itoa(spin(n)))
	return b.Len()
}

type printer struct{ buf *bytes.Buffer }

func (p *printer) close() {
	putBuffer(p.buf)
	p.buf = nil
}

func closed(n int) (size int) {
	for k := range 3 {
		p := &printer{getBuffer()}
		fmt.Fprint(p.buf, spin(n+k))
		size += p.buf.Len()
		p.close()
	}
	return size
}

var classes [8]sync.Pool

func init() {
	for i := range classes {
		classes[i].New = func() any {
			s := make([]int, 1<<i)
			return &s
		}
	}
}

func getInts(n int) []int { return (*classes[bits.Len(uint(n-1))].Get().(*[]int))[:n] }
func putInts(s []int)     { classes[bits.Len(uint(cap(s)-1))].Put(&s) }

func sized(n int) int {
	a, b := getInts(n+1), getInts(n+2)
	defer putInts(b)
	fill(a, n)
	copy(b, a)
	putInts(a)
	return b[n]
}

var weights = []int{3, 5, 7}

type scanner struct {
	dst     []int
	weights []int
	work    []int
}

func (s *scanner) reset(dst []int) { s.dst, s.work = dst, s.work[:0] }

var scanners = sync.Pool{New: func() any { return &scanner{weights: weights} }}

func renewed(n int) int {
	s, own := scanners.Get().(*scanner), make([]int, 4)
	defer scanners.Put(s)
	s.reset(own)
	s.work = append(s.work, spin(n)*s.weights[n%3])
	s.dst[0] = s.work[0]
	return own[0]
}

var builders sync.Pool

func cleared(n int) int {
	b, _ := builders.Get().(*strings.Builder)
	if b == nil {
		b = new(strings.Builder)
	}
	defer func() {
		b.Reset()
		builders.Put(b)
	}()
	b.WriteString(strconv.Itoa(spin(n)))
	return len(b.String())
}

var writers = sync.Pool{New: func() any { return bufio.NewWriter(nil) }}

func redirected(n int) int {
	var out bytes.Buffer
	w := writers.Get().(*bufio.Writer)
	defer writers.Put(w)
	w.Reset(&out)
	fmt.Fprint(w, spin(n))
	w.Flush()
	return out.Len()
}

type pool[T any] struct{ inner sync.Pool }

func (p *pool[T]) get() T  { return p.inner.Get().(T) }
func (p *pool[T]) put(x T) { p.inner.Put(x) }

var hashes = pool[hash.Hash32]{sync.Pool{New: func() any { return fnv.New32() }}}

func generic(n int) int {
	h := hashes.get()
	defer hashes.put(h)
	h.Reset()
	fmt.Fprint(h, spin(n))
	return int(h.Sum32() >> 1)
}

var tallies = sync.Pool{New: func() any { return map[int]int{} }}

func tallied(n int) int {
	m := tallies.Get().(map[int]int)
	defer func() {
		clear(m)
		tallies.Put(m)
	}()
	for k := range 20 {
		m[spin(n+k)%7]++
	}
	return len(m)
}

func main() {
	out := make([]int, 24)
	//par:task // want static !tail
	for i := range out {
		out[i] += wrapped(i)
	}
	//par:task // want static !tail
	for i := range out {
		out[i] += len(copied(i))
	}
	//par:task // want static !tail
	for i := range out {
		out[i] += released(i)
	}
	//par:task // want static !tail
	for i := range out {
		out[i] += closed(i)
	}
	//par:task // want static !tail
	for i := range out {
		out[i] += sized(i)
	}
	//par:task // want static !tail
	for i := range out {
		out[i] += renewed(i)
	}
	//par:task // want static !tail
	for i := range out {
		out[i] += cleared(i) + redirected(i)
	}
	//par:task // want static !tail
	for i := range out {
		out[i] += generic(i)
	}
	//par:task // want static !tail
	for i := range out {
		out[i] += tallied(i)
	}
	//par:task // want static !tail
	for i := range out {
		work := getInts(8)
		fill(work, i)
		out[i] += work[7]
		putInts(work)
	}

	work := getInts(8)
	//par:task // want parallel wait
	fill(work, 1)
	out[0] += spin(1)
	putInts(work)
	out[0] += sized(7)
	fmt.Println(out)
}
