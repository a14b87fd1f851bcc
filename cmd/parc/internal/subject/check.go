package subject

import "context"

// rechecks is how many more plain runs look for a difference in the program itself, before the
// parallel build is blamed.
const rechecks = 8

// Check compares a run of the parallel build with the plain ones, and returns the difference that more
// of those cannot explain, or nil.
func (s *Subject) Check(ctx context.Context, e *Expectation, parallel *Outcome) (*Difference, error) {
	for n := 0; ; n++ {
		d := e.Compare(parallel)
		if d == nil || n == rechecks {
			return d, nil
		}
		plain, err := s.Run(ctx, s.Plain, 0, "GOMAXPROCS="+[]string{"1", "2", "8", "24"}[n%4])
		if err != nil {
			return nil, err
		}
		e.Add(plain)
	}
}
