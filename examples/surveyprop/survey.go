package main

import "math"

// warnings returns the probabilities that v is warned only to be true, only to
// be false, or not at all, given that its warnings do not contradict each
// other. It disregards the clause except, which may be nil.
func (v *Variable) warnings(except *Clause) (toTrue, toFalse, none float64) {
	notTrue, notFalse := 1.0, 1.0 // the chances of no warning of each kind
	for _, o := range v.occurrences {
		silent := 1 - o.clause.surveys[o.index]
		switch {
		case o.clause == except:
		case o.negated:
			notFalse *= silent
		default:
			notTrue *= silent
		}
	}
	toTrue, toFalse, none = (1-notTrue)*notFalse, (1-notFalse)*notTrue, notTrue*notFalse
	total := toTrue + toFalse + none
	if total == 0 {
		return 0.5, 0.5, 0 // both warnings are certain, and neither prevails
	}
	return toTrue / total, toFalse / total, none / total
}

// newSurveys returns the surveys that follow from those of c's neighbors. A
// clause warns a variable when all its other literals are forced to be false.
func (c *Clause) newSurveys() Surveys {
	var falsified [clauseSize]float64
	for i, l := range c.literals {
		toTrue, toFalse, _ := l.variable.warnings(c)
		falsified[i] = toFalse
		if l.negated {
			falsified[i] = toTrue
		}
	}
	var s Surveys
	for i := range s {
		s[i] = 1
		for j, p := range falsified {
			if j != i {
				s[i] *= p
			}
		}
	}
	return s
}

// distance returns the largest difference between two clauses' surveys.
func (s Surveys) distance(t Surveys) float64 {
	var most float64
	for i := range s {
		most = max(most, math.Abs(s[i]-t[i]))
	}
	return most
}
