package ssg

import (
	"maps"
	"slices"
	"strings"

	"github.com/parc/parc/internal/budget"
	"github.com/parc/parc/internal/heap"
	"github.com/parc/parc/shape/internal/points"
)

// maxSteps bounds one run, in steps of about one node each.
const maxSteps = 5_000_000

// A refusal is the panic with which a run gives up.
type refusal string

// A kind is a type of object that has nodes. A package variable is a kind by itself.
type kind struct {
	id            int
	layout        *heap.Layout
	global        *heap.Site
	example       *heap.Site
	selectorAt    map[int]selector // by cell
	own, incoming selectors
}

// A universe is what the graphs of one run are made of.
type universe struct {
	kinds     []*kind
	kindOf    map[*heap.Site]*kind
	selectors []field
	multiple  selectors // those that are the elements of an array

	link      [maxSelectors][maxSelectors]links // the bit for <s, t>, or 0 if the types rule it out
	linksFrom [maxSelectors]links
	mode
	allHeld bool // an object may be held from its birth

	wholeSharing bool // for comparison with Sagiv's method: sharing is not kept by selector
	steps, limit int
}

// A mode is what one run keeps track of, beyond sharing and cycle links.
type mode struct {
	spine     selectors // along which objects are grounded
	ignored   selectors // treated as memory without a node, which is cheaper
	owned     selectors // that must not connect two roots
	rootKinds uint64
}

func (k *kind) bit() uint64 { return 1 << k.id }

// A field identifies a selector. It is one selector wherever its struct is embedded, so that a
// sentinel inside a list's header has the links of any other element.
type field struct {
	name    string
	typ     *heap.Layout
	many    bool
	ordinal int // among the fields of one object that have this name and type
}

func (u *universe) spend(steps int) {
	if u.steps += steps; u.steps > u.limit {
		panic(refusal("the shape analysis passed its limit of " + budget.Steps(u.limit)))
	}
}

// sharedWith returns the selectors whose references count as sharing for s.
func (u *universe) sharedWith(s selector) selectors {
	if u.wholeSharing {
		return ^selectors(0)
	}
	return s.set()
}

// fields returns the cells of a site that can be selectors, by offset.
func fields(pts *points.Result, site *heap.Site) map[int]field {
	found, seen := map[int]field{}, map[field]int{}
	for _, offset := range site.Layout.Pointers {
		cell := site.Layout.Cells[offset]
		kind, _, _ := strings.Cut(cell.Kind, " ")
		plain := isObject(site) && !cell.Many && cell.Holder != "" && slices.Contains([]string{"pointer", "slice", "map"}, kind) && cell.Kind != heap.Entries
		if elements := site.Tag == nil && !site.Unknown() && cell.Holder == heap.Element && kind == heap.Pointer; plain || elements {
			f := field{name: cell.Holder, typ: pts.Prog.Layout(cell.Type), many: cell.Many}
			found[offset] = field{f.name, f.typ, f.many, seen[f]}
			seen[f]++
		}
	}
	return found
}

func isObject(site *heap.Site) bool {
	return site.Tag == nil && (site.Kind == heap.Object || site.Kind == heap.Global)
}

// pointees returns the sites that one cell of a site may point to.
func pointees(pts *points.Result, site *heap.Site, offset int) (sites []*heap.Site) {
	var base, cells points.Cells
	base.Insert(pts.Base(site))
	pts.Load(&cells, &base, offset)
	for _, to := range pts.Each(&cells) {
		sites = append(sites, to)
	}
	return sites
}

// trackedSites returns the seeds, the structs that point to them, and all that the fields between
// those can lead to. It also returns those fields.
func trackedSites(pts *points.Result, seeds points.SiteSet, withHolders bool, spend func(int)) ([]*heap.Site, map[field]bool) {
	tracked, wanted := maps.Clone(seeds), map[field]bool{}
	var holders []*heap.Site
	for seed := range seeds {
		if withHolders {
			holders = append(holders, pts.Holders(seed)...)
		}
	}
	for _, site := range pts.InOrder(holders) {
		for _, offset := range site.Layout.Pointers {
			spend(1 + len(pts.Held(pts.Base(site)+offset)))
		}
		for offset, f := range fields(pts, site) {
			if !f.many && slices.ContainsFunc(pointees(pts, site, offset), func(to *heap.Site) bool { return seeds[to] && isObject(to) }) {
				tracked[site] = true
			}
		}
	}
	for size := 0; size < len(tracked)+len(wanted) && len(wanted) <= maxSelectors; {
		size = len(tracked) + len(wanted)
		for _, site := range pts.InOrder(slices.Collect(maps.Keys(tracked))) {
			cells := fields(pts, site)
			for _, offset := range slices.Sorted(maps.Keys(cells)) {
				f, targets := cells[offset], pointees(pts, site, offset)
				spend(1 + len(targets)/4)
				if wanted[f] || (seeds[site] || !f.many) && slices.ContainsFunc(targets, func(to *heap.Site) bool { return tracked[to] }) {
					wanted[f] = true
					for _, to := range targets {
						tracked[to] = true
					}
				}
			}
		}
	}
	return pts.InOrder(slices.Collect(maps.Keys(tracked))), wanted
}

