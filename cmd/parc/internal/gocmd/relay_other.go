//go:build !unix

package gocmd

import (
	"os"
	"syscall"
)

var endingSignals = []os.Signal{os.Interrupt, syscall.SIGTERM}

// A relay has nothing to do here: Windows sends Ctrl-C and the closing of a
// console to every process attached to it.
type relay struct{}

func newRelay(*os.Process) *relay { return &relay{} }

func (*relay) deliver(os.Signal) {}

func (*relay) close() {}
