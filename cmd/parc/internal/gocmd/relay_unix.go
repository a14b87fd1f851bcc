//go:build unix

package gocmd

import (
	"io"
	"os"
	"os/exec"
	"syscall"
)

var endingSignals = []os.Signal{syscall.SIGINT, syscall.SIGQUIT, syscall.SIGTERM, syscall.SIGHUP}

// A relay passes signals on to a child, except those that it got by itself.
//
// The child shares parc's process group, so that it can use the terminal. A
// signal sent to the group, such as Ctrl-C, thus reaches it directly, and one
// sent to parc alone does not. Package os/signal cannot tell the two apart, so
// the relay keeps a witness in the group: an idle shell that fails if it is
// signalled. Without a shell, every signal is passed on.
type relay struct {
	child   *os.Process
	witness *exec.Cmd
	input   io.Closer // closing it ends the witness
}

const witnessScript = `trap 'exit 1' INT QUIT TERM HUP; read line; exit 0`

// newRelay returns a relay to child, which must already be running so that it
// gets whatever the witness gets.
func newRelay(child *os.Process) *relay {
	r := &relay{child: child}
	r.startWitness()
	return r
}

// deliver sees to it that sig, which parc has just caught, reaches the child.
func (r *relay) deliver(sig os.Signal) {
	sentToGroup := r.stopWitness()
	r.startWitness()
	if !sentToGroup {
		r.child.Signal(sig) // fails only if the child is gone
	}
}

func (r *relay) close() { r.stopWitness() }

func (r *relay) startWitness() {
	witness := exec.Command("/bin/sh", "-c", witnessScript)
	witness.Env = []string{} // a setting such as errexit would change its status
	if input, err := witness.StdinPipe(); err == nil && witness.Start() == nil {
		r.witness, r.input = witness, input
	}
}

// stopWitness ends the witness and reports whether it had been signalled.
func (r *relay) stopWitness() (signalled bool) {
	if r.witness == nil {
		return false
	}
	r.input.Close()
	err := r.witness.Wait()
	r.witness = nil
	return err != nil
}
