//go:build race

package rt

import "unsafe"

const raceDetector = true

// Poll ends the calling task if an earlier one has left or panicked. The race detector makes an atomic
// load cost as much as a hundred iterations of a small loop, so here it is a plain one.
//
//go:norace
//go:noinline
func Poll() {
	if *(*int32)(unsafe.Pointer(&stopping)) != 0 {
		poll()
	}
}
