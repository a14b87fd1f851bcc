package rt

import (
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
	buffer := make([]byte, 16<<10)
	stack := string(buffer[:runtime.Stack(buffer, false)-1]) // less the last line end
	if inner := raised.Load(); inner != nil && identical(inner.value, value) && index(stack, ".(*failure).raise") >= 0 {
		return inner
	}
	return &failure{value, "parc: the panic began in a task, at" + stack[max(0, index(stack, "\npanic(")):]}
}

// index is strings.Index, which this package does not import.
func index(s, part string) int {
	for at := 0; at+len(part) <= len(s); at++ {
		if s[at:at+len(part)] == part {
			return at
		}
	}
	return -1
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
