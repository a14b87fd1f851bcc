// Package stamp hashes the files that generated code rests on. The test that parc generate -test writes
// is a copy of digest.go, so that it needs no parc.
package stamp

import _ "embed" // for Source

// Source is the text of digest.go.
//
//go:embed digest.go
var Source string

// Digest returns a hash of some files, and of the Go files in some folders, by their paths from dir.
func Digest(dir string, paths []string) (string, error) { return parcDigest(dir, paths) }
