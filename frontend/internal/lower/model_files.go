package lower

import "github.com/parc/parc/internal/heap"

// Only os.Open makes a File that is not part of the world.
var fileModels = merge(
	each("os", "ReadFile", does(heap.Input), allocates(0), fixed(1)),
	each("os", "Open", does(heap.Input), opensFile, fixed(1)),
	each("os", "Stat Lstat", does(heap.Input), fixed(0), fixed(1)),
	each("os", "ReadDir", does(heap.Input), listsEntries, fixed(1)),
	each("os", "IsExist IsNotExist IsPermission", walks(0, inspect)),
	each("os", "IsTimeout", walks(0, inspect), func(m *modeller) {
		m.try(m.either(m.args[0], m.try(m.args[0], unwrap, errorType)), "Timeout", nil)
	}),

	each("(*os.File)", "Name", reads(0)),
	each("(*os.File)", "Read ReadAt", usesFile, writes(1), fixed(1)),
	each("(*os.File)", "Stat", usesFile, fixed(0), fixed(1)),
	each("(*os.File)", "Close", usesFile, unlessReadOnly("Close"), fixed(0)),
	each("(*os.File)", "Seek", usesFile, unlessReadOnly("Seek"), fixed(1)),
	each("(*os.File)", "WriteTo", usesFile, copiesFile),
	each("(*os.File)", "Write", reads(1), does(heap.Output), fixed(1)),
	each("(*os.File)", "WriteString", does(heap.Output), fixed(1)),
	each("(*os.File)", "WriteAt", reads(1), does(heap.System), fixed(1)),
	each("(*os.File)", "Sync Truncate Chmod", does(heap.System), fixed(0)),
	each("(*os.File)", "ReadFrom", does(heap.System), func(m *modeller) {
		m.fails(m.try(m.args[1], "WriteTo", errorType, m.box(m.args[0])), m.drain(m.args[1]))
	}),
	each("(*os.File)", "ReadDir Readdir", usesFile, listsEntries, fixed(1)),
	each("(*os.File)", "Readdirnames", usesFile, allocates(0), fixed(1)),

	each("os", "Getwd Readlink", does(heap.Input), fixed(1)),
	each("os", "IsPathSeparator SameFile"),
	each("os", "WriteFile", reads(1), does(heap.System), fixed(0)),
	each("os", "Chdir Chmod Chown Chtimes Link Mkdir MkdirAll Remove RemoveAll Rename Symlink Truncate", does(heap.System), fixed(0)),
	each("os", "Create CreateTemp MkdirTemp OpenFile", does(heap.System), fixed(1)),
)

func opensFile(m *modeller) {
	m.results[0] = m.make(m.results[0].typ)
	inner := m.member(m.results[0], "file")
	m.store(inner, m.make(elem(inner.typ)))
}

// usesFile is input that changes the state of the descriptor, which copies of a File share. One
// field stands for that state.
func usesFile(m *modeller) {
	does(heap.Input)(m)
	m.touch(m.member(m.load(m.member(m.args[0], "file")), "name"))
}

// unlessReadOnly is opaque for a file of the world, where it may affect later output. The object
// that os.Open makes is no box, so a dynamic call on it has no target.
func unlessReadOnly(method string) step {
	return func(m *modeller) { m.try(m.load(m.member(m.args[0], "file")), method, nil) }
}

// copiesFile asks the writer for a socket, and otherwise does what io.Copy does.
func copiesFile(m *modeller) {
	w := m.args[1]
	m.try(m.try(w, "SyscallConn", anyType), "PollFD", nil)
	m.fails(m.try(w, "ReadFrom", errorType, m.box(m.args[0])))
	m.repeat(func() { writesTo(1)(m) })
}

func listsEntries(m *modeller) {
	m.results[0] = m.make(m.results[0].typ)
	m.store(m.results[0], m.frozen(anyType))
}

// drain reads from an io.Reader into a buffer of its own, and returns the reader's error.
func (b *builder) drain(r value) (err value) {
	buffer := b.make(bytesType)
	b.repeat(func() { err, _ = b.invoke(r, "Read", errorType, buffer) })
	return err
}
