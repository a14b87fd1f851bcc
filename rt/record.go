package rt

import (
	"os"
	"strconv"
	"sync"
	"time"
)

// recorder writes down what each region does, for parc study, which reads it with the same release.
// A line is a letter and numbers; times are nanoseconds.
//
//	Z epoch                                          from which times count, in Unix time
//	R region site mode trips goroutine began "pos"   a region begins
//	L region outermost                               it is a level of a recursion
//	H, B or T region goroutine lo hi from to         the heads, bodies or tails of some tasks ran
//	W region task rival                              a task must wait for an earlier one
//	S goroutine from to                              a parent waited
//	E region ended tasks collisions waits            a region ends
//	P from to                                        the recorder itself took that long
var recorder struct {
	sync.Mutex
	tape
}

type tape struct {
	write func([]byte) // nil unless there is a recording
	text  []byte
	lines int
	tick  time.Duration // what it takes to read the clock
}

func recording() bool { return recorder.write != nil }

func recordTo(name string) {
	file, err := os.Create(name)
	if err != nil {
		os.Stderr.WriteString("parc: cannot record: " + err.Error() + "\n")
		return
	}
	recorder.write = func(text []byte) { file.Write(text) } // the reader notices what is missing
	recorder.tick = time.Second
	for range 20 {
		before := now()
		recorder.tick = min(recorder.tick, now()-before)
	}
	recorder.text = append(strconv.AppendInt([]byte("Z "), config.epoch.UnixNano(), 10), '\n')
}

// surveys reports whether the region runs on one worker only so that its tasks can be timed.
func (r *region) surveys() bool { return r.workers == 1 && recording() }

// surveyedWidth is the number of cores that a survey of a recursion finds tasks for.
const surveyedWidth = 96

func (r *region) width() int {
	if r.surveys() {
		return surveyedWidth
	}
	return r.workers
}

// surveyTime is how finely a survey times tasks. It grows, so that a long run stays small.
func surveyTime() time.Duration {
	recorder.Lock()
	defer recorder.Unlock()
	return 20 * time.Microsecond * time.Duration(1+recorder.lines/50_000)
}

func note(kind byte, numbers ...int64) { noteText(kind, "", numbers...) }

func noteText(kind byte, last string, numbers ...int64) {
	if !recording() {
		return
	}
	recorder.Lock()
	defer recorder.Unlock()
	text := append(recorder.text, kind)
	for _, n := range numbers {
		text = strconv.AppendInt(append(text, ' '), n, 10)
	}
	if last != "" {
		text = strconv.AppendQuote(append(text, ' '), last)
	}
	recorder.text, recorder.lines = append(text, '\n'), recorder.lines+1
	if len(text) > 32<<10 {
		recorder.flush()
	}
}

func (t *tape) flush() {
	t.write(t.text)
	t.text = t.text[:0]
}

func (r *region) noteBegin() {
	if recording() {
		r.parent = host.Self()
		noteText('R', r.site.pos, int64(r.serial), int64(r.site.id), int64(r.site.mode), int64(r.trips), int64(r.parent), int64(r.began))
	}
}

func (r *region) notePhase(kind byte, goroutine uint64, lo, hi int, from, to time.Duration) {
	if recording() {
		note(kind, int64(r.serial), int64(goroutine), int64(lo), int64(hi), int64(from), int64(to))
	}
}

// noteEnd also brings the file up to date after an outermost region, as the program may end at any time.
func (r *region) noteEnd(outermost bool) {
	if !recording() {
		return
	}
	ended := now()
	note('E', int64(r.serial), int64(ended), int64(r.counts.Tasks), int64(r.counts.Collisions), int64(r.counts.Waits))
	if outermost {
		recorder.Lock()
		recorder.flush()
		recorder.Unlock()
		note('P', int64(ended), int64(now()))
	}
}

// excuse takes the time since then off the head's.
func (l *dispatcher) excuse(then time.Duration) { l.resumed += now() - then }

// surveyedTasks is how far back a survey looks for the tasks that a task collides with.
const surveyedTasks = claimedPerCore * 8

// noteRivals writes down what the next task has collided with.
func (l *dispatcher) noteRivals() {
	for _, rival := range append(l.rivals, l.crowd-1) {
		if rival >= 0 {
			note('W', int64(l.serial), int64(l.added), int64(rival))
		}
	}
}
