package region

import (
	"go/ast"
	"go/token"

	"golang.org/x/tools/go/ssa"

	"github.com/parc/parc/internal/source"
)

// A piece is the estimated cost of one instruction of a statement, with all that it calls.
type piece struct {
	pos    token.Pos
	cost   float64
	prints bool
}

// weigh estimates each statement's own cost, in the instance where that is greatest. A branch is taken
// half of the time, unless it leaves.
func (c *candidate) weigh() {
	shares := map[ast.Stmt]float64{c.loop: 1}
	c.share(shares, c.top, 1)
	c.pieces = map[ast.Stmt][]piece{}
	for _, in := range c.instances {
		pieces, weight := map[ast.Stmt][]piece{}, map[ast.Stmt]float64{}
		c.costs.Each(in.fn, in.entry.SSA.Block(), func(instr ssa.Instruction, cost float64) {
			if s := in.fn.Owner[instr]; in.inside[instr] {
				pieces[s] = append(pieces[s], piece{instr.Pos(), cost * shares[s], c.printsAt(s, instr.Pos())})
				weight[s] += cost * shares[s]
			}
		})
		for s, w := range weight {
			if w > c.weight[s] {
				c.weight[s], c.pieces[s] = w, pieces[s]
			}
		}
	}
}

func (c *candidate) printsAt(s ast.Stmt, pos token.Pos) bool {
	stmt, ok := s.(*ast.ExprStmt)
	if !ok {
		return false
	}
	call := source.PrinterOf(c.info, stmt).Call
	return call != nil && (!pos.IsValid() || pos == call.Lparen || pos == call.Rparen) // with the packing of its arguments
}

func (c *candidate) share(shares map[ast.Stmt]float64, list []ast.Stmt, share float64) {
	for _, s := range list {
		s = source.Unlabel(s)
		shares[s] = share
		for _, inner := range c.lists(s) {
			switch _, isBlock := s.(*ast.BlockStmt); {
			case isBlock || source.LoopBody(s) != nil:
				c.share(shares, inner, share)
			case len(inner) > 0 && c.surelyLeaves(inner[len(inner)-1], c.whole):
				c.share(shares, inner, share/100)
			default:
				c.share(shares, inner, share/2)
			}
		}
	}
}

func (c *candidate) weightOf(list ...ast.Stmt) (total float64) {
	c.eachStmt(list, func(s ast.Stmt) { total += c.weight[s] })
	return total
}
