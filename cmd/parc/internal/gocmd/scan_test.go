package gocmd

import (
	"strings"
	"testing"
)

func scanText(text string) (commandLine, error) {
	words := strings.Fields(text)
	return scan(words[0], words[1:])
}

func TestScan(t *testing.T) {
	for _, c := range []struct{ line, patterns, loadFlags string }{
		{"build", "", ""},
		{"build -o out -v ./a ./b", "./a ./b", ""},
		{"build --tags x -race -mod=vendor -ldflags -s ./...", "./...", "-tags=x -race=true -mod=vendor"},
		{"build -race=0 -buildvcs=auto -overlay o.json -- a", "a", "-race=false -buildvcs=auto -overlay=o.json"},
		{"install -buildvcs a", "a", "-buildvcs=true"},
		{"run -exec wrap . -tags x a.go", ".", ""},
		{"run a.go b.go arg c.go -h", "a.go b.go", ""},
		{"run -- ./cmd -- x", "./cmd", ""},
		{"run", "", ""},
		{"test -run X a b -tags x -v", "a b", "-tags=x"},
		{"test -test.run X -test.v a", "a", ""},
		{"test -run -args a", "a", ""},
		{"test a -args -tags x", "a", ""},
		{"test -- a -race", "", ""},
		{"test -custom a -race", "", "-race=true"},
		{"test -custom -v a", "", ""},
		{"test a -custom=1 operand -race", "a", ""},
		{"test a -custom value operand -race", "a", ""},
		{"test a -v operand -race", "a", ""},
		{"test a -test.tags x", "a", ""},
	} {
		line, err := scanText(c.line)
		patterns, loadFlags := strings.Join(line.patterns, " "), strings.Join(line.flagsFor(loading), " ")
		if err != nil || patterns != c.patterns || loadFlags != c.loadFlags {
			t.Errorf("go %s: got %q, %q, %v; want %q, %q", c.line, patterns, loadFlags, err, c.patterns, c.loadFlags)
		}
	}
}

func TestScanErrors(t *testing.T) {
	for line, want := range map[string]string{
		"list":           "go list is not build, run, test or install",
		"build -nope":    "unknown flag -nope",
		"build -run X":   "unknown flag -run",
		"install -o x":   "unknown flag -o",
		"build -h":       "flag: help requested",
		"test a --help":  "flag: help requested",
		"test a -run":    "flag -run needs a value",
		"build . -o x":   "-o is not a package; flags come before the packages",
		"build ---x":     "---x is not a package; flags come before the packages",
		"test -v -C dir": "-C must be the first flag and name a directory",
	} {
		if _, err := scanText(line); err == nil || err.Error() != want {
			t.Errorf("go %s: got error %v, want %q", line, err, want)
		}
	}
}

func TestArgsWith(t *testing.T) {
	for text, want := range map[string]string{
		"test -v a":                       "-vet=off -overlay=new -v a",
		"test a --overlay old operand":    "-vet=off a -overlay=new operand",
		"test -vet all -overlay old -v a": "-vet=off -overlay=new -v a",
		"test a -args -overlay old":       "-vet=off -overlay=new a -args -overlay old",
	} {
		line, err := scanText(text)
		got := line.argsWith(setting{name: "vet", value: "off"}, setting{name: "overlay", value: "new"})
		if err != nil || strings.Join(got, " ") != want {
			t.Errorf("go %s: got %q, %v; want %q", text, got, err, want)
		}
	}
}
