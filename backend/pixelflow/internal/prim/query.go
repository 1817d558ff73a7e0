package prim

import (
	"image"
	"slices"
	"sync"
	"unsafe"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/lang"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/raster"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vmath"
	"github.com/reprise3d/reprise/internal/precision"
	"github.com/reprise3d/reprise/pr"
)

// setCache is what a GeoSet's cache holds for this package.
type setCache struct {
	once    sync.Once
	binding *Binding
	err     error
	idle    sync.Pool // of *query
}

// BindingOf returns the Binding of f to p, which is made once for each GeoSet.
func BindingOf(f *lang.Function, p *pr.Prims) (*Binding, error) {
	c := pr.Cached[setCache](p.Cache())
	c.once.Do(func() { c.binding, c.err = Bind(f, p) })
	return c.binding, c.err
}

// A query is the memory for finding bounds or an intersection.
type query struct {
	Expander
	lists, results []*List
	probe          probe
}

// noView is the Detail for work that belongs to no view.
var noView = Detail{Least: 1}

// takeQuery returns a query about p, to be given back by release.
func takeQuery(p *pr.Prims) *query {
	if q, ok := pr.Cached[setCache](p.Cache()).idle.Get().(*query); ok {
		return q
	}
	return new(query)
}

func (q *query) release(p *pr.Prims) { pr.Cached[setCache](p.Cache()).idle.Put(q) }

// fill makes q.lists the records of p's primitives from first up to end.
func (q *query) fill(f *lang.Function, p *pr.Prims, first, end int) error {
	b, err := BindingOf(f, p)
	if err != nil {
		return err
	}
	q.lists, err = b.Fill(q.lists, p, first, end)
	return err
}

// Bounds is [pr.Primitive]'s, for f. A primitive with no hint has its points' box.
func Bounds(k *Kernels, f *lang.Function, p *pr.Prims, boxes []pr.Box) error {
	q := takeQuery(p)
	defer q.release(p)
	if err := q.fill(f, p, 0, p.Len()); err != nil {
		return err
	}
	for _, l := range q.lists {
		i := 0 // the list has, in order, the primitives with its number of points
		err := q.Hints(k, l, noView, func(_ int, hint pr.Box) {
			for len(p.Points(i)) != l.Points {
				i++
			}
			boxes[i] = hint
			if hint.Empty() {
				boxes[i] = boxOfPoints(p, i)
			}
			i++
		})
		if err != nil {
			return err
		}
	}
	return nil
}

func boxOfPoints(p *pr.Prims, i int) pr.Box {
	box := pr.EmptyBox()
	for _, v := range p.Points(i) {
		box = box.Extend(precision.Widen(p.Coords[v]))
	}
	return box
}

// intersectPixels is how large a primitive that subdivides takes itself to be, for a segment.
const intersectPixels = 256

// Intersect is [pr.Intersector]'s, for f, at time zero. A primitive that cannot be run is
// missed; drawing it reports the error.
func Intersect(k *Kernels, f *lang.Function, p *pr.Prims, i int, seg pr.Segment) (along float64, at pr.Surface, ok bool) {
	q := takeQuery(p)
	defer q.release(p)
	lists, box, err := q.surfaces(k, f, p, i)
	if err != nil {
		return 0, at, false
	}

	// Only the part of the segment near the box is looked along, so that float32 is enough.
	direction := seg.To.Sub(seg.From)
	middle := box.Center().Sub(seg.From).Dot(direction) / direction.LenSqr()
	reach := 0.51 * box.Size().Len() / direction.Len() // a little more than half the diagonal
	first, last := max(middle-reach, 0), min(middle+reach, 1)
	if !(first < last) {
		return 0, at, false
	}
	part := pr.Segment{From: seg.From.Add(direction.Mul(first)), To: seg.From.Add(direction.Mul(last))}

	nearest := 1.0
	for _, l := range lists {
		for r := range l.Len() {
			share, surface, met := q.cross(k, l, r, part)
			if met && (!ok || share < nearest) {
				nearest, at, ok = share, surface, true
			}
		}
	}
	return first + nearest*(last-first), at, ok
}

