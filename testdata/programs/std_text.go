// Text packages run in parallel on a task's own buffers, and in order on shared ones.

package main

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"time"
	"unicode"
)

// text returns a few lines that depend on n.
func text(n int) string {
	s := ""
	for k := range 20 + n {
		s += fmt.Sprintf("w%d %d\n", k*k%(n+3), k)
	}
	return s
}

type counted struct{ calls *int }

func (c counted) String() string { *c.calls++; return strconv.Itoa(*c.calls) }

func formatting() {
	out := make([]string, 12)
	var shared strings.Builder
	c := counted{new(int)}
	//par:task // want parallel !mostly !tail !head
	for i := range out {
		var sb strings.Builder
		var buf bytes.Buffer
		fmt.Fprintf(&sb, "%d %v", len(text(i)), counted{new(int)})
		fmt.Fprintln(&buf, sb.String(), time.Duration(i).Round(2).Seconds())
		out[i] = buf.String() + time.Duration(i).String()
	}
	fmt.Println(out)

	//par:task // want sequential
	for i := range out {
		fmt.Fprintf(&shared, "%d", i)
		out[i] = shared.String()
	}
	fmt.Println(out)

	//par:task // want sequential
	for i := range out {
		out[i] = fmt.Sprint([]any{c, i})
	}
	fmt.Println(out)
}

func words() {
	out := make([]string, 12)
	swap := strings.NewReplacer("w", "v", "1", "one")
	shared := strings.NewReader(text(0))
	var digits []byte
	//par:task // want parallel !mostly !tail !head
	for i := range out {
		fields := strings.Fields(strings.Map(unicode.ToUpper, swap.Replace(text(i))))
		n, err := strconv.Atoi(fields[i])
		f, _ := strconv.ParseFloat(fields[1], 64)
		parts := strings.Split(strings.Join(fields, ","), ",")
		out[i] = fmt.Sprint(n, err != nil, len(parts), string(strconv.AppendFloat(nil, f, 'g', -1, 64)))
		out[i] += filepath.Ext(filepath.Join(parts[0], "..", "a."+parts[2]))
	}
	fmt.Println(out)

	//par:task // want ordered
	for i := range out {
		b, _ := shared.ReadByte()
		out[i] = strconv.Quote(string(b)) + strconv.Itoa(shared.Len())
	}
	fmt.Println(out)

	//par:task // want sequential
	for i := range out {
		digits = strconv.AppendInt(digits[:0], int64(i), 2)
		out[i] = string(digits)
	}
	fmt.Println(out)
}

func buffers() {
	out := make([]string, 12)
	var shared bytes.Buffer
	lines := bufio.NewScanner(strings.NewReader(text(0)))
	//par:task // want parallel !mostly !tail !head
	for i := range out {
		var buf bytes.Buffer
		w := bufio.NewWriter(&buf)
		sc := bufio.NewScanner(strings.NewReader(text(i)))
		for sc.Scan() {
			w.Write(bytes.ToUpper(bytes.TrimSpace(sc.Bytes())))
			io.WriteString(w, ";")
		}
		w.Flush()
		all, _ := io.ReadAll(bufio.NewReader(&buf))
		n, _ := io.Copy(io.Discard, bytes.NewReader(all))
		out[i] = fmt.Sprint(n, bytes.Index(all, []byte("W4")), len(bytes.Split(all, []byte(";"))))
	}
	fmt.Println(out)

	//par:task // want sequential
	for i := range out {
		io.Copy(&shared, strings.NewReader("ab"))
		out[i] = shared.String()
	}
	fmt.Println(out)

	//par:task // want head
	for i := range out {
		lines.Scan()
		line := lines.Text()
		out[i] = text(len(line))[:9]
	}
	fmt.Println(out)
}

func patterns() {
	out := make([]string, 12)
	word := regexp.MustCompile(`w(\d|\d\d)`)
	seen, data := 0, []byte("w1 w2 w3")
	//par:task // want parallel !mostly !tail !head
	for i := range out {
		own, _ := regexp.Compile(strconv.Itoa(i) + "+")
		own.Longest()
		all := word.FindAllSubmatch([]byte(text(i)), -1)
		all[0][1][0]++
		out[i] = string(all[0][0]) + own.FindString(word.ReplaceAllStringFunc(text(i), strings.ToUpper))
	}
	fmt.Println(out)

	//par:task // want sequential
	for i := range out {
		if i == 6 {
			word.Longest()
		}
		out[i] = word.FindString("w12")
	}
	fmt.Println(out)

	//par:task // want sequential
	for i := range out {
		out[i] = word.ReplaceAllStringFunc("w1", func(string) string { seen++; return strconv.Itoa(seen) })
	}
	fmt.Println(out)

	//par:task // want sequential
	for i := range out {
		word.FindSubmatch(data)[1][0] ^= byte(i % 2)
		out[i] = string(data)
	}
	fmt.Println(out)
}

func main() {
	formatting()
	words()
	buffers()
	patterns()
}
