package source

import (
	"go/ast"
	"go/types"
	"strings"

	"golang.org/x/tools/go/types/typeutil"
)

// A Printer is a statement that writes to standard output, standard error or the log, or that ends
// the process, and whose text can be made now and written later.
type Printer struct {
	Call *ast.CallExpr
	// Format is the function of package fmt that makes its text, and Plain the function of its own
	// package that writes a text as it is. Both are "" for os.Exit.
	Format, Plain string
	Writer        bool // its first argument is os.Stdout or os.Stderr
	Exits         bool
}

// PrinterOf returns the printer that a statement is. Call is nil if it is none.
func PrinterOf(info *types.Info, stmt *ast.ExprStmt) Printer {
	call, _ := stmt.X.(*ast.CallExpr)
	if call == nil {
		return Printer{}
	}
	fn := typeutil.StaticCallee(info, call)
	if _, qualified := call.Fun.(*ast.SelectorExpr); fn == nil || !qualified {
		return Printer{}
	}
	p := Printer{Call: call, Format: "Sprint", Plain: fn.Name()}
	for _, suffix := range []string{"f", "ln"} {
		if plain, ok := strings.CutSuffix(fn.Name(), suffix); ok {
			p.Format, p.Plain = p.Format+suffix, plain
		}
	}
	switch strings.TrimSuffix(fn.FullName(), fn.Name()) + p.Plain {
	case "fmt.Print", "log.Print":
	case "log.Fatal":
		p.Exits = true
	case "fmt.Fprint":
		if p.Writer = isStandardFile(info, call.Args[0]); !p.Writer {
			return Printer{}
		}
	case "os.Exit":
		return Printer{Call: call, Exits: true}
	default:
		return Printer{}
	}
	return p
}

func isStandardFile(info *types.Info, e ast.Expr) bool {
	name, ok := e.(*ast.SelectorExpr)
	if !ok {
		return false
	}
	v, ok := info.Uses[name.Sel].(*types.Var)
	return ok && v.Pkg() != nil && v.Pkg().Path() == "os" && (v.Name() == "Stdout" || v.Name() == "Stderr")
}
