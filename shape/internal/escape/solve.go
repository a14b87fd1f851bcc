package escape

import (
	"cmp"

	"github.com/parc/parc/internal/effect"
	"github.com/parc/parc/internal/heap"
	"github.com/parc/parc/shape/internal/subset"
)

// A solver builds the graph of one function or region.
type solver struct {
	*Analysis
	graph
	frames   []*frame
	frameFor map[frameKey]*frame
	entered  map[entry]bool
	followed int // frames

	// For a summary:
	open    []*openCall
	openFor map[openKey]*openCall

	// For a region:
	region *effect.Region
	detail
	overwritten, filled *overwrites
}

func (a *Analysis) newSolver(region *effect.Region) *solver {
	return &solver{
		Analysis: a, graph: graph{byKey: map[nodeKey]*node{}, linked: map[link]bool{}}, region: region,
		frameFor: map[frameKey]*frame{}, entered: map[entry]bool{}, openFor: map[openKey]*openCall{},
	}
}

// constrain adds the constraints of one step.
func (s *solver) constrain(fr *frame, st *step) {
	dst, src, addr := fr.of(st.Dst), fr.of(st.Src), fr.of(st.Addr)
	switch st.Op {
	case heap.Alloc:
		s.add(dst, ref{node: s.insideNode(fr, st)})
	case heap.Static:
		s.add(dst, ref{node: s.staticNode(st.Site)})
	case heap.Copy, heap.Phi:
		offset := st.Offset
		if st.View != nil && s.points.Puns(st.origin) {
			offset = heap.Anywhere
		}
		for v := range st.Uses {
			s.copy(fr.of(v), dst, offset)
		}
	case heap.Narrow:
		s.each(src, 0, func(r ref) {
			if r.offset == heap.Anywhere && r.node.tag == nil {
				s.add(dst, r)
			} else {
				s.narrow(fr, r.node, st.Tag, dst)
			}
		})
	case heap.Load:
		if st.Dst != 0 {
			s.each(addr, st.Offset, func(r ref) { s.load(fr, st, r) })
		}
	case heap.Store:
		if st.Src != 0 {
			s.each(addr, st.Offset, func(r ref) {
				if s.store(r, st.Class, src); s.region != nil && r.node.kind != inside {
					s.noteOverwrite(fr, st, r)
				}
			})
		}
	case heap.Escape:
		s.leak(src)
	case heap.Call:
		s.call(fr, st)
	case heap.Return:
		for i, v := range st.Args {
			s.Flow(fr.of(v), fr.result(i))
		}
	}
}

// insideNode returns the node of an allocation. Below the followed frames each frame has its own, unless
// the objects hold no reference, and so cannot mix up what others lead to. At the coarsest each type has one.
func (s *solver) insideNode(fr *frame, st *step) *node {
	site := st.Site
	key := nodeKey{kind: inside, detail: st.origin, privacy: caller{fr, st}.privacyBelow()}
	switch plain := len(site.Layout.Pointers) == 0; {
	case fr.context != nil && s.byTop:
		key.owner, key.detail, key.offset = fr.context, [2]any{site.Layout, site.Tag}, int(site.Kind)
	case fr.context != nil && plain:
		key.owner, key.detail = fr.context, site
	case fr.context != nil:
		key.owner = fr
	case plain:
		key.detail = site
	}
	n, made := s.node(key)
	if made {
		n.Site, n.Fresh, n.tag, n.origin, n.context, n.privacy = site, true, site.Tag, st.origin, fr.context, key.privacy
	}
	s.Insert(n.places, s.points.Base(site))
	return n
}

// staticNode returns the node of an object that always exists. A task recovers only its own panics, so to a
// region the place of their values is an object of its own.
func (s *solver) staticNode(site *heap.Site) *node {
	key := nodeKey{kind: static, detail: site}
	if s.region != nil && site == s.points.Prog.Roots().Thrown {
		key.kind = inside
	}
	n, made := s.node(key)
	if made {
		n.Site, n.Fresh, n.tag = site, key.kind == inside, site.Tag
		if s.Insert(n.places, s.points.Base(site)); site.Unknown() {
			s.InsertAll(n.places, s.points.Held(s.points.Base(site)))
		}
	}
	return n
}

func (s *solver) leak(values subset.Var) {
	s.store(ref{node: s.staticNode(s.points.Prog.Roots().World)}, heap.Class{}, values)
}

