// Encoders run in parallel on a task's own values. Their hooks are the program's code.

package main

import (
	"bytes"
	"compress/flate"
	"compress/gzip"
	"compress/zlib"
	"encoding/base64"
	"encoding/binary"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"image"
	"image/color"
	"image/draw"
	"image/png"
	"io"
)

func data(n int) []byte {
	b := make([]byte, 300)
	for k := range b {
		b[k] = byte(k * k % (n + 5))
	}
	return b
}

type record struct {
	Name  string
	Data  []byte
	Next  *record
	Extra map[string]any
}

// A ticket is a new number each time that it is written.
type ticket struct{ issued *int }

func (t ticket) MarshalJSON() ([]byte, error) { *t.issued++; return fmt.Append(nil, *t.issued), nil }

type refusal struct{ times int }

func (r *refusal) Error() string { return "refused" }

var refused = &refusal{}

type picky struct{}

func (*picky) UnmarshalJSON([]byte) error { return refused }

func documents() {
	out := make([]string, 12)
	shared, t := &record{Data: data(3), Next: &record{}}, ticket{new(int)}
	//par:task // want parallel !mostly !tail !head
	for i := range out {
		text, err := json.MarshalIndent(record{Data: data(i), Next: &record{Data: shared.Data}, Extra: map[string]any{"n": []int{i}}}, "", " ")
		var back record
		if err == nil && json.Valid(text) {
			err = json.Unmarshal(text, &back)
		}
		back.Next.Name = "copy"
		out[i] = fmt.Sprint(len(text), back.Extra, err)
	}
	fmt.Println(out)

	//par:task // want tail
	for i := range out {
		own := record{Next: shared}
		json.Unmarshal(fmt.Appendf(nil, `{"Next": {"Extra": {"%d": 1}}}`, i), &own)
		out[i] = fmt.Sprint(len(shared.Extra))
	}
	fmt.Println(out)

	//par:task // want ordered
	for i := range out {
		text, _ := json.Marshal([]any{t})
		out[i] = string(text)
	}
	fmt.Println(out)

	//par:task // want tail
	for i := range out {
		var r *refusal
		errors.As(json.Unmarshal([]byte("1"), &picky{}), &r)
		r.times++
		out[i] = fmt.Sprint(r.times)
	}
	fmt.Println(out)
}

func codes() {
	out := make([]string, 12)
	scratch, stream := make([]byte, 8), bytes.NewReader(data(0))
	var last struct{ A, B uint16 }
	//par:task // want parallel !mostly !tail !head
	for i := range out {
		var buf bytes.Buffer
		var pair struct{ A, B uint16 }
		raw, _ := hex.DecodeString(hex.EncodeToString(data(i)))
		binary.Write(&buf, binary.BigEndian, binary.LittleEndian.Uint32(raw[3:]))
		binary.Read(&buf, binary.BigEndian, &pair)
		raw, _ = base64.StdEncoding.DecodeString(base64.StdEncoding.EncodeToString(raw))
		out[i] = fmt.Sprint(pair, raw[9])
	}
	fmt.Println(out)

	//par:task // want guarded
	for i := range out {
		hex.Encode(scratch[i%4:], []byte{byte(i)})
		out[i] = string(scratch[:2])
	}
	fmt.Println(out)

	//par:task // want guarded
	for i := range out {
		base64.StdEncoding.Encode(scratch[i%4:], []byte{byte(i)})
		out[i] = string(scratch[:2])
	}
	fmt.Println(out)

	//par:task // want sequential
	for i := range out {
		binary.Decode([]byte{0, 1, 2, byte(i)}, binary.BigEndian, &last)
		out[i] = fmt.Sprint(last)
	}
	fmt.Println(out)

	//par:task // want ordered
	for i := range out {
		var n uint16
		binary.Read(stream, binary.BigEndian, &n)
		out[i] = fmt.Sprint(n, stream.Len())
	}
	fmt.Println(out)
}

func archives() {
	out := make([]string, 12)
	var sink bytes.Buffer
	shared := gzip.NewWriter(&sink)
	//par:task // want parallel !mostly !tail !head
	for i := range out {
		var buf bytes.Buffer
		w, _ := flate.NewWriter(&buf, flate.BestSpeed)
		w.Write(data(i))
		w.Close()
		back, err := io.ReadAll(flate.NewReader(&buf))
		out[i] = fmt.Sprint(len(back), err)
	}
	fmt.Println(out)

	//par:task // want parallel !mostly !tail !head
	for i := range out {
		var buf bytes.Buffer
		w := gzip.NewWriter(&buf)
		w.Write(data(i))
		w.Close()
		r, _ := gzip.NewReader(&buf)
		back, err := io.ReadAll(r)
		out[i] = fmt.Sprint(len(back), err)
	}
	fmt.Println(out)

	//par:task // want parallel !mostly !tail !head
	for i := range out {
		var buf bytes.Buffer
		w := zlib.NewWriter(&buf)
		w.Write(data(i))
		w.Close()
		r, _ := zlib.NewReader(&buf)
		back, err := io.ReadAll(r)
		out[i] = fmt.Sprint(len(back), err)
	}
	fmt.Println(out)

	//par:task // want ordered
	for i := range out {
		shared.Write([]byte{byte(i)})
		shared.Flush()
		out[i] = fmt.Sprint(sink.Len())
	}
	fmt.Println(out)
}

func pictures() {
	out := make([]string, 12)
	shared := image.NewRGBA(image.Rect(0, 0, 8, 8))
	//par:task // want parallel !mostly !tail !head
	for i := range out {
		img := image.NewRGBA(shared.Bounds())
		draw.Draw(img, img.Bounds(), image.White, image.Point{}, draw.Src)
		draw.Draw(img, img.Bounds(), shared, image.Point{}, draw.Over)
		img.Set(i%8, 1, color.GrayModel.Convert(color.RGBA{R: uint8(20 * i), A: 255}))
		var buf bytes.Buffer
		err := png.Encode(&buf, img)
		out[i] = fmt.Sprint(buf.Len(), err)
	}
	fmt.Println(out)

	//par:task // want sequential
	for i := range out {
		draw.Draw(shared, shared.Bounds(), image.NewUniform(color.Alpha{uint8(i)}), image.Point{}, draw.Over)
		out[i] = fmt.Sprint(shared.Pix[3])
	}
	fmt.Println(out)
}

func main() {
	documents()
	codes()
	archives()
	pictures()
}
