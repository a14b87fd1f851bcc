package main

import "math"

// An Entry is one non-zero of a column.
type Entry struct {
	prev, next *Entry
	row        int
	val        float64
}

// A Column heads a list of entries sorted by row.
type Column struct {
	prev, next *Column
	head       *Entry
	index      int // position in the original matrix
	length     int

	// A copy of the first entry in the rows not yet eliminated, which spares
	// the pivot search a walk down every list.
	leadRow int
	leadVal float64
}

// noRow is the leadRow of a column with nothing left to eliminate.
const noRow = -1

// A Matrix is a square matrix stored as a list of columns.
type Matrix struct {
	first *Column
	order int
}

// newMatrix builds the lists of a, which must be normalized.
func newMatrix(a Triplets) *Matrix {
	m := &Matrix{order: a.order}
	i := len(a.items) - 1
	for col := a.order - 1; col >= 0; col-- {
		c := &Column{index: col}
		for ; i >= 0 && a.items[i].col == col; i-- {
			c.insert(nil, a.items[i].row, a.items[i].val)
		}
		c.setLead(c.head)
		c.next = m.first
		if c.next != nil {
			c.next.prev = c
		}
		m.first = c
	}
	return m
}

// insert links a new entry behind after, or at the head if after is nil.
func (c *Column) insert(after *Entry, row int, val float64) *Entry {
	e := &Entry{row: row, val: val}
	if after == nil {
		e.next = c.head
		c.head = e
	} else {
		e.next = after.next
		e.prev = after
		after.next = e
	}
	if e.next != nil {
		e.next.prev = e
	}
	c.length++
	return e
}

// remove unlinks e.
func (c *Column) remove(e *Entry) {
	before, behind := e.prev, e.next
	e.prev, e.next = nil, nil
	if before == nil {
		c.head = behind
	} else {
		before.next = behind
	}
	if behind != nil {
		behind.prev = before
	}
	c.length--
}

// find returns the entry in the given row, which must exist.
func (c *Column) find(row int) *Entry {
	e := c.head
	for e.row != row {
		e = e.next
	}
	return e
}

// setLead records e, which may be nil, as the next entry to be eliminated.
func (c *Column) setLead(e *Entry) {
	if e == nil {
		c.leadRow, c.leadVal = noRow, 0
	} else {
		c.leadRow, c.leadVal = e.row, e.val
	}
}

// swap exchanges the contents of two headers, which keep their places.
func (c *Column) swap(d *Column) {
	c.head, d.head = d.head, c.head
	c.index, d.index = d.index, c.index
	c.length, d.length = d.length, c.length
	c.leadRow, d.leadRow = d.leadRow, c.leadRow
	c.leadVal, d.leadVal = d.leadVal, c.leadVal
}

func (m *Matrix) nonZeros() int {
	n := 0
	for c := m.first; c != nil; c = c.next {
		n += c.length
	}
	return n
}

// hash digests the order of the columns and every entry's row and bits.
func (m *Matrix) hash() uint64 {
	var h uint64
	for c := m.first; c != nil; c = c.next {
		h = mix(h, uint64(c.index))
		for e := c.head; e != nil; e = e.next {
			h = mix(mix(h, uint64(e.row)), math.Float64bits(e.val))
		}
	}
	return h
}

// mix folds x into h. The shift carries high bits down, so that two flipped
// signs do not cancel.
func mix(h, x uint64) uint64 {
	h = (h + x + 1) * 0x9e3779b97f4a7c15
	return h ^ h>>32
}
