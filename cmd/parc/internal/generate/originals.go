package generate

import (
	"bytes"
	"os"
	"path/filepath"
	"slices"

	"github.com/parc/parc/internal/source"
)

// Originals returns the changes that take the output of parc generate out of a build, whatever has become
// of it or of its originals. Each folder comes with the names of the files that the build leaves out, and
// the overlay has what is changed already. Output that the build does not select needs no change.
//
// What cannot be read is left for the go command to report.
func Originals(folders map[string][]string, overlay Files) Files {
	changes := Files{}
	read := func(path string) []byte {
		text, replaced := overlay[path]
		if !replaced {
			text, _ = os.ReadFile(path)
		}
		return text
	}
	for dir, leftOut := range folders {
		entries, _ := os.ReadDir(dir)
		for _, entry := range entries {
			path := filepath.Join(dir, entry.Name())
			if slices.Contains(leftOut, entry.Name()) {
				if text := read(path); isMasked(text) {
					changes[path] = unmasked(text)
				}
			} else if source.OriginalOf(path) != "" && source.IsGenerated(read(path)) {
				changes[path] = nil
			}
		}
	}
	return changes
}

// isMasked tells the constraint that parc generate adds from one like it that the user may have written.
func isMasked(text []byte) bool {
	h := readHeader(text)
	return h.masked && bytes.Contains(text[h.from:h.to], []byte(notGenerating.String()))
}
