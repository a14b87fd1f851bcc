package annotate

import (
	"strings"
	"testing"

	"github.com/parc/parc/internal/source"
)

func TestParseAcceptsSpellings(t *testing.T) {
	for comment, want := range map[string]source.Options{
		"//par:task":                             {},
		"// par:task":                            {},
		"//par: task":                            {},
		"//PAR:TASK":                             {},
		"//\t Par : Task \t":                     {},
		"//\u00a0par:\u00a0task":                 {},
		"//par:task\r":                           {},
		"//par:task // require nothing":          {},
		"//par:task// a remark":                  {},
		"//par:task require":                     {Require: true},
		"//par:task REQUIRE require":             {Require: true},
		"// par: task\treadahead // a remark":    {Readahead: true},
		"//par:task unordered readahead require": {Require: true, Readahead: true, Unordered: true},
	} {
		if got, ok, err := Parse(comment); got != want || !ok || err != nil {
			t.Errorf("Parse(%q) = %+v, %v, %v; want %+v", comment, got, ok, err, want)
		}
		if !MayHold([]byte("package p\n\t" + comment + "\n")) {
			t.Errorf("MayHold overlooks %q", comment)
		}
	}
}

func TestParseIgnoresOtherComments(t *testing.T) {
	for _, comment := range []string{
		"//",
		"/* par:task */",
		"/*\n//par:task\n*/",
		"// see //par:task",
		"// parse: task",
		"//go:generate parc generate",
		"// par: the score expected",
		"// par: last year's score",
		"// par: 72",
	} {
		if _, ok, err := Parse(comment); ok || err != nil {
			t.Errorf("Parse(%q) = %v, %v; want a plain comment", comment, ok, err)
		}
	}
}

func TestParseSuggestsMends(t *testing.T) {
	for comment, want := range map[string]string{
		"//par:":                         "incomplete annotation",
		"// par: // task":                "incomplete annotation",
		"//par:taks":                     `"//par:taks"; did you mean //par:task?`,
		"// par: taks":                   `"//par:taks"; did you mean //par:task?`,
		"// par: taks require":           `"//par:taks"; did you mean //par:task?`,
		"//par:for each row":             `"//par:for"; did you mean //par:task?`,
		"// par: parallel":               `"//par:parallel"; did you mean //par:task?`,
		"//par:require":                  "did you mean //par:task require?",
		"// par: unordered":              "did you mean //par:task unordered?",
		"// par: readahead require":      "did you mean //par:task readahead?",
		"//par:task required":            `"required" of //par:task; did you mean require?`,
		"//par:task read-ahead":          "did you mean readahead?",
		"//par:task require,unordered":   "separated by spaces",
		"//par:task each row on its own": "a remark starts with //",
	} {
		if _, ok, err := Parse(comment); !ok || err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("Parse(%q) = %v, %v; want an error with %q", comment, ok, err, want)
		}
	}
}

func TestMayHoldRejectsPlainCode(t *testing.T) {
	if MayHold([]byte("package p\n\n// parse reads a task.\nvar m = T{par: task}\n")) {
		t.Error("MayHold finds an annotation in plain code")
	}
}
