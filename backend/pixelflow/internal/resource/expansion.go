package resource

import (
	"errors"
	"math"
	"slices"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/mesh"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/prim"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/raster"
	"github.com/reprise3d/reprise/pr"
)

// goBatch is the most primitives written in Go that one task subdivides.
const goBatch = 512

// An Expansion is what one item's primitives are subdivided into for a view, or a batch of
// them if they are written in Go.
type Expansion struct {
	// Next is the item's next batch, or nil.
	Next *Expansion
	// Triangles and Directs are the result.
	Triangles Geometry
	directs   recycler[Direct]

	source        *primitives
	item          *pr.Item
	first         int // of the batch
	interpolators string
	detail        prim.Detail
	pixelsPerUnit func(mgl32.Vec3) float32 // made once
	askedSize     bool                     // whether a primitive in Go has called that

	// made is what the result was made from. It is zero if there is none.
	made expansionInputs

	expander prim.Expander
	results  []*prim.List
	vertices prim.Geometry
	elements pr.Elements
	mesh     mesh.Mesh
}

// expansionInputs are all that decides an expansion's result.
type expansionInputs struct {
	source        *primitives
	generation    uint64 // of the source
	first         int
	interpolators string
	detail        prim.Detail
}

// inputs returns x's, without what its primitives do not read of the view.
func (x *Expansion) inputs() expansionInputs {
	in := expansionInputs{source: x.source, generation: x.source.generation, first: x.first, interpolators: x.interpolators}
	readsSize, readsTime := x.askedSize, false
	if f := x.source.function; f != nil {
		for _, entry := range f.Program.Entries {
			readsSize = readsSize || entry.Uses("px_pixels_per_unit")
			readsTime = readsTime || entry.Uses("px_time")
		}
	}
	if readsSize {
		in.detail = x.detail
		in.detail.Time = 0
	}
	if readsTime {
		in.detail.Time = x.detail.Time
	}
	return in
}

// Directs returns the direct primitives that x was subdivided into.
func (x *Expansion) Directs() []*Direct { return x.directs.inUse() }

// Expand adds the expansions of an item whose primitives subdivide, and returns the first.
func (v *View) Expand(item *pr.Item, p *Procedural, m *Material) *Expansion {
	batches := 1
	if p.source.function == nil {
		batches = max((p.source.prims.Len()+goBatch-1)/goBatch, 1)
	}
	v.mu.Lock()
	defer v.mu.Unlock()
	var next *Expansion
	for batch := batches - 1; batch >= 0; batch-- {
		x := p.expansions.next()
		x.Next = next
		x.source = p.source
		x.item = item
		x.first = batch * goBatch
		x.interpolators = m.InterpolatorNames
		v.expansions = append(v.expansions, x)
		next = x
	}
	return next
}

// Expansions returns all that the view has. Each must be subdivided, after the preparations.
func (v *View) Expansions() []*Expansion { return v.expansions }

// Subdivide fills x, as finely as a view needs. It keeps the last result if that would be the same.
func (x *Expansion) Subdivide(view *pr.View, projection *raster.Projection) error {
	x.setDetail(view, projection)
	if x.made == x.inputs() {
		return nil
	}
	x.made = expansionInputs{}
	x.askedSize = false
	x.vertices.Reset()
	x.directs.reset()
	var err error
	if x.source.function == nil {
		err = x.subdivideInGo()
	} else {
		err = x.subdivideInPfman()
	}
	if err != nil {
		return err
	}
	x.elements = pr.Elements{Corners: 3, Indices: x.vertices.Indices}
	x.mesh.Recut(x.vertices.Coords, &x.elements)
	x.Triangles.Mesh = &x.mesh
	x.Triangles.setArrays(x.vertices.Geometry, &x.elements)
	x.made = x.inputs()
	return nil
}

// setDetail works out how large the item's own units appear.
func (x *Expansion) setDetail(view *pr.View, projection *raster.Projection) {
	world := raster.Relative(x.item.Matrix, &view.Camera.Eye)
	var toClip raster.Matrix
	toClip.Product(&projection.Matrix, &world)
	unit := pr.Sphere{Radius: 1}
	if x.item.Matrix != nil {
		unit = unit.Transform(*x.item.Matrix)
	}
	x.detail = prim.Detail{
		W:     toClip[3],
		Scale: projection.PixelsPerUnit(1) * float32(unit.Radius),
		Least: max(projection.NearDistance, 1e-6),
		Time:  float32(view.Time),
	}
	if projection.Ortho {
		x.detail.Least = 1
	}
}

func (x *Expansion) subdivideInGo() error {
	if x.pixelsPerUnit == nil {
		x.pixelsPerUnit = func(p mgl32.Vec3) float32 {
			x.askedSize = true
			return x.detail.PixelsPerUnit(p)
		}
	}
	prims := &x.source.prims
	subdivider := prims.Primitive.(pr.Subdivider)
	for i := x.first; i < min(x.first+goBatch, prims.Len()); i++ {
		subdivider.Subdivide(prims, i, x.pixelsPerUnit, &x.vertices.Geometry)
	}
	if !arraysAgree(&x.vertices.Geometry) {
		return errors.New("a Subdivider made triangles whose arrays do not agree")
	}
	return nil
}

func (x *Expansion) subdivideInPfman() (err error) {
	source := x.source
	x.results, err = x.expander.Expand(x.results[:0], source.kernels, source.lists, x.detail, x.interpolators)
	if err != nil {
		return err
	}
	for _, list := range x.results {
		if list.Function == nil {
			x.vertices.Add(list, source.binding.Smooth)
		} else if err := x.directs.next().setList(list, source, &x.expander, x.detail); err != nil {
			return err
		}
	}
	return nil
}

// arraysAgree guards the kernels, which check no index, against what a Subdivider has made.
func arraysAgree(g *pr.Geometry) bool {
	vertices := len(g.Coords)
	switch {
	case len(g.Indices)%3 != 0 || len(g.Indices) >= math.MaxInt32:
		return false
	case len(g.Indices) > 0 && int(slices.Max(g.Indices)) >= vertices:
		return false
	case g.NormalBinding != pr.PerVertex || g.ColorBinding != pr.PerVertex:
		return false
	}
	for _, have := range [...]int{len(g.Normals), len(g.Colors), len(g.Tangents), len(g.UV[0]), len(g.UV[1])} {
		if have != 0 && have != vertices {
			return false
		}
	}
	for _, a := range g.Attribs {
		if len(a.Values) != a.Size*vertices {
			return false
		}
	}
	return true
}
