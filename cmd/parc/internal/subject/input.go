package subject

import (
	"io"
	"os"
	"os/exec"
	"sync"
)

// An Input gives every run the same standard input. It reads its source only as far as a run takes it,
// so a pipe that stays open holds up nothing.
type Input struct {
	source io.Reader
	more   sync.Mutex // held while reading the source

	mu    sync.Mutex
	kept  []byte
	ended bool
}

// NewInput returns the input that comes from a file or a pipe. For a terminal it is empty.
func NewInput(file *os.File) *Input {
	if info, err := file.Stat(); err != nil || info.Mode()&os.ModeCharDevice != 0 {
		return nil
	}
	return &Input{source: file}
}

func (in *Input) attach(cmd *exec.Cmd) error {
	if in == nil {
		return nil
	}
	pipe, err := cmd.StdinPipe()
	if err != nil {
		return err
	}
	go func() {
		defer pipe.Close()
		for sent := 0; ; {
			text := in.from(sent)
			if _, err := pipe.Write(text); err != nil || len(text) == 0 {
				return
			}
			sent += len(text)
		}
	}()
	return nil
}

// from returns some of the input after an offset, or nothing at its end.
func (in *Input) from(offset int) []byte {
	known := func() ([]byte, bool) {
		in.mu.Lock()
		defer in.mu.Unlock()
		return in.kept[offset:], offset < len(in.kept) || in.ended
	}
	for {
		if text, ok := known(); ok {
			return text
		}
		in.more.Lock()
		if _, ok := known(); !ok {
			buffer := make([]byte, 64<<10)
			n, err := in.source.Read(buffer)
			in.mu.Lock()
			in.kept, in.ended = append(in.kept, buffer[:n]...), err != nil
			in.mu.Unlock()
		}
		in.more.Unlock()
	}
}
