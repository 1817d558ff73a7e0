package prim

import (
	"image"
	"sync"
	"unsafe"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/lang"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/raster"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vmath"
	"github.com/reprise3d/reprise/pr"
)

// A bound is a GeoSet's Binding, and the working memory of queries about it.
type bound struct {
	once    sync.Once
	binding *Binding
	err     error
	idle    sync.Pool // of *query
}

// BindingOf returns the Binding of f to p, which is made once for each GeoSet.
func BindingOf(f *lang.Function, p *pr.Prims) (*Binding, error) {
	b := pr.Cached[bound](p.Cache())
	b.once.Do(func() { b.binding, b.err = Bind(f, p) })
	return b.binding, b.err
}

// A query is the memory for finding bounds or an intersection.
type query struct {
	Expander
	lists, results []*List
	probe          probe
}

// begin returns a query with the records of some of p's primitives.
func begin(f *lang.Function, p *pr.Prims, from, end int) (q *query, err error) {
	b, err := BindingOf(f, p)
	if q, _ = pr.Cached[bound](p.Cache()).idle.Get().(*query); q == nil {
		q = new(query)
	}
	if err == nil {
		q.lists, err = b.Fill(q.lists, p, from, end)
	}
	return q, err
}

func (q *query) end(p *pr.Prims) { pr.Cached[bound](p.Cache()).idle.Put(q) }

// Bounds is [pr.Primitive]'s, for f. A primitive with no hint has its points' box.
func Bounds(k *Kernels, f *lang.Function, p *pr.Prims, boxes []pr.Box) error {
	q, err := begin(f, p, 0, p.Len())
	defer q.end(p)
	for _, l := range q.lists {
		if err != nil {
			break
		}
		i := 0
		err = q.Hints(k, l, Detail{Least: 1}, func(_ int, box pr.Box) {
			for len(p.Points(i)) != l.Points {
				i++
			}
			if boxes[i] = box; box.Empty() {
				for _, v := range p.Points(i) {
					boxes[i] = boxes[i].Extend(widen(p.Coords[v]))
				}
			}
			i++
		})
	}
	return err
}

func widen(v mgl32.Vec3) mgl64.Vec3 { return mgl64.Vec3{float64(v[0]), float64(v[1]), float64(v[2])} }

// A probe is a picture of one pixel, taken along a segment.
type probe struct {
	results    [6][vir.MaxLanes]float32 // depth, normal and texture coordinates
	args       Args
	projection raster.Projection
}

func (k *Kernels) probe(kind Kind) (*vir.Kernel, error) {
	return k.probes.Get(kind, func() (*vir.Kernel, error) {
		b := vir.NewBuilder(k.Tier, vir.Options{})
		p, at := vmath.Struct[probe](b.Arg())
		trace, err := NewTracer(kind, at(&p.projection), at(&p.args)).Run(b.F(0.5), b.F(0.5))
		if err != nil {
			return nil, err
		}
		for i, v := range append(append([]lang.Dual{trace.Depth}, trace.Normal...), trace.Data[lang.DataUV:][:2]...) {
			at(&p.results[i]).StoreF(v.V)
		}
		return b.Compile()
	})
}

// Intersect is [pr.Intersector]'s, for f. One that subdivides does so as if it were 256
// pixels across, at time zero.
func Intersect(k *Kernels, f *lang.Function, p *pr.Prims, i int, seg pr.Segment) (along float64, at pr.Surface, ok bool) {
	q, err := begin(f, p, i, i+1)
	defer q.end(p)
	box := pr.EmptyBox()
	for _, v := range p.Points(i) {
		box = box.Extend(widen(p.Coords[v]))
	}
	for _, l := range q.lists {
		if err == nil {
			err = q.Hints(k, l, Detail{Least: 1}, func(_ int, hint pr.Box) { box = box.Union(hint) })
		}
	}
	lists := q.lists
	if err == nil && !f.Direct {
		q.results, err = q.Expand(q.results[:0], k, lists, Detail{Scale: 256, Least: float32(box.Size().Len())}, "")
		lists = q.results
	}

	// Only the part near the box is looked along, so that float32 is enough.
	way := seg.To.Sub(seg.From)
	middle, reach := box.Center().Sub(seg.From).Dot(way)/way.LenSqr(), 0.51*box.Size().Len()/way.Len()
	first, last := max(middle-reach, 0), min(middle+reach, 1)
	if err != nil || !(first < last) {
		return 0, at, false
	}
	near := pr.Segment{From: seg.From.Add(way.Mul(first)), To: seg.From.Add(way.Mul(last))}
	best := 2.0
	for _, l := range lists {
		for r := range l.Len() {
			if share, surface, ok := q.cross(k, l, r, near); ok && share < best {
				best, at = share, surface
			}
		}
	}
	return first + best*(last-first), at, best <= 1
}

// cross returns where seg meets record r of l.
func (q *query) cross(k *Kernels, l *List, r int, seg pr.Segment) (along float64, at pr.Surface, ok bool) {
	record := l.Records[r*l.Stride:][:l.Stride]
	if l.Function == nil {
		return crossTriangle(record, seg)
	}
	kernel, err := k.probe(l.Kind)
	if err != nil {
		return 0, at, false
	}
	p, length := &q.probe, seg.To.Sub(seg.From).Len()
	p.projection.Set(pr.LookAt(seg.From, seg.To, pr.Orthographic(length/1000, 1, 0, length)), seg.From, image.Pt(1, 1), nil)
	world := raster.Relative(nil, &seg.From)
	p.args.Set(&world, 0)
	p.args.Record, p.args.Textures = &record[0], l.Textures
	kernel.Run(unsafe.Pointer(p), &q.scratch)
	v := func(i int) float32 { return p.results[i][0] }
	return max(1-float64(v(0))/length, 0), pr.Surface{Normal: widen(mgl32.Vec3{v(1), v(2), v(3)}), UV: mgl32.Vec2{v(4), v(5)}}, v(0) > 0
}

func crossTriangle(record []float32, seg pr.Segment) (along float64, at pr.Surface, ok bool) {
	var p [3]mgl64.Vec3
	for k := range p {
		p[k] = widen(mgl32.Vec3(record[3*k:])).Sub(seg.From)
	}
	way := seg.To.Sub(seg.From)
	weights := mgl64.Vec3{way.Dot(p[1].Cross(p[2])), way.Dot(p[2].Cross(p[0])), way.Dot(p[0].Cross(p[1]))}
	sum := weights[0] + weights[1] + weights[2]
	for k, w := range weights {
		if !(w/sum >= 0) {
			return 0, at, false
		}
		at.UV = at.UV.Add(mgl32.Vec2(record[9+k*(len(record)-9)/3+lang.DataUV:]).Mul(float32(w / sum)))
	}
	at.Normal = p[1].Sub(p[0]).Cross(p[2].Sub(p[0])).Normalize()
	along = p[0].Dot(p[1].Cross(p[2])) / sum
	return along, at, along >= 0 && along <= 1
}
