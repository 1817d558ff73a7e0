package shade

import (
	"github.com/go-gl/mathgl/mgl32"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/lang"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/prim"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/raster"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/texture"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vmath"
	"github.com/reprise3d/reprise/internal/material"
)

// A Surface is a vector of pixels and what they see, as a shading kernel is
// being written. Its methods write the code for a value when it is asked for;
// asking twice costs nothing, and neither does a value that goes unused.
type Surface struct {
	kernel
	key    Key
	planes *planeSet

	view       *Scene
	inView     func(field any) vir.P
	material   *Material
	inMaterial func(field any) vir.P

	firstEntry vir.S // the place of the vector among the entries
	entry      vir.I
	x, y       vir.F            // where it is shaded, in pixels from the region's corner
	record     vir.I            // of each lane
	u, v       Varying          // read these through shares
	located    bool             // whether anything has
	sampled    map[int][4]vir.F // by slot
	inputs     [material.MaxInputs][]vir.F
	samples    int

	// For pfman:
	materialFunctions materialFunctions
	sceneFunctions    sceneFunctions
	procedures        procedures
	outputs           map[string][]Varying // of the surface function
	// For a direct primitive, trace is set, and tracer too unless it is written in Go.
	trace      *prim.Trace
	tracer     *prim.Tracer
	recordWord func(int) vir.F
}

// A Varying is a value with its change from one pixel to the next.
type Varying = lang.Dual

func (k Key) lightPoint() bool { return k.Material.lightPoint && k.Arrays.corners == 1 }

func (s *Surface) isBackground() bool { return s.key.Arrays.corners == 0 }

// patternSteps is the number of steps across a pixel in [raster.Pattern].
const patternSteps = 16

// samplePlace returns where in its pixel each entry's sample lies, of n.
func (s *Surface) samplePlace(n int) (dx, dy vir.F) {
	sample := s.entry.Shr(raster.SampleShift).And(s.I(raster.MaxSamples - 1))
	dx, dy = s.F(0), s.F(0)
	for i, p := range raster.Pattern(n) {
		is := sample.Eq(s.I(int32(i)))
		dx = is.Select(s.F(float32(p.X)/patternSteps), dx)
		dy = is.Select(s.F(float32(p.Y)/patternSteps), dy)
	}
	return dx, dy
}

// begin starts on the vector of entries from i.
func (s *Surface) begin(i vir.S, entry vir.I) {
	s.firstEntry = i
	s.entry = entry
	s.sampled = map[int][4]vir.F{}
	dx, dy := s.F(0.5), s.F(0.5)
	if n := int(s.key.Scene.perSample); n > 0 && s.key.Output == ToColors {
		dx, dy = s.samplePlace(n)
	}
	s.x = entry.And(s.I(raster.Size - 1)).Float().Add(dx)
	s.y = entry.Shr(raster.SizeBits).And(s.I(raster.Size - 1)).Float().Add(dy)
	if s.isBackground() {
		return
	}

	s.record = entry.Shr(raster.SlotShift).Sub(s.at(&s.mem.firstSlot).Const().SplatI())
	if s.key.Arrays.isDirect() {
		s.beginDirect(i)
		return
	}
	s.locate()
}

// locate finds where on its triangle each pixel lies. Each of u and v is a ratio N / D of
// two planes, so its change across a pixel is (N' - (N / D) D') / D.
func (s *Surface) locate() {
	const count = 9
	planes := s.flat("barycentric", count, func(t *setup) []vir.F {
		if !s.located {
			return make([]vir.F, count) // the kernel has dropped the code below
		}
		return t.barycentric()
	})
	uPlane, vPlane, dPlane := planes[0:3], planes[3:6], planes[6:9]
	at := func(p []vir.F) vir.F { return p[0].MulAdd(s.x, p[1].MulAdd(s.y, p[2])) }
	perD := at(dPlane).Rcp()

	// A pixel's centre may lie off a sliver that covers a sample of it, but there
	// is no sense in following its plane very far.
	lo, hi := s.F(-8), s.F(8)
	switch s.key.Arrays.corners {
	case 1:
		lo, hi = s.F(-raster.MaxWidth), s.F(raster.MaxWidth)
	case 2:
		lo, hi = s.F(0), s.F(1)
	}
	ratio := func(n []vir.F) Varying {
		v := at(n).Mul(perD).Max(lo).Min(hi)
		return Varying{V: v, DX: v.NegMulAdd(dPlane[0], n[0]).Mul(perD), DY: v.NegMulAdd(dPlane[1], n[1]).Mul(perD)}
	}
	s.u, s.v = ratio(uPlane), ratio(vPlane)
}

