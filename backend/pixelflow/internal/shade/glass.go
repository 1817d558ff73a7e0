package shade

import (
	"github.com/reprise3d/reprise/backend/pixelflow/internal/brdf"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/refract"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vmath"
	"github.com/reprise3d/reprise/internal/material"
)

// Glass is a blended layer that passes a different share of each colour. That is all there
// is to a smooth, thin wall. Solid or rough glass also refracts, if it is the nearest at its
// pixel: it then hides what is straight behind it, and shows a part of the view's backdrop.

// A glassKey is what in a GeoState decides how light passes through it.
type glassKey struct {
	on       bool
	solid    bool
	refracts bool
	// hiddenBacks says that back faces are drawn only to find where the solid ends.
	hiddenBacks bool
}

// smoothGlass is the roughness up to which a thin wall is not blurred. Its blur would be
// half a degree wide.
const smoothGlass = 0.07

// Transmits reports whether light passes through m's surfaces as through glass.
func (m *Material) Transmits() bool { return m.Key.glass.on }

// Refracts reports whether m is glass that bends or blurs what is behind it.
func (m *Material) Refracts() bool { return m.Key.glass.refracts }

// Solid reports whether m is solid glass, whose back faces must be drawn too.
func (m *Material) Solid() bool { return m.Key.glass.solid }

// SetBackdrop gives the scene the picture that [ToRefracted] programs read.
func (s *Scene) SetBackdrop(b *refract.Backdrop) { s.backdrop = b }

// LuminousBackground reports whether the background is light, as a sky is, and not a colour.
func (s *Scene) LuminousBackground() bool { return s.Key.luminousBackground() }

// finalInputs returns the material's inputs as its shader, if it has one, leaves them.
func (s *Surface) finalInputs() brdf.Inputs {
	if s.procedures.surface == nil {
		return s.materialInput
	}
	return s.shaderInputs(s.surfaceOutput)
}

// isTriangle reports whether the surface has a front and a back.
func (s *Surface) isTriangle() bool { return s.trace == nil && s.key.Arrays.corners == 3 }

// isBack returns the lanes that see the inside of a solid.
func (s *Surface) isBack() vir.M {
	if !s.key.Material.glass.solid || !s.isTriangle() {
		return s.M(false)
	}
	return s.side().Lt(s.F(0))
}

// writeGlass writes the code that shades a vector of fragments of glass, whose results go
// offset bytes into Fragments and Tints.
func (s *Surface) writeGlass(offset vir.S) {
	store := func(c color, tint vmath.Vec3) {
		s.at(&s.mem.Fragments).Add(offset).StoreInterleaved(c.words()...)
		s.at(&s.mem.Tints).Add(offset).StoreInterleaved(colorOf(tint, s.F(0)).words()...)
	}
	black := vmath.All(s.F(0))
	shown := s.M(true)
	if s.key.Material.glass.hiddenBacks {
		shown = s.isBack().Not()
	}
	s.IfElse(shown.Any(), func() {
		light, passed := s.glass()
		alpha := shown.Select(s.faded(vmath.Saturate(s.opacity())), s.F(0))
		// The layer's opacity is the mean of what it stops, and the tint is how each colour differs.
		mean := passed[0].Add(passed[1]).Add(passed[2]).Mul(s.F(1.0 / 3))
		cover := mean.NegMulAdd(alpha, alpha)
		store(colorOf(limitRadiance(light).Scale(alpha), cover), passed.Sub(vmath.All(mean)).Scale(alpha))
	}, func() {
		store(colorOf(black, s.F(0)), black)
	})
}

