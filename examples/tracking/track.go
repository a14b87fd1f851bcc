package main

const (
	maxIterations = 20
	tolerance     = 0.01 // the step, in pixels, that counts as none
)

// A Feature is a corner, where it was found and where it is now.
type Feature struct{ start, pos Vec }

// follow tracks the corners of the first frame through a film of n frames. It
// returns how many there were, and those that it never lost.
func follow(width, height, n int) (found int, features []Feature) {
	prev, next := newPyramid(width, height), newPyramid(width, height)
	prev.load(0)
	features = findCorners(prev[0])
	found = len(features)
	for frame := 1; frame < n; frame++ {
		next.load(frame)
		features = trackAll(features, prev, next)
		prev, next = next, prev
	}
	return found, features
}

// trackAll returns the features that can be found again in the next frame.
func trackAll(features []Feature, prev, next Pyramid) []Feature {
	kept := make([]Feature, 0, len(features))
	//par:task
	for _, f := range features {
		if pos, ok := track(f.pos, prev, next); ok {
			kept = append(kept, Feature{f.start, pos})
		}
	}
	return kept
}

// track returns where a point has gone. The motion at each level is the first
// guess for the next finer one.
func track(p Vec, prev, next Pyramid) (Vec, bool) {
	var motion Vec
	for i := len(prev) - 1; i >= 0; i-- {
		var ok bool
		motion, ok = refine(p.scale(1/float64(int(1)<<i)), motion.scale(2), prev[i], next[i].image)
		if !ok {
			return Vec{}, false
		}
	}
	p = p.add(motion)
	return p, next[0].image.holds(p)
}

// refine improves a guess at the motion of the window around p by Gauss-Newton
// steps. It fails if the window is too plain, or the steps do not settle.
func refine(p, motion Vec, prev *Level, next *Image) (Vec, bool) {
	before, dx, dy := prev.image.window(p), prev.dx.window(p), prev.dy.window(p)
	var tensor Tensor
	for k := range before {
		tensor.add(dx[k], dy[k])
	}
	if tensor.strength() < minStrength {
		return Vec{}, false
	}
	for range maxIterations {
		after := next.window(p.add(motion))
		var mismatch Vec
		for k := range before {
			mismatch = mismatch.add(Vec{dx[k], dy[k]}.scale(before[k] - after[k]))
		}
		step := tensor.solve(mismatch)
		motion = motion.add(step)
		if step.dot(step) < tolerance*tolerance {
			return motion, true
		}
	}
	return Vec{}, false
}

// meanMotion returns how far the features have moved on average.
func meanMotion(features []Feature) Vec {
	var sum Vec
	for _, f := range features {
		sum = sum.add(f.pos.sub(f.start))
	}
	return sum.scale(1 / float64(len(features)))
}
