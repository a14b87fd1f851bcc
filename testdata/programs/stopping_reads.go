// A pending read delays no exit: the files after the wanted one are pipes that nobody writes to.
package main

import (
	"bytes"
	"fmt"
	"io"
	"os"
)

var readers, writers []*os.File

func pipes(texts ...string) (names []string) {
	readers = nil
	for _, text := range texts {
		r, w, _ := os.Pipe()
		if w.WriteString(text); text != "" {
			w.Close()
		}
		readers, writers, names = append(readers, r), append(writers, w, r), append(names, fmt.Sprint("/dev/fd/", r.Fd()))
	}
	return names
}

func whole(names []string) {
	//par:task readahead // want static !mostly
	for i, name := range names {
		data, _ := os.ReadFile(name)
		h := churn(uint64(len(data)), 300000)
		if bytes.Contains(data, []byte("needle")) {
			fmt.Println(i, h)
			break
		}
	}
}

func size(name string) uint64 {
	f, _ := os.Open(name)
	data, _ := io.ReadAll(f)
	if churn(1, 300000); len(data) == len("needle") {
		panic("found")
	}
	return uint64(len(data))
}

func streamed(names []string) {
	defer func() { fmt.Println(recover()) }()
	//par:task readahead // want static !tail
	for _, name := range names {
		size(name)
	}
}

func indirect(names []string, read func(string) ([]byte, error)) {
	//par:task readahead // want sequential "opening a file there may block"
	for _, name := range names {
		data, _ := read(name)
		if churn(uint64(len(data)), 300000) != 0 && len(data) > 3 {
			break
		}
	}
}

func opened(files []*os.File) {
	//par:task readahead // want sequential
	for _, f := range files {
		data, _ := io.ReadAll(f)
		if churn(uint64(len(data)), 300000) != 0 && len(data) > 3 {
			break
		}
	}
}

func main() {
	texts := []string{"hay", "hay", "needle", "", ""}
	whole(pipes(texts...))
	streamed(pipes(texts...))
	indirect(pipes(texts...), os.ReadFile)
	pipes(texts...)
	opened(readers)
}

func churn(x uint64, rounds int) uint64 {
	for range rounds {
		x = (x^x>>29)*0x9e3779b97f4a7c15 + 1
	}
	return x
}
