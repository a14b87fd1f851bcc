package main

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"
)

func TestSurveysOfOneClause(t *testing.T) {
	f := newFormula(9)
	v := f.variables
	f.add([...]Literal{{v[0], false}, {v[1], true}, {v[2], false}}, Surveys{1, 1, 1})
	f.add([...]Literal{{v[0], true}, {v[3], false}, {v[4], false}}, Surveys{0.5})
	f.add([...]Literal{{v[0], false}, {v[5], false}, {v[6], false}}, Surveys{0.5})
	f.add([...]Literal{{v[1], false}, {v[7], false}, {v[8], false}}, Surveys{0.75})
	// The first variable is as likely to be warned either way as not at all, the
	// second is warned against its literal, and the third is free.
	if got, want := f.clauses[0].newSurveys(), (Surveys{0, 0, 0.75 / 3}); got.distance(want) > 1e-15 {
		t.Errorf("the surveys are %v, want %v", got, want)
	}
}

func TestContradictoryWarningsCancel(t *testing.T) {
	f := newFormula(3)
	v := f.variables
	for _, negated := range []bool{false, true} {
		f.add([...]Literal{{v[0], negated}, {v[1], false}, {v[2], false}}, Surveys{1})
	}
	if toTrue, toFalse, none := v[0].warnings(nil); toTrue != 0.5 || toFalse != 0.5 || none != 0 {
		t.Errorf("the warnings are %v, %v and %v, want 0.5, 0.5 and 0", toTrue, toFalse, none)
	}
}

func TestAChainForcesNothing(t *testing.T) {
	f := newFormula(21)
	for v := f.variables; len(v) >= 3; v = v[2:] {
		f.add([...]Literal{{v[0], false}, {v[1], false}, {v[2], true}}, Surveys{0.9, 0.9, 0.9})
	}
	f.propagate()
	if mean := f.meanSurvey(); mean > tolerance {
		t.Errorf("the mean survey is %v, want 0", mean)
	}
}

func TestOrdersReachTheSameFixedPoint(t *testing.T) {
	f, shuffled := generate(1000), generate(1000)
	c := shuffled.clauses
	rand.New(rand.NewPCG(3, 4)).Shuffle(len(c), func(i, j int) { c[i], c[j] = c[j], c[i] })
	for _, f := range []*Formula{f, shuffled} {
		f.propagate()
		if err := f.check(); err != nil {
			t.Fatal(err)
		}
	}
	if a, b := f.meanBias(), shuffled.meanBias(); a < 0.2 || math.Abs(a-b) > 0.01 {
		t.Errorf("the mean biases are %v and %v, want them alike and well above 0", a, b)
	}
}

func TestCheckRejectsDamage(t *testing.T) {
	for _, test := range []struct {
		survey float64
		want   string
	}{
		{2 * tolerance, "not converged"},
		{-tolerance / 2, "not a probability"},
		{math.NaN(), "not a probability"},
	} {
		f := generate(50)
		for _, c := range f.clauses {
			c.surveys = Surveys{} // a fixed point of every formula
		}
		if err := f.check(); err != nil {
			t.Fatal(err)
		}
		f.clauses[7].surveys[1] = test.survey
		if err := f.check(); err == nil || !strings.Contains(err.Error(), test.want) {
			t.Errorf("survey %v: got error %v, want %q", test.survey, err, test.want)
		}
	}
}
