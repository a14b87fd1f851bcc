package main

import (
	"os"
	"strings"
	"testing"
)

func TestRun(t *testing.T) {
	t.Chdir(t.TempDir())
	for name, text := range map[string]string{
		"good.mtx":     general + "2 2 3\n1 1 2\n1 2 1\n2 1 4\n",
		"singular.mtx": general + "2 2 1\n1 1 2\n",
		"huge.mtx":     general + "2 2 3\n1 1 1e308\n1 2 1e308\n2 2 1\n",
	} {
		if err := os.WriteFile(name, []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	for _, test := range []struct {
		args   string
		status int
		want   string
	}{
		{"-size 1", 0, "order: 1\n"},
		{"good.mtx", 0, "non-zeros: 3 in the matrix, 4 in its factors\n"},
		{"good.mtx", 0, "relative residual: 0.00e+00\n"},
		{"singular.mtx", 1, "singular.mtx: the matrix is singular: row 2"},
		{"huge.mtx", 1, "overflows"},
		{"missing.mtx", 1, "missing.mtx"},
		{"-size 0", 2, "-size must be between"},
		{"-size 5 good.mtx", 2, "either -size or one file"},
		{"good.mtx good.mtx", 2, "either -size or one file"},
		{"-order 5", 2, "usage:"},
	} {
		var stdout, stderr strings.Builder
		status := run(strings.Fields(test.args), &stdout, &stderr)
		got, other := stdout.String(), stderr.String()
		if test.status != 0 {
			got, other = other, got
		}
		if status != test.status || !strings.Contains(got, test.want) || other != "" {
			t.Errorf("%s: status %d, output %q and %q; want %d, %q", test.args, status, got, other, test.status, test.want)
		}
	}
}
