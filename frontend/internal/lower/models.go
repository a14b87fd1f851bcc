package lower

import (
	"go/types"
	"maps"
	"strings"

	"github.com/parc/parc/internal/heap"
)

// opened lists the standard packages whose source is analysed, each with all below it. The others
// are built on the runtime, system calls or reflection, and so are opaque unless modelled.
var opened = []string{
	"bufio", "bytes", "cmp", "compress", "container", "encoding/base32", "encoding/base64", "encoding/binary",
	"encoding/hex", "errors", "hash", "image", "io", "iter", "maps", "math", "path", "slices", "sort",
	"strconv", "strings", "unicode",
	"internal/byteorder", "internal/strconv", "internal/stringslite",
}

var neverOpened = []string{"hash/maphash", "io/fs", "io/ioutil", "path/filepath"}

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
}

// models is the table of modelled functions, by go/ssa's name for each.
var models = merge(outputModels, syncModels, coreModels)

func merge(tables ...map[string]model) map[string]model {
	all := map[string]model{}
	for _, table := range tables {
		maps.Copy(all, table)
	}
	return all
}

var outputModels = map[string]model{
	"fmt.Sprint":   {formats(0)},
	"fmt.Sprintln": {formats(0)},
	"fmt.Sprintf":  {formats(1)},
	"fmt.Append":   {formats(1), appendsTo(0, 0)},
	"fmt.Appendln": {formats(1), appendsTo(0, 0)},
	"fmt.Appendf":  {formats(2), appendsTo(0, 0)},
	"fmt.Errorf":   {formats(1), wrapsErrors},
	"fmt.Print":    {formats(0), does(heap.Output)},
	"fmt.Println":  {formats(0), does(heap.Output)},
	"fmt.Printf":   {formats(1), does(heap.Output)},
	"fmt.Fprint":   {formats(1), writesTo(0)},
	"fmt.Fprintln": {formats(1), writesTo(0)},
	"fmt.Fprintf":  {formats(2), writesTo(0)},

	"(*fmt.wrapError).Error":  {},
	"(*fmt.wrapError).Unwrap": {func(m *modeller) { m.results[0] = m.load(m.field(m.args[0], 1)) }},

	"log.Print":   {formats(0), does(heap.Output)},
	"log.Println": {formats(0), does(heap.Output)},
	"log.Printf":  {formats(1), does(heap.Output)},
	"log.Fatal":   {formats(0), does(heap.Output | heap.Exit)},
	"log.Fatalln": {formats(0), does(heap.Output | heap.Exit)},
	"log.Fatalf":  {formats(1), does(heap.Output | heap.Exit)},
	"os.Exit":     {does(heap.Exit)},

	"(*os.File).Write":       {reads(1), does(heap.Output)},
	"(*os.File).WriteString": {does(heap.Output)},

	// After these, output can run the program's own code or wake one of its goroutines.
	"log.SetOutput":       append(model{does(heap.Redirect)}, opaque...),
	"log.Default":         append(model{does(heap.Redirect)}, opaque...),
	"log/slog.SetDefault": append(model{does(heap.Redirect)}, opaque...),
	"os.Pipe":             append(model{does(heap.Redirect)}, opaque...),

	"(*testing.common).Log":    {formats(1), does(heap.Opaque)},
	"(*testing.common).Logf":   {formats(2), does(heap.Opaque)},
	"(*testing.common).Error":  {formats(1), does(heap.Opaque)},
	"(*testing.common).Errorf": {formats(2), does(heap.Opaque)},
	"(*testing.common).Fatal":  {formats(1), does(heap.Opaque)},
	"(*testing.common).Fatalf": {formats(2), does(heap.Opaque)},
}

// wrapsErrors returns a *fmt.wrapError around any of the operands.
func wrapsErrors(m *modeller) {
	wrapper := m.make(types.NewPointer(m.fn.SSA.Pkg.Pkg.Scope().Lookup("wrapError").Type()))
	m.store(m.field(wrapper, 1), m.load(m.args[1]))
	m.results[0] = m.box(wrapper)
}

// syncModels keep the object around a lock from escaping to the world.
var syncModels = map[string]model{
	"(*sync.Mutex).Lock":      {does(heap.Sync)},
	"(*sync.Mutex).TryLock":   {does(heap.Sync)},
	"(*sync.Mutex).Unlock":    {does(heap.Sync)},
	"(*sync.RWMutex).Lock":    {does(heap.Sync)},
	"(*sync.RWMutex).Unlock":  {does(heap.Sync)},
	"(*sync.RWMutex).RLock":   {does(heap.Sync)},
	"(*sync.RWMutex).RUnlock": {does(heap.Sync)},
	"(*sync.WaitGroup).Add":   {does(heap.Sync)},
	"(*sync.WaitGroup).Done":  {does(heap.Sync)},
	"(*sync.WaitGroup).Wait":  {does(heap.Sync)},
	"(*sync.Once).Do":         {does(heap.Sync), calls(1)},
}

var coreModels = map[string]model{
	"sort.Slice":         {reflects(0, heap.Permute), calls(1)},
	"sort.SliceStable":   {reflects(0, heap.Permute), calls(1)},
	"sort.SliceIsSorted": {calls(1)},
}
