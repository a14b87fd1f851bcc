package main

import "fmt"

// check returns an error unless every survey is a probability that one more
// update would change by no more than the tolerance.
func (f *Formula) check() error {
	for i, c := range f.clauses {
		for _, p := range c.surveys {
			if !(0 <= p && p <= 1) {
				return fmt.Errorf("clause %d has the survey %v, which is not a probability", i, p)
			}
		}
	}
	for i, c := range f.clauses {
		if d := c.newSurveys().distance(c.surveys); d > tolerance {
			return fmt.Errorf("the surveys have not converged: those of clause %d are off by %.2g", i, d)
		}
	}
	return nil
}
