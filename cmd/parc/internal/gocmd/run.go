package gocmd

import (
	"fmt"
	"os"
	"slices"
)

// Passthrough runs `go args...` unchanged and returns its exit status.
func Passthrough(args []string) int {
	r := newRunner()
	defer r.close()
	return r.attached(args)
}

// Run runs the invocation as if each absolute path in files had the given
// content, and returns the exit status. Neither a path nor its folder need
// exist. If go dies by signal n, the status is 128+n.
func (inv *Invocation) Run(files map[string][]byte) int {
	r := newRunner()
	defer r.close() // last, so that no signal cuts the cleanup short
	var plain []setting
	if len(inv.Originals) > 0 {
		overlay, remove, err := inv.Lay(nil)
		if err != nil {
			return fail(err)
		}
		defer remove()
		plain = append(plain, setting{name: "overlay", value: overlay})
	}
	if len(files) == 0 {
		return r.attached(inv.argsWith(plain...))
	}

	var overrides []setting
	if inv.Verb == "test" && !inv.vetOff {
		// Vet cannot enter a folder that exists only in an overlay, so it sees
		// the original code. If it objects, the original command says so.
		if !r.succeedsQuietly(inv.vetArgs(plain...)) {
			return r.attached(inv.argsWith(plain...))
		}
		overrides = append(overrides, setting{name: "vet", value: "off"})
	}

	overlay, remove, err := inv.Lay(files)
	if err != nil {
		return fail(err)
	}
	defer remove()
	overrides = append(overrides, setting{name: "overlay", value: overlay})
	return r.attached(inv.argsWith(overrides...))
}

// argsWith returns all arguments for go: the original ones but for overrides.
func (inv *Invocation) argsWith(overrides ...setting) []string {
	return slices.Concat([]string{inv.Verb}, inv.chdir, inv.line.argsWith(overrides...))
}

// fail reports err and returns the exit status for a failure.
func fail(err error) int {
	fmt.Fprintln(os.Stderr, "parc:", err)
	return 1
}
