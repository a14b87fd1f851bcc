package rt

import (
	"reflect"
	"time"
	"unsafe"
)

// An inspector claims what a task will touch by walking there. It costs some 100 ns for each object.
//
// It claims a cell before it reads it, and waits if an earlier task may still write it. So it races with
// no task, and what it has seen holds until its task runs.
type inspector struct {
	nodes   []pathNode
	paths   string
	pending []reference
	visited map[visit]bool
	lost    bool // it met something that it cannot follow

	// Cells are claimed in the young table, which takes the old one's place once all in that is dead.
	young, old map[uintptr]usage
	oldUntil   int

	walked time.Duration
}

// A reference is a pointer, slice, map or interface at some address, and the node that it leads to.
type reference struct {
	node int
	typ  reflect.Type
	at   unsafe.Pointer
}

type visit struct {
	node, count, capacity int
	typ                   reflect.Type
	at                    unsafe.Pointer
}

// Ref returns a copy of a reference, for From.
func Ref[T any](reference T) any { return &reference }

// From has the next Inspect start at a reference, in one node of its paths.
func (l *anyLoop) From(node int, ref any) {
	if l.core.inspector == nil {
		l.core.inspector = &inspector{visited: map[visit]bool{}, young: map[uintptr]usage{}, old: map[uintptr]usage{}}
	}
	v := reflect.ValueOf(ref)
	l.core.inspector.pending = append(l.core.inspector.pending, reference{node, v.Type().Elem(), v.UnsafePointer()})
}

func (l *dispatcher) inspect(paths string, yield tails) bool {
	in := l.inspector
	if in == nil {
		return true // no root could be evaluated, so the task runs by itself
	}
	defer func() { in.pending = in.pending[:0] }()
	if in.paths != paths {
		in.paths, in.nodes = paths, parsePaths(paths)
	}
	left := false
	wait := func() {
		if in.lost = l.site.mode&Statements != 0; !in.lost { // a group has not begun to run its tails
			began := now()
			left = !l.finish(yield)
			in.lost, in.walked = left, in.walked-(now()-began)
			l.settle()
		}
	}
	in.lost = false
	if !l.unwalked && l.walksInVain() {
		wait()
		l.giveUpWalking()
	}
	if l.unwalked || l.loner > l.added {
		return !left
	}
	began := now()
	if l.loner > l.retired {
		wait() // nobody knows what that task writes
	}
	if in.oldUntil <= l.oldestRival() {
		in.young, in.old, in.oldUntil = in.old, in.young, l.added+1
		clear(in.young)
	}
	clear(in.visited)
	for w := (walk{in, &l.claims, l.added, l.oldestRival, wait}); len(in.pending) > 0 && !in.lost; {
		next := in.pending[len(in.pending)-1]
		in.pending = in.pending[:len(in.pending)-1]
		w.follow(next)
	}
	if in.walked += now() - began; in.lost && !left {
		l.claim(claim{kind: everything})
	}
	return !left
}

// walksInVain reports whether walking has cost more than it gains, or has found that all tasks collide.
func (l *dispatcher) walksInVain() bool {
	if l.retired < 2 || l.inspector.walked < 4*leastWork || l.site.mode&Statements != 0 || config.stress || l.surveys() {
		return false
	}
	share := float64(l.inspector.walked) / float64(l.added) / l.cost()
	return share > 0.8 || share > 0.05 && l.added > 16 && 10*l.counts.Collisions > 9*l.added && now()-l.began > time.Duration(l.cost())*time.Duration(l.retired)
}

// giveUpWalking has the rest of the loop run one batch at a time. No task is in flight.
func (l *dispatcher) giveUpWalking() {
	sched.Lock()
	l.unwalked, l.solo, l.room, l.expected = true, true, 1, Unknown
	sched.Unlock()
}

// A walk is an inspector at work for one task.
type walk struct {
	*inspector
	claims  *claims
	task    int
	retired func() int
	wait    func() // for all earlier tasks
}

