package lower

import (
	"slices"
	"strings"
)

// closed lists the standard packages whose source is not analysed, each with all below it. They are built on
// the runtime or on system calls, and so their functions are opaque unless modelled.
var closed = []string{
	"crypto/tls", "database", "expvar", "internal", "log", "net", "os", "plugin", "reflect", "runtime", "sync", "syscall",
	"testing", "unique", "unsafe", "weak",
}

// opened lists the packages below those that are plain Go.
var opened = []string{
	"internal/bytealg", "internal/byteorder", "internal/chacha8rand", "internal/filepathlite", "internal/fmtsort", "internal/goversion", "internal/gover",
	"internal/lazyregexp", "internal/oserror", "internal/saferio", "internal/strconv", "internal/stringslite", "internal/types", "internal/zstd",
	"net/mail", "net/netip", "net/url",
}

// WorthOpening reports whether a standard package's function bodies are analysed.
func WorthOpening(path string) bool {
	under := func(root string) bool { return path == root || strings.HasPrefix(path, root+"/") }
	return !slices.ContainsFunc(closed, under) || slices.ContainsFunc(opened, under)
}

// pureByValue lists the packages in which a function that neither takes nor returns a reference has no effect.
// The compiler puts instructions in place of many, so their source says nothing about their cost.
var pureByValue = []string{"math", "math/bits"}

// inert lists the packages whose functions only talk to the race detector.
var inert = []string{"internal/race"}

// A table holds models by go/ssa's name for each function.
type table map[string]model

var models table

// The table is set here because its steps refer back to it.
func init() {
	models = merge(
		outputModels, loggerModels, fileModels, systemModels, errorModels, syncModels, atomicModels(), runtimeModels, contextModels, reflectModels,
	)
}

func merge(tables ...table) table {
	all := table{}
	for _, t := range tables {
		for name, m := range t {
			if _, twice := all[name]; twice {
				panic("lower: two models of " + name)
			}
			all[name] = m
		}
	}
	return all
}

// each gives one model to several functions of a package, or methods of a type.
func each(owner, names string, steps ...step) table {
	t := table{}
	for name := range strings.FieldsSeq(names) {
		t[owner+"."+name] = steps
	}
	return t
}
