// Reading files is input, which may run ahead only with the option and only on a task's own File.

package main

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

func name(dir string, i int) string { return filepath.Join(dir, fmt.Sprint("part", i)) }

// folder makes files for all but the last task.
func folder() string {
	dir, err := os.MkdirTemp("", "parts")
	if err != nil {
		panic(err)
	}
	for i := range 11 {
		os.WriteFile(name(dir, i), bytes.Repeat([]byte("a line\n"), 20+i), 0o600)
	}
	return dir
}

func lines(path string) string {
	f, err := os.Open(path)
	if err != nil {
		return fmt.Sprint(errors.Is(err, fs.ErrNotExist), os.IsNotExist(err))
	}
	defer f.Close()
	n := 0
	for sc := bufio.NewScanner(f); sc.Scan(); {
		n++
	}
	f.Seek(2, io.SeekStart)
	first, _ := bufio.NewReader(f).ReadString('\n')
	var rest bytes.Buffer
	f.Seek(9, io.SeekStart)
	io.Copy(&rest, f)
	info, _ := f.Stat()
	return fmt.Sprint(n, len(first), rest.Len(), info.Size())
}

func own() {
	out := make([]string, 12)
	dir := folder()
	defer os.RemoveAll(dir)
	//par:task readahead // want parallel !mostly !tail !head
	for i := range out {
		out[i] = lines(name(dir, i))
	}
	fmt.Println(out)

	//par:task readahead // want parallel !mostly !tail !head
	for i := range out {
		text, _ := os.ReadFile(name(dir, i))
		entries, _ := os.ReadDir(dir)
		_, err := os.Stat(name(dir, i))
		out[i] = fmt.Sprint(len(bytes.Fields(text)), entries[i%11].Name(), err == nil)
	}
	fmt.Println(out)

	//par:task // want tail "os.Open"
	for i := range out {
		out[i] = lines(name(dir, i))
	}
	fmt.Println(out)
}

func shared() {
	out := make([]string, 12)
	dir := folder()
	defer os.RemoveAll(dir)
	f, _ := os.Open(name(dir, 0))
	defer f.Close()
	//par:task readahead // want sequential
	for i := range out {
		var b [3]byte
		view := *f
		view.Read(b[:])
		out[i] = fmt.Sprintf("%q", b)
	}
	fmt.Println(out)
}

func written() {
	out := make([]string, 12)
	dir := folder()
	defer os.RemoveAll(dir)
	f, _ := os.Create(name(dir, 11))
	//par:task readahead // want sequential
	for i := range out {
		if i == 6 {
			f.Close()
		}
		_, err := f.WriteString("x")
		out[i] = fmt.Sprint(err == nil)
	}
	fmt.Println(out)
}

func main() {
	own()
	shared()
	written()
}
