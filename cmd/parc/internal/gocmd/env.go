package gocmd

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"os/exec"
)

// Env holds the settings of the go command that parc depends on.
type Env struct{ GOOS, GOARCH, GOAMD64, GOFLAGS, GOVERSION string }

// ReadEnv asks the go command for its settings in dir, whose go.mod may select
// the toolchain.
func ReadEnv(dir string) (Env, error) {
	cmd := exec.Command("go", "env", "-json", "GOOS", "GOARCH", "GOAMD64", "GOFLAGS", "GOVERSION")
	cmd.Dir = dir
	out, err := cmd.Output()
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		return Env{}, fmt.Errorf("go env: %w: %s", err, bytes.TrimSpace(exit.Stderr))
	}
	if err != nil {
		return Env{}, startError(err)
	}
	var env Env
	if err := json.Unmarshal(out, &env); err != nil {
		return Env{}, fmt.Errorf("reading the output of go env: %w", err)
	}
	return env, nil
}
