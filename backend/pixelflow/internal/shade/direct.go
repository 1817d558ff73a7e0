package shade

import (
	"unique"
	"unsafe"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/lang"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/prim"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/raster"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vmath"
	"github.com/reprise3d/reprise/internal/precision"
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

// Where the parts of that record start.
const (
	goNormal = 1
	goUV     = 4
	goColor  = 6
	goEnd    = 10
	goWords  = 12 // goEnd, rounded up to a whole load
)

// Key returns d's key.
func (d *Direct) Key() ArraysKey {
	kind := prim.Kind{Layout: goLayout}
	if d.List != nil {
		kind = d.List.Kind
	}
	return ArraysKey{
		corners: 3,
		normals: true,
		colors:  kind.Layout.Find(prim.Color).Size > 0,
		uv:      [2]bool{true},
		attribs: kind.Layout,
		direct:  unique.Make(kind),
	}
}

// Depth returns the depth of Go primitive i at a point of proj's picture, or 0, and the
// surface there. Inverse leads from shading space to the primitive's own coordinates.
func (d *Direct) Depth(i int, proj *raster.Projection, inverse *raster.Affine, box pr.Box, x, y float64) (float32, pr.Surface) {
	origin, direction := proj.Ray(float32(x), float32(y))
	from := precision.Widen(inverse.Apply(origin, 1))
	way := precision.Widen(inverse.Apply(direction, 0))
	// The ray may have no ends, so the segment is the part of it near the box: a little
	// more than half the diagonal on each side of the point nearest to the centre.
	middle := box.Center().Sub(from).Dot(way) / way.LenSqr()
	reach := 0.51 * box.Size().Len() / way.Len()
	near := max(middle-reach, float64(proj.NearDistance))
	far := min(middle+reach, float64(proj.FarDistance))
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
	for start := 0; start < len(b.Entries); {
		entries := b.Entries[start:]
		if p.key.Extras {
			entries = s.firstObject(entries, b.IDs)
		}
		n := s.fillDirectRecords(p, entries, b.IDs)
		s.runOver(p, b.Entries[start:][:n], b.Start+start)
		start += n
	}
}

// fillDirectRecords fills as many records as there is room for, and returns the number of
// entries that they serve. A pfman primitive has one record, and a Go one has one for each
// of its pixels.
func (s *Shader) fillDirectRecords(p *Program, entries []raster.Entry, ids []uint32) int {
	objects := s.scene.Objects
	isGo := p.key.Arrays.direct.Value().Function == nil
	room := min(len(s.records)/p.record.words, chunk)

	var place prim.Placement
	placed := int32(-1) // the object that place is for
	filled := 0
	for n, e := range entries {
		if !isGo && n > 0 && e.Slot() == entries[n-1].Slot() {
			continue
		}
		if filled == room {
			return n
		}
		record := s.records[filled*p.record.words:]
		filled++

		id := ids[e.Slot()]
		i := objects.Find(id)
		o := &objects.List[i]
		if i != placed {
			place.Set(&o.Matrix, s.scene.time)
			placed = i
		}
		number := int(id - o.FirstID)
		if isGo {
			s.traceInGo(record, o.Arrays, number, &place, e)
			*(*prim.Placement)(unsafe.Pointer(&record[goWords])) = place
			continue
		}
		list := o.Arrays.Direct.List
		*(*prim.Placement)(unsafe.Pointer(&record[0])) = place
		copy(record[prim.PlacementWords:], list.Records[number*list.Stride:][:list.Stride])
		s.textures = list.Textures
	}
	return len(entries)
}

// traceInGo fills the record of a pixel: at its centre or, if that misses, its sample.
func (s *Shader) traceInGo(record []float32, a *Arrays, i int, place *prim.Placement, e raster.Entry) {
	d, proj := a.Direct, &s.scene.Projection
	x := float64(s.origin.x) + float64(e.Pixel()%raster.Size)
	y := float64(s.origin.y) + float64(e.Pixel()/raster.Size)
	z, at := d.Depth(i, proj, &place.Inverse, a.Boxes[i], x+0.5, y+0.5)
	for _, p := range s.compiler.pattern {
		if z == 0 {
			z, at = d.Depth(i, proj, &place.Inverse, a.Boxes[i], x+float64(p.X)/patternSteps, y+float64(p.Y)/patternSteps)
		}
	}
	record[0] = proj.Distance(z)
	// Normals go by the transpose of the inverse.
	inverse := &place.Inverse
	for k := range 3 {
		record[goNormal+k] = float32(at.Normal[0])*inverse[0][k] + float32(at.Normal[1])*inverse[1][k] + float32(at.Normal[2])*inverse[2][k]
	}
	copy(record[goUV:], at.UV[:])
	color := primitiveColor(d.Prims, i)
	copy(record[goColor:], color[:])
}

// primitiveColor returns the colour of primitive i, which is that of its first point.
func primitiveColor(g *pr.Prims, i int) [4]float32 {
	switch {
	case len(g.Colors) == 0:
		return [4]float32{1, 1, 1, 1}
	case g.ColorBinding == pr.PerVertex:
		return g.Colors[g.Points(i)[0]]
	case g.ColorBinding == pr.PerPrimitive:
		return g.Colors[i]
	}
	return g.Colors[0]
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
	isGo := kind.Function == nil
	if isGo {
		last := s.at(&s.mem.nentries).SplatI().Sub(s.I(1))
		s.record = s.Iota().Add(i.Splat()).Min(last)
	}
	offsets := s.record.Mul(s.I(int32(4 * recordWords(kind))))
	s.recordWord = func(i int) vir.F {
		// Words are fetched in fours, and the builder shares the fetch among them.
		return s.at(&s.mem.records).Const().Off(4*(i&^3)).Gather(offsets, 4)[i&3].AsFloat()
	}
	if isGo {
		s.trace = s.recordedTrace()
	} else {
		s.runPrimitive(kind)
	}
}

// recordedTrace returns what traceInGo found.
func (s *Surface) recordedTrace() *prim.Trace {
	origin := vmath.All(s.F(0))
	if s.key.Scene.ortho {
		origin = s.alongPixel(&s.view.Projection.Origins)
	}
	t := &prim.Trace{Position: flat3(s.ray().ScaleAdd(s.recordWord(0), origin))}
	for k := goNormal; k < goEnd; k++ {
		t.Data = append(t.Data, lang.Dual{V: s.recordWord(k)})
	}
	t.Normal = t.Data[:3:3]
	return t
}

// runPrimitive writes the code of a pfman primitive, and keeps its trace.
func (s *Surface) runPrimitive(kind prim.Kind) {
	shape := kind.Layout.Shape(kind.Points, s.materialFunctions.interpolatorNames())
	s.tracer = &prim.Tracer{
		Lowering:   lang.New(s.Builder, kind.Function, shape),
		Kind:       kind,
		Projection: s.inView(&s.view.Projection),
		Textures:   s.at(&s.mem.textures).Const().LoadP(),
		Placement:  s.recordWord,
		Record:     func(i int) vir.F { return s.recordWord(prim.PlacementWords + i) },
	}
	trace := func() {
		t, err := s.tracer.Run(s.Pixel())
		if err != nil {
			panic(err) // which compile recovers
		}
		s.trace = &t
	}
	trace()
	if s.samples == 1 || s.key.Output.forShadows() {
		return
	}
	// Where the pixel's centre misses, take a sample that is known to hit.
	missed := s.trace.Depth.V.Eq(s.F(0))
	dx, dy := s.samplePlace(s.samples)
	s.x = missed.Select(s.x.Floor().Add(dx), s.x)
	s.y = missed.Select(s.y.Floor().Add(dy), s.y)
	trace()
}
