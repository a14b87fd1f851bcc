package stamp

import (
	"fmt"
	"go/build"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
)

// A parcStamp says what the generated code of the package in the working directory rests on.
type parcStamp struct {
	Root     string   // the way to its module's folder
	Packages []string // those outside the standard library that it depends on
	Digest   string
	Go, Parc string // their versions
	Mark     string // a line of the runtime's doc.go
}

// parcCheck returns an error that says what has changed, if anything has.
func parcCheck(s parcStamp) error {
	if release := build.Default.ReleaseTags[len(build.Default.ReleaseTags)-1]; release != s.Go {
		return fmt.Errorf("it is for %s, and this is %s", s.Go, release)
	}
	if doc, _ := os.ReadFile(s.Root + "/internal/parrt/doc.go"); !strings.Contains(string(doc), s.Mark) {
		return fmt.Errorf("internal/parrt is missing, or is from another parc")
	}
	if installed := parcInstalled(s.Root); installed != "" && installed != s.Parc {
		return fmt.Errorf("parc %s wrote it, and parc %s is installed", s.Parc, installed)
	}
	folders, err := parcFind(s.Packages)
	if err != nil {
		return err
	}
	digest, err := parcDigest(s.Root+"/go.mod", folders)
	if err == nil && digest != s.Digest {
		err = fmt.Errorf("go.mod, the package or one that it depends on has changed")
	}
	return err
}

// parcInstalled returns the version of the parc on the PATH. It returns "" if there is none, or if parc
// is a tool of the module, whose go.mod then names the version.
func parcInstalled(root string) string {
	goMod, _ := os.ReadFile(root + "/go.mod")
	path, err := exec.LookPath("parc")
	if err != nil || strings.Contains(string(goMod), "/parc/cmd/parc") {
		return ""
	}
	parcWatch(path)
	var version string
	out, _ := exec.Command(path, "version").Output()
	fmt.Sscanf(string(out), "parc version %s", &version)
	return version
}

// parcFind asks the go command where packages are now, since go.work, vendor and replace directives all
// have a say. It names each by its path and its language version.
func parcFind(packages []string) (map[string]string, error) {
	folders := map[string]string{".": "."}
	if len(packages) == 0 {
		return folders, nil
	}
	const format = `-f={{.ImportPath}} go{{with .Module}}{{or .GoVersion "1.16"}}{{end}}|{{.Dir}}`
	list := exec.Command("go", append([]string{"list", "-e", "-find", format, "--"}, packages...)...)
	list.Stderr = os.Stderr
	out, err := list.Output()
	if err != nil {
		return nil, fmt.Errorf("go list: %v", err)
	}
	for _, line := range strings.Split(strings.TrimSpace(string(out)), "\n") {
		if parts := strings.SplitN(line, "|", 2); len(parts) == 2 {
			folders[parts[0]] = parts[1]
			parcWatch(parts[1])
		}
	}
	os.LookupEnv("GOWORK") // go test notes these too
	os.LookupEnv("GOFLAGS")
	dir, err := os.Getwd()
	for below := ""; dir != below; dir, below = filepath.Dir(dir), dir {
		parcWatch(filepath.Join(dir, "go.work"))
		parcWatch(filepath.Join(dir, "vendor", "modules.txt"))
	}
	return folders, err
}

// parcWatch keeps go test from reusing a result once a file, or one in a folder, has changed. It notes
// what a test opens, but only under names that begin with the module's folder.
func parcWatch(path string) {
	dir, _ := os.Getwd()
	if way, err := filepath.Rel(dir, path); err == nil {
		if file, err := os.Open(dir + string(os.PathSeparator) + way); err == nil {
			file.Close()
		}
	}
}
