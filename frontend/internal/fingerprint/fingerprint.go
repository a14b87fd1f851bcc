// Package fingerprint ties the hand-written models of standard functions to the source that they
// describe, so that with any other source a model is not used.
//
// The file known.txt has a hash of each declaration that the models were written for. Once they
// have been checked against another release of Go, add its hashes by running, with that release,
//
//	go test ./frontend/internal/fingerprint -run TestTable -update
package fingerprint

import (
	"bytes"
	_ "embed"
	"go/token"
	"slices"
	"sort"
	"strings"
	"sync"
)

// An extent says how much of a package must be known for a function of it to be.
type extent uint8

const (
	// reached is the function and all declarations of its package that it can lead to by name.
	reached extent = iota + 1
	// own is its own declaration. It suits packages that are thin over the system
	// and the runtime, and that patch releases change often.
	own
	// ownExported is like own, but only exported names are ever known, to keep the table small.
	ownExported
)

// packages lists the packages that have known functions.
var packages = map[string]extent{
	"bytes": reached, "context": reached, "errors": reached, "fmt": reached, "hash/maphash": reached,
	"internal/godebug": reached, "maps": reached, "math/rand": reached, "sort": reached, "unique": reached,

	"crypto/fips140": own, "crypto/internal/fips140": own, "crypto/internal/fips140/drbg": own, "crypto/internal/fips140cache": own,
	"crypto/internal/boring/sig": own, "crypto/internal/fips140hash": own,
	"crypto/rand": own, "encoding/gob": own, "go/token": own, "html/template": own, "internal/abi": own, "internal/bytealg": own, "internal/race": own, "internal/reflectlite": own,
	"log": own, "log/slog": own, "math": own, "math/big": own, "math/bits": own, "math/rand/v2": own, "os": own, "os/signal": own,
	"reflect": own, "runtime/debug": own, "strings": own, "sync": own, "sync/atomic": own, "testing": own, "time": own,

	"runtime": ownExported, "syscall": ownExported,
}

// table has one hash a line, in order.
//
//go:embed known.txt
var table string

func inTable(hash string) bool {
	width := strings.IndexByte(table, '\n') + 1 // a checkout may have changed the line ends
	if width <= hashLength {
		return false
	}
	_, found := sort.Find(len(table)/width, func(i int) int { return strings.Compare(hash, table[i*width:][:hashLength]) })
	return found
}

// Known returns a test for the functions of one standard package, named as by types.Func.FullName
// but without type arguments: whether their source is one that the models were written for.
// A method of an interface is known if the interface and the package's methods of that name are.
// The files are read at the first test. The test is safe for concurrent use if read is.
func Known(pkgPath string, goFiles []string, read func(path string) ([]byte, error)) func(fullName string) bool {
	ext := packages[pkgPath]
	load := sync.OnceValue(func() *index {
		x := &index{byName: map[string][]*declaration{}}
		for _, file := range goFiles {
			src, err := read(file)
			if err != nil || !x.add(pkgPath, src, ext) {
				return &index{}
			}
		}
		return x
	})
	return func(fullName string) bool {
		receiver, name, ok := splitName(pkgPath, fullName)
		if !ok || ext == 0 || ext == ownExported && !token.IsExported(name) {
			return false
		}
		x := load()
		roots := x.lookup(receiver, name)
		if len(roots) > 0 && ext == reached && x.anyUnknown {
			roots = x.reachedFrom(roots)
		}
		return len(roots) > 0 && !slices.ContainsFunc(roots, func(d *declaration) bool { return !inTable(d.hash()) })
	}
}

// splitName takes apart "path.name" or "(*path.receiver).name".
func splitName(pkgPath, fullName string) (receiver, name string, ok bool) {
	name, ok = strings.CutPrefix(strings.TrimLeft(fullName, "(*"), pkgPath+".")
	if before, after, isMethod := strings.Cut(name, ")."); isMethod {
		return before, after, ok
	}
	return "", name, ok
}

// An index has the declarations of a package.
type index struct {
	byName     map[string][]*declaration // a method is there under its receiver's name too
	anyUnknown bool                      // only kept for the extent reached
}

// add takes in a file, and reports whether it could be scanned.
func (x *index) add(pkgPath string, src []byte, ext extent) bool {
	list, ok := declarationsIn(pkgPath, src, ext)
	for _, d := range list {
		for _, name := range d.names {
			x.byName[name] = append(x.byName[name], d)
		}
		if d.receiver != "" {
			x.byName[d.receiver] = append(x.byName[d.receiver], d)
		}
		x.anyUnknown = x.anyUnknown || ext == reached && !inTable(d.hash())
	}
	return ok
}

// lookup finds the declarations that a function or method stands for.
func (x *index) lookup(receiver, name string) []*declaration {
	var exact, methods []*declaration
	for _, d := range x.byName[name] {
		if d.keyword != token.FUNC || d.names[0] != name {
			continue
		}
		if d.receiver == receiver {
			exact = append(exact, d)
		} else if d.receiver != "" {
			methods = append(methods, d)
		}
	}
	if exact != nil {
		return exact
	}
	for _, d := range x.byName[receiver] {
		if d.isInterface && d.names[0] == receiver && (methods != nil || bytes.Contains(d.scanned().text, []byte(" "+name+" ( "))) {
			return append(methods, d)
		}
	}
	return nil
}

// reachedFrom lists the roots, the package's init functions and all that they lead to by name.
// A type leads to its methods, which other packages may call.
func (x *index) reachedFrom(roots []*declaration) []*declaration {
	list := slices.Concat(roots, x.lookup("", "init"))
	seen := map[string]bool{}
	for i := 0; i < len(list); i++ {
		for name := range bytes.FieldsSeq(list[i].scanned().text) {
			if !seen[string(name)] {
				seen[string(name)] = true
				list = append(list, x.byName[string(name)]...)
			}
		}
	}
	return list
}
