package lower

import "github.com/parc/parc/internal/heap"

// Only os.Open makes a File that is not part of the world.
var fileModels = merge(
	each("os", "ReadFile", does(heap.Input), allocates(0), newError(1)),
	each("os", "Open", does(heap.Input), opensFile, newError(1)),
	each("os", "Stat Lstat", does(heap.Input), newError(0), newError(1)),
	each("os", "ReadDir", does(heap.Input), listsEntries, newError(1)),
	each("os", "IsExist IsNotExist IsPermission", reflects(0, inspect)),

	each("(*os.File)", "Name", reads(0)),
	each("(*os.File)", "Read ReadAt", usesFile, writes(1), newError(1)),
	each("(*os.File)", "Stat", usesFile, newError(0), newError(1)),
	each("(*os.File)", "Close", usesFile, unlessReadOnly("Close"), newError(0)),
	each("(*os.File)", "Seek", usesFile, unlessReadOnly("Seek"), newError(1)),
	each("(*os.File)", "WriteTo", usesFile, copiesFile),
	each("(*os.File)", "Write", reads(1), does(heap.Output), newError(1)),
	each("(*os.File)", "WriteString", does(heap.Output), newError(1)),

	// These work on the text of a path alone.
	each("path/filepath", "Base Clean Dir Ext FromSlash IsAbs IsLocal Split ToSlash VolumeName"),
	each("path/filepath", "Join", reads(0)),
	each("path/filepath", "SplitList", allocates(0)),
	each("path/filepath", "Localize Match Rel", newError(1)),
	each("(io/fs.FileMode)", "IsDir IsRegular Perm String Type"),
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
