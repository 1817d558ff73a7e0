package shade

import (
	"slices"
	"unsafe"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/raster"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/shadow"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vmath"
	"github.com/reprise3d/reprise/pr"
)

// objectExtras is a pr.Extras in the form that kernels read. It is as large as an Object,
// so that the offset in a record leads to both.
type objectExtras struct {
	extraValues
	_ [unsafe.Sizeof(Object{}) - unsafe.Sizeof(extraValues{})]byte
}

type extraValues struct {
	filter, glow       mgl32.Vec3
	opacity, clearance float32
}

const extraWords = int(unsafe.Sizeof(extraValues{}) / 4)

// AllowExtras makes room for SetExtras, after Reset.
func (o *Objects) AllowExtras() {
	o.extras = slices.Grow(o.extras[:0], len(o.List))[:len(o.List)]
	o.firstExtras = &o.extras[0]
}

// SetExtras gives object i the extras that its programs, whose keys have Extras set, read.
func (o *Objects) SetExtras(i int32, e *pr.Extras) {
	a := e.Accent.Clamped()
	values := extraValues{filter: a.Filter(), glow: a.Glow, opacity: 1 - a.Fade}
	if e.Clearance > 0 {
		values.clearance = e.Clearance
	}
	o.extras[i].extraValues = values
}

// surfaceExtras is extraValues for a vector of pixels.
type surfaceExtras struct {
	filter, glow       vmath.Vec3
	opacity, clearance vir.F
}

func (s *Surface) extras() surfaceExtras {
	var v []vir.F
	if s.key.Arrays.isDirect() { // one call of the kernel shades one object
		v = s.gatherExtras(s.at(&s.mem.directObject).Const().SplatI())
	} else {
		v = s.flat("extras", extraWords, func(t *setup) []vir.F { return t.gatherExtras(t.word(0).Bits()) })
	}
	return surfaceExtras{filter: vmath.Vec3(v[0:3]), glow: vmath.Vec3(v[3:6]), opacity: v[6], clearance: v[7]}
}

// gatherExtras loads the extras of the objects at some offsets in bytes.
func (k kernel) gatherExtras(offsets vir.I) []vir.F {
	scene, inScene := k.scene()
	objects, inObjects := vmath.Struct[Objects](inScene(&scene.Objects).LoadP().Const())
	var values []vir.F
	for _, word := range inObjects(&objects.firstExtras).LoadP().Gather(offsets, extraWords) {
		values = append(values, word.AsFloat())
	}
	return values
}

// accented returns the light that leaves the surface, tinted and with its glow.
func (s *Surface) accented(radiance vmath.Vec3) vmath.Vec3 {
	if !s.key.Extras {
		return radiance
	}
	e := s.extras()
	return radiance.MulAdd(e.filter, e.glow)
}

// faded returns an opacity, less what the surface's accent takes away.
func (s *Surface) faded(opacity vir.F) vir.F {
	if !s.key.Extras {
		return opacity
	}
	return opacity.Mul(s.extras().opacity)
}

// directionalShadow returns the share of a directional light that reaches r, by the maps at p.
// The look-up is made from the surface's clearance nearer to the light.
func (s *Surface) directionalShadow(p vir.P, r shadow.Receiver, toLight vmath.Vec3) vmath.Vec3 {
	if s.key.Extras {
		r.Position = toLight.ScaleAdd(s.extras().clearance, r.Position)
	}
	return shadow.Directional(p, r)
}

// localShadow is the same for a light that lies at offset from r. The look-up moves no
// more than most of the way to it.
func (s *Surface) localShadow(p vir.P, r shadow.Receiver, offset vmath.Vec3) vmath.Vec3 {
	if s.key.Extras {
		step := offset.Scale(s.extras().clearance.Mul(offset.InvLen()).Min(s.F(0.9)))
		r.Position = r.Position.Add(step)
	}
	return shadow.Local(p, r)
}

// firstObject returns the entries at the start that show one object, and makes that the one
// whose extras a direct primitive's kernel reads.
func (s *Shader) firstObject(entries []raster.Entry, ids []uint32) []raster.Entry {
	objectOf := func(e raster.Entry) int32 { return s.scene.Objects.Find(ids[e.Slot()]) }
	first, n := objectOf(entries[0]), 1
	for n < len(entries) && objectOf(entries[n]) == first {
		n++
	}
	s.directObject = first * int32(unsafe.Sizeof(Object{}))
	return entries[:n]
}
