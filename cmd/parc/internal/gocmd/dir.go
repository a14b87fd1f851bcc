package gocmd

import (
	"os"
	"path/filepath"
	"runtime"
	"strings"
)

// leadingChdir returns the arguments that make up a -C flag, which go accepts
// only in first place, and the directory that it names.
func leadingChdir(args []string) (flag []string, target string) {
	if len(args) == 0 {
		return nil, "."
	}
	switch name, value, hasValue := splitFlag(args[0]); {
	case name == "C" && hasValue:
		return args[:1], value
	case name == "C" && len(args) > 1:
		return args[:2], args[1]
	}
	return nil, "."
}

// workingDir returns what os.Getwd would report after a change to target: $PWD
// if that is the same directory, else a path free of symbolic links. The
// spelling matters because go matches overlay paths as text.
func workingDir(target string) (string, error) {
	info, err := os.Stat(target)
	if err != nil {
		return "", err
	}
	if runtime.GOOS == "windows" {
		return filepath.Abs(target)
	}
	if pwd := os.Getenv("PWD"); strings.HasPrefix(pwd, "/") {
		if pwdInfo, err := os.Stat(pwd); err == nil && os.SameFile(info, pwdInfo) {
			return filepath.Clean(pwd), nil
		}
	}
	if !filepath.IsAbs(target) {
		cwd, err := os.Getwd()
		if err != nil {
			return "", err
		}
		target = cwd + "/" + target // Join would cancel ".." against a link
	}
	return filepath.EvalSymlinks(target)
}
