package rt

import "unsafe"

// Each of these wraps an operand of a speculative iteration, and returns it. The Lock functions may wait, or
// abort the iteration. All accesses to one location lock the same type around it. The Save functions log
// what is about to be written.

// Lock locks what p points to.
func Lock[T any](tx *Tx, p *T) *T {
	tx.lock(uintptr(unsafe.Pointer(p)) / max(unsafe.Sizeof(*p), 1))
	return p
}

// Save logs what p points to.
func Save[T any](tx *Tx, p *T) *T {
	old := *p
	tx.undo = append(tx.undo, func() { *p = old })
	return p
}

// LockEach locks the elements of a slice.
func LockEach[S ~[]E, E any](tx *Tx, s S) S {
	for i := range s {
		Lock(tx, &s[i])
	}
	return s
}

// SaveEach logs the elements of a slice.
func SaveEach[S ~[]E, E any](tx *Tx, s S) S {
	old := append(S(nil), s...)
	tx.undo = append(tx.undo, func() { copy(s, old) })
	return s
}

// LockRoom locks what appending n elements touches, or with Unknown the whole capacity.
func LockRoom[S ~[]E, E any](tx *Tx, n int, s S) S {
	if n == Unknown || len(s)+n > cap(s) {
		LockEach(tx, s)
	}
	LockEach(tx, room(n, s))
	return s
}

// SaveRoom logs what appending n elements overwrites.
func SaveRoom[S ~[]E, E any](tx *Tx, n int, s S) S {
	SaveEach(tx, room(n, s))
	return s
}

func room[S ~[]E, E any](n int, s S) S {
	switch {
	case n == Unknown:
		return s[len(s):cap(s)]
	case len(s)+n > cap(s):
		return nil
	}
	return s[len(s) : len(s)+n]
}

// LockMap locks a whole map.
func LockMap[M ~map[K]V, K comparable, V any](tx *Tx, m M) M {
	tx.lock(*(*uintptr)(unsafe.Pointer(&m)) / 16)
	return m
}

// SaveMap logs a whole map.
func SaveMap[M ~map[K]V, K comparable, V any](tx *Tx, m M) M {
	old := make(M, len(m))
	for k, v := range m {
		old[k] = v
	}
	tx.undo = append(tx.undo, func() {
		clear(m)
		for k, v := range old {
			m[k] = v
		}
	})
	return m
}

// SaveEntry returns a function that logs the entry of a key, or its absence.
func SaveEntry[M ~map[K]V, K comparable, V any](tx *Tx, m M) func(K) K {
	return func(key K) K {
		if same := key; same != key { // it holds a NaN, so its entry cannot be found again
			SaveMap(tx, m)
		} else if old, had := m[key]; had {
			tx.undo = append(tx.undo, func() { m[key] = old })
		} else {
			tx.undo = append(tx.undo, func() { delete(m, key) })
		}
		return key
	}
}

// LockGroup takes the one lock of all the locations that have no type in common to be locked by.
func LockGroup[T any](tx *Tx, group int, operand T) T {
	tx.lock(uintptr(group) * 8)
	return operand
}

// As gives an interface value the method that stands for one of its own in a speculative iteration.
func As[I any](x any) I {
	wider, _ := x.(I)
	return wider
}
