package load

import (
	"bytes"
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
)

// RulesOut reports whether the text of every file outside the standard library is sure to fail the
// test. It costs a fraction of List, which hashes all dependencies and runs cgo. In doubt, it
// returns false.
func RulesOut(req Request, test func([]byte) bool) bool {
	mayPass := func(dir string, names []string) bool {
		return slices.ContainsFunc(names, func(name string) bool {
			if !filepath.IsAbs(name) {
				name = filepath.Join(dir, name)
			}
			text, err := os.ReadFile(name)
			return err != nil || test(text)
		})
	}
	if len(req.Overlay) > 0 || mayPass(req.Dir, goFiles(req.Dir)) { // a match nearby saves asking go twice
		return false
	}
	cmd := exec.Command("go", slices.Concat(
		[]string{"list", "-e", "-deps", "-pgo=off", "-test=" + strconv.FormatBool(req.Tests), "-json=Dir,Standard,GoFiles,CgoFiles"},
		req.Flags, []string{"--"}, req.Patterns)...)
	cmd.Dir = req.Dir
	out, err := cmd.Output()
	if err != nil {
		return false
	}
	for decoder := json.NewDecoder(bytes.NewReader(out)); decoder.More(); {
		var pkg struct {
			Dir               string
			Standard          bool
			GoFiles, CgoFiles []string
		}
		if decoder.Decode(&pkg) != nil || !pkg.Standard && mayPass(pkg.Dir, slices.Concat(pkg.GoFiles, pkg.CgoFiles)) {
			return false
		}
	}
	return true
}

// goFiles returns the names of the Go files in a folder, as far as it can be read.
func goFiles(dir string) (names []string) {
	entries, _ := os.ReadDir(dir)
	for _, entry := range entries {
		if strings.HasSuffix(entry.Name(), ".go") {
			names = append(names, entry.Name())
		}
	}
	return names
}