// surfaces returns the triangles and direct primitives that make up primitive i, and a box
// round them.
func (q *query) surfaces(k *Kernels, f *lang.Function, p *pr.Prims, i int) (lists []*List, box pr.Box, err error) {
	if err := q.fill(f, p, i, i+1); err != nil {
		return nil, box, err
	}
	box = boxOfPoints(p, i)
	for _, l := range q.lists {
		if err := q.Hints(k, l, noView, func(_ int, hint pr.Box) { box = box.Union(hint) }); err != nil {
			return nil, box, err
		}
	}
	if f.Direct {
		return q.lists, box, nil
	}
	detail := Detail{Scale: intersectPixels, Least: float32(box.Size().Len())}
	q.results, err = q.Expand(q.results[:0], k, q.lists, detail, "")
	return q.results, box, err
}

// A probe is a picture of one pixel, taken along a segment.
type probe struct {
	results    [probeResults][vir.MaxLanes]float32
	args       Args
	projection raster.Projection
}

// The places of a probe's results.
const (
	probeDepth   = 0
	probeNormal  = 1
	probeUV      = 4
	probeResults = 6
)

func (k *Kernels) probe(kind Kind) (*vir.Kernel, error) {
	return k.probes.Get(kind, func() (*vir.Kernel, error) {
		b := vir.NewBuilder(k.Tier, vir.Options{})
		p, at := vmath.Struct[probe](b.Arg())
		trace, err := NewTracer(kind, at(&p.projection), at(&p.args)).Run(b.F(0.5), b.F(0.5))
		if err != nil {
			return nil, err
		}
		for i, v := range slices.Concat([]lang.Dual{trace.Depth}, trace.Normal, trace.Data[lang.DataUV:][:2]) {
			at(&p.results[i]).StoreF(v.V)
		}
		return b.Compile()
	})
}

// cross returns where seg meets record r of l.
func (q *query) cross(k *Kernels, l *List, r int, seg pr.Segment) (along float64, at pr.Surface, ok bool) {
	if l.Function == nil {
		return triangleRecord(l.record(r)).cross(seg)
	}
	kernel, err := k.probe(l.Kind)
	if err != nil {
		return 0, at, false
	}
	p := &q.probe
	length := seg.To.Sub(seg.From).Len()
	camera := pr.LookAt(seg.From, seg.To, pr.Orthographic(length/1000, 1, 0, length))
	p.projection.Set(camera, seg.From, image.Pt(1, 1), nil)
	world := raster.Relative(nil, &seg.From)
	p.args.Set(&world, 0)
	p.args.Record = &l.record(r)[0]
	p.args.Textures = l.Textures
	kernel.Run(unsafe.Pointer(p), &q.scratch)

	result := func(i int) float32 { return p.results[i][0] }
	depth := float64(result(probeDepth)) // the distance short of the segment's end
	at.Normal = precision.Widen(mgl32.Vec3{result(probeNormal), result(probeNormal + 1), result(probeNormal + 2)})
	at.UV = mgl32.Vec2{result(probeUV), result(probeUV + 1)}
	return max(1-depth/length, 0), at, depth > 0
}

// cross returns where seg meets the triangle.
//
// With the segment's start as the origin, the barycentric weight of a corner is in
// proportion to the volume that the segment spans with the other two. The volume that all
// three span, over the sum of those, is how far along the segment their plane lies.
func (r triangleRecord) cross(seg pr.Segment) (along float64, at pr.Surface, ok bool) {
	var p [3]mgl64.Vec3
	for corner := range p {
		p[corner] = precision.Widen(mgl32.Vec3(r.position(corner))).Sub(seg.From)
	}
	direction := seg.To.Sub(seg.From)
	volumes := [3]float64{direction.Dot(p[1].Cross(p[2])), direction.Dot(p[2].Cross(p[0])), direction.Dot(p[0].Cross(p[1]))}
	sum := volumes[0] + volumes[1] + volumes[2]
	for corner, volume := range volumes {
		weight := volume / sum
		if !(weight >= 0) {
			return 0, at, false
		}
		at.UV = at.UV.Add(mgl32.Vec2(r.data(corner)[lang.DataUV:]).Mul(float32(weight)))
	}
	at.Normal = p[1].Sub(p[0]).Cross(p[2].Sub(p[0])).Normalize()
	along = p[0].Dot(p[1].Cross(p[2])) / sum
	return along, at, along >= 0 && along <= 1
}
