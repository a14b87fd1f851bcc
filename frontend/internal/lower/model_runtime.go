package lower

import (
	"go/types"

	"golang.org/x/tools/go/ssa"

	"github.com/parc/parc/internal/heap"
)

// systemModels cover the clock, the environment and mapped memory.
var systemModels = merge(
	each("time", "Now", does(heap.System), readsLocalZone),
	each("time", "Since Until Sleep", does(heap.System)),

	each("os", "Getenv LookupEnv ExpandEnv TempDir Getpid", does(heap.Ambient)),
	each("os", "Environ", does(heap.Ambient), allocates(0)),
	each("os", "UserHomeDir UserCacheDir UserConfigDir", does(heap.Ambient), fixed(1)),
	each("os", "Setenv Unsetenv", does(heap.System|heap.Setenv), fixed(0)),
	each("os", "Clearenv", does(heap.System|heap.Setenv)),
	each("syscall", "Getenv", does(heap.Ambient)),
	each("syscall", "Setenv Unsetenv", does(heap.System|heap.Setenv), fixed(0)),
	each("(*testing.T)", "Setenv", does(heap.Opaque|heap.Setenv)),
	each("(*testing.common)", "Setenv", does(heap.Opaque|heap.Setenv)),
	each("(syscall.Errno)", "Error Is Temporary Timeout"),

	each("internal/godebug", "New", fixed(0)),
	each("(*internal/godebug.Setting)", "Value", does(heap.Ambient)),
	each("(*internal/godebug.Setting)", "IncNonDefault Name"),

	each("syscall", "Mmap", does(heap.System), func(m *modeller) { m.results[0] = m.static(m.prog.roots.Mapped, bytesType) }, fixed(1)),
	each("syscall", "Munmap", does(heap.System), writes(0), fixed(0)),
)

// readsLocalZone returns a Time in the zone that the variable time.Local names.
func readsLocalZone(m *modeller) {
	local := m.fn.SSA.Pkg.Var("Local")
	m.results[0].vars = m.load(m.static(m.prog.globalSite(local), local.Type())).vars
}

// runtimeModels cover what the runtime or the compiler does for other packages.
var runtimeModels = merge(
	each("runtime", "KeepAlive NumCPU Caller Version"),
	each("runtime", "Callers", writes(1)), // the frames of a trace may differ
	each("runtime", "GOMAXPROCS", func(m *modeller) {
		if m.site == nil || !isZero(m.site.Args[0]) {
			does(heap.Opaque)(m)
		}
	}),

	each("internal/abi", "NoEscape", aliases(0, 0)),
	each("internal/bytealg", "MakeNoZero", allocates(0)),
	each("internal/bytealg", "Count IndexByte", reads(0)),
	each("internal/bytealg", "Compare Equal Index", reads(0), reads(1)),
	each("internal/bytealg", "CompareString CountString IndexByteString IndexString"),

	each("(*strings.Builder)", "copyCheck", func(m *modeller) { m.touch(m.member(m.args[0], "addr")) }), // that is only compared
	each("sort", "Slice SliceStable", walks(0, heap.Permute), calls(1)),
	each("sort", "SliceIsSorted", calls(1)),
	each("maps", "Clone", clonesMap),
	each("unique", "Make", func(m *modeller) {
		canonical := m.make(types.NewPointer(m.args[0].typ))
		m.storeSilently(canonical, 0, m.args[0])
		m.results[0].vars = canonical.vars
	}),
	each("(unique.Handle)", "Value", func(m *modeller) { m.results[0] = m.loadSilently(m.args[0], 0, m.results[0].typ) }),

	// The order of draws cannot show where no program can choose the seed.
	each("hash/maphash", "runtime_rand"),
	each("math/rand/v2", "runtime_rand"),
	each("math/rand", "runtime_rand"),
	each("crypto/internal/fips140/drbg", "Read", writes(0), func(m *modeller) {
		if m.prog.byPath["testing/cryptotest"] != nil {
			does(heap.System)(m)
		}
	}),
	each("math/rand", "globalRand", func(m *modeller) { m.perform(heap.Opaque, "uses the shared generator of math/rand") }),

	each("hash/maphash", "runtime_memhash", func(m *modeller) { m.access(heap.Load, m.anywhere(m.args[0]).as(bytesType), value{}, false) }),
	each("hash/maphash", "Comparable writeComparable", func(m *modeller) {
		if m.invoke(m.box(m.args[1]), inspect, nil); len(m.args[0].vars) > 0 {
			m.touch(m.args[0])
		}
	}),

	// These keep flags of the goroutine that only the module's own tests read.
	each("crypto/internal/fips140", "getIndicator setIndicator"),
	each("crypto/fips140", "isBypassed"),
	each("crypto/rand", "fatal"), // a fatal error in a later task is one of the guarantee's limits
	each("(*crypto/internal/fips140cache.Cache)", "Get", func(m *modeller) { // it holds weak pointers to what it could make anew
		made, _ := m.invoke(m.args[2], "", m.fn.SSA.Signature.Results())
		m.results = []value{m.part(made, 0, m.results[0].typ), m.part(made, 1, errorType)}
		m.try(m.args[3], "", nil, m.results[0])
	}),
	each("crypto/internal/boring/sig", "StandardCrypto"), // a mark in the executable
	each("crypto/internal/fips140hash", "sha3Unwrap", func(m *modeller) { m.results[0] = m.member(m.args[0], "s") }),
)

func isZero(v ssa.Value) bool {
	c, ok := v.(*ssa.Const)
	return ok && c.Int64() == 0
}

func clonesMap(m *modeller) {
	from := m.args[0]
	m.read(from)
	m.results[0] = m.make(from.typ)
	m.repeat(func() { m.updateMap(m.results[0], m.mapKey(from), m.mapValue(from)) })
}
