package atomicfile

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"testing"
)

func TestWriteReplacesWhole(t *testing.T) {
	dir := t.TempDir()
	path, old := filepath.Join(dir, "page"), filepath.Join(dir, "old")
	if err := errors.Join(Write(path, []byte("first")), os.Link(path, old), Write(path, []byte("2nd"))); err != nil {
		t.Fatal(err)
	}
	// A write in place would show through the hard link.
	for name, want := range map[string]string{path: "2nd", old: "first"} {
		if got, _ := os.ReadFile(name); string(got) != want {
			t.Errorf("%s holds %q, want %q", name, got, want)
		}
	}
	if entries, _ := os.ReadDir(dir); len(entries) != 2 {
		t.Errorf("the folder holds %v", entries)
	}
}

func TestFailureLeavesNothing(t *testing.T) {
	dir := t.TempDir()
	if err := Write(dir, nil); err == nil || err.Error() != "it is a directory" {
		t.Errorf("over a directory: %v", err)
	}
	if err := Write(filepath.Join(dir, "missing", "page"), nil); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("in a missing folder: %v", err)
	}
	if err := Write(filepath.Join(dir, "bad\x00name"), nil); err == nil {
		t.Error("a failed rename is not reported")
	}
	if entries, _ := os.ReadDir(dir); len(entries) != 0 {
		t.Errorf("the folder holds %v", entries)
	}
}
