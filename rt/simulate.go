package rt

// Simulate calls run with the scheduler of this process, as new, on another machine. It returns the
// recording of what happened there. It is for parc study, and is no part of a user's program.
func Simulate(m machine, run func()) (recording []byte) {
	configure()
	oldConfig := config.settings
	reset := func(m machine, s settings, sink func([]byte)) {
		host, config.settings, sched.state, recorder.tape = m, s, state{}, tape{write: sink}
		sched.busy = false
		clear(histories[:])
	}
	defer reset(host, oldConfig, nil)
	reset(m, settings{}, func(text []byte) { recording = append(recording, text...) })
	run()
	return recording
}
