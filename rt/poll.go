//go:build !race

package rt

const raceDetector = false

// Poll ends the calling task if an earlier one has left or panicked. It is inlined, and is one load.
func Poll() {
	if stopping.Load() != 0 {
		poll()
	}
}
