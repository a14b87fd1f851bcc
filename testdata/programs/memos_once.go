// A Once that only builds a table does not order tasks. Each of its unsafe twins does.
package main

import (
	"fmt"
	"os"
	"regexp"
	"strings"
	"sync"
)

var out [12]int

func churn(x int) int {
	u := uint64(x)
	for range 9000 - x%5*2000 {
		u = (u^u>>29)*0x9e3779b97f4a7c15 + 1
	}
	return int(u % 1000)
}

func squares(n int) (t []int) {
	for i := range n {
		t = append(t, i*i)
	}
	return t
}

var (
	tableOnce sync.Once
	table     []int
	word      *regexp.Regexp
	wordOnce  sync.Once
	cubes     = sync.OnceValue(func() map[int]int { return map[int]int{1: 1, 2: 8, 3: 27} })
	halves    = sync.OnceValues(func() ([]int, error) { return squares(4), nil })
	ready     int
	prepare   = sync.OnceFunc(func() { ready = churn(1) })
)

func buildTable() { table = squares(16) }

func ensureTable() { tableOnce.Do(buildTable) }

func fromTable(i int) int {
	ensureTable()
	return churn(table[i%16])
}

func words(s string) int {
	wordOnce.Do(func() { word = regexp.MustCompile(`[a-z]+`) })
	return len(word.FindAllString(s, -1))
}

type font struct {
	size   int
	once   sync.Once
	widths []int
}

func (f *font) load() {
	f.widths = make([]int, 8)
	for i := range f.widths {
		f.widths[i] = f.size * i
	}
}

func (f *font) width(i int) int {
	f.once.Do(f.load)
	return churn(f.widths[i%8])
}

type lazy[T any] struct {
	once  sync.Once
	make  func() T
	value T
}

func (l *lazy[T]) get() T {
	l.once.Do(func() { l.value = l.make() })
	return l.value
}

func builds() {
	//par:task // want static !ordered
	for i := range 12 {
		out[i] = fromTable(i)
	}
	fmt.Println(out)
	//par:task // want static !ordered
	for i := range 12 {
		out[i] = churn(words(strings.Repeat("ab c ", i)))
	}
	fmt.Println(out)
	//par:task // want static !ordered
	for i := range 12 {
		prepare()
		t, _ := halves()
		out[i] = churn(cubes()[i] + t[i%4] + ready)
	}
	fmt.Println(out)
	var fonts []*font
	for size := range 3 {
		fonts = append(fonts, &font{size: size})
	}
	//par:task // want static !ordered
	for i := range 12 {
		out[i] = fonts[i%3].width(i)
	}
	fmt.Println(out)
	a, b := &lazy[int]{make: func() int { return 3 }}, &lazy[int]{make: func() int { return churn(4) }}
	//par:task // want static !ordered
	for i := range 12 {
		out[i] = churn(a.get() + b.get() + i)
	}
	fmt.Println(out)
	var once sync.Once
	var local []int
	//par:task // want static !ordered
	for i := range 12 {
		once.Do(func() { local = squares(len(fonts)) })
		out[i] = churn(local[i%3])
	}
	fmt.Println(out)
	var sized sync.Once
	size := 1
	resize := func() { sized.Do(func() { size = churn(2) }) }
	//par:task // want static !ordered
	for i := range 12 {
		resize()
		out[i] = churn(size + i)
	}
	fmt.Println(out)
}

var (
	slowOnce sync.Once
	slow     []int
)

func slowly(i int) int {
	slowOnce.Do(func() {
		for k := range 100 {
			slow = append(slow, churn(k))
		}
	})
	return slow[i]
}

// A later task is building the table when the first leaves the loop. It must finish that.
func stopped() {
	//par:task // want static !mostly
	for i := range 12 {
		r := churn(i)
		if i > 0 {
			r += slowly(i)
		}
		if r >= 0 {
			break
		}
	}
	fmt.Println(slowly(99))
}

var (
	strideOnce sync.Once
	stride     int
)

// No guard may read the stride before it is set.
func guarded() {
	cells := make([]int, 40)
	stride = 4
	//par:task // want ordered
	for i := range 10 {
		strideOnce.Do(func() { stride = len(os.Args) - 1 })
		cells[i*stride] = churn(cells[i*stride] + i)
	}
	fmt.Println(cells)
}

var onces struct{ caller, prints, input, two, peek, writes, panics, group, late, seen, reset, endless, pattern, steps, asserts sync.Once }

var first, base, scaled, either, peeked, failing, grouped, late, seen, again, counted, spun int

var written []int

func byCaller(x int) int {
	onces.caller.Do(func() { first = x })
	return first
}

func printing() int {
	onces.prints.Do(func() { fmt.Println("built") })
	return 0
}

func fromBase() int {
	onces.input.Do(func() { scaled = 2 * base })
	return scaled
}

func oneOfTwo(i int) int {
	if i%2 == 0 {
		onces.two.Do(func() { either = 1 })
	} else {
		onces.two.Do(func() { either = 2 })
	}
	return either
}

func peek(i int) int {
	if i > 3 {
		onces.peek.Do(func() { peeked = 7 })
	}
	return peeked
}

func scratch() []int {
	onces.writes.Do(func() { written = make([]int, 1) })
	return written
}