// newUniverse gives nodes to the seeds and to what is linked with them.
func newUniverse(pts *points.Result, seeds points.SiteSet, meter *budget.Meter) *universe {
	u := &universe{kindOf: map[*heap.Site]*kind{}, limit: meter.Allow(maxSteps)}
	defer func() { meter.Charge(u.steps) }()
	checkInSight(pts, slices.Collect(maps.Keys(seeds)))
	sites, wanted := trackedSites(pts, seeds, true, u.spend)
	if len(wanted) > maxSelectors {
		sites, wanted = trackedSites(pts, seeds, false, u.spend)
	}
	if len(wanted) > maxSelectors {
		panic(refusal("the structure passes the shape analysis's limit of 16 pointer fields"))
	}
	checkInSight(pts, sites)
	for _, site := range sites {
		u.kindOf[site] = u.kindFor(site, fields(pts, site), wanted)
	}
	for _, site := range sites {
		for offset, s := range u.kindOf[site].selectorAt {
			for _, to := range pointees(pts, site, offset) {
				u.kindOf[to].incoming |= s.set()
			}
		}
	}
	u.numberLinks()
	return u
}

// hasCycle reports whether some type can lead back to itself, as those of lists and trees do.
func (u *universe) hasCycle() bool {
	var peeled selectors // that belong to kinds on no cycle
	for left := u.kinds; len(left) > 0; {
		var rest []*kind
		var held selectors
		for _, k := range left {
			if k.incoming&^peeled != 0 {
				rest, held = append(rest, k), held|k.own
			}
		}
		if len(rest) == len(left) && peeled == ^held {
			return true
		}
		left, peeled = rest, ^held
	}
	return false
}

func checkInSight(pts *points.Result, sites []*heap.Site) {
	if slices.ContainsFunc(sites, func(site *heap.Site) bool {
		return site.Unknown() || site.Kind == heap.Immutable || pts.Escaped(site) != nil
	}) {
		panic(refusal("code that parc does not analyse can reach the structure"))
	}
}

func (u *universe) kindFor(site *heap.Site, fields map[int]field, wanted map[field]bool) *kind {
	k := &kind{id: len(u.kinds), layout: site.Layout, example: site, selectorAt: map[int]selector{}}
	for _, offset := range slices.Sorted(maps.Keys(fields)) {
		if f := fields[offset]; wanted[f] {
			if !slices.Contains(u.selectors, f) {
				u.selectors = append(u.selectors, f)
			}
			k.selectorAt[offset] = selector(slices.Index(u.selectors, f))
			if k.own |= k.selectorAt[offset].set(); f.many {
				u.multiple |= k.selectorAt[offset].set()
			}
		}
	}
	if site.Kind == heap.Global {
		k.global = site
	}
	for _, other := range u.kinds {
		if other.layout == k.layout && other.global == k.global && other.own == k.own {
			return other
		}
	}
	if k.bit() == 0 {
		panic(refusal("the structure passes the shape analysis's limit of 64 types"))
	}
	u.kinds = append(u.kinds, k)
	return k
}

// numberLinks gives a bit to each pair of selectors that can lead there and back, while bits last.
func (u *universe) numberLinks() {
	next := links(1)
	for _, here := range u.kinds {
		for _, there := range u.kinds {
			for s := range (here.own & there.incoming &^ u.multiple).all {
				for t := range (there.own & here.incoming &^ u.multiple &^ s.set()).all {
					if u.link[s][t] == 0 {
						u.link[s][t], u.linksFrom[s], next = next, u.linksFrom[s]|next, next<<1
					}
				}
			}
		}
	}
}

func (k *kind) String() string { return k.example.String() }
