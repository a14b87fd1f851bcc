package gocmd

import (
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

// filesVar, when set, makes the test binary act as parc. It holds the files for
// Run as JSON.
const filesVar = "GOCMD_TEST_FILES"

func TestMain(m *testing.M) {
	encoded, actAsParc := os.LookupEnv(filesVar)
	if !actAsParc {
		os.Exit(m.Run())
	}
	var files map[string][]byte
	if err := json.Unmarshal([]byte(encoded), &files); err != nil {
		panic(err)
	}
	inv, _, err := Parse(os.Args[1], os.Args[2:])
	if err != nil {
		os.Exit(Passthrough(os.Args[1:]))
	}
	os.Exit(inv.Run(files))
}

// parc returns a command that runs `go args...` in dir with the rewritten files
// in place. The test fails if that leaves a temporary folder behind.
func parc(t *testing.T, dir string, rewritten map[string]string, args ...string) *exec.Cmd {
	t.Helper()
	files := map[string][]byte{}
	for name, content := range rewritten {
		files[filepath.Join(dir, name)] = []byte(content)
	}
	encoded, err := json.Marshal(files)
	if err != nil {
		t.Fatal(err)
	}
	self, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	temp := t.TempDir()
	t.Cleanup(func() {
		if left, _ := filepath.Glob(filepath.Join(temp, "parc-*")); len(left) > 0 {
			t.Errorf("left behind: %v", left)
		}
	})
	cmd := exec.Command(self, args...)
	cmd.Dir = dir
	cmd.Env = append(cmd.Environ(), filesVar+"="+string(encoded), "TMPDIR="+temp, "TMP="+temp, "GOFLAGS=", "GOWORK=off")
	return cmd
}

// writeTree writes files to a new folder and returns its link-free path.
func writeTree(t *testing.T, files map[string]string) string {
	t.Helper()
	root, err := filepath.EvalSymlinks(t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	for name, content := range files {
		path := filepath.Join(root, name)
		if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(path, []byte(content), 0o700); err != nil {
			t.Fatal(err)
		}
	}
	return root
}
