// Package progress shows on a terminal what a long command is doing.
package progress

import (
	"fmt"
	"io"
	"os"
	"sync"
	"time"
)

// A Line is one line of the terminal, rewritten in place. Anywhere else it shows nothing.
type Line struct {
	mu    sync.Mutex
	out   io.Writer // nil if it is not shown
	text  string
	shown bool
	stop  chan struct{}
}

// Start returns a line on standard error that appears after a delay.
func Start(delay time.Duration) *Line {
	if info, err := os.Stderr.Stat(); err != nil || info.Mode()&os.ModeCharDevice == 0 || os.Getenv("TERM") == "dumb" {
		return &Line{}
	}
	return startOn(os.Stderr, delay)
}

func startOn(out io.Writer, delay time.Duration) *Line {
	l, began := &Line{out: out, stop: make(chan struct{})}, time.Now()
	go func() {
		for next := delay; ; next = 200 * time.Millisecond {
			select {
			case <-l.stop:
				return
			case <-time.After(next):
				l.draw(time.Since(began))
			}
		}
	}()
	return l
}

// Set changes the text.
func (l *Line) Set(format string, args ...any) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.text = fmt.Sprintf(format, args...)
}

func (l *Line) draw(elapsed time.Duration) {
	const widest = 64 // so that the line does not wrap
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.out != nil && l.text != "" {
		fmt.Fprintf(l.out, "\rparc: %.*s (%d s)\x1b[K", widest, l.text, elapsed/time.Second)
		l.shown = true
	}
}

// Clear erases the line until it is set again, so that something else can be printed.
func (l *Line) Clear() {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.shown {
		fmt.Fprint(l.out, "\r\x1b[K")
	}
	l.text, l.shown = "", false
}

// Stop erases the line for good.
func (l *Line) Stop() {
	if l.Clear(); l.stop != nil {
		close(l.stop)
	}
}
