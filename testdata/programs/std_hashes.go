// Hashes run in parallel when each task has its own state.

package main

import (
	"crypto/hmac"
	"crypto/md5"
	"crypto/sha1"
	"crypto/sha256"
	"crypto/sha3"
	"crypto/sha512"
	"fmt"
	"hash"
	"hash/adler32"
	"hash/crc32"
	"hash/crc64"
	"hash/fnv"
)

func data(n int) []byte {
	b := make([]byte, 300)
	for k := range b {
		b[k] = byte(k * k % (n + 5))
	}
	return b
}

// digest adds to what h holds.
func digest(h hash.Hash, n int) string {
	h.Write(data(n))
	return fmt.Sprintf("%.2x", h.Sum(nil))
}

func sums() {
	out := make([]string, 12)
	table := crc32.MakeTable(crc32.Castagnoli)
	var last [32]byte
	//par:task // want parallel !mostly !tail !head
	for i := range out {
		b := data(i)
		out[i] = fmt.Sprint(md5.Sum(b)[0], sha1.Sum(b)[0], sha256.Sum256(b)[0], sha512.Sum512(b)[0], sha3.Sum256(b)[0],
			crc32.ChecksumIEEE(b), crc32.Checksum(b, table), crc64.Checksum(b, crc64.MakeTable(crc64.ISO)), adler32.Checksum(b))
	}
	fmt.Println(out)

	//par:task // want ordered
	for i := range out {
		last = sha256.Sum256(last[:])
		out[i] = fmt.Sprint(last[0])
	}
	fmt.Println(out)
}

func own() {
	out := make([]string, 12)
	key := []byte("key")
	//par:task // want parallel !mostly !tail !head
	for i := range out {
		for _, h := range []hash.Hash{
			md5.New(), sha1.New(), sha256.New(), sha512.New384(), sha3.New256(), hmac.New(sha256.New, key),
			crc32.NewIEEE(), crc64.New(crc64.MakeTable(crc64.ECMA)), fnv.New64a(), adler32.New(),
		} {
			h.Write(key)
			h.Reset()
			out[i] += digest(h, i)
		}
	}
	fmt.Println(out)
}

func shared() {
	out := make([]string, 12)
	a, b, c, d, e := md5.New(), sha1.New(), sha256.New(), sha512.New(), sha3.New224()
	f, g, h, j, k := hmac.New(sha1.New, nil), crc32.NewIEEE(), crc64.New(crc64.MakeTable(crc64.ISO)), fnv.New32(), adler32.New()
	buf := make([]byte, 0, 64)
	//par:task // want sequential
	for i := range out {
		out[i] = digest(a, i)
	}
	fmt.Println(out)

	//par:task // want sequential
	for i := range out {
		out[i] = digest(b, i)
	}
	fmt.Println(out)

	//par:task // want sequential
	for i := range out {
		out[i] = digest(c, i)
	}
	fmt.Println(out)

	//par:task // want sequential
	for i := range out {
		out[i] = digest(d, i)
	}
	fmt.Println(out)

	//par:task // want sequential
	for i := range out {
		out[i] = digest(e, i)
	}
	fmt.Println(out)

	//par:task // want sequential
	for i := range out {
		out[i] = digest(f, i)
	}
	fmt.Println(out)

	//par:task // want sequential
	for i := range out {
		out[i] = digest(g, i)
	}
	fmt.Println(out)

	//par:task // want sequential
	for i := range out {
		out[i] = digest(h, i)
	}
	fmt.Println(out)

	//par:task // want sequential
	for i := range out {
		out[i] = digest(j, i)
	}
	fmt.Println(out)

	//par:task // want sequential
	for i := range out {
		out[i] = digest(k, i)
	}
	fmt.Println(out)

	//par:task // want tail
	for i := range out {
		sum := sha256.New().Sum(buf[:i])
		out[i] = fmt.Sprint(sum[:2])
	}
	fmt.Println(out)
}

func main() {
	sums()
	own()
	shared()
}
