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
	light *lightData // records share it, so it is replaced, never changed
}

type lightData struct {
	pr.Light
	mistake error // or nil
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
	l := s.light.Light
	l.Params = copyParams(nil, l.Params)
	return l
}

// SetLight replaces the light with a copy of l.
func (s *LightSource) SetLight(l pr.Light) {
	l.Params = copyParams(nil, l.Params)
	s.light = &lightData{Light: l, mistake: l.Check()}
	s.touch()
}

func (*LightSource) kind() kind { return lightSourceKind }

func (s *LightSource) fill(r *record, _ int) {
	r.traits = hasLights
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
	given := c.View.Lights
	c.View.Lights = own.lights[:0]
	for i := range given {
		if err := given[i].Check(); err != nil {
			c.Warn(err.Error())
		}
		if given[i].Finite() {
			c.View.Lights = append(c.View.Lights, given[i])
		}
	}
	c.visitLights(root, nil, 0)
	own.lights = c.View.Lights
	c.warnOfView()
	for i := range c.View.Lights {
		if c.View.Lights[i].Shadows {
			c.addCasterVolume(i)
		}
	}
}

// addCasterVolume notes where a light's shadows can come from, if it reaches the view.
//
// A renderer keeps a page of a shadow map for as long as the page has the same casters. So the
// volume is generous, to keep the pages at the edge of the view from losing and gaining casters
// whenever the camera moves.
func (c *culler) addCasterVolume(light int) {
	l := &c.View.Lights[light]
	cam := *c.camera
	if l.Kind != pr.DirectionalLight {
		v := newLampVolume(l, &cam)
		if _, reaches := c.world.test(&v.reach, c.worldSides); reaches || v.reach.Empty() {
			c.casters = append(c.casters, v)
		}
		return
	}

	if l.Range > 0 && l.Range < cam.Frustum.Far {
		cam.Frustum.Far = l.Range // where its shadows end
	}
	// A page of the usual sharpness is about an eighth of a large picture wide, and a third of a
	// small one.
	const page = 0.2
	size := c.View.Viewport.Size()
	pixels := page*float64(max(size.X, size.Y)) + float64(c.View.Margin)
	shaded, _ := viewSpace(cam, pixels/float64(max(size.X, 1)), pixels/float64(max(size.Y, 1)))
	c.casters = append(c.casters, newSunVolume(&shaded, c.worldSides, l.Direction))
}

// visitLights gathers the lights at or below r, if there is one.
func (c *culler) visitLights(r *record, m *mgl64.Mat4, depth int) {
	switch {
	case r == nil || r.traits&hasLights == 0 || r.hidden(Cull, c.cullMask):
	case stackFull(depth):
		onNewStack(func() { c.visitLights(r, m, 0) })
	default:
		kinds[r.kind].lights(c, r, m, depth)
	}
}

// addLight adds a LightSource's light, unless it has a bound that is out of view.
func (c *culler) addLight(r *record, m *mgl64.Mat4, _ int) {
	if err := r.detail.light.mistake; err != nil {
		c.Warn(err.Error())
	}
	box := worldBox(&r.box, m)
	_, inside := c.world.test(&box, c.worldSides)
	l := r.detail.light.Transform(orIdentity(m))
	if (inside || box.Empty()) && l.Finite() {
		c.View.Lights = append(c.View.Lights, l)
	}
}

func (c *culler) transformLights(r *record, m *mgl64.Mat4, depth int) {
	inner := c.list.NewMatrix()
	r.matrix.under(inner, m)
	c.kidsLights(r, inner, depth)
}

func (c *culler) kidsLights(r *record, m *mgl64.Mat4, depth int) {
	from := len(c.found)
	c.found = r.appendKids(c.found, hasLights)
	for i := from; i < len(c.found); i++ {
		c.visitLights(c.found[i].rec, m, depth+1)
	}
	clear(c.found[from:])
	c.found = c.found[:from]
}
