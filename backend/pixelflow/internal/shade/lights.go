package shade

import (
	"math"
	"unsafe"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/raster"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/shadow"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vmath"
	"github.com/reprise3d/reprise/internal/material"
	"github.com/reprise3d/reprise/internal/precision"
	"github.com/reprise3d/reprise/pr"
)

// A lamp is a pr.Light in the form that kernels read.
type lamp struct {
	// at is the direction toward a directional light, or the place of another.
	at              mgl32.Vec3
	color           mgl32.Vec3
	reach, perRange float32 // its range, and 1 over the square of it; or 0
	// A spot light's strength rises from 0 to 1 with cone·l + coneOffset, where l
	// is the direction toward it.
	cone       mgl32.Vec3
	coneOffset float32
	shadows    *shadow.Light
	shadowed   int32 // 1 if it has them

	number int32 // in the view
	// A light with a shader has one more than its place among the view's, and the
	// transform from shading space to its own, where it shines along +Y.
	shader  int32
	binding *binding
	frame   raster.Affine
}

// setFrame sets the transform from shading space to the light's own.
func (l *lamp) setFrame(light *pr.Light, eye mgl64.Vec3) {
	axes := pr.LookAt(mgl64.Vec3{}, light.Direction, pr.Frustum{}).Axes
	for i := range l.frame {
		l.frame[i] = precision.Narrow(axes.Col(i)).Vec4(float32(axes.Col(i).Dot(eye.Sub(light.Position))))
	}
}

// lights are those of a view.
type lights struct {
	directional, local []lamp
	bindings           []*binding
}

// A lightsKey says which kinds of light there are. Their number does not matter.
type lightsKey struct{ directional, local, ranged, spot, directionalShadows, localShadows bool }

// set makes l the given lights, as seen from eye. Shadows is indexed like them.
func (l *lights) set(from []pr.Light, shadows []*shadow.Light, eye mgl64.Vec3) (key lightsKey) {
	l.directional = l.directional[:0]
	l.local = l.local[:0]
	for i := range from {
		light := &from[i]
		if !light.Finite() {
			continue // it would blacken all that the others light
		}
		p := newLamp(light, eye)
		p.number = int32(i)
		p.shadows = shadows[i]
		if p.shadows != nil {
			p.shadowed = 1
		}
		if light.Kind == pr.DirectionalLight {
			l.directional = append(l.directional, p)
			key.directional = true
			key.directionalShadows = key.directionalShadows || p.shadows != nil
			continue
		}
		l.local = append(l.local, p)
		key.local = true
		key.localShadows = key.localShadows || p.shadows != nil
		key.ranged = key.ranged || light.Range > 0
		key.spot = key.spot || light.Kind == pr.SpotLight
	}
	return key
}

// newLamp returns a light as seen from eye, without its shadows or shader.
func newLamp(light *pr.Light, eye mgl64.Vec3) lamp {
	l := lamp{color: light.Color.Mul(light.Intensity), coneOffset: 1}
	back := mgl64.Vec3{0, 0, 1}
	if light.Direction.Len() > 0 {
		back = light.Direction.Normalize().Mul(-1)
	}
	if light.Kind == pr.DirectionalLight {
		l.at = precision.Narrow(back)
		return l
	}
	l.at = precision.Narrow(light.Position.Sub(eye))
	if light.Range > 0 {
		l.reach = float32(light.Range)
		l.perRange = float32(1 / (light.Range * light.Range))
	}
	if light.Kind == pr.SpotLight {
		// The strength is (cos - outer) / (inner - outer), in cosines from the axis.
		inner := math.Cos(mgl64.DegToRad(light.InnerCone))
		outer := math.Cos(mgl64.DegToRad(light.OuterCone))
		scale := 1 / max(inner-outer, 0.001)
		l.cone = precision.Narrow(back.Mul(scale))
		l.coneOffset = float32(-outer * scale)
	}
	return l
}

// regionLights are the lights that may reach one region.
type regionLights struct{ directional, local lampList }

// A lampList is a slice of lamps in the form that kernels read.
type lampList struct {
	first *lamp
	bytes int32
}

func listOf(lamps []lamp) lampList {
	return lampList{unsafe.SliceData(lamps), int32(len(lamps) * int(unsafe.Sizeof(lamp{})))}
}

