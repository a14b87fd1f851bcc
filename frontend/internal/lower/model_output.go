package lower

import "github.com/parc/parc/internal/heap"

// Package fmt has source, but its one printer would mix up all that a program prints.
var outputModels = table{
	"fmt.Sprint":   {formats(0)},
	"fmt.Sprintln": {formats(0)},
	"fmt.Sprintf":  {formats(1)},
	"fmt.Append":   {formats(1), appendsTo(0, 0)},
	"fmt.Appendln": {formats(1), appendsTo(0, 0)},
	"fmt.Appendf":  {formats(2), appendsTo(0, 0)},
	"fmt.Print":    {formats(0), does(heap.Output), fixed(1)},
	"fmt.Println":  {formats(0), does(heap.Output), fixed(1)},
	"fmt.Printf":   {formats(1), does(heap.Output), fixed(1)},
	"fmt.Fprint":   {formats(1), writesTo(0)},
	"fmt.Fprintln": {formats(1), writesTo(0)},
	"fmt.Fprintf":  {formats(2), writesTo(0)},

	"log.Print":   {formats(0), does(heap.Output)},
	"log.Println": {formats(0), does(heap.Output)},
	"log.Printf":  {formats(1), does(heap.Output)},
	"log.Fatal":   {formats(0), does(heap.Output | heap.Exit)},
	"log.Fatalln": {formats(0), does(heap.Output | heap.Exit)},
	"log.Fatalf":  {formats(1), does(heap.Output | heap.Exit)},
	"os.Exit":     {does(heap.Exit)},

	// After these, output can run the program's own code or wake one of its goroutines.
	"log.SetOutput":       append(model{does(heap.Redirect)}, opaque...),
	"log.Default":         append(model{does(heap.Redirect)}, opaque...),
	"log/slog.SetDefault": append(model{does(heap.Redirect)}, opaque...),
	"os.Pipe":             append(model{does(heap.Redirect)}, opaque...),
}

// A logger's writer, like a test, has escaped to the world.
var loggerModels = merge(
	each("(*log.Logger)", "Print Println", formats(1), does(heap.Opaque)),
	each("(*log.Logger)", "Printf", formats(2), does(heap.Opaque)),
	each("(*log.Logger)", "Fatal Fatalln Panic Panicln", formats(1), does(heap.Opaque)),
	each("(*log.Logger)", "Fatalf Panicf", formats(2), does(heap.Opaque)),
	each("log", "Panic Panicln", formats(0), does(heap.Opaque)),
	each("log", "Panicf", formats(1), does(heap.Opaque)),
	each("(*testing.common)", "Log Error Fatal Skip", formats(1), does(heap.Opaque|heap.Goexit)),
	each("(*testing.common)", "Logf Errorf Fatalf Skipf", formats(2), does(heap.Opaque|heap.Goexit)),
)
