// A branch that no caller can take does not count. Each flag here has a twin that something sets.

package main

import (
	"encoding/json"
	"flag"
	"fmt"
	"go/parser"
	"go/token"
	"reflect"
	"unsafe"
)

var calls int

func spin(n int) int {
	for range 2000 {
		n = n*31 + 7
	}
	return n
}

func note(n int) { calls = calls*3 + n }

var debug, quiet = false, true

var hooks []func(int)

type logger struct{ lines int }

type options struct {
	mode   uint
	silent bool
	path   string
	log    *logger
}

const strict, trace = 1, 4

func (o options) traces() bool { return o.mode&trace != 0 }

type stepper interface{ step(n int, loud bool) int }

type walker struct{}

func (walker) step(n int, loud bool) int {
	if loud {
		note(n)
	}
	return n + 1
}

func plain(n int, o options, s stepper) int {
	if debug || !quiet || o.traces() || !o.silent || o.path != "" {
		note(n)
	}
	if o.log != nil {
		o.log.lines++
	}
	for _, hook := range hooks {
		note(n)
		hook(n)
	}
	return spin(s.step(n, false))
}

func sum(parts ...any) (total int) {
	for _, part := range parts {
		switch part := part.(type) {
		case int:
			total += spin(part)
		case fmt.Stringer:
			total += len(part.String())
		default:
			note(total)
		}
	}
	return total
}

func dump() {
	if debug {
		plain(0, options{mode: trace, log: &logger{}}, walker{})
	}
}

func neverSet() {
	out := make([]int, 20)
	//par:task // want static !tail
	for i := range out {
		out[i] = plain(i, options{mode: strict, silent: true}, walker{}) + sum(i, token.ADD) + sum()
	}
	dump()
	fmt.Println(out)

	//par:task // want parallel !tail
	for i := range out {
		file, _ := parser.ParseFile(token.NewFileSet(), "", fmt.Sprint("package p", i), parser.SkipObjectResolution)
		out[i] = len(file.Name.Name)
	}
	fmt.Println(out)
}

var (
	parsed, deferred, initialized bool
	wraps                         = uint8(255)
	decoded, reflected, cast      struct{ On bool }
	pointed, converted, copied    struct{ On bool }
	appended                      struct{ On bool }
)

func init() { initialized = true }

func setAll() {
	set := flag.NewFlagSet("", flag.PanicOnError)
	set.BoolVar(&parsed, "v", false, "")
	set.Parse([]string{"-v"})
	json.Unmarshal([]byte(`{"On": true}`), &decoded)
	reflect.ValueOf(&reflected).Elem().Field(0).SetBool(true)
	*(*byte)(unsafe.Pointer(&cast)) = 1
	func(on *bool) { *on = true }(&pointed.On)
	type twin struct{ On bool }
	(*twin)(&converted).On = true
	copied = map[int]struct{ On bool }{0: {true}}[0]
	appended = append([]struct{ On bool }(nil), struct{ On bool }{true})[0]
	defer func() {
		recover()
		deferred = true
	}()
	panic("on")
}

func ifParsed(n int) int {
	if parsed {
		note(n)
	}
	return spin(n)
}

func ifDecoded(n int) int {
	if decoded.On {
		note(n)
	}
	return spin(n)
}

func ifReflected(n int) int {
	if reflected.On {
		note(n)
	}
	return spin(n)
}

func ifCast(n int) int {
	if cast.On {
		note(n)
	}
	return spin(n)
}

func ifAllSet(n int) int {
	if pointed.On && converted.On && copied.On && appended.On && deferred && initialized && wraps+1 == 0 {
		note(n)
	}
	return spin(n)
}

type gate struct{ shut bool }

func (g *gate) pass(n int) int {
	if !g.shut {
		note(n)
	}
	return spin(n)
}

func recovered() (ok bool) {
	defer func() { recover() }()
	var none []int
	_ = none[calls&1]
	ok = true
	return
}

func unlessRecovered(n int) int {
	if !recovered() {
		note(n)
	}
	return spin(n)
}

type runner struct{}

func (runner) step(n int, loud bool) int {
	if loud {
		note(n)
	}
	return spin(n)
}

func typedNil(n int, v any) int {
	if v != nil {
		note(n)
	}
	return spin(n)
}

func withNil(parts ...any) (total int) {
	for _, part := range parts {
		if n, ok := part.(int); ok {
			total += spin(n)
		} else {
			note(total)
		}
	}
	return total
}

func replaced(parts ...any) int {
	n := parts[0].(int)
	clear(parts)
	if _, ok := parts[0].(int); !ok {
		note(n)
	}
	return spin(n)
}

func afterFirst(n int) int {
	if n > 0 {
		note(n)
	}
	return spin(n)
}

func someSet() {
	setAll()
	out := make([]int, 20)
	//par:task // want ordered
	for i := range out {
		out[i] = ifParsed(i)
	}
	//par:task // want ordered
	for i := range out {
		out[i] = ifDecoded(i)
	}
	//par:task // want ordered
	for i := range out {
		out[i] = ifReflected(i)
	}
	//par:task // want ordered
	for i := range out {
		out[i] = ifCast(i)
	}
	//par:task // want ordered
	for i := range out {
		out[i] = ifAllSet(i)
	}
	//par:task // want ordered
	for i := range out {
		g := &gate{}
		out[i] = g.pass(i) // before it is set
		g.shut = true
	}
	//par:task // want ordered
	for i := range out {
		out[i] = unlessRecovered(i)
	}
	var s stepper = runner{}
	s.step(0, false)
	step := s.step
	//par:task // want ordered
	for i := range out {
		out[i] = step(i, true)
	}
	//par:task // want ordered
	for i := range out {
		out[i] = typedNil(i, (*int)(nil))
	}
	//par:task // want ordered
	for i := range out {
		out[i] = withNil([]any{0: i, 2: i}...)
	}
	//par:task // want ordered
	for i := range out {
		out[i] = replaced(i)
	}
	// The second iteration never runs, but its task might have started.
	stop := true
	//par:task // want ordered
	for i := 0; i < 20; i++ {
		afterFirst(i)
		if stop {
			break
		}
	}
	fmt.Println(out, calls)
}

func main() {
	neverSet()
	someSet()
}
