package main

import "math"

func (f *Formula) meanSurvey() float64 {
	var sum float64
	for _, c := range f.clauses {
		for _, p := range c.surveys {
			sum += p
		}
	}
	return sum / float64(clauseSize*len(f.clauses))
}

// meanBias returns how much likelier, on average, a variable is to be forced
// one way than the other.
func (f *Formula) meanBias() float64 {
	var sum float64
	for _, v := range f.variables {
		toTrue, toFalse, _ := v.warnings(nil)
		sum += math.Abs(toTrue - toFalse)
	}
	return sum / float64(len(f.variables))
}