func (w walk) follow(r reference) {
	node, value := &w.nodes[r.node], reflect.NewAt(r.typ, r.at).Elem()
	if kind := r.typ.Kind(); kind != reflect.Pointer && kind != reflect.Slice && kind != reflect.Map && kind != reflect.Interface {
		w.lost = w.lost || len(node.words) > 0 && !value.IsZero()
		return
	}
	if value.IsNil() {
		return
	}
	here := visit{r.node, 1, 1, r.typ, r.at}
	switch r.typ.Kind() {
	case reflect.Slice:
		if here.count, here.capacity, here.at = value.Len(), value.Cap(), value.UnsafePointer(); node.grows {
			here.count = here.capacity
		}
	case reflect.Pointer, reflect.Map:
		here.at = value.UnsafePointer()
	}
	if here.capacity == 0 || w.visited[here] {
		return
	}
	w.visited[here] = true
	for _, word := range node.words {
		if word.verb == '=' && (r.typ.Kind() != reflect.Interface || word.admits(value.Elem().Type())) {
			w.pending = append(w.pending, reference{word.next, r.typ, r.at})
		}
	}
	switch r.typ.Kind() {
	case reflect.Interface:
		box := reflect.New(value.Elem().Type())
		box.Elem().Set(value.Elem())
		w.object(node.steps(box.Type().Elem()), box.UnsafePointer(), 1, 0)
	case reflect.Map:
		w.entries(node, value)
	default:
		if here.count > 0 {
			w.object(node.steps(r.typ.Elem()), here.at, here.count, r.typ.Elem().Size())
		}
	}
}

// object takes the steps at each of count values that lie size apart. Claims come before what follows.
func (w walk) object(steps []step, base unsafe.Pointer, count int, size uintptr) {
	for i := range steps {
		switch s := &steps[i]; {
		case s.at.typ == nil || w.lost:
			w.lost = true
			return
		case s.verb == 'R' || s.verb == 'W':
			length := uintptr(count-1)*size + s.at.typ.Size()
			for _, array := range s.at.arrays {
				length += array.Size() - min(array.Size(), array.Elem().Size())
			}
			first := uintptr(base) + s.at.offset
			w.claims.record(claim{first, first + length, addresses, s.verb == 'W'}, w.task, w.retired())
		default:
			if s.verb == 'F' && w.claims.collided {
				w.wait()
			}
			for k := 0; k < count && !w.lost && s.at.typ.Size() > 0; k++ {
				w.each(s, base, uintptr(k)*size+s.at.offset, s.at.arrays)
			}
		}
	}
}

func (w walk) each(s *step, base unsafe.Pointer, offset uintptr, arrays []reflect.Type) {
	switch {
	case len(arrays) > 0:
		for k := range arrays[0].Len() {
			w.each(s, base, offset+uintptr(k)*arrays[0].Elem().Size(), arrays[1:])
		}
	case s.verb == 'r' || s.verb == 'w':
		w.claimCell(uintptr(base)+offset, s.verb == 'w')
	default:
		w.pending = append(w.pending, reference{s.next, s.at.typ, unsafe.Add(base, offset)})
	}
}

func (w walk) claimCell(address uintptr, write bool) {
	retired, users := w.retired(), w.young[address]
	w.claims.collide(&spanNode{usage: users}, write, w.task, retired)
	if earlier, ok := w.old[address]; ok {
		w.claims.collide(&spanNode{usage: earlier}, write, w.task, retired)
	}
	users.add(write, w.task)
	w.young[address] = users
}

// entries claims a map as a whole, and follows copies of its keys and values.
func (w walk) entries(node *pathNode, m reflect.Value) {
	entry := reflect.StructOf([]reflect.StructField{
		{Name: "Map", Type: reflect.TypeFor[bool]()}, {Name: "Key", Type: m.Type().Key()}, {Name: "Value", Type: m.Type().Elem()},
	})
	var follows []step
	for _, s := range node.steps(entry) {
		if s.verb == 'f' || s.verb == 'F' {
			follows = append(follows, s)
		} else {
			w.claimCell(uintptr(m.UnsafePointer()), s.verb == 'w' || s.verb == 'W')
		}
	}
	if len(follows) > 0 && w.claims.collided {
		w.wait()
	}
	for next := m.MapRange(); len(follows) > 0 && !w.lost && next.Next(); {
		pair := reflect.New(entry)
		pair.Elem().Field(1).SetIterKey(next)
		pair.Elem().Field(2).SetIterValue(next)
		w.object(follows, pair.UnsafePointer(), 1, 0)
	}
}
