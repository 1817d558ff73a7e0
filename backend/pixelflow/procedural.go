package pixelflow

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"unsafe"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/lang"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/mesh"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/prim"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/raster"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/shade"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
	"github.com/reprise3d/reprise/pr"
)

// A procedural is a GeoSet of procedural primitives, as it is in the view in hand.
type procedural struct {
	set      *pr.GeoSet
	prims    pr.Prims
	function *lang.Function // nil for a primitive that is written in Go
	binding  *prim.Binding
	lists    []*prim.List
	// direct holds the shapes of a primitive that does not subdivide, which all items
	// share. Otherwise each item has expansions.
	direct     []*directShape
	expansions []*expansion
	used       int // expansions, in this view
	scratch    prim.Expander

	fluxes  []pr.AnyFlux
	version uint64 // one more than that of its arrays, when it was last prepared
}

// A directShape is primitives that find their own depths.
type directShape struct {
	shape
	source shade.Direct
	boxes  mesh.Mesh
	kind   prim.Kind // for which its key was found
}

// goBatch is the most primitives written in Go that one thread subdivides at a time.
const goBatch = 512

// An expansion is what one item's primitives are subdivided into, or a batch of them if
// they are written in Go.
type expansion struct {
	from          *procedural
	first         int // of the batch
	item          *pr.Item
	interpolators string
	detail        prim.Detail
	pixelsPerUnit func(mgl32.Vec3) float32

	expander  prim.Expander
	results   []*prim.List
	geometry  prim.Geometry
	elements  pr.Elements
	triangles shape
	direct    []*directShape
	ndirect   int
}

// procedurals is the job of bringing a view's procedural items up to date.
type procedurals struct {
	r          *Renderer
	kernels    prim.Kernels
	direct     prim.Cache[directKey, raster.Direct]
	items      []proceduralItem
	stale      []*procedural
	expansions []*expansion
	expanding  bool // which of those two lists the tasks are
}

type proceduralItem struct {
	*pr.Item
	from      *procedural
	expansion *expansion
}

type directKey struct {
	kind    prim.Kind
	kernels *raster.Kernels
}

// add notes an item whose shape is procedural. First says that it is the first to have
// that shape in this view.
func (j *procedurals) add(it *pr.Item, p *procedural, first bool) {
	r := j.r
	if first {
		version := uint64(1)
		for _, f := range p.fluxes {
			version += f.Version(r.view.Stamp)
		}
		if p.used, p.prims = 0, it.GeoSet.Prims(r.view.Stamp); version != p.version {
			p.version, j.stale = version, append(j.stale, p)
		}
	}
	if !p.subdivides() {
		j.items = append(j.items, proceduralItem{Item: it, from: p})
		return
	}
	for batch := 0; batch == 0 || p.function == nil && batch < p.prims.Len(); batch += goBatch {
		if p.used == len(p.expansions) {
			x := &expansion{from: p}
			x.pixelsPerUnit, p.expansions = x.detail.PixelsPerUnit, append(p.expansions, x)
		}
		x := p.expansions[p.used]
		x.item, x.first, x.interpolators = it, batch, r.store.look(it.State).InterpolatorNames
		p.used, j.expansions, j.items = p.used+1, append(j.expansions, x), append(j.items, proceduralItem{it, p, x})
	}
}

func (p *procedural) subdivides() bool {
	_, isSubdivider := p.prims.Primitive.(pr.Subdivider)
	return p.function != nil && !p.function.Direct || p.function == nil && isSubdivider
}

