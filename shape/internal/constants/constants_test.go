package constants_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/parc/parc/internal/heap"
	"github.com/parc/parc/internal/loadtest"
	"github.com/parc/parc/shape/internal/constants"
	"github.com/parc/parc/shape/internal/points"
)

// Each call of dead must be dropped, and each call of live kept.
const program = `package main

import (
	"embed"
	"os"
	"syscall"
	"unsafe"
)

func live() {}
func dead() {}

var version string // -ldflags=-X may set it

//go:embed data.txt
var data []byte

//go:embed data.txt
var files embed.FS

var defined, plain int32 // the first by assembly

func ping(n int, level int) {
	if level > 1 { dead() }
	if n > 0 { pong(n-1, level) }
}

func pong(n int, level int) {
	if level > 1 { ping(n, 2) } else { live(); ping(n, 1) }
}

func narrow(n int) {
	if uint8(n) == 0 { live() }
	if n&1 != 0 { dead() }
	if n<<60 == 0 { live() }
}

func branches() {
	if version != "" { live() }
	if data != nil { live() }
	if files != (embed.FS{}) { live() }
	if _, err := files.Open("data.txt"); err == nil { live() }
	if defined != 0 { live() }
	if plain != 0 { dead() }
	var size struct{ rows, columns uint16 }
	syscall.Syscall(syscall.SYS_IOCTL, 0, 0, uintptr(unsafe.Pointer(&size)))
	if size.rows != 0 { live() }
	ping(len(os.Args), 0)
	narrow(256)
	flag := &[]bool{false}[0]
	*flag = true
	if *flag { live() }
}

func main() {
	//par:task
	branches()
}
`

func TestDeadCalls(t *testing.T) {
	prog := loadtest.LoadFiles(t, map[string]string{
		"main.go": program, "data.txt": "text", "data.s": "DATA ·defined(SB)/4, $1\nGLOBL ·defined(SB), 16, $4\n",
	})
	pts, err := points.Analyse(prog.Heap)
	if err != nil {
		t.Fatal(err)
	}
	var calls []*heap.Instr
	for _, f := range pts.Funcs {
		if f.Name == "main.live" || f.Name == "main.dead" {
			calls = append(calls, pts.Callers(f)...)
		}
	}
	if want := strings.Count(program, "live()") + strings.Count(program, "dead()") - 2; len(calls) != want {
		t.Fatalf("found %d calls, want %d", len(calls), want)
	}
	for range 2 { // in either order
		known := constants.New(pts)
		for _, call := range calls {
			if kept := known.Refine(call) != nil; kept != (call.Callee.Name == "main.live") {
				t.Errorf("%s: the call of %s is kept: %t", prog.Short(call.Pos), call.Callee.Name, kept)
			}
		}
		slices.Reverse(calls)
	}
}
