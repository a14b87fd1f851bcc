package load

import (
	"maps"
	"os"
	"slices"

	"github.com/parc/parc/internal/cache"
	"github.com/parc/parc/internal/source"
)

// sources yields the Go files outside the standard library.
func (l *Listing) sources(yield func(string) bool) {
	for _, pkg := range l.All {
		for _, path := range slices.Concat(pkg.GoFiles, pkg.CgoFiles) {
			if !pkg.Standard && !yield(path) {
				return
			}
		}
	}
}

// Any reports whether the text of some file outside the standard library passes the test.
func (l *Listing) Any(test func([]byte) bool) bool {
	for path := range l.sources {
		if text, err := l.Read(path); err != nil || test(text) {
			return true
		}
	}
	return false
}

// Describe adds to a key all that the listed program is made of. It returns false if that cannot be told,
// as with cgo, whose headers may be anywhere.
func (l *Listing) Describe(key cache.Key) bool {
	key.Add(l.GOVERSION, l.GOARCH, l.printed)
	for path := range l.sources {
		text, err := l.Read(path)
		if err != nil {
			return false
		}
		key.Add(text)
	}
	for _, pkg := range l.All {
		if pkg.Standard {
			l.describeStandard(key, pkg)
			continue
		}
		for _, path := range slices.Concat(pkg.SFiles, pkg.HFiles) {
			text, err := l.Read(path)
			key.Add(text, err == nil)
		}
	}
	return !slices.ContainsFunc(l.All, func(pkg *Listed) bool { return !pkg.Standard && len(pkg.CgoFiles) > 0 })
}

// describeStandard trusts sizes and times, as the go command does for the standard library.
func (l *Listing) describeStandard(key cache.Key, pkg *Listed) {
	for _, path := range slices.Concat(pkg.GoFiles, pkg.CgoFiles, pkg.SFiles) {
		if text, ok := l.Overlay[path]; ok {
			key.Add(path, text)
		} else if info, err := os.Stat(path); err == nil {
			key.Add(path, info.Size(), info.ModTime().UnixNano())
		}
	}
}

// useOriginals puts back the files that those of parc generate stand for. They mean the same, and are
// far easier to analyse. A generated file imports all that its original does, and the runtime.
func (l *Listing) useOriginals(pkg *Listed) {
	found := false
	for _, path := range slices.Clone(pkg.GoFiles) {
		original := source.OriginalOf(path)
		if !slices.Contains(pkg.IgnoredGoFiles, original) {
			continue
		}
		if text, err := l.Read(path); err != nil || !source.IsGenerated(text) {
			continue
		}
		l.Superseded[path], found = original, true
		for _, names := range [][]string{pkg.GoFiles, pkg.CompiledGoFiles} {
			if i := slices.Index(names, path); i >= 0 {
				names[i] = original
			}
		}
	}
	if found && len(pkg.CgoFiles) == 0 {
		slices.Sort(pkg.CompiledGoFiles)
	}
	if found && pkg.Module != nil {
		maps.DeleteFunc(pkg.Imports, func(path string, _ *Listed) bool { return path == pkg.Module.Path+"/"+source.GeneratedRuntime })
	}
}
