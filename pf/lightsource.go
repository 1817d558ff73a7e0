package pf

import (
	"slices"

	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/pr"
)

// A LightSource lights the whole scene from wherever the transforms above it
// put it. Switches, levels of detail and masks turn it off; CULL callbacks do
// not, as lights are gathered before they run. It is culled only if SetBound
// gives it a bound.
type LightSource struct {
	node
	light *pr.Light // records share it, so it is replaced, never changed
}

// NewLightSource returns a LightSource with a copy of l.
func NewLightSource(l pr.Light) *LightSource {
	s := new(LightSource)
	s.init(s)
	s.SetLight(l)
	return s
}

// Light returns a copy of the light, in the coordinates of the node's parent.
func (s *LightSource) Light() pr.Light {
	l := *s.light
	l.Params = copyParams(nil, l.Params)
	return l
}

// SetLight replaces the light with a copy of l.
func (s *LightSource) SetLight(l pr.Light) {
	l.Params = copyParams(nil, l.Params)
	s.light = &l
	s.touch()
}

func (s *LightSource) fill(r *record, _ int) {
	r.kind, r.traits = lightKind, hasLights
	d := r.details()
	d.light, d.fluxes = s.light, appendParamFluxes(d.fluxes, s.light.Params)
	if len(d.fluxes) > 0 {
		r.traits |= hasFluxes
	}
}

// copyParams returns a deep copy of src, in dst's memory where it fits.
func copyParams(dst, src []pr.Param) []pr.Param {
	dst = slices.Grow(dst[:0], len(src))[:len(src)]
	for i, p := range src {
		if p.Value != nil {
			p.Value = append(dst[i].Value[:0], p.Value...)
		}
		dst[i] = p
	}
	return dst
}

func appendParamFluxes(all []pr.AnyFlux, params []pr.Param) []pr.AnyFlux {
	for _, p := range params {
		if p.Live != nil {
			all = append(all, p.Live)
		}
		if p.Texture != nil && p.Texture.Live() != nil {
			all = append(all, p.Texture.Live())
		}
	}
	return all
}

// gatherLights completes the view, and finds where shadows can come from.
func (c *culler) gatherLights(root *record) {
	// A callback may have put in lights of its own, which must not be appended to.
	own := &c.pass.own
	c.View.Lights = append(own.lights[:0], c.View.Lights...)
	c.visitLights(root, nil, 0)
	own.lights = c.View.Lights
	for i := range c.View.Lights {
		if l := &c.View.Lights[i]; l.Shadows {
			shaded := c.world
			if cam := *c.camera; l.Kind == pr.DirectionalLight && l.Range > 0 && l.Range < cam.Frustum.Far {
				cam.Frustum.Far = l.Range // where its shadows end
				shaded, _ = viewSpace(cam, 0, 0)
			}
			v := newCasterVolume(&shaded, c.worldSides, l)
			if _, reaches := c.world.test(&v.reach, c.worldSides); reaches || v.reach.Empty() {
				c.casters = append(c.casters, v)
			}
		}
	}
}

func (c *culler) visitLights(r *record, m *mgl64.Mat4, depth int) {
	switch {
	case r == nil || r.traits&hasLights == 0 || r.hidden(Cull, c.cullMask):
	case stackFull(depth):
		onNewStack(func() { c.visitLights(r, m, 0) })
	case r.kind == lightKind:
		box := worldBox(&r.box, m)
		l := r.detail.light.Transform(orIdentity(m))
		if _, inside := c.world.test(&box, c.worldSides); (inside || box.Empty()) && finite(l.Position.Len()+l.Direction.Len()) {
			c.View.Lights = append(c.View.Lights, l)
		}
	case r.kind == lodKind:
		pick := c.chooseLevel(r, m)
		c.visitLights(r.level(pick.level+pick.next/128), m, depth+1)
	default:
		inner, from := m, len(c.found)
		if r.kind == transformKind {
			inner = c.list.NewMatrix()
			r.matrix.under(inner, m)
		}
		c.found = r.appendKids(c.found, hasLights)
		for i := from; i < len(c.found); i++ {
			c.visitLights(c.found[i].rec, inner, depth+1)
		}
		clear(c.found[from:])
		c.found = c.found[:from]
	}
}
