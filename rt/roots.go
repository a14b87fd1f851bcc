package rt

import "sync"

// A rootTable maps each root to the last tasks that claimed it. A root has one bucket, so a claim
// looks at a fixed number of entries, and it reuses any whose tasks have retired.
type rootTable struct {
	buckets []rootBucket
	// hidden is the latest reader, plus one, that the next task's own reads have replaced.
	hidden, hiddenBy int
}

type rootBucket [4]rootEntry // one cache line

// A rootEntry keeps the low bits of its tasks' numbers, plus one. After four billion tasks a dead
// one may look alive again, which costs a needless wait.
type rootEntry struct {
	key            uintptr
	writer, reader uint32
}

// bucket spreads the keys so that objects which lie side by side seldom share one.
func (t *rootTable) bucket(key uintptr) *rootBucket {
	return &t.buckets[uint64(key>>3)*0x9e3779b97f4a7c15>>32&uint64(len(t.buckets)-1)]
}

// alive returns the task that an entry names, or -1 if that has retired.
func alive(stored uint32, task, retired int) int {
	if age := uint32(task+1) - stored; age <= uint32(task-retired) {
		return task - int(age)
	}
	return -1
}

func (e *rootEntry) latest(task, retired int) int {
	return max(alive(e.writer, task, retired), alive(e.reader, task, retired))
}

func (c *claims) claimRoot(key uintptr, write bool, task, retired int) {
	t := &c.roots
	e := t.find(key, task, retired)
	for e == nil {
		e = c.makeRoom(key, task, retired)
	}
	writer, reader := alive(e.writer, task, retired), alive(e.reader, task, retired)
	if writer >= 0 && writer != task {
		c.waitFor(writer) // which has waited for the writer before it
	}
	if !write {
		if e.reader = uint32(task + 1); reader >= 0 && reader != task {
			t.hidden, t.hiddenBy = max(t.hidden, reader+1), task+1
		}
		return
	}
	if e.writer = uint32(task + 1); reader == task && t.hiddenBy == task+1 {
		c.waitForAll(t.hidden - 1)
	} else if reader >= 0 && reader != task {
		c.waitForAll(reader) // readers run in any order
	}
}

// find returns the entry for a key, a dead one that it has given the key, or nil.
func (t *rootTable) find(key uintptr, task, retired int) *rootEntry {
	if t.buckets == nil {
		return nil
	}
	b := t.bucket(key)
	for i := range b {
		if b[i].key == key {
			return &b[i]
		}
	}
	for i := range b {
		if e := &b[i]; e.key == 0 || e.latest(task, retired) < 0 {
			*e = rootEntry{key, uint32(retired), uint32(retired)}
			return e
		}
	}
	return nil
}

// smallTable is a number of buckets that costs less than the waits which a forgotten entry causes.
const smallTable = 1 << 15

// makeRoom deals with a full bucket. A table that is small for the tasks in flight grows. A large one
// forgets the oldest entry, and has all later tasks wait for that entry's.
func (c *claims) makeRoom(key uintptr, task, retired int) *rootEntry {
	t := &c.roots
	if live := task - retired; len(t.buckets) > max(2*live, min(16*live, smallTable)) {
		b := t.bucket(key)
		oldest := &b[0]
		for i := range b {
			if b[i].latest(task, retired) < oldest.latest(task, retired) {
				oldest = &b[i]
			}
		}
		if forgotten := oldest.latest(task, retired); forgotten < task {
			c.loner, oldest.key = max(c.loner, forgotten+1), 0
			return t.find(key, task, retired)
		}
	}
	if t.buckets == nil && t.reuse() {
		return t.find(key, task, retired)
	}
	old := t.buckets
	t.buckets = make([]rootBucket, max(4*len(old), 1))
	for i := range old { // a bucket's entries go to buckets that get no others, so they fit
		for _, e := range old[i] {
			if e.key != 0 && e.latest(task, retired) >= 0 {
				*t.find(e.key, task, retired) = e
			}
		}
	}
	return t.find(key, task, retired)
}

// spareBuckets keeps empty tables, so that a loop that runs often makes no garbage of them.
var spareBuckets sync.Pool

func (t *rootTable) reuse() bool {
	buckets, ok := spareBuckets.Get().(*[]rootBucket)
	if ok {
		t.buckets = *buckets
	}
	return ok
}

// release gives up the table of a loop that had so many tasks, unless it is far too large for them.
func (t *rootTable) release(tasks int) {
	if buckets := t.buckets; buckets != nil && len(buckets) <= 64*tasks {
		clear(buckets)
		spareBuckets.Put(&buckets)
	}
	t.buckets = nil
}
