package lower

import "github.com/parc/parc/internal/heap"

var collectionModels = merge(
	each("sort", "Slice SliceStable", reflects(0, heap.Permute), calls(1)),
	each("sort", "SliceIsSorted", calls(1)),
	each("slices", "overlaps"), // compares addresses
	each("maps", "Clone", clonesMap),
	each("reflect", "DeepEqual", reflects(0, inspect), reflects(1, inspect)),
)

func clonesMap(m *modeller) {
	from := m.args[0]
	m.read(from)
	m.results[0] = m.make(from.typ)
	m.repeat(func() { m.updateMap(m.results[0], m.mapKey(from), m.mapValue(from)) })
}
