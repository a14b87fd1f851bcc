package main

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
)

// maxOrder bounds a file's order: each step visits every remaining column.
const maxOrder = 100_000

// A marketReader reads a Matrix Market coordinate file.
type marketReader struct {
	lines    *lineReader
	field    string // real, integer or pattern
	symmetry string // general, symmetric or skew-symmetric
	triangle int    // the sign of row-col in the entries mirrored so far
	matrix   Triplets
}

func readFile(name string) (Triplets, error) {
	f, err := os.Open(name)
	if err != nil {
		return Triplets{}, err
	}
	defer f.Close()
	return readMarket(name, f)
}

// readMarket returns the normalized matrix in src. Errors start with name and
// the line.
func readMarket(name string, src io.Reader) (Triplets, error) {
	r := marketReader{lines: &lineReader{scanner: bufio.NewScanner(src)}}
	if err := r.read(); err != nil {
		return Triplets{}, fmt.Errorf("%s:%d: %w", name, max(r.lines.number, 1), err)
	}
	r.matrix.normalize()
	return r.matrix, nil
}

func (r *marketReader) read() error {
	if err := r.readHeader(); err != nil {
		return err
	}
	count, err := r.readSize()
	if err != nil {
		return err
	}
	for found := 0; ; found++ {
		words, err := r.lines.data()
		switch {
		case err != nil:
			return err
		case words == nil && found < count:
			return fmt.Errorf("the file ends after %d of %d entries", found, count)
		case words == nil:
			return nil
		case found == count:
			return fmt.Errorf("more entries than the %d declared", count)
		}
		if err := r.addEntry(words); err != nil {
			return err
		}
	}
}

func (r *marketReader) readHeader() error {
	words, err := r.lines.next()
	if err != nil {
		return err
	}
	words = strings.Fields(strings.ToLower(strings.Join(words, " ")))
	if len(words) != 5 || words[0] != "%%matrixmarket" || words[1] != "matrix" {
		return errors.New("want a header like %%MatrixMarket matrix coordinate real general")
	}
	r.field, r.symmetry = words[3], words[4]
	switch {
	case words[2] != "coordinate":
		return fmt.Errorf("format %.40q is not supported; want coordinate", words[2])
	case r.field != "real" && r.field != "integer" && r.field != "pattern":
		return fmt.Errorf("field %.40q is not supported; want real, integer or pattern", r.field)
	case r.symmetry != "general" && r.symmetry != "symmetric" && r.symmetry != "skew-symmetric":
		return fmt.Errorf("symmetry %.40q is not supported; want general, symmetric or skew-symmetric", r.symmetry)
	}
	return nil
}

// readSize sets the order and returns the declared number of entries.
func (r *marketReader) readSize() (int, error) {
	words, err := r.lines.data()
	if err != nil {
		return 0, err
	}
	if len(words) != 3 {
		return 0, errors.New("want a size line: rows, columns and entries")
	}
	rows, rowsErr := parseInt("number of rows", words[0], 1, maxOrder)
	cols, colsErr := parseInt("number of columns", words[1], 1, maxOrder)
	count, countErr := parseInt("number of entries", words[2], 0, maxEntries/2)
	if err := cmp.Or(rowsErr, colsErr, countErr); err != nil {
		return 0, err
	}
	if rows != cols {
		return 0, fmt.Errorf("the matrix is %d by %d, not square", rows, cols)
	}
	r.matrix.order = rows
	return count, nil
}

// addEntry adds the entry on one line, and its mirror image if it has one.
func (r *marketReader) addEntry(words []string) error {
	want, value := 3, words[len(words)-1]
	if r.field == "pattern" {
		want, value = 2, "1"
	}
	if len(words) != want {
		return fmt.Errorf("want %d numbers in each %s entry, found %d", want, r.field, len(words))
	}
	row, rowErr := parseInt("row", words[0], 1, r.matrix.order)
	col, colErr := parseInt("column", words[1], 1, r.matrix.order)
	val, valErr := parseValue(value)
	if err := cmp.Or(rowErr, colErr, valErr); err != nil {
		return err
	}
	r.matrix.items = append(r.matrix.items, Triplet{row - 1, col - 1, val})

	skew := r.symmetry == "skew-symmetric"
	if skew && row == col && val != 0 {
		return errors.New("a skew-symmetric matrix must have a zero diagonal")
	}
	if r.symmetry == "general" || row == col {
		return nil
	}
	// Mirroring a file that lists both triangles would double its values.
	triangle := cmp.Compare(row, col)
	if triangle == -r.triangle {
		return fmt.Errorf("a %s file must list one triangle only; declare it general if it lists both", r.symmetry)
	}
	r.triangle = triangle
	if skew {
		val = -val
	}
	r.matrix.items = append(r.matrix.items, Triplet{col - 1, row - 1, val})
	return nil
}