// glass returns the light that glass adds, fogged and exposed, and the share of each colour
// that it passes of what is straight behind it.
func (s *Surface) glass() (light, passed vmath.Vec3) {
	black := vmath.All(s.F(0))
	own := s.accented(s.radiance())
	if s.procedures.surface == nil && (!s.hasNormal() || s.key.lightPoint()) {
		return s.expose(s.throughAir(own)), black
	}

	inputs := s.finalInputs()
	refracts := s.key.Output == ToRefracted
	sight := refract.Sight{Inside: inputs(material.Thickness)[0]}
	if refracts {
		sight = s.backdrop().Trace(s.glassOf(inputs))
	}
	passed = s.layers(inputs).Transmitted().Mul(brdf.Absorption(inputs, sight.Inside)).Map(vmath.Saturate)
	if s.key.Material.glass.solid {
		// A solid has taken its toll where the light came in. Its back only adds a reflection.
		passed = vmath.Select(s.isBack(), vmath.All(s.F(1)), passed)
	}

	// What comes through has been fogged for the whole way already. So the glass must not add
	// the light of the air in front of it a second time.
	air := s.throughAir(black)
	light = s.expose(s.throughAir(own).Sub(air.Mul(passed)))
	if !refracts {
		return light, passed
	}

	// A plain background escapes the tone map, and may be transparent. Where there is nothing
	// else straight behind the glass, that part of the sight is passed instead of added.
	straight, background := s.backdrop().Straight(s.Pixel())
	share := background.Ge(s.F(1)).Select(sight.Background, s.F(0))
	added := straight.ScaleAdd(share.Neg(), sight.Light)
	// The inside of a solid does not bend light, whose way in is not known.
	added = vmath.Select(s.isBack(), black, added)
	share = s.isBack().Select(s.F(1), share)
	return added.MulAdd(passed, light), passed.Scale(share)
}

func (s *Surface) backdrop() *refract.Reader {
	return refract.NewReader(s.inView(&s.view.backdrop).LoadP(), s.inView(&s.view.Projection))
}

func (s *Surface) glassOf(inputs brdf.Inputs) refract.Glass {
	dispersion := inputs(material.Dispersion)[0]
	k, constant := dispersion.Const()
	g := refract.Glass{
		Position:   s.Position(),
		Normal:     vmath.Vec3(inputs(material.Normal)),
		ToEye:      s.ToEye(),
		IOR:        inputs(material.IOR)[0],
		Roughness:  inputs(material.Roughness)[0],
		Solid:      s.key.Material.glass.solid,
		Thickness:  inputs(material.Thickness)[0],
		Disperses:  !constant || k != 0,
		Dispersion: dispersion,
	}
	if s.key.Scene.environment.on {
		g.Surroundings = func(d vmath.Vec3, roughness vir.F) vmath.Vec3 { return s.expose(s.Reflection(d, roughness)) }
	}
	return g
}

// A glassEnvironment is what refracting glass reflects: the backdrop where that shows
// anything, and elsewhere the environment.
type glassEnvironment struct {
	brdf.Environment
	s *Surface
}

// withBackdrop returns the environment that the surface reflects, given the usual one.
func (s *Surface) withBackdrop(usual brdf.Environment) brdf.Environment {
	if s.key.Output != ToRefracted {
		return usual
	}
	return glassEnvironment{usual, s}
}

func (e glassEnvironment) Reflection(d vmath.Vec3, roughness vir.F) vmath.Vec3 {
	s := e.s
	usual := e.Environment.Reflection(d, roughness)
	if _, isSheen := roughness.Const(); isSheen { // which looks too often, and too widely
		return usual
	}
	exposed := s.expose(usual)
	g := refract.Glass{Position: s.Position(), Roughness: roughness}
	g.Surroundings = func(vmath.Vec3, vir.F) vmath.Vec3 { return exposed }
	sight := s.backdrop().Reflect(g, d.Unit())
	light := exposed.Sub(s.viewVec(&s.view.background)).ScaleAdd(sight.Background, sight.Light)
	return light.Scale(s.expose(vmath.All(s.F(1)))[0].Rcp())
}

// exit returns a [refract.Exit] where the back of a solid is seen, and elsewhere zeros.
func (s *Surface) exit() color {
	back := s.isBack()
	distance := s.Position().Dot(s.viewVec(&s.view.Projection.Forward))
	return colorOf(vmath.Select(back, s.frontNormal(), vmath.All(s.F(0))), back.Select(distance, s.F(0)))
}

// density returns what the surface takes from a light that falls straight on it, in stops.
func (s *Surface) density() vmath.Vec3 {
	inputs := s.finalInputs()
	headOn := brdf.New(inputs, vmath.Vec3(inputs(material.Normal)), s.inMaterial(&s.material.sheenTable).LoadP())
	passed := headOn.Transmitted().Mul(brdf.Absorption(inputs, inputs(material.Thickness)[0]))
	share := s.F(-1)
	if s.key.Material.glass.solid && s.isTriangle() {
		share = s.F(-0.5) // for each of its two sides
	}
	alpha := s.faded(vmath.Saturate(s.opacity()))
	return passed.Map(func(c vir.F) vir.F { return s.F(1).Lerp(c, alpha).Clamp(s.F(1e-9), s.F(1)).Log2().Mul(share) })
}