// A Light is one light as it arrives at a surface.
type Light struct {
	ToLight vmath.Vec3 // a unit vector
	Color   vmath.Vec3 // on a surface that faces it, in whatever shadow there is
	// Lit is the share of it that no shadow stops.
	Lit vir.F
}

// A lampRef is access to one lamp of a list, as [vmath.Struct] gives it.
type lampRef struct {
	*lamp
	field func(any) vir.P
}

func (s *Surface) eachLamp(list *lampList, body func(lampRef)) {
	first := s.at(&list.first).LoadP()
	s.For(s.S(0), s.at(&list.bytes).LoadS(), int(unsafe.Sizeof(lamp{})), func(offset vir.S) {
		l, field := vmath.Struct[lamp](first.Add(offset).Const())
		body(lampRef{l, field})
	})
}

// EachLight writes loops over the lights, calling body once for each loop. A
// light that reaches no lane may be skipped.
func (s *Surface) EachLight(body func(Light)) {
	key, shadowed := s.key.Scene.lights, s.receivesShadows()
	var receiver shadow.Receiver
	if shadowed && (key.directionalShadows || key.localShadows) {
		receiver = s.shadowReceiver()
	}
	arrive := func(l lampRef, toLight vmath.Vec3, strength vir.F, shadows bool, lookUp func(vir.P, shadow.Receiver) vmath.Vec3) {
		arriving, share := vmath.All(strength), s.F(1)
		if shadowed && shadows {
			lit := s.newShadowVar(s.F(1))
			s.If(l.field(&l.shadowed).LoadS(), func() {
				r := s.litSide(receiver, toLight)
				lit.set(s.unlessFacingAway(r, toLight, func() vmath.Vec3 { return lookUp(l.field(&l.shadows).LoadP(), r) }))
			})
			arriving = lit.get().Scale(strength)
			share = lit.brightest()
		}
		body(s.shapeLight(l, Light{toLight, vmath.Splat(l.field(&l.color)).Mul(arriving), share}))
	}

	if key.directional {
		s.eachLamp(&s.mem.lights.directional, func(l lampRef) {
			toLight := vmath.Splat(l.field(&l.at))
			arrive(l, toLight, s.F(1), key.directionalShadows, func(p vir.P, r shadow.Receiver) vmath.Vec3 { return s.directionalShadow(p, r, toLight) })
		})
	}
	if !key.local {
		return
	}
	position := s.Position()
	s.eachLamp(&s.mem.lights.local, func(l lampRef) {
		offset := vmath.Splat(l.field(&l.at)).Sub(position)
		toLight, strength := s.falloff(l, offset)
		reaches := s.S(1)
		if key.ranged || key.spot {
			reaches = strength.Gt(s.F(0)).Any()
		}
		s.If(reaches, func() {
			arrive(l, toLight, strength, key.localShadows, func(p vir.P, r shadow.Receiver) vmath.Vec3 { return s.localShadow(p, r, offset) })
		})
	})
}

// litSide turns a receiver toward a light that may shine through it from behind, so that it
// does not lie in its own shadow.
func (s *Surface) litSide(r shadow.Receiver, toLight vmath.Vec3) shadow.Receiver {
	shader := s.procedures.surface
	if s.key.Material.isSet(material.DiffuseTransmission) || shader != nil && shader.Uses(material.DiffuseTransmission.Variable()) {
		side := sign(r.Normal.Dot(toLight))
		r.Normal = r.Normal.Scale(side)
		r.Face = r.Face.Scale(side)
	}
	return r
}

// falloff returns the direction and relative strength of a point or spot light
// that lies at offset from the surface. As in KHR_lights_punctual, that is
//
//	max(1 - (distance / range)⁴, 0) × cone² / distance².
func (s *Surface) falloff(l lampRef, offset vmath.Vec3) (toLight vmath.Vec3, strength vir.F) {
	perDistance := offset.InvLen()
	toLight = offset.Scale(perDistance)
	strength = perDistance.Mul(perDistance)
	if s.key.Scene.lights.ranged {
		x := offset.Dot(offset).Mul(l.field(&l.perRange).SplatF())
		strength = strength.Mul(x.NegMulAdd(x, s.F(1)).Max(s.F(0)))
	}
	if s.key.Scene.lights.spot {
		x := vmath.Saturate(vmath.Splat(l.field(&l.cone)).Dot(toLight).Add(l.field(&l.coneOffset).SplatF()))
		strength = strength.Mul(x).Mul(x)
	}
	return toLight, strength
}
