package shade

import (
	"unique"
	"unsafe"

	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/lang"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/prim"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/raster"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vmath"
	"github.com/reprise3d/reprise/pr"
)

// A Direct is primitives that find their own depths: the records of a pfman function,
// or else primitives that are intersected in Go.
type Direct struct {
	List        *prim.List
	Prims       *pr.Prims
	Intersector pr.Intersector
}

// The record of a pixel that sees a Go primitive has its distance along the line of
// sight, then its normal in shading space, and the rest as goLayout says. Its placement
// follows, from goWords.
var goLayout = prim.Layout("").With(prim.Normal, 3).With(prim.UV, 2).With(prim.Color, 4)

const goWords = 12

// Key returns d's key.
func (d *Direct) Key() ArraysKey {
	kind := prim.Kind{Layout: goLayout}
	if d.List != nil {
		kind = d.List.Kind
	}
	return ArraysKey{
		corners: 3, normals: true, colors: kind.Layout.Find(prim.Color).Size > 0, uv: [2]bool{true},
		attribs: kind.Layout, direct: unique.Make(kind),
	}
}

// Depth returns the depth of Go primitive i at a point of proj's picture, or 0, and the
// surface there. Inverse leads from shading space to the primitive's own coordinates.
func (d *Direct) Depth(i int, proj *raster.Projection, inverse *raster.Affine, box pr.Box, x, y float64) (float32, pr.Surface) {
	widen := func(v [3]float32) mgl64.Vec3 { return mgl64.Vec3{float64(v[0]), float64(v[1]), float64(v[2])} }
	origin, direction := proj.Ray(float32(x), float32(y))
	from, way := widen(inverse.Apply(origin, 1)), widen(inverse.Apply(direction, 0))
	// The ray may have no ends, so the segment is the part of it near the box.
	middle, reach := box.Center().Sub(from).Dot(way)/way.LenSqr(), 0.51*box.Size().Len()/way.Len()
	near, far := max(middle-reach, float64(proj.NearDistance)), min(middle+reach, float64(proj.FarDistance))
	if !(near < far) {
		return 0, pr.Surface{}
	}
	along, at, ok := d.Intersector.Intersect(d.Prims, i, pr.Segment{From: from.Add(way.Mul(near)), To: from.Add(way.Mul(far))})
	if !ok || !(along >= 0 && along <= 1) {
		return 0, at
	}
	return proj.Distance(float32(near + along*(far-near))), at // the mapping is its own inverse
}

// shadeDirect is Shade for direct primitives. They have no planes: the kernel loads each
// pixel's record for itself.
func (s *Shader) shadeDirect(p *Program, b Batch) {
	objects, isGo := s.scene.Objects, p.key.Arrays.direct.Value().Function == nil
	var place prim.Placement
	placed := int32(-1)
	room := min(len(s.records)/p.record.words, chunk)
	for start := 0; start < len(b.Entries); {
		n, records := 0, 0
		for ; start+n < len(b.Entries); n++ {
			e := b.Entries[start+n]
			if !isGo && n > 0 && e.Slot() == b.Entries[start+n-1].Slot() {
				continue
			}
			if records == room {
				break
			}
			i := objects.Find(b.IDs[e.Slot()])
			o := &objects.List[i]
			if i != placed {
				place.Set(&o.Matrix, s.scene.time)
				placed = i
			}
			d, number, record := o.Arrays.Direct, int(b.IDs[e.Slot()]-o.FirstID), s.records[records*p.record.words:]
			if records++; isGo {
				s.traceInGo(record, o.Arrays, number, &place, e)
				*(*prim.Placement)(unsafe.Pointer(&record[goWords])) = place
				continue
			}
			*(*prim.Placement)(unsafe.Pointer(&record[0])) = place
			copy(record[prim.PlacementWords:], d.List.Records[number*d.List.Stride:][:d.List.Stride])
			s.textures = d.List.Textures
		}
		s.entries, s.nentries, s.firstSlot, s.done = &b.Entries[start], int32(n), int32(b.Entries[start].Slot()), int32(b.Start+start)
		s.run(p.shade)
		start += n
	}
}

