package rt

import (
	"reflect"
	"strconv"
)

// A pathNode stands for the objects that a task gets to in one way. Paths are written as nodes, numbered
// from 0 and each ended by a semicolon, of words that say what to do at each such object:
//
//	f3.next>1   go on in node 1 with what cell 3, the field next, refers to
//	F3.next>1   the same where tasks may change that cell
//	r3.x, w3.x  claim the cell to read or write it; R and W do so as a range of addresses
//	=Circle>1   go on in node 1 with the same reference, unless it is an interface of another type
//	+           slices count up to their capacity
//
// A struct is the cells of its fields, an array those of one element, and anything else one cell. A map
// is one cell for itself, then those of a key and of a value. The names are only checked.
type pathNode struct {
	words  []pathWord
	grows  bool
	placed map[reflect.Type][]step
}

type pathWord struct {
	verb       byte
	cell, next int
	name       string
}

func parsePaths(text string) []pathNode {
	nodes := make([]pathNode, 1)
	for from, at := 0, 0; at < len(text); at++ {
		if text[at] != ' ' && text[at] != ';' {
			continue
		}
		if node := &nodes[len(nodes)-1]; text[from:at] == "+" {
			node.grows = true
		} else if from < at {
			node.words = append(node.words, parseWord(text[from:at]))
		}
		if from = at + 1; text[at] == ';' {
			nodes = append(nodes, pathNode{})
		}
	}
	return nodes
}

func parseWord(text string) pathWord {
	w := pathWord{verb: text[0], name: text[1:]}
	if at := index(w.name, ">"); at >= 0 {
		w.next, _ = strconv.Atoi(w.name[at+1:])
		w.name = w.name[:at]
	}
	if at := index(w.name, "."); at >= 0 {
		w.cell, _ = strconv.Atoi(w.name[:at])
		w.name = w.name[at+1:]
	}
	return w
}

// A cell is one leaf of a type.
type cell struct {
	typ    reflect.Type
	name   string // of the field, or "" for an element or the whole
	offset uintptr
	arrays []reflect.Type // that it is in, outermost first
}

func appendCells(cells []cell, at cell) []cell {
	switch t := at.typ; {
	case t.Kind() == reflect.Array:
		return appendCells(cells, cell{t.Elem(), "", at.offset, append(at.arrays[:len(at.arrays):len(at.arrays)], t)})
	case t.Kind() != reflect.Struct || t.NumField() == 0:
		return append(cells, at)
	}
	for i := range at.typ.NumField() {
		field := at.typ.Field(i)
		cells = appendCells(cells, cell{field.Type, field.Name, at.offset + field.Offset, at.arrays})
	}
	return cells
}

// A step is a word, placed in one type. It has no type if that has no such cell.
type step struct {
	pathWord
	at cell
}

// steps returns what to do at a value of type t.
func (n *pathNode) steps(t reflect.Type) []step {
	steps, known := n.placed[t]
	if known {
		return steps
	}
	cells := appendCells(nil, cell{typ: t})
	for _, w := range n.words {
		if w.verb == '=' {
			continue
		}
		s := step{pathWord: w}
		if w.cell < len(cells) && (w.name == "" || cells[w.cell].name == "" || w.name == cells[w.cell].name) {
			s.at = cells[w.cell]
		}
		steps = append(steps, s)
	}
	if n.placed == nil {
		n.placed = map[reflect.Type][]step{}
	}
	n.placed[t] = steps
	return steps
}

// admits reports whether a dynamic type may be the one that a word names.
func (w pathWord) admits(t reflect.Type) bool {
	if t.Kind() == reflect.Pointer && t.Name() == "" {
		t = t.Elem()
	}
	name := t.Name() + "["
	return w.name == "" || w.name == name[:index(name, "[")]
}
