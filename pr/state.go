package pr

// State is the global state of one drawing traversal: what GeoStates inherit,
// and what is forced upon them. The zero State sets nothing.
type State struct {
	top   stateLevel
	stack []stateLevel

	// Merged states are remembered, so that equal requests give the same
	// pointer. Those not asked for over two generations are forgotten.
	merged, older map[[2]*GeoState]*GeoState
}

type stateLevel struct{ global, override *GeoState }

// Push saves the state, for Pop to restore.
func (s *State) Push() { s.stack = append(s.stack, s.top) }

// Pop restores the state that the matching Push saved. With no such Push, it
// restores the zero state.
func (s *State) Pop() {
	s.top = stateLevel{}
	if n := len(s.stack); n > 0 {
		s.top, s.stack = s.stack[n-1], s.stack[:n-1]
	}
}

// Apply makes what g sets part of the global state.
func (s *State) Apply(g *GeoState) { s.top.global = s.merge(g, s.top.global) }

// Override forces what g sets on everything drawn until the next Pop. Earlier
// overrides win over later ones, so that an outer scope has the last word.
func (s *State) Override(g *GeoState) { s.top.override = s.merge(s.top.override, g) }

// Resolve returns the state that a GeoSet with state g is drawn with. Redundant
// changes are dropped: where s makes no difference the result is g itself, and
// equal requests give one pointer, so a renderer need only compare pointers.
func (s *State) Resolve(g *GeoState) *GeoState {
	if s.top == (stateLevel{}) {
		return g
	}
	return s.merge(s.top.override, s.merge(g, s.top.global))
}

// merge returns a with what it leaves unset taken from b.
func (s *State) merge(a, b *GeoState) *GeoState {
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
	if m, ok = s.older[key]; !ok {
		switch look := a.look.over(b.look); {
		case look.same(a.look):
			m = a
		case look.same(b.look):
			m = b
		default:
			m = &GeoState{look: look}
		}
	}
	if s.merged == nil {
		s.merged = map[[2]*GeoState]*GeoState{}
	}
	s.merged[key] = m
	return m
}

// reset returns s to the zero state and starts a new generation of merges.
func (s *State) reset() {
	s.top, s.stack = stateLevel{}, s.stack[:0]
	s.merged, s.older = s.older, s.merged
	clear(s.merged)
}

// same reports whether a and b have equal modes and share their attributes.
func (a Appearance) same(b Appearance) bool {
	return a.Material == b.Material && a.LiveMaterial == b.LiveMaterial && a.LightPoint == b.LightPoint &&
		a.Shader == nil && b.Shader == nil && a.Params == nil && b.Params == nil &&
		a.Cull == b.Cull && a.Alpha == b.Alpha && a.AlphaCutoff == b.AlphaCutoff && a.Style == b.Style &&
		a.Shading == b.Shading && a.LineWidth == b.LineWidth && a.PointSize == b.PointSize &&
		a.Textures == b.Textures && a.Fog == b.Fog && a.CastShadows == b.CastShadows && a.ReceiveShadows == b.ReceiveShadows
}
