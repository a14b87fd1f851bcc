package report

import (
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/parc/parc/cmd/parc/internal/atomicfile"
	"github.com/parc/parc/cmd/parc/internal/gocmd"
)

// CheckPage returns an error if the page must not be saved under a name. Here and below, a relative
// name starts at dir.
func CheckPage(dir, name string) error {
	if strings.EqualFold(filepath.Ext(filepath.Clean(name)), ".go") {
		return cannotWrite(name, errors.New("it is a .go file; -html takes the name of the page, as in -html tasks.html"))
	}
	if os.IsPathSeparator(name[len(name)-1]) {
		return cannotWrite(name, errors.New("it names a directory"))
	}
	return cannotWrite(name, atomicfile.Check(gocmd.Absolute(dir, name)))
}

// SavePage writes the page.
func SavePage(dir, name string, page []byte) error {
	if err := CheckPage(dir, name); err != nil {
		return err
	}
	return cannotWrite(name, atomicfile.Write(gocmd.Absolute(dir, name), page))
}

// SaveGraphs writes files into a folder, which it creates if need be.
func SaveGraphs(dir, folder string, files map[string][]byte) error {
	if err := os.MkdirAll(gocmd.Absolute(dir, folder), 0o777); err != nil {
		return cannotWrite(folder, atomicfile.Cause(err))
	}
	for _, name := range slices.Sorted(maps.Keys(files)) {
		path := filepath.Join(folder, name)
		if err := atomicfile.Write(gocmd.Absolute(dir, path), files[name]); err != nil {
			return cannotWrite(path, err)
		}
	}
	return nil
}

func cannotWrite(name string, why error) error {
	if why == nil {
		return nil
	}
	return fmt.Errorf("cannot write %s: %w", name, why)
}
