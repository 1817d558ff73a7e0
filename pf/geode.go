package pf

import (
	"cmp"
	"slices"
	"sync"

	"github.com/reprise3d/reprise/pr"
)

// A Geode is a leaf that draws GeoSets.
type Geode struct{ geode }

// NewGeode returns a Geode of the GeoSets, leaving out any that are nil.
func NewGeode(sets ...*pr.GeoSet) *Geode {
	g := new(Geode)
	g.init(g)
	g.SetGeoSets(sets...)
	return g
}

func (*Geode) kind() kind { return geodeKind }

// AddGeoSet appends a GeoSet, unless it is nil.
func (g *Geode) AddGeoSet(set *pr.GeoSet) { g.add(set) }

// SetGeoSets replaces all the GeoSets, leaving out any that are nil.
func (g *Geode) SetGeoSets(sets ...*pr.GeoSet) { g.replace(sets) }

// geode is what every leaf with GeoSets has.
type geode struct {
	node
	sets    []*pr.GeoSet // records share the array, so it is only appended to
	version uint64       // of the live coordinates, when the bound was last found
}

type geometric interface{ asGeode() *geode }

func (g *geode) asGeode() *geode { return g }

// GeoSets returns a copy of the list of GeoSets.
func (g *geode) GeoSets() []*pr.GeoSet { return slices.Clone(g.sets) }

// ReplaceGeoSet puts set in every place that old has, and reports whether there
// were any. It does nothing if set is nil.
func (g *geode) ReplaceGeoSet(old, set *pr.GeoSet) bool {
	if set == nil || !slices.Contains(g.sets, old) {
		return false
	}
	g.replace(g.sets)
	for i := range g.sets {
		if g.sets[i] == old {
			g.sets[i] = set
		}
	}
	return true
}

func (g *geode) add(set *pr.GeoSet) {
	if set != nil {
		g.sets = append(g.sets, set)
		g.touch()
	}
}

func (g *geode) replace(sets []*pr.GeoSet) {
	g.sets = slices.DeleteFunc(slices.Clone(sets), func(s *pr.GeoSet) bool { return s == nil })
	g.touch()
}

func (g *geode) fill(r *record, _ int) {
	g.fillSets(r, func(_ int, box pr.Box) pr.Box { return box })
}

// fillSets gives r the GeoSets, each bounded by what place makes of its box.
func (g *geode) fillSets(r *record, place func(i int, box pr.Box) pr.Box) {
	d := r.details()
	d.sets = g.sets
	g.version = g.coordsVersion()
	for i, set := range g.sets {
		shape := shapeFactsOf(set)
		look := stateFactsOf(set.State())
		box := place(i, shape.bound(set))
		grow(&r.box, &box)
		if len(g.sets) > 1 {
			r.addBox(i, len(g.sets), &box)
		}
		r.reach = max(r.reach, shape.reach, look.reach)
		d.fluxes = append(append(d.fluxes, shape.fluxes...), look.fluxes...)
		if shape.procedural || look.programmed {
			r.checkSet(set, shape, look)
		}
		if shape.coords != nil {
			r.traits |= hasLiveCoords
		}
	}
	if len(d.fluxes) > 0 {
		r.traits |= hasFluxes
	}
}

// coordsVersion returns a number that rises whenever live coordinates change.
func (g *geode) coordsVersion() (sum uint64) {
	for _, set := range g.sets {
		if coords := shapeFactsOf(set).coords; coords != nil {
			sum += coords.Version(pr.Stamp{})
		}
	}
	return sum
}

func (g *geode) pollCoords() {
	if !g.dirty && g.coordsVersion() != g.version {
		g.touch()
	}
}

// shapeFacts is what publishing needs to know of a GeoSet's geometry.
type shapeFacts struct {
	once       sync.Once
	fluxes     []pr.AnyFlux
	coords     pr.AnyFlux // nil unless they are live
	reach      float32
	procedural bool

	mu      sync.Mutex
	box     pr.Box
	version uint64 // of coords, plus one, when box was found
	// mistake is what is wrong with the shape, or "", when it has that state.
	checkedWith *stateFacts
	mistake     string
}

func shapeFactsOf(set *pr.GeoSet) *shapeFacts {
	f := pr.Cached[shapeFacts](set.Cache())
	f.once.Do(func() {
		f.fluxes = set.WithState(nil).Fluxes()
		if live := set.Geometry().Live.Coords; live != nil {
			f.coords = live
		}
		f.procedural = set.Geometry().Primitive != nil
		if set.Elements().Corners < 3 {
			f.reach = 1
		}
	})
	return f
}

// bound returns set's present box. Many nodes may share live coordinates, so it
// visits them once for each change.
func (f *shapeFacts) bound(set *pr.GeoSet) pr.Box {
	if f.coords == nil {
		return set.Bound(pr.Stamp{})
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	if v := f.coords.Version(pr.Stamp{}) + 1; v != f.version {
		f.box = set.Bound(pr.Stamp{})
		f.version = v
	}
	return f.box
}

// stateFacts is what publishing needs to know of a GeoState.
type stateFacts struct {
	once     sync.Once
	fluxes   []pr.AnyFlux
	reach    float32 // pixels that it may draw beyond a vertex
	noShadow bool

	// programmed says that it has a shader, parameters or interpolators.
	programmed, hasShader, hasParams bool
	effect                           pr.Effect
}

var noStateFacts stateFacts

func stateFactsOf(state *pr.GeoState) *stateFacts {
	if state == nil {
		return &noStateFacts
	}
	f := pr.Cached[stateFacts](state.Cache())
	f.once.Do(func() {
		a := state.Appearance()
		width := max(a.LineWidth, a.PointSize)
		if a.PointDiameter > 0 {
			width = max(width, pr.MaxPointGrowth)
		}
		if a.LightPoint != nil {
			width = max(width, cmp.Or(a.LightPoint.MaxPixels, 4))
		}
		if width > 0 || a.Style > pr.Filled {
			f.reach = width/2 + 1
		}
		f.fluxes = state.Fluxes()
		f.effect = pr.Effect{Shader: a.Shader, Params: a.Params}
		f.hasShader = a.Shader != nil
		f.hasParams = len(a.Params) > 0
		f.programmed = f.hasShader || f.hasParams || len(a.Interpolators) > 0
		f.noShadow = a.CastShadows == pr.Off
	})
	return f
}