// shares returns those of the triangle's second and third corners in the point that is seen.
func (s *Surface) shares() (u, v Varying) {
	s.located = true
	return s.u, s.v
}

// flat returns n values that are the same all over each triangle.
func (s *Surface) flat(name string, n int, supply func(*setup) []vir.F) []vir.F {
	first := s.planes.add(name, n, supply)
	values := make([]vir.F, n)
	for i := range values {
		values[i] = s.at(&s.mem.planes[first+i]).Const().WindowF(s.record)
	}
	return values
}

// varying returns n values that are interpolated, with perspective, from the
// planes that supply returns; see differences.
func (s *Surface) varying(name string, n int, supply func(*setup) []vir.F) []Varying {
	p := s.flat(name, 3*n, supply)
	values := make([]Varying, n)
	for i := range values {
		first, d1, d2 := p[3*i], p[3*i+1], p[3*i+2]
		if s.key.Arrays.corners == 1 {
			values[i] = Varying{V: first}
			continue
		}
		u, v := s.shares()
		values[i] = Varying{
			V:  d1.MulAdd(u.V, d2.MulAdd(v.V, first)),
			DX: d1.MulAdd(u.DX, d2.Mul(v.DX)),
			DY: d1.MulAdd(u.DY, d2.Mul(v.DY)),
		}
	}
	return values
}

func values3(v []Varying) vmath.Vec3 { return vmath.Vec3{v[0].V, v[1].V, v[2].V} }

// Position returns the point that is seen.
func (s *Surface) Position() vmath.Vec3 {
	// Opacity is also worked out for shadow maps, whose rays are not the view's.
	if s.trace != nil || s.key.Scene.ortho || s.key.Arrays.corners < 3 || s.key.Output.forShadows() {
		return values3(s.PositionVarying())
	}
	return s.ray().Scale(s.varying("w", 1, (*setup).distances)[0].V)
}

// PositionVarying is Position with its derivatives.
func (s *Surface) PositionVarying() []Varying {
	if s.trace != nil {
		return s.trace.Position
	}
	return s.varying("position", 3, func(t *setup) (planes []vir.F) {
		p, e1, e2 := t.inWorld()
		for i := range 3 {
			planes = append(planes, p[i], e1[i], e2[i])
		}
		return planes
	})
}

// Pixel returns where in the picture the surface is shaded.
func (s *Surface) Pixel() (x, y vir.F) {
	return s.x.Add(s.at(&s.mem.origin.x).Const().SplatF()), s.y.Add(s.at(&s.mem.origin.y).Const().SplatF())
}

// ray returns the direction in which the pixel looks, scaled to advance one unit
// along the line of sight.
func (s *Surface) ray() vmath.Vec3 {
	if s.key.Scene.ortho {
		return s.viewVec(&s.view.Projection.Forward)
	}
	return s.alongPixel(&s.view.Projection.Directions)
}

// alongPixel returns the origin or direction of the pixel's ray.
func (s *Surface) alongPixel(r *[3]mgl32.Vec3) vmath.Vec3 {
	x, y := s.Pixel()
	return s.viewVec(&r[0]).ScaleAdd(x, s.viewVec(&r[1]).ScaleAdd(y, s.viewVec(&r[2])))
}

// ToEye returns the unit vector from the surface toward the eye.
func (s *Surface) ToEye() vmath.Vec3 {
	r := s.ray()
	return r.Scale(r.Dot(r).Rsqrt().Neg())
}

// UV returns a set of texture coordinates, or zeros if the GeoSet lacks it.
func (s *Surface) UV(set uint8) texture.Coords { return prim.Coords(s.array(uvArrays[set])) }

// VertexColor returns the GeoSet's colour, or white if it has none.
func (s *Surface) VertexColor() (vmath.Vec3, vir.F) {
	if !s.has(colorArray) {
		return vmath.All(s.F(1)), s.F(1)
	}
	c := s.array(colorArray)
	return values3(c).Map(func(v vir.F) vir.F { return v.Max(s.F(0)) }), c[3].V
}

func (s *Surface) viewVec(field any) vmath.Vec3 { return vmath.Splat(s.inView(field)) }
func (s *Surface) materialF(field any) vir.F    { return s.inMaterial(field).SplatF() }