// finish makes the items' shapes and adds them to the draw list.
func (j *procedurals) finish() (err error) {
	r := j.r
	j.expanding = false
	if err = r.crew.run(j, len(j.stale)); err != nil {
		for _, p := range j.stale {
			p.version = 0
		}
	} else {
		j.expanding = true
		err = r.crew.run(j, len(j.expansions))
	}
	for i := 0; i < len(j.items) && err == nil; i++ {
		it, direct := &j.items[i], j.items[i].from.direct
		if x := it.expansion; x != nil {
			direct = x.direct[:x.ndirect]
			r.list.add(it.Item, &x.triangles, &r.store, &r.stats)
		}
		for _, d := range direct {
			r.list.add(it.Item, &d.shape, &r.store, &r.stats)
		}
	}
	clear(j.items)
	clear(j.stale)
	clear(j.expansions)
	j.items, j.stale, j.expansions = j.items[:0], j.stale[:0], j.expansions[:0]
	return err
}

func (j *procedurals) do(_ *worker, task int) {
	if j.expanding {
		j.r.crew.fail(j.expand(j.expansions[task]))
	} else {
		j.r.crew.fail(j.prepare(j.stale[task]))
	}
}

// prepare does what depends on a GeoSet's arrays, but not on the view.
func (j *procedurals) prepare(p *procedural) (err error) {
	intersector, isIntersector := p.prims.Primitive.(pr.Intersector)
	switch {
	case p.function != nil:
		if p.binding, err = prim.BindingOf(p.function, &p.prims); err == nil {
			p.lists, err = p.binding.Fill(p.lists, &p.prims, 0, p.prims.Len())
		}
		for i := 0; i < len(p.lists) && err == nil && p.function.Direct; i++ {
			err = j.setList(grown(&p.direct, i), p.lists[i], &p.scratch, prim.Detail{Least: 1}, p.set.Bound(j.r.view.Stamp))
		}
		return err
	case p.subdivides():
		return nil
	case !isIntersector:
		return fmt.Errorf("a %T cannot be drawn: it neither subdivides nor intersects", p.prims.Primitive)
	}
	d := grown(&p.direct, 0)
	d.source = shade.Direct{Prims: &p.prims, Intersector: intersector}
	d.arrays.Boxes = slices.Grow(d.arrays.Boxes[:0], p.prims.Len())[:p.prims.Len()]
	err = intersector.Bounds(&p.prims, d.arrays.Boxes)
	d.boxes.ClearBoxes()
	for i, box := range d.arrays.Boxes {
		d.boxes.AddBox(i, box)
	}
	d.complete(prim.Kind{})
	return err
}

// grown returns element i of *list, adding it if it is the next.
func grown(list *[]*directShape, i int) *directShape {
	if i == len(*list) {
		*list = append(*list, new(directShape))
	}
	return (*list)[i]
}

// setList makes d the shape of a list. A record with no hint may be anywhere in whole.
func (j *procedurals) setList(d *directShape, l *prim.List, x *prim.Expander, detail prim.Detail, whole pr.Box) error {
	d.source, d.textures = shade.Direct{List: l}, nil
	if l.Function.Textures > 0 {
		d.textures = l.Textures
	}
	d.boxes.ClearBoxes()
	err := x.Hints(&j.kernels, l, detail, func(i int, box pr.Box) {
		if box.Empty() {
			box = whole
		}
		d.boxes.AddBox(i, box)
	})
	d.complete(l.Kind)
	return err
}

func (d *directShape) complete(kind prim.Kind) {
	if d.mesh == nil || d.kind != kind {
		d.kind, d.key = kind, d.source.Key()
	}
	d.mesh, d.arrays.Direct, d.direct = &d.boxes, &d.source, d
}

// rasterKernels returns the kernels that draw a kind of direct primitive.
func (j *procedurals) rasterKernels(k *raster.Kernels, kind prim.Kind) (raster.Direct, error) {
	return j.direct.Get(directKey{kind, k}, func() (d raster.Direct, err error) {
		if kind.Function == nil {
			return k.Direct(nil)
		}
		d, compileErr := k.Direct(func(projection, args vir.P) func(x, y vir.F) vir.F {
			t := prim.NewTracer(kind, projection, args)
			t.Hoist()
			return func(x, y vir.F) vir.F {
				trace, fault := t.Run(x, y)
				if fault != nil {
					err, trace.Depth.V = fault, x
				}
				return trace.Depth.V
			}
		})
		return d, cmp.Or(err, compileErr)
	})
}

