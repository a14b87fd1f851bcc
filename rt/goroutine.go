package rt

import (
	"time"
	_ "unsafe" // for go:linkname
)

// A task must behave as it would on its parent, and two things differ from goroutine to goroutine.

// setPanicOnFault is debug.SetPanicOnFault, whose package this one does not import.
//
//go:linkname setPanicOnFault runtime/debug.setPanicOnFault
func setPanicOnFault(enabled bool) (old bool)

// panicsOnFault returns the calling goroutine's setting, for those that work for it.
func panicsOnFault() bool {
	enabled := setPanicOnFault(false)
	setPanicOnFault(enabled)
	return enabled
}

// inBubble reports whether the caller runs under testing/synctest, where the time has no monotonic reading.
// No region begins there: its clock would stand still, and a worker cannot pass in or out.
func inBubble() bool {
	t := time.Now()
	return t == t.Round(0)
}
