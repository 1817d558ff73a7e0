package shade

import (
	"unique"
	"unsafe"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/raster"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/shadow"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vmath"
	"github.com/reprise3d/reprise/pr"
)

// ReceivesShadows reports whether shadows can change how m looks.
func (m *Material) ReceivesShadows() bool {
	k := &m.Key
	unlit := k.model == pr.Unlit || k.shading == pr.ShadeUnlit
	return k.shadowed && (!unlit || k.hasFunctions())
}

func (k *MaterialKey) hasFunctions() bool { return k.functions != unique.Handle[materialFunctions]{} }

// receivesShadows reports whether the kernel looks shadows up. Pages are drawn only for the samples
// that get a colour.
func (s *Surface) receivesShadows() bool {
	switch s.key.Output {
	case ToPixels, ToColors, ToFragments, ToRefracted:
		return s.key.Material.shadowed
	}
	return false
}

func (s *Surface) shadowReceiver() shadow.Receiver {
	sample := shadow.SampleAt(s.inView(&s.view.Projection), s.at(&s.mem.origin), s.entry, s.sampleDepth())
	r := shadow.Receiver{Sample: sample, Normal: s.SmoothNormal(), Face: s.FaceNormal(), BehindGlass: s.behindGlass()}
	if s.key.Arrays.faceted && s.samples == 1 {
		r.Position = sample.Point // the same point, for which a facet need not fetch its vertices
	} else {
		r.Position = s.Position()
	}
	return r
}

// sampleDepth returns the depth that was rasterised for each entry, which a [shadow.Requester] saw too.
func (s *Surface) sampleDepth() vir.F {
	if s.key.Output == ToFragments || s.key.Output == ToRefracted {
		shader, at := vmath.Struct[Shader](s.Arg().Const())
		return shadow.FragmentDepth(at(&shader.sorter.fragments).LoadP(), s.samples, s.firstEntry.Add(s.at(&s.mem.done).LoadS()))
	}
	offset := s.entry.And(s.I(raster.Area - 1)).Shl(2)
	if s.samples > 1 {
		sample := s.entry.Shr(raster.SampleShift).And(s.I(raster.MaxSamples - 1))
		offset = offset.Add(sample.Mul(s.I(int32(unsafe.Sizeof(raster.Plane{})))))
	}
	planes, at := s.kernel.planes()
	return at(&planes[0].Z).Gather(offset, 1)[0].AsFloat()
}

// unlessFacingAway returns the result of a look-up, or 0 where the receiver has its back to the light.
// About half of all surfaces do, and a vector of those skips the look-up.
func (s *Surface) unlessFacingAway(r shadow.Receiver, toLight vmath.Vec3, lookUp func() vmath.Vec3) vmath.Vec3 {
	k := &s.key.Material
	if k.hasFunctions() || k.glass != (glassKey{}) || s.key.Arrays.corners < 3 {
		return lookUp() // light from behind may matter to it
	}
	facing := r.Normal.Dot(toLight).Max(r.Face.Dot(toLight)).Gt(s.F(0))
	lit := s.newShadowVar(s.F(0))
	s.If(facing.Any(), func() { lit.set(vmath.Select(facing, lookUp(), vmath.All(s.F(0)))) })
	return lit.get()
}

// SetGlassShadows says whether the view's shadow maps may have glass in them. It follows Set.
func (s *Scene) SetGlassShadows(on bool) { s.Key.glassShadows = on }

// behindGlass reports whether glass may colour the surface's light. A page's filter does not
// tell which panes are in front of which, so glass itself takes no colour from it.
func (s *Surface) behindGlass() bool { return s.key.Scene.glassShadows && !s.key.Material.glass.on }

// A shadowVar holds the share of a light that arrives: one number, or behind glass one for each colour.
type shadowVar []vir.VarF

func (s *Surface) newShadowVar(first vir.F) shadowVar {
	if s.behindGlass() {
		return shadowVar{s.VarF(first), s.VarF(first), s.VarF(first)}
	}
	return shadowVar{s.VarF(first)}
}

func (v shadowVar) set(share vmath.Vec3) {
	for i := range v {
		v[i].Set(share[i])
	}
}

func (v shadowVar) get() (share vmath.Vec3) {
	for i := range share {
		share[i] = v[i%len(v)].Get()
	}
	return share
}

func (v shadowVar) brightest() vir.F {
	share := v.get()
	return share[0].Max(share[1]).Max(share[2])
}
