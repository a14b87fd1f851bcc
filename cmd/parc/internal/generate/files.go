package generate

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"

	"github.com/parc/parc/cmd/parc/internal/atomicfile"
	"github.com/parc/parc/internal/source"
)

// Files say what some paths should hold. Nil means that there should be no such file.
type Files map[string][]byte

// AddRuntime adds a module's copy of the runtime, or its removal if no generated file would be left.
func (f Files) AddRuntime(module string, tool Tool) error {
	dir := filepath.Join(module, filepath.FromSlash(source.GeneratedRuntime))
	present, err := Read(dir)
	if errors.Is(err, fs.ErrNotExist) {
		present = &Package{}
	} else if err != nil {
		return err
	}
	needed := f.usesRuntime(module, dir)
	for path := range present.generated {
		f[path] = nil
	}
	if !needed {
		return nil
	}
	for path := range present.originals {
		return fmt.Errorf("%s: parc did not write this file, and needs its folder for the runtime; move it", path)
	}
	for name, text := range tool.Runtime {
		h, banner := readHeader(text), source.GeneratedBy+"; DO NOT EDIT.\n"
		if name == markedFile {
			banner += tool.runtimeMark() + "\n"
		}
		f[filepath.Join(dir, name)] = fmt.Appendf(nil, "%s\n//go:build %s%s", banner, and(h.own, notGenerating), text[h.to:])
	}
	return nil
}

func (f Files) usesRuntime(module, runtime string) (found bool) {
	for path, text := range f {
		if relative, err := filepath.Rel(module, path); err == nil && filepath.IsLocal(relative) && source.IsGenerated(text) && filepath.Dir(path) != runtime {
			return true
		}
	}
	filepath.WalkDir(module, func(path string, entry fs.DirEntry, err error) error {
		if err != nil {
			return nil
		}
		if _, planned := f[path]; !planned && source.OriginalOf(path) != "" {
			text, _ := os.ReadFile(path)
			found = found || source.IsGenerated(text)
		}
		if entry.IsDir() && path != module {
			if _, err := os.Stat(filepath.Join(path, "go.mod")); err == nil || entry.Name() == "vendor" || entry.Name()[0] == '.' {
				return filepath.SkipDir
			}
		}
		return nil
	})
	return found
}

// A Change is a file that is not as it should be.
type Change struct {
	Path string
	Old  []byte // nil if there is none
	New  []byte
}

func (c Change) String() string {
	switch {
	case c.Old == nil:
		return "is missing"
	case c.New == nil:
		return "is left over"
	case source.IsGenerated(c.New):
		return "is stale"
	}
	return "has a stale build constraint"
}

// Changes returns the differences from the disk. Line ends and byte-order marks are none. New files
// come first and removals last, so that no code is missing from a build if parc is stopped halfway.
func (f Files) Changes() (changes []Change, err error) {
	for _, path := range slices.Sorted(maps.Keys(f)) {
		old, err := os.ReadFile(path)
		if err != nil && !errors.Is(err, fs.ErrNotExist) {
			return nil, err
		}
		if source.IsGenerated(f[path]) && err == nil && !source.IsGenerated(old) {
			return nil, fmt.Errorf("%s: parc did not write this file, and needs its name; rename it", path)
		}
		if !bytes.Equal(plain(old), plain(f[path])) {
			changes = append(changes, Change{path, old, f[path]})
		}
	}
	rank := func(c Change) int {
		switch {
		case c.New == nil:
			return 2
		case source.IsGenerated(c.New):
			return 0
		}
		return 1
	}
	slices.SortStableFunc(changes, func(a, b Change) int { return cmp.Compare(rank(a), rank(b)) })
	return changes, nil
}

// plain returns a file without what Windows may add to it.
func plain(text []byte) []byte {
	return bytes.ReplaceAll(bytes.TrimPrefix(text, []byte(byteOrderMark)), []byte("\r\n"), []byte("\n"))
}

// Apply makes the changes. If one fails, it takes back those before it.
func Apply(changes []Change) error {
	for i, c := range changes {
		if err := put(c.Path, c.New); err != nil {
			for _, made := range slices.Backward(changes[:i]) {
				put(made.Path, made.Old)
			}
			return fmt.Errorf("cannot write %s: %w", c.Path, atomicfile.Cause(err))
		}
	}
	return nil
}

func put(path string, text []byte) error {
	if text == nil {
		err := os.Remove(path)
		if dir := filepath.Dir(path); filepath.Base(dir) == filepath.Base(source.GeneratedRuntime) && os.Remove(dir) == nil {
			os.Remove(filepath.Dir(dir)) // each only if it is empty
		}
		return err
	}
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return err
	}
	return atomicfile.Write(path, text)
}