// traceInGo fills the record of a pixel: at its centre or, if that misses, its sample.
func (s *Shader) traceInGo(record []float32, a *Arrays, i int, place *prim.Placement, e raster.Entry) {
	d, proj := a.Direct, &s.scene.Projection
	x, y := float64(s.origin.x)+float64(e.Pixel()%raster.Size), float64(s.origin.y)+float64(e.Pixel()/raster.Size)
	z, at := d.Depth(i, proj, &place.Inverse, a.Boxes[i], x+0.5, y+0.5)
	for _, p := range s.compiler.pattern {
		if z == 0 {
			z, at = d.Depth(i, proj, &place.Inverse, a.Boxes[i], x+float64(p.X)/16, y+float64(p.Y)/16)
		}
	}
	color := [4]float32{1, 1, 1, 1}
	if g := d.Prims; len(g.Colors) > 0 {
		color = g.Colors[[...]int{pr.PerVertex: int(g.Points(i)[0]), pr.PerPrimitive: i, pr.Overall: 0}[g.ColorBinding]]
	}
	record[0] = proj.Distance(z)
	for k := range 3 {
		record[1+k] = float32(at.Normal[0])*place.Inverse[0][k] + float32(at.Normal[1])*place.Inverse[1][k] + float32(at.Normal[2])*place.Inverse[2][k]
	}
	copy(record[4:], at.UV[:])
	copy(record[6:], color[:])
}

// recordWords returns the length of the records that a direct program loads.
func recordWords(kind prim.Kind) int {
	if kind.Function == nil {
		return goWords + prim.PlacementWords
	}
	return (prim.PlacementWords + kind.Words() + 3) &^ 3
}

// beginDirect finds what the vector of entries from i sees of a direct primitive.
func (s *Surface) beginDirect(i vir.S) {
	kind := s.key.Arrays.direct.Value()
	if kind.Function == nil {
		s.record = s.Iota().Add(i.Splat()).Min(s.at(&s.mem.nentries).SplatI().Sub(s.I(1)))
	}
	offsets := s.record.Mul(s.I(int32(4 * recordWords(kind))))
	word := func(i int) vir.F { return s.at(&s.mem.records).Const().Off(4*(i&^3)).Gather(offsets, 4)[i&3].AsFloat() }
	if s.recordWord = word; kind.Function == nil {
		origin := vmath.All(s.F(0))
		if s.key.Scene.ortho {
			origin = s.alongPixel(&s.view.Projection.Origins)
		}
		s.trace = &prim.Trace{Position: flat3(s.ray().ScaleAdd(word(0), origin)), Normal: lang.Flat(word(1), word(2), word(3))}
		for k := range 9 {
			s.trace.Data = append(s.trace.Data, lang.Dual{V: word(1 + k)})
		}
		return
	}

	s.tracer = &prim.Tracer{
		Lowering: lang.New(s.Builder, kind.Function, kind.Layout.Shape(kind.Points, s.materialFunctions.interpolatorNames())), Kind: kind,
		Projection: s.inView(&s.view.Projection), Textures: s.at(&s.mem.textures).Const().LoadP(),
		Placement: word, Record: func(i int) vir.F { return word(prim.PlacementWords + i) },
	}
	trace := func() *prim.Trace {
		t, err := s.tracer.Run(s.Pixel())
		if err != nil {
			panic(err)
		}
		return &t
	}
	if s.trace = trace(); s.samples > 1 && s.key.Output != ToAlphas {
		// Where the pixel's centre misses, take a sample that is known to hit.
		missed := s.trace.Depth.V.Eq(s.F(0))
		dx, dy := s.samplePlace(s.samples)
		s.x, s.y = missed.Select(s.x.Floor().Add(dx), s.x), missed.Select(s.y.Floor().Add(dy), s.y)
		s.trace = trace()
	}
}
