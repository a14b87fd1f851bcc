package index

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// A Poly is a polynomial over terms. Like Go's int it wraps around, so two equal polynomials are
// always the same machine integer, but an order between them needs more.
type Poly []monomial // sorted by key, with no zero coefficient

type monomial struct {
	coef    int64
	factors []*Term
	key     string
}

func number(c int64) Poly { return Poly{{coef: c}}.normal() }

func atom(t *Term) Poly { return Poly{{1, []*Term{t}, t.key}} }

func (p Poly) normal() Poly {
	slices.SortStableFunc(p, func(a, b monomial) int { return cmp.Compare(a.key, b.key) })
	var sum Poly
	for _, m := range p {
		if last := len(sum) - 1; last >= 0 && sum[last].key == m.key {
			sum[last].coef += m.coef
		} else {
			sum = append(sum, m)
		}
	}
	return slices.DeleteFunc(sum, func(m monomial) bool { return m.coef == 0 })
}

func (p Poly) plus(q Poly) Poly       { return slices.Concat(p, q).normal() }
func (p Poly) minus(q Poly) Poly      { return p.plus(q.times(number(-1))) }
func (p Poly) plusConst(c int64) Poly { return p.plus(number(c)) }

func (p Poly) times(q Poly) Poly {
	var product Poly
	for _, a := range p {
		for _, b := range q {
			product = append(product, newMonomial(a.coef*b.coef, slices.Concat(a.factors, b.factors)))
		}
	}
	return product.normal()
}

func newMonomial(coef int64, factors []*Term) monomial {
	slices.SortFunc(factors, func(a, b *Term) int { return cmp.Compare(a.key, b.key) })
	var keys []string
	for _, f := range factors {
		keys = append(keys, f.key)
	}
	return monomial{coef, factors, strings.Join(keys, "*")}
}

// constant returns the value of a polynomial without terms.
func (p Poly) constant() (int64, bool) {
	switch {
	case len(p) == 0:
		return 0, true
	case len(p) == 1 && p[0].key == "":
		return p[0].coef, true
	}
	return 0, false
}

func (p Poly) equal(q Poly) bool { return len(p.minus(q)) == 0 }

// terms yields each factor of each monomial.
func (p Poly) terms(yield func(*Term) bool) {
	for _, m := range p {
		for _, f := range m.factors {
			if !yield(f) {
				return
			}
		}
	}
}

func (p Poly) traits() (all traits) {
	for t := range p.terms {
		if all |= t.traits; !t.convertsToInt() {
			all |= nameless
		}
	}
	return all
}

// linear writes p as rest + x*slope, where neither part has x as a factor. It fails if p has x twice
// in one monomial.
func (p Poly) linear(x *Term) (rest, slope Poly, ok bool) {
	for _, m := range p {
		others := slices.DeleteFunc(slices.Clone(m.factors), func(f *Term) bool { return f.key == x.key })
		switch len(m.factors) - len(others) {
		case 0:
			rest = append(rest, m)
		case 1:
			slope = append(slope, newMonomial(m.coef, others))
		default:
			return nil, nil, false
		}
	}
	return rest, slope.normal(), true
}

// single splits a polynomial that is one term plus a constant.
func (p Poly) single() (t *Term, offset int64, ok bool) {
	if len(p) > 0 && p[0].key == "" {
		offset, p = p[0].coef, p[1:]
	}
	if len(p) != 1 || p[0].coef != 1 || len(p[0].factors) != 1 {
		return nil, 0, false
	}
	return p[0].factors[0], offset, true
}

func (p Poly) key() string {
	var parts []string
	for _, m := range p {
		parts = append(parts, fmt.Sprint(m.coef, "·", m.key))
	}
	return "(" + strings.Join(parts, "+") + ")"
}
