package pr

import (
	"sync"
	"unsafe"
)

// State is the global state of one drawing traversal: what GeoStates inherit,
// and what is forced upon them. The zero State sets nothing.
type State struct {
	top   stateLevel
	stack []stateLevel

	// Merged states are remembered, so that equal requests give the same
	// pointer. Those not asked for over two generations are forgotten.
	merged, older map[[2]*GeoState]*GeoState
	recent        *[stateSlots]resolution // of this generation, to save most look-ups
}

type resolution struct {
	level    stateLevel
	from, to *GeoState
}

const stateSlots = 256

// slot hashes s by its address. Nothing but speed depends on the result.
func (s *GeoState) slot() uint8 {
	return uint8(uint64(uintptr(unsafe.Pointer(s))) * 0x9e3779b97f4a7c15 >> 56)
}

type stateLevel struct{ global, override *GeoState }

// Push saves the state, for Pop to restore.
func (s *State) Push() { s.stack = append(s.stack, s.top) }

// Pop restores the state that the matching Push saved. With no such Push, it
// restores the zero state.
func (s *State) Pop() {
	s.top = stateLevel{}
	if n := len(s.stack); n > 0 {
		s.top = s.stack[n-1]
		s.stack = s.stack[:n-1]
	}
}

// Apply makes what g sets part of the global state.
func (s *State) Apply(g *GeoState) { s.top.global = s.merge(g, s.top.global, g) }

// Override forces what g sets on everything drawn until the next Pop. Earlier
// overrides win over later ones, so that an outer scope has the last word.
func (s *State) Override(g *GeoState) { s.top.override = s.merge(s.top.override, g, g) }

// Resolve returns the state that a GeoSet with state g is drawn with. Redundant
// changes are dropped: where s makes no difference the result is g itself, and
// equal requests give one pointer, so a renderer need only compare pointers.
func (s *State) Resolve(g *GeoState) *GeoState {
	if s.top == (stateLevel{}) {
		return g
	}
	return s.resolve(g)
}

func (s *State) resolve(g *GeoState) *GeoState {
	if s.recent == nil {
		s.recent = new([stateSlots]resolution)
	}
	r := &s.recent[g.slot()]
	if r.from != g || r.level != s.top {
		own := s.merge(g, s.top.global, g)
		*r = resolution{s.top, g, s.merge(s.top.override, own, own)}
	}
	return r.to
}

// merge returns a with what it leaves unset taken from b. keeper is
// whichever of them is to remember the result.
func (s *State) merge(a, b, keeper *GeoState) *GeoState {
	if a == nil || a == b {
		return b
	}
	if b == nil {
		return a
	}
	key := [2]*GeoState{a, b}
	m, ok := s.merged[key]
	if ok {
		return m
	}
	m, ok = s.older[key]
	if !ok {
		m = Cached[lastMerges](&keeper.cache).merge(a, b)
	}
	if s.merged == nil {
		s.merged = map[[2]*GeoState]*GeoState{}
	}
	s.merged[key] = m
	return m
}

// lastMerges is the last few merges of one GeoState. It gives every State the
// same pointer for them, also after a GeoSet has been out of view, so that a
// renderer prepares each only once.
type lastMerges struct {
	mu   sync.Mutex
	list [4]struct{ a, b, merged *GeoState }
	next int
}

func (l *lastMerges) merge(a, b *GeoState) *GeoState {
	l.mu.Lock()
	defer l.mu.Unlock()
	for _, e := range &l.list {
		if e.a == a && e.b == b {
			return e.merged
		}
	}
	e := &l.list[l.next]
	l.next = (l.next + 1) % len(l.list)
	switch look := a.look.over(b.look); {
	case look.same(a.look):
		e.merged = a
	case look.same(b.look):
		e.merged = b
	default:
		e.merged = &GeoState{look: look}
	}
	e.a, e.b = a, b
	return e.merged
}

// reset returns s to the zero state and starts a new generation of merges.
func (s *State) reset() {
	s.top = stateLevel{}
	s.stack = s.stack[:0]
	s.merged, s.older = s.older, s.merged
	clear(s.merged)
	if s.recent != nil {
		clear(s.recent[:])
	}
}

// same reports whether a and b have equal modes and share their attributes.
func (a Appearance) same(b Appearance) bool {
	return a.Material == b.Material && a.LiveMaterial == b.LiveMaterial && a.LightPoint == b.LightPoint &&
		a.Shader == nil && b.Shader == nil && a.Params == nil && b.Params == nil && a.Interpolators == nil && b.Interpolators == nil &&
		a.Cull == b.Cull && a.Alpha == b.Alpha && a.AlphaCutoff == b.AlphaCutoff && a.Style == b.Style &&
		a.Shading == b.Shading && a.LineWidth == b.LineWidth && a.PointSize == b.PointSize && a.PointDiameter == b.PointDiameter &&
		a.Textures == b.Textures && a.Fog == b.Fog && a.CastShadows == b.CastShadows && a.ReceiveShadows == b.ReceiveShadows
}
