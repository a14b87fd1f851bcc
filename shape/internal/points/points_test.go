package points

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"golang.org/x/tools/go/ssa"

	"github.com/parc/parc/internal/heap"
	"github.com/parc/parc/internal/loadtest"
)

// Each call of is says which of the variables a, b and c its argument may point to, and "world" if it may be anything
// that has escaped. A "?" marks a place anywhere in the variable.
const text = `package main

import (
	"errors"
	"flag"
	"fmt"
	"log/slog"
	"os"
	"reflect"
	"sync"
	"sync/atomic"
	"unsafe"
)

type node struct{ Left, Right *node }

type failure struct{ at *node }

func (*failure) Error() string { return "" }

type getter interface{ get() *node }
type left struct{ n *node }
type right struct{ n *node }

func (l left) get() *node  { return l.n }
func (r right) get() *node { return r.n }

func is(string, *node) {}

func pick(first bool, x, y *node) *node {
	if first {
		return x
	}
	return y
}

func fields() {
	var a, b node
	pair := &node{&a, &b}
	is("a", pair.Left)
	copied := *pair
	is("b", copied.Right)
	is("a", pick(true, &a, &b))
}

func dispatch() {
	var a, b node
	var g getter = left{&a}
	is("a", g.get())
	both := []any{left{&a}, right{&b}}
	is("b", both[0].(right).n)
}

func reflection() {
	var a, b, c node
	type holder struct {
		Open   *node
		hidden *node
	}
	h := &holder{&a, &b}
	reflect.ValueOf(h).Elem().Field(0).Set(reflect.ValueOf(&c))
	is("b", h.hidden)
	is("a c", h.Open)
}

func casts() {
	var a, b, c node
	is("a", (*node)(unsafe.Pointer(&a)))
	is("b?", (*node)(unsafe.Add(unsafe.Pointer(&b), 0)))
	var slot struct{ p *node }
	*(*unsafe.Pointer)(unsafe.Pointer(&slot)) = unsafe.Pointer(&c)
	is("c c?", slot.p)
}

func containers() {
	var a, b, c node
	var m sync.Map
	m.Store(&a, &b)
	v, _ := m.Load(&a)
	is("b", v.(*node))
	var p, q atomic.Pointer[node]
	p.Store(&c)
	q.Store(&a)
	is("c", p.Load())
}

func panics() {
	var a, b node
	defer func() { is("a", recover().(left).n) }()
	var f *failure
	errors.As(fmt.Errorf("%w", &failure{&b}), &f)
	is("b", f.at)
	panic(left{&a})
}

type setting struct{ n *node }

func (*setting) String() string   { return "" }
func (*setting) Set(string) error { return nil }

func world() {
	var a, b node
	kept, given := &setting{&a}, &struct{ N *node }{&b}
	flag.Var(kept, "kept", "")
	flag.Parse()
	os.WriteFile("f", nil, 0)
	is("a", kept.n)
	slog.Info("", "given", given)
	is("b world", given.N)
}

func main() {
	//par:task
	fields()
	dispatch()
	reflection()
	casts()
	containers()
	panics()
	world()
}
`

func TestPointsTo(t *testing.T) {
	prog := loadtest.Load(t, text)
	r, err := Analyse(prog.Heap)
	if err != nil {
		t.Fatal(err)
	}
	checked := 0
	for _, f := range r.Funcs {
		for in := range f.Instrs {
			if in.Op != heap.Call || in.Callee == nil || in.Callee.Name != "main.is" {
				continue
			}
			var got []string
			for cell, site := range r.Each(r.Of(f, in.Args[1])) {
				switch {
				case site.Kind == heap.World:
					got = append(got, "world")
				case len(site.Name) == 1 && r.IsAnywhere(cell):
					got = append(got, site.Name+"?")
				case len(site.Name) == 1:
					got = append(got, site.Name)
				}
			}
			slices.Sort(got)
			checked++
			want := in.SSA.(*ssa.Call).Call.Args[0].(*ssa.Const).Value.ExactString()
			if fmt.Sprintf("%q", strings.Join(got, " ")) != want {
				t.Errorf("%s: points to %v, want %s", prog.Short(in.Pos), got, want)
			}
		}
	}
	if want := strings.Count(text, `is("`); checked != want {
		t.Errorf("%d questions were reached, want %d", checked, want)
	}
}
