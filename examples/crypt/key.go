package main

// A Key is a 128-bit secret.
type Key struct{ hi, lo uint64 }

// A Schedule holds six subkeys for each round, and four for the output step.
type Schedule [6*rounds + 4]uint16

// newSchedule returns the schedule that encrypts with a key. The subkeys are
// the key's words, and it is rotated left by 25 bits after every eight.
func newSchedule(key Key) *Schedule {
	s := new(Schedule)
	for i := range s {
		s[i] = uint16(key.hi >> 48)
		key = key.rotate(16)
		if i%8 == 7 {
			key = key.rotate(25)
		}
	}
	return s
}

// rotate returns the key rotated left by n bits, where n is below 64.
func (k Key) rotate(n int) Key {
	return Key{k.hi<<n | k.lo>>(64-n), k.lo<<n | k.hi>>(64-n)}
}

// inverse returns the schedule that undoes s.
func (s *Schedule) inverse() *Schedule {
	inv := new(Schedule)
	for round := 0; round <= rounds; round++ {
		to, from := 6*round, 6*(rounds-round)
		inv[to], inv[to+3] = mulInverse(s[from]), mulInverse(s[from+3])
		inv[to+1], inv[to+2] = -s[from+1], -s[from+2]
		if 0 < round && round < rounds {
			inv[to+1], inv[to+2] = inv[to+2], inv[to+1]
		}
		if round < rounds {
			inv[to+4], inv[to+5] = s[from-2], s[from-1]
		}
	}
	return inv
}