func mayFail() int {
	onces.panics.Do(func() {
		if len(os.Args) > 5 {
			panic("too many")
		}
		failing = 3
	})
	return failing
}

var given *regexp.Regexp

func matchesGiven() int {
	onces.pattern.Do(func() { given = regexp.MustCompile(strings.Join(os.Args[1:], "|")) })
	return given.NumSubexp()
}

var setting, asserted = any(4), 0

func fromSetting() int {
	onces.asserts.Do(func() {
		n, ok := setting.(int)
		if !ok {
			panic("no number")
		}
		asserted = n
	})
	return asserted
}

// A panic that spells out a failed assertion counts as soon as something can be seen before the crash.
func assertions() {
	//par:task // want static !ordered
	for i := range 8 {
		out[i] = churn(fromSetting() + i)
	}
	//par:task // want head
	for i := range 8 {
		fmt.Println(churn(fromSetting() + i))
	}
}

// The last statement may go to the head, which does not wait for the Do.
func steps() {
	step, at := new(int), 0
	p := step
	//par:task // want ordered
	for i := range 8 {
		onces.steps.Do(func() { *step = 3 })
		out[i] = churn(at)
		at += *p
	}
	fmt.Println(out)
}

func twins() {
	//par:task // want ordered
	for i := range 8 {
		out[i] = churn(matchesGiven() + i)
	}
	//par:task // want ordered
	for i := range 8 {
		out[i] = churn(byCaller(i) + i)
	}
	fmt.Println(out)
	//par:task // want ordered
	for i := range 8 {
		out[i] = churn(printing() + i)
	}
	fmt.Println(out)
	//par:task // want sequential
	for i := range 8 {
		base = churn(fromBase() + i)
	}
	//par:task // want ordered
	for i := range 8 {
		out[i] = churn(oneOfTwo(i) + i)
	}
	fmt.Println(out)
	//par:task // want ordered
	for i := range 8 {
		out[i] = churn(peek(i) + i)
	}
	fmt.Println(out)
	//par:task // want !static
	for i := range 8 {
		s := scratch()
		s[0] = churn(s[0] + i)
	}
	//par:task // want ordered
	for i := range 8 {
		out[i] = churn(mayFail() + i)
	}
	fmt.Println(out)
	//par:task // want ordered
	for i := range 8 {
		onces.reset.Do(func() { again++ })
		out[i] = churn(again + i)
		onces.reset = sync.Once{}
	}
	fmt.Println(out)
	fmt.Println(base, written)
}

type glyphs struct {
	once sync.Once
	id   int
	size int
}

func (g *glyphs) sizeOf(other *glyphs) int {
	g.once.Do(func() { g.size = g.id + 1 })
	return other.size
}

type numbered struct {
	once sync.Once
	id   int
}

func (n *numbered) number() int {
	n.once.Do(func() {
		counted++
		n.id = counted
	})
	return n.id
}

type linked struct {
	once sync.Once
	next *linked
	mark int
}

func (l *linked) marked() int {
	l.once.Do(func() { l.next.mark = 5 })
	return l.mark
}

func objects() {
	var all []*glyphs
	var numbers []*numbered
	var ring []*linked
	for id := range 8 {
		all, numbers, ring = append(all, &glyphs{id: id}), append(numbers, &numbered{}), append(ring, &linked{})
	}
	for i, l := range ring {
		l.next = ring[(i+7)%8]
	}
	//par:task // want !static
	for i := range 8 {
		out[i] = churn(all[i].sizeOf(all[(i+1)%8]))
	}
	fmt.Println(out)
	//par:task // want ordered
	for i := range 8 {
		out[i] = churn(numbers[i].number())
	}
	fmt.Println(out)
	//par:task // want !static
	for i := range 8 {
		out[i] = churn(ring[i].marked())
	}
	fmt.Println(out)
}

func setGrouped() { onces.group.Do(func() { grouped = churn(5) }) }

func group() {
	//par:task
	setGrouped()
	fmt.Println(churn(grouped))
}

var limit = 1

func fromLimit() int {
	onces.late.Do(func() { late = limit })
	return late
}

func setSeen() int {
	onces.seen.Do(func() { seen = 9 })
	return seen
}

func spin() int {
	onces.endless.Do(func() {
		for spun = 3; spun != len(os.Args)-1; spun = (spun + 2) % 8 {
		}
	})
	return spun
}

// In each loop only tasks that were not to run would call Do.
func leaves() {
	//par:task // want sequential
	for i := range 8 {
		if churn(i*orZero(i, fromLimit)) >= 0 {
			break
		}
	}
	limit = 2
	fmt.Println(fromLimit())
	//par:task // want sequential
	for i := range 8 {
		if churn(i*orZero(i, setSeen)) >= 0 {
			break
		}
	}
	fmt.Println(seen)
	//par:task // want sequential
	for i := range 8 {
		if churn(i*orZero(i, spin)) >= 0 {
			break
		}
	}
}

func orZero(i int, f func() int) int {
	if i == 0 {
		return 0
	}
	return f()
}

func main() {
	builds()
	guarded()
	assertions()
	steps()
	twins()
	objects()
	group()
	leaves()
	stopped()
}
