package lower

import "github.com/parc/parc/internal/heap"

var outputModels = table{
	"fmt.Sprint":   {formats(0)},
	"fmt.Sprintln": {formats(0)},
	"fmt.Sprintf":  {formats(1)},
	"fmt.Append":   {formats(1), appendsTo(0, 0)},
	"fmt.Appendln": {formats(1), appendsTo(0, 0)},
	"fmt.Appendf":  {formats(2), appendsTo(0, 0)},
	"fmt.Print":    {formats(0), does(heap.Output), newError(1)},
	"fmt.Println":  {formats(0), does(heap.Output), newError(1)},
	"fmt.Printf":   {formats(1), does(heap.Output), newError(1)},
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

	"(*testing.common).Log":    {formats(1), does(heap.Opaque)},
	"(*testing.common).Logf":   {formats(2), does(heap.Opaque)},
	"(*testing.common).Error":  {formats(1), does(heap.Opaque)},
	"(*testing.common).Errorf": {formats(2), does(heap.Opaque)},
	"(*testing.common).Fatal":  {formats(1), does(heap.Opaque)},
	"(*testing.common).Fatalf": {formats(2), does(heap.Opaque)},
}
