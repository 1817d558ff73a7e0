package shade

import (
	"math"
	"unsafe"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vmath"
	"github.com/reprise3d/reprise/pr"
)

// A lamp is a pr.Light in the form that kernels read.
type lamp struct {
	// at is the direction toward a directional light, or the place of another.
	at       mgl32.Vec3
	color    mgl32.Vec3
	perRange float32 // squared; 0 if it has no range
	// A spot light's strength rises from 0 to 1 with cone·l + coneOffset, where l
	// is the direction toward it.
	cone       mgl32.Vec3
	coneOffset float32
}

// lights are those of a view.
type lights struct{ directional, local []lamp }

// A lightsKey says which kinds of light there are. Their number does not matter.
type lightsKey struct{ directional, local, ranged, spot bool }

func (l *lights) set(from []pr.Light, eye mgl64.Vec3) (key lightsKey) {
	l.directional, l.local = l.directional[:0], l.local[:0]
	for i := range from {
		light := &from[i]
		p := lamp{color: light.Color.Mul(light.Intensity), coneOffset: 1}
		back := mgl64.Vec3{0, 0, 1}
		if light.Direction.Len() > 0 {
			back = light.Direction.Normalize().Mul(-1)
		}
		if light.Kind == pr.DirectionalLight {
			p.at = narrow(back)
			l.directional, key.directional = append(l.directional, p), true
			continue
		}
		p.at = narrow(light.Position.Sub(eye))
		if light.Range > 0 {
			p.perRange, key.ranged = float32(1/(light.Range*light.Range)), true
		}
		if light.Kind == pr.SpotLight {
			inner, outer := math.Cos(mgl64.DegToRad(light.InnerCone)), math.Cos(mgl64.DegToRad(light.OuterCone))
			scale := 1 / max(inner-outer, 0.001)
			p.cone, p.coneOffset, key.spot = narrow(back.Mul(scale)), float32(-outer*scale), true
		}
		l.local, key.local = append(l.local, p), true
	}
	return key
}

// regionLights are the lights that may reach one region.
type regionLights struct{ directional, local lampList }

type lampList struct {
	first *lamp
	bytes int32
}

func listOf(lamps []lamp) lampList {
	return lampList{unsafe.SliceData(lamps), int32(len(lamps) * int(unsafe.Sizeof(lamp{})))}
}

func (r *regionLights) choose(all *lights) {
	r.directional, r.local = listOf(all.directional), listOf(all.local)
}

// A Light is one light as it arrives at a surface.
type Light struct {
	ToLight vmath.Vec3 // a unit vector
	Color   vmath.Vec3 // on a surface that faces it
}

// EachLight writes loops over the lights, calling body once for each loop.
func (s *Surface) EachLight(body func(Light)) {
	key := s.key.Scene.lights
	each := func(list *lampList, body func(*lamp, func(any) vir.P)) {
		first := s.at(&list.first).LoadP()
		s.For(s.S(0), s.at(&list.bytes).LoadS(), int(unsafe.Sizeof(lamp{})), func(offset vir.S) {
			body(vmath.Struct[lamp](first.Add(offset).Const()))
		})
	}
	if key.directional {
		each(&s.mem.lights.directional, func(l *lamp, at func(any) vir.P) {
			body(Light{vmath.Splat(at(&l.at)), vmath.Splat(at(&l.color))})
		})
	}
	if !key.local {
		return
	}
	position := s.Position()
	each(&s.mem.lights.local, func(l *lamp, at func(any) vir.P) {
		offset := vmath.Splat(at(&l.at)).Sub(position)
		perDistance := offset.InvLen()
		toLight, strength := offset.Scale(perDistance), perDistance.Mul(perDistance)
		if key.ranged {
			x := offset.Dot(offset).Mul(at(&l.perRange).SplatF())
			strength = strength.Mul(x.NegMulAdd(x, s.F(1)).Max(s.F(0)))
		}
		if key.spot {
			x := vmath.Saturate(vmath.Splat(at(&l.cone)).Dot(toLight).Add(at(&l.coneOffset).SplatF()))
			strength = strength.Mul(x).Mul(x)
		}
		body(Light{toLight, vmath.Splat(at(&l.color)).Scale(strength)})
	})
}
