package fingerprint

import (
	"bytes"
	"flag"
	"go/ast"
	"go/build"
	"go/parser"
	"go/token"
	"go/types"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

var update = flag.Bool("update", false, "add the hashes of the running Go to known.txt")

// sourceFiles lists the files of a standard package that this build uses, and those that it does not.
func sourceFiles(t testing.TB, pkgPath string) (used, others []string) {
	pkg, err := build.Import(pkgPath, "", 0)
	if err != nil {
		t.Fatal(err)
	}
	for _, name := range pkg.GoFiles {
		used = append(used, filepath.Join(pkg.Dir, name))
	}
	for _, name := range slices.Concat(pkg.CgoFiles, pkg.IgnoredGoFiles) {
		if !strings.HasSuffix(name, "_test.go") {
			others = append(others, filepath.Join(pkg.Dir, name))
		}
	}
	return used, others
}

// TestTable fails with a release of Go in which something that a model describes has changed.
func TestTable(t *testing.T) {
	hashes := strings.Fields(table)
	if !slices.IsSorted(hashes) {
		t.Error("known.txt is not in order")
	}
	for pkgPath, ext := range packages {
		for _, file := range slices.Concat(sourceFiles(t, pkgPath)) {
			src, err := os.ReadFile(file)
			if err != nil {
				t.Fatal(err)
			}
			if bytes.Contains(src, []byte("\n//go:build ignore\n")) {
				continue
			}
			list, ok := declarationsIn(pkgPath, src, ext)
			if !ok {
				t.Errorf("%s cannot be scanned", file)
			}
			for _, d := range list {
				if hashes = append(hashes, d.hash()); !*update && !inTable(d.hash()) {
					t.Errorf("%s: %s is not known; check the models against it, then run this test with -update", file, d.names[0])
				}
			}
		}
	}
	if *update {
		slices.Sort(hashes)
		if err := os.WriteFile("known.txt", []byte(strings.Join(slices.Compact(hashes), "\n")+"\n"), 0o666); err != nil {
			t.Fatal(err)
		}
	}
}

func TestKnown(t *testing.T) {
	const handleMethods = "func (p *pp) handleMethods("
	for _, tt := range []struct {
		name, pkg      string
		old, new       string // an edit of the source
		known, unknown string
	}{
		{"as it is", "fmt", "", "", "fmt.Sprintf (*fmt.pp).Write (fmt.Stringer).String", "fmt.Nothing fmt.pp fmt.Write (*fmt.pp).Sprintf os.Sprintf"},
		{"generic", "sync/atomic", "", "", "(*sync/atomic.Pointer).Load sync/atomic.AddInt32", "(*sync/atomic.Pointer).Add"},
		{"generic and reached", "unique", "", "", "unique.Make (unique.Handle).Value", ""},
		{"exported only", "runtime", "", "", "runtime.GC (*runtime.Frames).Next", "runtime.mallocgc"},
		{"interface", "reflect", "", "", "(reflect.Type).Name", "(reflect.Type).Nothing"},
		{"not listed", "io", "", "", "", "io.Copy"},
		{"comments and layout", "errors", "return &errorString{text}\n}", "/* a */ return &errorString{ // b\n text,\n } }", "errors.New", ""},
		{"layout of a thin package", "os", "func Exit(code int) {", "func Exit(\ncode int, // a\n) {", "os.Exit", ""},
		{"callee", "fmt", handleMethods, handleMethods + "_ int, ", "", "fmt.Sprintf fmt.Errorf"},
		{"method of a type", "sort", "r.Interface.Less(j, i)", "r.Interface.Less(i, j)", "sort.Find", "sort.Reverse"},
		{"constant", "bytes", "const smallBufferSize = 64", "const smallBufferSize = 65", "bytes.Equal", "(*bytes.Buffer).Write"},
		{"member of a group", "math/rand", "= 607", "= 606", "", "math/rand.NewSource"},
		{"new init", "errors", "\nfunc New(", "\nfunc init() {}\nfunc New(", "", "errors.Unwrap"},
		{"own declaration", "os", "func Exit(code int) {", "func Exit(code int) { code++", "(*os.File).Write", "os.Exit"},
		{"callee in a thin package", "os", "func (f *File) checkValid(op string) error {", "func (f *File) checkValid(string) error {", "(*os.File).Write", "(*os.File).checkValid"},
		{"method behind an interface", "reflect", "func (t *rtype) Name() string {", "func (t *rtype) Name() (s string) {", "(reflect.Type).Kind", "(reflect.Type).Name"},
		{"broken file", "errors", "\nfunc New(", "\n` func New(", "", "errors.Unwrap"},
	} {
		t.Run(tt.name, func(t *testing.T) {
			files, _ := sourceFiles(t, tt.pkg)
			edited := tt.old == ""
			known := Known(tt.pkg, files, func(path string) ([]byte, error) {
				src, err := os.ReadFile(path)
				edited = edited || bytes.Contains(src, []byte(tt.old))
				return bytes.Replace(src, []byte(tt.old), []byte(tt.new), 1), err
			})
			for want, names := range map[bool]string{true: tt.known, false: tt.unknown} {
				for name := range strings.FieldsSeq(names) {
					if known(name) != want {
						t.Errorf("known(%s) = %v", name, !want)
					}
				}
			}
			if !edited {
				t.Errorf("the source has no %q", tt.old)
			}
		})
	}
}

// TestEveryFunctionIsFound checks the quick reading of declarations against the parser's.
func TestEveryFunctionIsFound(t *testing.T) {
	for pkgPath, ext := range packages {
		files, _ := sourceFiles(t, pkgPath)
		known := Known(pkgPath, files, os.ReadFile)
		for _, path := range files {
			file, err := parser.ParseFile(token.NewFileSet(), path, nil, parser.SkipObjectResolution)
			if err != nil {
				t.Fatal(err)
			}
			for _, decl := range file.Decls {
				fn, ok := decl.(*ast.FuncDecl)
				if !ok || ext == ownExported && !fn.Name.IsExported() {
					continue
				}
				name := pkgPath + "." + fn.Name.Name
				if fn.Recv != nil {
					receiver, _, _ := strings.Cut(types.ExprString(fn.Recv.List[0].Type), "[")
					name = "(" + pkgPath + "." + strings.TrimPrefix(receiver, "*") + ")." + fn.Name.Name
				}
				if !known(name) {
					t.Errorf("%s is not known", name)
				}
			}
		}
	}
}

func TestUnreadableFile(t *testing.T) {
	files, _ := sourceFiles(t, "errors")
	known := Known("errors", append(files, "unreadable.go"), func(path string) ([]byte, error) {
		if path == "unreadable.go" {
			return nil, fs.ErrPermission
		}
		return os.ReadFile(path)
	})
	if known("errors.New") {
		t.Error("a function is known though a file of its package cannot be read")
	}
}

func BenchmarkKnown(b *testing.B) {
	for _, name := range []string{"fmt.Sprintf", "strings.Map", "os.Exit", "reflect.TypeOf", "runtime.GC", "syscall.Write"} {
		pkgPath, _, _ := strings.Cut(name, ".")
		files, _ := sourceFiles(b, pkgPath)
		b.Run(pkgPath, func(b *testing.B) {
			for b.Loop() {
				Known(pkgPath, files, os.ReadFile)(name)
			}
		})
	}
}