// expand subdivides one item for the view.
func (j *procedurals) expand(x *expansion) (err error) {
	p, view, proj := x.from, j.r.view, &j.r.scene.Projection
	world := raster.Relative(x.item.Matrix, &view.Camera.Eye)
	var m raster.Matrix
	m.Product(&proj.Matrix, &world)
	stretch := pr.Sphere{Radius: 1}
	if x.item.Matrix != nil {
		stretch = stretch.Transform(*x.item.Matrix)
	}
	x.detail = prim.Detail{W: m[3], Scale: proj.PixelsPerUnit(1) * float32(stretch.Radius), Least: max(proj.NearDistance, 1e-6), Time: float32(view.Time)}
	if proj.Ortho {
		x.detail.Least = 1
	}

	g := &x.geometry
	g.Reset()
	if x.ndirect = 0; p.function == nil {
		for i := x.first; i < min(x.first+goBatch, p.prims.Len()); i++ {
			p.prims.Primitive.(pr.Subdivider).Subdivide(&p.prims, i, x.pixelsPerUnit, &g.Geometry)
		}
		err = checkTriangles(&g.Geometry)
	} else {
		x.results, err = x.expander.Expand(x.results[:0], &j.kernels, p.lists, x.detail, x.interpolators)
	}
	for _, l := range x.results {
		if l.Function == nil {
			g.Add(l, p.binding.Smooth)
		} else if err == nil {
			err = j.setList(grown(&x.direct, x.ndirect), l, &x.expander, x.detail, x.item.GeoSet.Bound(view.Stamp))
			x.ndirect++
		}
	}
	if x.item = nil; err != nil {
		return err
	}
	t := &x.triangles
	x.elements = pr.Elements{Corners: 3, Indices: g.Indices}
	t.arrays = shade.Arrays{Geometry: g.Geometry, Elements: &x.elements}
	t.moved.Recut(g.Coords, &x.elements)
	t.key, t.mesh = t.arrays.Key(t.key), &t.moved
	return nil
}

// checkTriangles guards the kernels against what a Subdivider may have made.
func checkTriangles(g *pr.Geometry) error {
	n := len(g.Coords)
	fits := len(g.Indices)%3 == 0 && (len(g.Indices) == 0 || int(slices.Max(g.Indices)) < n) && len(g.Indices) < math.MaxInt32 &&
		g.NormalBinding == pr.PerVertex && g.ColorBinding == pr.PerVertex
	for _, have := range [...]int{len(g.Normals), len(g.Colors), len(g.Tangents), len(g.UV[0]), len(g.UV[1])} {
		fits = fits && (have == 0 || have == n)
	}
	for _, a := range g.Attribs {
		fits = fits && len(a.Values) == a.Size*n
	}
	if !fits {
		return errors.New("a Subdivider made triangles whose arrays do not agree")
	}
	return nil
}

// drawDirect rasterises one direct primitive.
func (w *worker) drawDirect(p *pass, v *visit, e *entity) {
	d, object := e.shape.direct, &p.scene.Objects.List[v.entity]
	if w.placed != object {
		var err error
		if w.kernels, err = w.r.procedurals.rasterKernels(w.raster.Kernels(), d.kind); err != nil {
			w.r.crew.fail(err)
			return
		}
		w.args.Set(&object.Matrix, float32(w.r.view.Time))
		w.placed = object
	}
	i := int(d.boxes.Clusters[v.cluster].FirstElement)
	if l := d.source.List; l != nil {
		w.args.Record, w.args.Textures = &l.Records[i*l.Stride], l.Textures
	} else {
		w.raster.Depths(v.rect, func(x, y float64) float32 {
			z, _ := d.source.Depth(i, p.proj, &w.args.Inverse, d.arrays.Boxes[i], x, y)
			return z
		})
	}
	w.raster.Direct(w.kernels, unsafe.Pointer(&w.args), object.FirstID+uint32(i), v.rect)
}
