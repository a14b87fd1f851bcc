package main

const clauseSize = 3

// A Formula is a factor graph: its edges join each clause to its variables.
type Formula struct {
	variables []*Variable
	clauses   []*Clause
}

// A Variable knows where it occurs.
type Variable struct {
	occurrences []Occurrence
}

// An Occurrence is a literal of a clause, as seen from its variable.
type Occurrence struct {
	clause  *Clause
	index   int32
	negated bool
}

// A Literal is a variable or its negation.
type Literal struct {
	variable *Variable
	negated  bool
}

// Surveys holds, for each literal of a clause, the probability that the clause
// warns its variable: "nothing else will satisfy me".
type Surveys [clauseSize]float64

// A Clause is a disjunction of literals of distinct variables.
type Clause struct {
	surveys  Surveys
	stale    bool // the surveys that it depends on have changed since its last update
	turns    int  // how many more updates it may have in this round
	literals [clauseSize]Literal
}

func newFormula(variables int) *Formula {
	f := &Formula{variables: make([]*Variable, variables)}
	for i := range f.variables {
		f.variables[i] = &Variable{}
	}
	return f
}

// add adds a clause, with a first guess at its surveys.
func (f *Formula) add(literals [clauseSize]Literal, guess Surveys) {
	c := &Clause{literals: literals, surveys: guess, stale: true}
	for i, l := range literals {
		l.variable.occurrences = append(l.variable.occurrences, Occurrence{c, int32(i), l.negated})
	}
	f.clauses = append(f.clauses, c)
}
