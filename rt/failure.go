package rt

import (
	"bytes"
	"runtime"
	"sync/atomic"
	"unsafe"
)

// A failure is the panic of a body, on its way to the parent.
type failure struct {
	value any
	trace string
}

// raised is the last failure that was raised. If that happened in a task too, its trace is the one
// that names the cause.
var raised atomic.Pointer[failure]

// capture is called while the panicking frames are still on the stack.
func capture(value any) *failure {
	if _, ok := value.(stopped); ok {
		return &failure{value: value}
	}
	stack := make([]byte, 16<<10)
	stack = stack[:runtime.Stack(stack, false)]
	if inner := raised.Load(); inner != nil && identical(inner.value, value) && bytes.Contains(stack, []byte(".(*failure).raise")) {
		return inner
	}
	if at := bytes.Index(stack, []byte("\npanic(")); at >= 0 {
		stack = stack[at:]
	}
	return &failure{value, "parc: the panic began in a task, at" + string(bytes.TrimRight(stack, "\n"))}
}

// identical compares the words of two interfaces, which unlike == cannot panic.
func identical(a, b any) bool {
	return *(*[2]uintptr)(unsafe.Pointer(&a)) == *(*[2]uintptr)(unsafe.Pointer(&b))
}

// raise panics with the task's value. A crash report lists every panic that was under way, oldest
// first, while recover returns only the newest. So the trace travels between two panics with the
// value: it is printed if the program crashes, and is never seen otherwise.
func (f *failure) raise() {
	if f.trace != "" {
		raised.Store(f)
		defer func() { panic(f.value) }()
		defer func() { panic(f.trace) }()
	}
	panic(f.value)
}
