package annotate

import (
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/parc/parc/internal/source"
)

func FuzzParse(f *testing.F) {
	for _, seed := range []string{
		"//par:task", "// PAR : Task\tunordered require // remark", "//\u00a0par:\u00a0task readahead\r", "//par:taks",
		"//par:task read-ahead", "//par:", "// par: the score expected", "// par: 72", "// par: unordered", "/* par:task */",
		"// see //par:task", "//par:task// require", "//par:task \xff",
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, comment string) {
		opts, ok, err := Parse(comment)
		if !ok {
			if err != nil || opts != (source.Options{}) {
				t.Fatalf("a plain comment gives %+v, %v", opts, err)
			}
			if strings.HasPrefix(comment, "//par:") {
				t.Fatal("a directive is passed over in silence")
			}
			return
		}
		if !MayHold([]byte("package p\n\t" + comment + "\n")) {
			t.Fatal("MayHold overlooks an annotation")
		}
		if err != nil {
			if message := err.Error(); !strings.Contains(message, "//par:task") || strings.ContainsAny(message, "\r\n") || !utf8.ValidString(message) {
				t.Fatalf("the error %q is not one line with a mend", message)
			}
			return
		}

		_, rest, _ := strings.Cut(comment, ":")
		rest, _, _ = strings.Cut(rest, "//")
		words := strings.Fields(strings.ToLower(rest))
		named := source.Options{
			Require:   slices.Contains(words, "require"),
			Readahead: slices.Contains(words, "readahead"),
			Unordered: slices.Contains(words, "unordered"),
		}
		if opts != named {
			t.Fatalf("got %+v from the words %q", opts, words)
		}
		slices.Reverse(words[1:])
		clean := "//par:" + strings.Join(words, " ")
		for _, same := range []string{clean, strings.ToUpper(clean), comment + "\r", comment + " // unordered taks", "// " + comment[2:]} {
			if got, ok, err := Parse(same); got != opts || !ok || err != nil {
				t.Fatalf("Parse(%q) = %+v, %v, %v; want %+v", same, got, ok, err, opts)
			}
		}
		if _, ok, err := Parse(clean + " nonsense"); !ok || err == nil {
			t.Fatalf("an unknown option after %q is accepted", clean)
		}
	})
}
