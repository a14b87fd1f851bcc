package lower

import "go/types"

var textModels = merge(
	each("internal/bytealg", "MakeNoZero", allocates(0)),
	each("internal/bytealg", "Count IndexByte LastIndexByte", reads(0)),
	each("internal/bytealg", "Compare Equal Index", reads(0), reads(1)),
	each("internal/bytealg", "IndexRabinKarp LastIndexRabinKarp", reads(0), reads(1)),

	// It recovers only from its own failure to allocate, and panics again.
	each("bytes", "growSlice", reads(0), allocates(0)),

	// The address that a Builder keeps of itself is only compared.
	each("(*strings.Builder)", "copyCheck", func(m *modeller) { m.touch(m.member(m.args[0], "addr")) }),

	// A Replacer builds its tables under a sync.Once, and is safe for concurrent use.
	each("(*strings.Replacer)", "Replace", reads(0)),
	each("(*strings.Replacer)", "WriteString", reads(0), func(m *modeller) {
		m.repeat(func() {
			m.fails(m.try(m.args[1], "WriteString", errorType))
			writesTo(1)(m)
		})
	}),
)

// Matching keeps its state in pools, so only Longest changes a compiled Regexp.
var regexpModels = merge(
	each("regexp", "Compile CompilePOSIX", compiles, newError(1)),
	each("regexp", "MustCompile MustCompilePOSIX", compiles),
	each("regexp", "QuoteMeta"),
	each("regexp", "MatchString", newError(1)),
	each("regexp", "Match", reads(1), newError(1)),

	each(regexpType, "Longest", func(m *modeller) { m.touch(m.member(m.args[0], "longest")) }),
	each(regexpType, "SubexpNames", getter("subexpNames")),
	each(regexpType, "String NumSubexp SubexpIndex LiteralPrefix", matches),

	each(regexpType, "MatchString FindString ReplaceAllString ReplaceAllLiteralString", matches),
	each(regexpType, "FindStringIndex FindStringSubmatch FindStringSubmatchIndex FindAllString Split", matches, finds),
	each(regexpType, "FindAllStringIndex FindAllStringSubmatch FindAllStringSubmatchIndex", matches, finds),
	each(regexpType, "ReplaceAllStringFunc", matches, calls(2)),
	each(regexpType, "ExpandString", matches, reads(4), appendsTo(0, 1)),

	each(regexpType, "Match", matches, reads(1)),
	each(regexpType, "Find", matches, reads(1), reslices(0, 1)),
	each(regexpType, "FindIndex FindSubmatch FindSubmatchIndex", matches, reads(1), finds),
	each(regexpType, "FindAll FindAllIndex FindAllSubmatch FindAllSubmatchIndex", matches, reads(1), finds),
	each(regexpType, "ReplaceAll ReplaceAllLiteral", matches, reads(1), reads(2), allocates(0)),
	each(regexpType, "ReplaceAllFunc", matches, reads(1), allocates(0), func(m *modeller) {
		m.repeat(func() { m.read(m.try(m.args[2], "", bytesType, m.partOf(m.args[1]))) })
	}),
	each(regexpType, "Expand", matches, reads(2), reads(3), reads(4), appendsTo(0, 1)),
)

const regexpType = "(*regexp.Regexp)"

func compiles(m *modeller) {
	m.results[0] = m.make(m.results[0].typ)
	names := m.member(m.results[0], "subexpNames")
	m.store(names, m.make(elem(names.typ)))
}

// matches reads the parts of a Regexp that its user can change.
func matches(m *modeller) {
	m.read(m.member(m.args[0], "longest"))
	m.read(m.load(m.member(m.args[0], "subexpNames")))
}

// finds returns new slices, nested to any depth, in which the bytes are those of the text searched.
func finds(m *modeller) { m.results[0] = m.found(m.results[0].typ) }

func (m *modeller) found(t types.Type) value {
	if types.Identical(t, bytesType) {
		return m.partOf(m.args[1])
	}
	list := m.make(t)
	if _, nested := elem(t).(*types.Slice); nested {
		m.store(list, m.found(elem(t)))
	}
	return list
}
