// Package cache keeps results from one run of parc to the next, by a hash of all that they depend on.
//
// It is the go command's own design, from go-internal: runs may share it at the same time, an entry
// is checked against its hash when read, and what has not been used for days is removed. Whatever
// goes wrong, the worst outcome is a miss.
package cache

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"encoding/gob"
	"fmt"
	"hash"
	"io"
	"os"
	"path/filepath"
	"sync"

	store "github.com/rogpeppe/go-internal/cache"
)

// Variable names the environment variable with the cache's folder, or "off".
const Variable = "PARC_CACHE"

// A Key is a hash under construction.
type Key struct{ hash.Hash }

// NewKey begins the key of one kind of entry. It covers the build of parc that is running.
func NewKey(kind string) Key {
	k := Key{sha256.New()}
	k.Add(kind, identity())
	return k
}

// Add adds strings and bytes as they are, and other values by their printed form.
func (k Key) Add(values ...any) {
	for _, v := range values {
		var text []byte
		switch v := v.(type) {
		case []byte:
			text = v
		case string:
			text = []byte(v)
		default:
			text = fmt.Appendf(nil, "%#v", v)
		}
		k.Ints(len(text))
		k.Write(text)
	}
}

// Ints adds numbers.
func (k Key) Ints(numbers ...int) {
	text := make([]byte, 0, 64)
	for _, n := range numbers {
		text = binary.AppendVarint(text, int64(n))
	}
	k.Write(text)
}

func (k Key) id() store.ActionID { return store.ActionID(k.Sum(nil)) }

// Get decodes an entry into a pointer, and reports whether there was one.
func (k Key) Get(into any) bool {
	c := open()
	if c == nil {
		return false
	}
	text, _, err := c.GetBytes(k.id())
	return err == nil && gob.NewDecoder(bytes.NewReader(text)).Decode(into) == nil
}

// Put stores an entry.
func (k Key) Put(value any) {
	var text bytes.Buffer
	if c := open(); c != nil && gob.NewEncoder(&text).Encode(value) == nil {
		c.PutBytes(k.id(), text.Bytes())
		trim.Do(func() { c.Trim() })
	}
}

var trim sync.Once

var open = sync.OnceValue(func() *store.Cache {
	dir := os.Getenv(Variable)
	if user, err := os.UserCacheDir(); dir == "" && err == nil {
		dir = filepath.Join(user, "parc")
	}
	if !filepath.IsAbs(dir) || identity() == nil || os.MkdirAll(dir, 0o777) != nil {
		return nil
	}
	c, _ := store.Open(dir)
	return c
})

// identity hashes the size and the start of the executable, where the linker puts a hash of it all.
var identity = sync.OnceValue(func() []byte {
	name, _ := os.Executable()
	file, err := os.Open(name)
	if err != nil {
		return nil
	}
	defer file.Close()
	sum := sha256.New()
	io.CopyN(sum, file, 64<<10)
	size, _ := file.Seek(0, io.SeekEnd)
	return fmt.Append(sum.Sum(nil), size)
})
