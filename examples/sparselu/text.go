package main

import (
	"bufio"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
)

// A lineReader splits text into lines of words, and counts the lines.
type lineReader struct {
	scanner *bufio.Scanner
	number  int
}

// next returns the words of the next line that has any, or nil at the end.
func (r *lineReader) next() ([]string, error) {
	for r.scanner.Scan() {
		r.number++
		line := r.scanner.Text()
		if r.number == 1 {
			line = strings.TrimPrefix(line, "\ufeff")
			if err := checkEncoding(line); err != nil {
				return nil, err
			}
		}
		if words := strings.Fields(line); len(words) > 0 {
			return words, nil
		}
	}
	err := r.scanner.Err()
	if errors.Is(err, bufio.ErrTooLong) {
		r.number++
		return nil, errors.New("the line is too long")
	}
	return nil, err
}

// data is like next, but skips comments.
func (r *lineReader) data() ([]string, error) {
	for {
		words, err := r.next()
		if words == nil || words[0][0] != '%' {
			return words, err
		}
	}
}

// checkEncoding names what is wrong with a first line that is not plain text.
func checkEncoding(line string) error {
	switch {
	case strings.HasPrefix(line, "\x1f\x8b"):
		return errors.New("the file is compressed; unpack it with gunzip")
	case strings.HasPrefix(line, "\xff\xfe"), strings.HasPrefix(line, "\xfe\xff"), strings.Contains(line, "\x00"):
		return errors.New("the file is UTF-16 or binary; save it as UTF-8 text")
	case strings.Contains(strings.TrimSpace(line), "\r"):
		return errors.New("lines end in a bare CR; save the file with LF or CRLF")
	}
	return nil
}

func parseInt(what, word string, low, high int) (int, error) {
	n, err := strconv.Atoi(word)
	if err != nil || n < low || n > high {
		return 0, fmt.Errorf("%s must be an integer from %d to %d, not %.40q", what, low, high, word)
	}
	return n, nil
}

var fortranExponent = strings.NewReplacer("D", "e", "d", "e")

// parseValue reads a finite decimal number, whose exponent may be marked by D.
func parseValue(word string) (float64, error) {
	v, err := strconv.ParseFloat(fortranExponent.Replace(word), 64)
	if err != nil || math.IsNaN(v) || math.IsInf(v, 0) || strings.ContainsAny(word, "xX_") {
		return 0, fmt.Errorf("value must be a finite number like -1.5e3, not %.40q", word)
	}
	return v, nil
}
