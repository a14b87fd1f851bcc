package heap

import "fmt"

// Check reports the first broken invariant of a lowered function.
func Check(f *Func) error {
	if len(f.Blocks) == 0 || len(f.Params) == 0 {
		return fmt.Errorf("%s has no body", f.Name)
	}
	defined := make([]bool, f.Vars)
	for _, p := range f.Params {
		defined[p] = true
	}
	for in := range f.Instrs {
		for v := range in.Defs {
			if defined[v] {
				return fmt.Errorf("%s sets v%d twice", f.Name, v)
			}
			defined[v] = true
		}
	}
	for _, b := range f.Blocks {
		for i, in := range b.Instrs {
			for v := range in.Uses {
				if !defined[v] {
					return fmt.Errorf("%s never sets v%d", f.Name, v)
				}
			}
			if in.Op == Phi && (len(in.Args) != len(b.Preds) || i > 0 && b.Instrs[i-1].Op != Phi) {
				return fmt.Errorf("%s has a misplaced phi in block %d", f.Name, b.Index)
			}
		}
	}
	return nil
}
