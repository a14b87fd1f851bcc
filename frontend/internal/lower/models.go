package lower

import "strings"

// opened lists the standard packages whose source is analysed, each with all below it. The others
// are built on the runtime, system calls or reflection, and so are opaque unless modelled.
var opened = []string{
	"bufio", "bytes", "cmp", "compress", "container", "encoding/base32", "encoding/base64", "encoding/binary",
	"encoding/csv", "encoding/hex", "errors", "hash", "image", "io", "iter", "maps", "math", "path", "slices", "sort",
	"strconv", "strings", "unicode",
	"crypto/hmac", "crypto/internal/fips140/hmac", "internal/byteorder", "internal/strconv", "internal/stringslite",
}

var neverOpened = []string{"hash/maphash", "io/fs", "io/ioutil", "math/big", "path/filepath"}

// WorthOpening reports whether a standard package's function bodies are analysed.
func WorthOpening(path string) bool {
	under := func(roots []string) bool {
		for _, root := range roots {
			if path == root || strings.HasPrefix(path, root+"/") {
				return true
			}
		}
		return false
	}
	return under(opened) && !under(neverOpened)
}

// pureByValue lists the packages in which a function that neither takes nor returns a reference has
// no effect. That covers their assembly and their use of unsafe.
var pureByValue = map[string]bool{
	"math": true, "math/bits": true, "math/cmplx": true, "strconv": true, "strings": true,
	"unicode": true, "unicode/utf8": true, "unicode/utf16": true, "path": true, "internal/bytealg": true,
	"internal/strconv": true, "internal/stringslite": true,
}

// A table holds models by go/ssa's name for each function.
type table map[string]model

var models table

// The table is set here because its steps refer back to it.
func init() {
	models = merge(
		outputModels, fileModels, errorModels, syncModels, atomicModels(), timeModels, textModels, regexpModels,
		collectionModels, checksumModels, digestModels(), randomModels, bigModels, encodingModels, contextModels,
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
