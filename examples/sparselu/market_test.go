package main

import (
	"reflect"
	"strings"
	"testing"
)

const (
	banner  = "%%MatrixMarket matrix coordinate "
	general = banner + "real general\n"
)

func TestReadForms(t *testing.T) {
	const plain = general + "2 2 3\n1 1 1.5\n2 1 -2\n2 2 30\n"
	want := dense{{1.5, 0}, {-2, 30}}
	for _, test := range []struct {
		name, text string
		want       dense
	}{
		{"plain", plain, want},
		{"CRLF", strings.ReplaceAll(plain, "\n", "\r\n"), want},
		{"byte-order mark", "\ufeff" + plain, want},
		{"tabs", strings.ReplaceAll(plain, " ", "\t"), want},
		{"upper case", strings.ToUpper(plain), want},
		{"no final newline", strings.TrimSpace(plain), want},
		{"comments and blanks", "\n" + strings.ReplaceAll(plain, "\n", "\n\n % note\n"), want},
		{"Fortran", general + "2 2 3\n1 1 1.5D+00\n2 1 -20d-1\n2 2 .3E2\n", want},
		{"duplicates", general + "2 2 6\n2 2 30\n1 1 1\n1 2 7\n2 1 -2\n1 1 .5\n1 2 -7\n", want},
		{"integer", banner + "integer general\n1 1 1\n1 1 -7\n", dense{{-7}}},
		{"pattern", banner + "pattern general\n2 2 2\n1 2\n2 1\n", dense{{0, 1}, {1, 0}}},
		{"symmetric", banner + "real symmetric\n2 2 2\n1 1 4\n2 1 3\n", dense{{4, 3}, {3, 0}}},
		{"upper triangle", banner + "real symmetric\n2 2 1\n1 2 3\n", dense{{0, 3}, {3, 0}}},
		{"skew", banner + "real skew-symmetric\n2 2 1\n2 1 3\n", dense{{0, -3}, {3, 0}}},
	} {
		got, err := readMarket("a.mtx", strings.NewReader(test.text))
		if err != nil || !reflect.DeepEqual(got, fromDense(test.want)) {
			t.Errorf("%s: got %v, %v, want %v", test.name, got, err, test.want)
		}
	}
}

func TestReadErrors(t *testing.T) {
	for _, test := range []struct{ text, want string }{
		{"", "1: want a header"},
		{"2 2 0\n", "1: want a header"},
		{"\xff\xfe%\x00%\x00", "1: the file is UTF-16"},
		{"\x00%\x00%", "1: the file is UTF-16"},
		{"\x1f\x8b\x08\x00", "1: the file is compressed"},
		{banner + "real general\r1 1 0\r", "1: lines end in a bare CR"},
		{"%%MatrixMarket matrix array real general\n", `1: format "array"`},
		{banner + "complex general\n", `1: field "complex"`},
		{banner + "real hermitian\n", `1: symmetry "hermitian"`},
		{general + strings.Repeat("1", 1<<17), "2: the line is too long"},
		{general, "1: want a size line"},
		{general + "2 3 1\n", "2: the matrix is 2 by 3"},
		{general + "0 0 0\n", "2: number of rows"},
		{general + "9999999999 9999999999 1\n", "2: number of rows"},
		{general + "2 2 99999999999999999999\n", "2: number of entries"},
		{general + "2 2 1\n0 1 1\n", "3: row must be"},
		{general + "2 2 1\n1 3 1\n", "3: column must be"},
		{general + "2 2 1\n1 1\n", "3: want 3 numbers"},
		{general + "2 2 1\n1 1 NaN\n", "3: value must be"},
		{general + "2 2 1\n1 1 -Inf\n", "3: value must be"},
		{general + "2 2 1\n1 1 1e999\n", "3: value must be"},
		{general + "2 2 1\n1 1 1,5\n", "3: value must be"},
		{general + "2 2 2\n1 1 1\n", "3: the file ends after 1 of 2"},
		{general + "2 2 1\n1 1 1\n2 2 1\n", "4: more entries"},
		{banner + "real skew-symmetric\n2 2 1\n1 1 1\n", "3: a skew-symmetric matrix"},
		{banner + "real symmetric\n2 2 2\n2 1 1\n1 2 1\n", "4: a symmetric file"},
	} {
		_, err := readMarket("a.mtx", strings.NewReader(test.text))
		if err == nil || !strings.HasPrefix(err.Error(), "a.mtx:"+test.want) {
			t.Errorf("%.90q: got %v, want a.mtx:%s", test.text, err, test.want)
		}
	}
}
