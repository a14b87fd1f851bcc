// The standard library is analysed from its source, with its reflection and its unsafe code.
package main

import (
	"archive/zip"
	"bytes"
	"crypto/aes"
	"crypto/cipher"
	"encoding/gob"
	"encoding/xml"
	"flag"
	"fmt"
	"io"
	"net/url"
	"os"
	"reflect"
	"strings"
	"text/template"
	"time"
	"unsafe"
)

const n = 12

func churn(x uint64) uint64 {
	for range 3000 {
		x = (x^x>>29)*0x9e3779b97f4a7c15 + 1
	}
	return x
}

type entry struct {
	Name string
	Next *entry
}

type counter struct{ calls int }

func (c *counter) Next() int { c.calls++; return c.calls }

func texts() {
	out := make([]string, n)
	//par:task // want static !tail !head
	for i := range out {
		u, _ := url.Parse(fmt.Sprintf("a://b/%d?at=2001-02-03T04:05:06Z", i))
		at, _ := time.Parse(time.RFC3339, u.Query().Get("at"))
		var k int
		fmt.Sscanf(u.Path, "/%d", &k)
		out[i] = at.AddDate(0, k, 0).Format(time.RFC850)
	}
	fmt.Println(out)

	var total int
	//par:task // want static tail !mostly
	for i := range n {
		for _, word := range strings.Fields(fmt.Sprint(churn(uint64(i)), " and ", i)) {
			total += len(word)
		}
	}
	fmt.Println(total)
}

func templates() {
	out, page := make([]string, n), template.Must(template.New("").Parse("{{.Next}}"))
	shared := &entry{Name: "shared"}
	//par:task // want static !tail !head
	for i := range out {
		var b strings.Builder
		page.Execute(&b, entry{Next: shared})
		out[i] = b.String()
	}
	fmt.Println(out)

	c := &counter{}
	//par:task // want ordered
	for i := range out {
		var b strings.Builder
		page.Execute(&b, c)
		out[i] = b.String()
	}
	fmt.Println(out)
}

func encodings() {
	out, shared := make([]string, n), &entry{Next: &entry{}}
	//par:task // want static !tail !head
	for i := range out {
		text, _ := xml.Marshal(shared)
		var own entry
		xml.Unmarshal(text, &own)
		var b bytes.Buffer
		gob.NewEncoder(&b).Encode(own)
		out[i] = fmt.Sprint(b.Len() + i)
	}
	fmt.Println(out)

	//par:task // want ordered
	for i := range out {
		own := entry{Next: shared}
		xml.Unmarshal(fmt.Appendf(nil, "<e><Next><Name>%d</Name></Next></e>", churn(uint64(i))), &own)
		out[i] = shared.Name
	}
	fmt.Println(out)

	block, _ := aes.NewCipher(make([]byte, 16))
	sealer, _ := cipher.NewGCM(block)
	//par:task // want static !tail !head
	for i := range out {
		var b bytes.Buffer
		w := zip.NewWriter(&b)
		f, _ := w.Create("f")
		io.WriteString(f, strings.Repeat("x", i))
		w.Close()
		out[i] = fmt.Sprintf("%x", sealer.Seal(nil, make([]byte, 12), b.Bytes(), nil)[:4])
	}
	fmt.Println(out)

	stream := cipher.NewCTR(block, make([]byte, 16))
	//par:task // want ordered
	for i := range out {
		text := []byte(fmt.Sprint(churn(uint64(i))))
		stream.XORKeyStream(text, text)
		out[i] = fmt.Sprintf("%x", text)
	}
	fmt.Println(out)
}

func bump(v reflect.Value, by uint64) {
	switch v.Kind() {
	case reflect.Pointer:
		bump(v.Elem(), by)
	case reflect.Struct:
		bump(v.Field(0), by)
	case reflect.Uint64:
		v.SetUint(churn(v.Uint() + by))
	}
}

func views() {
	type cell struct{ V *uint64 }
	out, shared := make([]uint64, n), new(uint64)
	//par:task // want static !tail !head
	for i := range out {
		own := cell{new(uint64)}
		bump(reflect.ValueOf(&own), uint64(i))
		out[i] = *own.V
	}
	//par:task // want ordered
	for i := range out {
		own := cell{shared}
		bump(reflect.ValueOf(&own), uint64(i))
		out[i] += *own.V
	}
	fmt.Println(out)

	bytes := make([]byte, 8*n+8)
	//par:task // want static !tail !head
	for i := range out {
		own := make([]byte, 8)
		*(*uint64)(unsafe.Pointer(&own[0])) = churn(uint64(i))
		out[i] = uint64(own[3] + bytes[i])
	}
	//par:task // want ordered
	for i := range out {
		*(*uint64)(unsafe.Pointer(&bytes[i])) = churn(uint64(bytes[i]) + 1)
	}
	fmt.Println(out, bytes)
}

var rounds = flag.Int("rounds", 2, "")

func settings() {
	flag.Usage = func() {}
	flag.Parse()
	//par:task // want static tail !mostly
	for i := range n {
		x := churn(uint64(i + *rounds + len(os.Args[0][:0]+os.Getenv("UNSET"))))
		os.WriteFile(os.DevNull, fmt.Append(nil, x), 0)
	}
}

func main() {
	texts()
	templates()
	encodings()
	views()
	settings()
}