func (s *solver) load(fr *frame, st *step, from ref) {
	n, dst := from.node, fr.of(st.Dst)
	if n.unknown() {
		for cell := range s.points.Held(s.points.Base(n.Site)).All {
			s.add(dst, ref{node: s.staticNode(s.points.Site(cell))})
		}
		return
	}
	if c := s.cell(from); from.offset == heap.Anywhere {
		s.Flow(c.found, dst)
	} else {
		s.Flow(c.held, dst)
	}
	switch outside := func(root *node) { s.loadOutside(fr, st, from, root) }; {
	case n.kind != inside:
		outside(nil)
	case n.Site.Kind == heap.Immutable:
	case s.region != nil:
		n.whenEscaped(func() { s.whenOverwritten(from, outside) })
	default:
		n.whenEscaped(func() { outside(nil) })
	}
}

func (n *node) whenEscaped(f func()) {
	if n.escaped {
		f()
	} else {
		n.waiting = append(n.waiting, f)
	}
}

// loadOutside gives a load what other code may have stored. Deep in a region, that is nothing until the
// whole-program analysis knows of something.
func (s *solver) loadOutside(fr *frame, st *step, from ref, root *node) {
	var n *node
	connect := func() bool {
		n = s.loadNode(fr, st, from, root)
		s.found(fr, n, fr.of(st.Dst))
		return s.link(n, edge{from.node, from.offset, st.Class})
	}
	if !fr.deep && !connect() || s.region == nil {
		return
	}
	fills := !fr.deep
	s.Watch(from.node.places, func(cell int) {
		if cell, ok := s.points.Moved(cell, from.offset); ok && len(s.points.Held(cell)) > 0 {
			if n == nil {
				fills = connect()
			}
			if fills {
				s.InsertAll(n.places, s.points.Held(cell))
			}
		}
	})
}

// loadNode names the objects that a load finds. Near the top of a region there is one node for each load,
// as in the paper. A summary has one for each first and last field of a path, and the code deep in a region
// one for each last field below a root, so that they stay few however much code there is.
func (s *solver) loadNode(fr *frame, st *step, from ref, root *node) *node {
	key := nodeKey{kind: loaded, detail: from.node.branch, offset: from.offset, class: st.Class}
	switch {
	case fr.deep:
		root = cmp.Or(root, s.rootOf(from.node))
		key.owner, key.detail = fr.context, root
	case s.region != nil:
		key = nodeKey{kind: loaded, owner: fr, offset: int(st.Dst)}
	case from.node.branch == nil:
		key.owner = from.node
	}
	n, made := s.node(key)
	switch {
	case !made:
	case fr.deep:
		n.branch, n.context = root, fr.context
	case s.region != nil:
		n.frame, n.load = fr, st
	default:
		n.branch = cmp.Or(from.node.branch, n)
	}
	return n
}

// rootOf returns the node that the deep code has got to another from. The standard library's private variables count
// as one root. So do all other variables and what others have stored in new objects, and at the coarsest all the rest.
func (s *solver) rootOf(n *node) *node {
	switch {
	case n.branch != nil:
		return n.branch
	case n.kind == static && n.Site.Standard && !n.Site.Exported, n.kind == inside && n.privacy == ofLibrary:
		return s.caches()
	case n.Site != nil || s.oneRoot:
		return s.staticNode(s.points.Prog.Roots().World)
	case n.kind == narrowed || n.frame != nil && n.frame.context != nil:
		return s.rootOf(n.edges[0].from)
	}
	return n
}

// narrow adds to a variable the node for those objects of n that have the tag, if there are any.
func (s *solver) narrow(fr *frame, n *node, tag *heap.Tag, dst subset.Var) {
	switch {
	case n.Site != nil && n.Site.Admits(tag), n.kind == narrowed && n.tag == tag:
		s.add(dst, ref{node: n})
	case n.Site != nil || n.kind == narrowed:
	case !fr.deep:
		s.add(dst, ref{node: s.narrowed(fr, n, tag)})
	default:
		found := false
		s.Watch(n.places, func(cell int) {
			if !found && s.points.Receiver(cell).Admits(tag) {
				found = true
				s.add(dst, ref{node: s.narrowed(fr, n, tag)})
			}
		})
	}
}

func (s *solver) narrowed(fr *frame, n *node, tag *heap.Tag) *node {
	key := nodeKey{kind: narrowed, owner: n, detail: tag}
	branch := n.branch
	if fr.deep {
		branch = s.rootOf(n)
		key.owner = [2]any{fr.context, branch}
	}
	child, _ := s.node(key)
	if fr.deep {
		child.context = fr.context
	}
	if child.tag, child.branch = tag, branch; s.link(child, edge{from: n}) && s.region != nil {
		s.Watch(n.places, func(cell int) {
			if s.points.Receiver(cell).Admits(tag) {
				s.Insert(child.places, cell)
			}
		})
	}
	return child
}

// caches returns the root of what the standard library keeps to itself.
func (s *solver) caches() *node { return s.staticNode(s.points.Prog.Roots().Frozen) }
