package plan

import (
	"fmt"
	"go/types"
	"slices"
	"strings"
)

// An Expr is an expression that generated code evaluates. It refers to objects, and not to their names, so
// that the planner can tell where it means the same. The zero Expr is none.
type Expr struct {
	leaves []any // each a string, a types.Object or a Generated
}

// A Generated is something that the transform declares and names.
type Generated uint8

const (
	Runtime Generated = iota // the package
	Trips                    // the number of iterations
	Range                    // the operand of the loop
	Number                   // of the iteration, from 0
)

// Format builds an expression, with one operand for each %s. An operand is an Expr, a types.Object, a
// Generated, or else text that binds no name: a number, a field, or the user's code for use in its own scope.
func Format(format string, operands ...any) (e Expr) {
	for i, text := range strings.Split(format, "%s") {
		if i > 0 {
			switch operand := operands[i-1].(type) {
			case Expr:
				e.leaves = append(e.leaves, operand.leaves...)
			case types.Object, Generated:
				e.leaves = append(e.leaves, operand)
			default:
				text = fmt.Sprint(operand) + text
			}
		}
		if text != "" {
			e.leaves = append(e.leaves, text)
		}
	}
	return e
}

// Of returns the expression that is one operand of Format.
func Of(operand any) Expr { return Format("%s", operand) }

// Builtin returns a predeclared object.
func Builtin(name string) types.Object { return types.Universe.Lookup(name) }

// IsZero reports whether there is no expression.
func (e Expr) IsZero() bool { return len(e.leaves) == 0 }

// Equal reports whether two expressions are made in the same way from the same objects.
func (e Expr) Equal(other Expr) bool { return slices.Equal(e.leaves, other.leaves) }

// Objects returns the variables and predeclared objects that the expression names.
func (e Expr) Objects() (objects []types.Object) {
	for _, leaf := range e.leaves {
		if obj, ok := leaf.(types.Object); ok {
			objects = append(objects, obj)
		}
	}
	return objects
}

// Uses counts how often the expression names g.
func (e Expr) Uses(g Generated) (n int) {
	for _, leaf := range e.leaves {
		if leaf == any(g) {
			n++
		}
	}
	return n
}

// Print returns the expression as Go source.
func (e Expr) Print(names map[Generated]string) string {
	var text strings.Builder
	for _, leaf := range e.leaves {
		switch leaf := leaf.(type) {
		case string:
			text.WriteString(leaf)
		case types.Object:
			text.WriteString(leaf.Name())
		case Generated:
			text.WriteString(names[leaf])
		}
	}
	return text.String()
}

// String prints the expression with short stand-ins for what is generated.
func (e Expr) String() string {
	return e.Print(map[Generated]string{Runtime: "rt", Trips: "·trips", Range: "·range", Number: "k"})
}
