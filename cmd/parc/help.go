package main

import (
	"fmt"
	"os"
	"runtime"
	"runtime/debug"

	"github.com/parc/parc/cmd/parc/internal/gocmd"
)

const overview = `Parc runs the loops and statements marked //par:task on all cores, wherever it can
prove that the program still does exactly the same.

Usage:

	parc <command> [arguments]

The commands are:

	build     go build, with tasks in parallel
	run       go run, with tasks in parallel
	test      go test, with tasks in parallel
	install   go install, with tasks in parallel
	explain   say how each task runs, and why
	generate  write the parallel code into the module, for go build -tags par
	verify    compare the parallel build with the plain one, under many schedules
	study     measure the speedup, and project it to more cores
	version   print parc's version
	help      print help for a command, or for the topic "task"

Any other command is passed to go unchanged.
`

const buildHelp = `usage: parc %[1]s [arguments of go %[1]s]

Runs go %[1]s on rewritten copies of the annotated files. Every flag, argument, exit
status and signal passes through, and no file of yours changes.

It prints one line for each task that is sequential or mostly tail, and fails if
such a sequential task has the option require. With coverage on, nothing is rewritten.

See also: go help %[1]s, parc help task, parc help explain.
`

var topics = map[string]string{
	"explain": `usage: parc explain [-json | -code] [-html FILE] [-dot DIR] [-all] [-tests]
                    [build flags] [packages]

Prints each task's verdict, its guards, where its head, body and tail begin, and
the reasons for them. For a speculative loop it prints the locks that remain, and
the failsafe point, from which writes are not logged.

	-json        print one JSON object instead
	-code        print the generated code instead
	-html FILE   also write one self-contained page, with each task's marked source,
	             conflicts, heap graph and generated code
	-dot DIR     also write each task's heap graph, if it has one, as a Graphviz file
	             in DIR: sub-main-31-2.dot for the task at sub/main.go:31:2
	-all         also list the loops without an annotation that would be parallel
	-tests       analyse the packages with their tests, as parc test does

DIR is created if need be, and other files in it stay. FILE is replaced, unless it
is a .go file or a directory.

A verdict is static (proven), guarded (proven, given a check at run time), inspected
(what it touches is walked at run time first), speculative (an unordered loop, run under
locks) or sequential (left as written).
`,
	"generate": `usage: parc generate [-check] [-default] [-test] [-platforms LIST]
                     [build flags] [packages]

For //go:generate parc generate. Writes NAME_par.go beside each file with parallel
tasks, and the runtime into internal/parrt, so that go build -tags par needs no parc.
It edits only the build constraint of such a file, and removes its own old output.
Other platforms and releases of Go, and other values of the tags that select files,
get the original.

	-check            write nothing, and exit with 1 if anything is stale
	-default          make the parallel code the default; -tags seq selects the original
	-test             also write parc_test.go, which fails once the output is stale
	-platforms LIST   such as linux/amd64,darwin/arm64; by default the current one

Without the other options, -check uses those that the output was written with.
To run the go command's generate, use go generate.
`,
	"verify": `usage: parc verify [-schedules N] [-seed N] [build flags] [packages] [-- arguments]

Runs each main package's plain build, and its parallel one under the race detector and
many schedules, and compares their output and exit status. On a difference it prints
the first line that differs and the seed that repeats it, and exits with 1.

	-schedules N   how many to try (default 16)
	-seed N        try only that one

Lines on which the plain build differs from itself are not compared, and a data race
that the original code has too is reported as the program's. With a speculative loop,
only the exit status is compared. Every run gets the same standard input.
`,
	"study": `usage: parc study [-cores LIST] [-runs N] [-json] [-html FILE] [-compare=false]
                  [build flags] [packages] [-- arguments]
       parc study -from FILE [-json] [-html FILE]

Builds each main package with go and with parc, checks that the two print the same,
and times them in turn. Prints the speedup, each task's work, serial share, waits and
collisions, and what limits the speedup. Every run gets the same standard input.

	-cores LIST      such as 1,2,4,24; by default powers of two up to this machine's
	                 cores or 24, and those two
	-runs N          timed rounds (default 5)
	-json            print one JSON object instead
	-html FILE       also write one self-contained page, with plots and timelines
	-compare=false   compare only the exit status, for a program that prints times
	-from FILE       run nothing, and present a study that -json printed

For more cores than this machine has, the speedup is projected: a recording of the
tasks is replayed by the real scheduler on simulated cores. That leaves out memory
bandwidth, shared caches and garbage collection.
`,
	"task": `//par:task stands on its own line above

	a for loop           each iteration is a task
	another statement    it is a task, and the code after it runs on
	a function           each statement that calls it, in its package, is a task

Options follow on the same line:

	require     fail the build if the task would be sequential
	readahead   what the loop reads from outside does not depend on what it writes,
	            so reads may run ahead, and input past an early exit is consumed
	unordered   any order of iterations is acceptable, so they may run speculatively

The built program reads GOMAXPROCS (the number of workers), PAR_STRESS=seed (shake
the schedule, for testing) and PAR_STATS=file (keep counts of tasks there).
`,
	"version": "usage: parc version\n\nPrints parc's version and the Go release that built it.\n",
	"help":    "usage: parc help [command]\n",
}

func help(args []string) int {
	if len(args) == 0 {
		fmt.Print(overview)
		return success
	}
	switch topic := args[0]; {
	case len(args) > 1:
	case topic == "build" || topic == "run" || topic == "test" || topic == "install":
		fmt.Printf(buildHelp, topic)
		return success
	case topics[topic] != "":
		fmt.Print(topics[topic])
		return success
	}
	return gocmd.Passthrough(append([]string{"help"}, args...))
}

func version(args []string) int {
	if len(args) > 0 {
		fmt.Fprint(os.Stderr, topics["version"])
		return wrongUsage
	}
	fmt.Printf("parc version %s %s %s/%s\n", ownVersion(), runtime.Version(), runtime.GOOS, runtime.GOARCH)
	return success
}

func ownVersion() string {
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return "(devel)"
}
