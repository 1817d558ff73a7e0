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

	// Merged states are cached, so that equal requests give the same pointer. Each reset
	// starts a generation, and a state that is not asked for in a whole one is forgotten.
	merged, older map[[2]*GeoState]*GeoState // this generation's, and the last one's
	recent        *[stateSlots]resolution    // a direct-mapped cache, which saves most map look-ups
}

// A resolution is one result of Resolve.
type resolution struct {
	level    stateLevel
	from, to *GeoState
}

// The caches that are indexed by a GeoState's slot have this size.
const (
	stateSlotBits = 8
	stateSlots    = 1 << stateSlotBits
)

// slot hashes s by its address, with Fibonacci hashing. Nothing but speed depends on the result.
func (s *GeoState) slot() uint8 {
	const golden = 0x9e3779b97f4a7c15 // 2⁶⁴ divided by the golden ratio
	return uint8(uint64(uintptr(unsafe.Pointer(s))) * golden >> (64 - stateSlotBits))
}

// A stateLevel is what Push saves. Either state may be nil.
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
		forced := s.merge(s.top.override, own, own)
		*r = resolution{level: s.top, from: g, to: forced}
	}
	return r.to
}

// merge returns a, with whatever it leaves unset taken from b. The result is also cached
// in keeper, which is a or b; see lastMerges.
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
	// Reuse a or b if the other adds nothing to it.
	look := a.look.over(b.look)
	switch {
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

// same reports whether a and b have equal modes and share their attributes. An appearance
// with a shader, parameters or interpolators is never the same as another.
func (a Appearance) same(b Appearance) bool {
	return a.Shader == nil && b.Shader == nil &&
		a.Params == nil && b.Params == nil &&
		a.Interpolators == nil && b.Interpolators == nil &&
		a.Material == b.Material &&
		a.LiveMaterial == b.LiveMaterial &&
		a.LightPoint == b.LightPoint &&
		a.Cull == b.Cull &&
		a.Alpha == b.Alpha &&
		a.AlphaCutoff == b.AlphaCutoff &&
		a.Style == b.Style &&
		a.Shading == b.Shading &&
		a.LineWidth == b.LineWidth &&
		a.PointSize == b.PointSize &&
		a.PointDiameter == b.PointDiameter &&
		a.Textures == b.Textures &&
		a.Fog == b.Fog &&
		a.CastShadows == b.CastShadows &&
		a.ReceiveShadows == b.ReceiveShadows
}
