package gltf

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"

	inputs "github.com/reprise3d/reprise/internal/material"
	"github.com/reprise3d/reprise/loaders/source"
	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

// KHR_animation_pointer lets a channel animate any property of a file, which it names by
// its path in the JSON, such as "/materials/2/pbrMetallicRoughness/baseColorFactor".

var pointerForm = regexp.MustCompile(`^/(nodes|materials|cameras|extensions/KHR_lights_punctual/lights)/(\d{1,9})/(.+)$`)

// A pointer is a property of element index in one of the document's lists.
type pointer struct {
	list     string
	index    int
	property string
}

// pointer returns the channel's pointer, which is zero if it has none that is understood.
func (c *channel) pointer() pointer {
	parts := pointerForm.FindStringSubmatch(c.Target.Extensions.Pointer.Pointer)
	if parts == nil {
		return pointer{}
	}
	index, _ := strconv.Atoi(parts[2]) // it is all digits
	return pointer{parts[1], index, parts[3]}
}

// findPointers turns pointers to the properties that plain channels can animate into plain
// channels, and notes the materials that others animate.
func (g *graph) findPointers() {
	g.liveMaterials = map[int]*liveMaterial{}
	for _, a := range g.Animations {
		for i := range a.Channels {
			c := &a.Channels[i]
			p := c.pointer()
			if _, isPlain := properties[p.property]; isPlain && p.list == "nodes" {
				c.Target = channelTarget{Node: &p.index, Path: p.property}
			} else if p.list == "materials" {
				g.liveMaterials[p.index] = nil
			}
		}
	}
}

// A target is a property that a pointer leads to. A property of something that is not in
// the scene has no function to set it.
type target struct {
	rest []float32
	set  func(values []float32)
}

// resolve returns the target of a pointer, and whether it is one that can be animated.
func (g *graph) resolve(p pointer) (t target, ok bool) {
	switch {
	case p.list == "nodes" && p.index < len(g.Nodes):
		return g.nodeTarget(or(g.built[p.index], builtNode{}), p.property)
	case p.list == "materials" && p.index < len(g.Materials):
		return g.materialTarget(g.liveMaterials[p.index], p.property)
	case p.list == "cameras" && p.index < len(g.Cameras):
		return g.cameraTarget(p)
	case strings.HasSuffix(p.list, "lights") && p.index < len(g.Extensions.Lights.Lights):
		return g.lightTarget(p)
	}
	return target{}, false
}

// numberTarget returns the target that is one number, after whose change update is called.
func numberTarget[T float32 | float64](number *T, update func()) target {
	return target{[]float32{float32(*number)}, func(values []float32) {
		*number = T(values[0])
		update()
	}}
}

// vectorTarget is like numberTarget, for several numbers.
func vectorTarget(numbers []float32, update func()) target {
	return target{slices.Clone(numbers), func(values []float32) {
		copy(numbers, values)
		update()
	}}
}

func (g *graph) nodeTarget(n builtNode, property string) (target, bool) {
	if property == "extensions/"+visibilityExtension+"/visible" {
		s := n.visibility
		if s == nil {
			return target{}, n.root == nil
		}
		var visible float32
		if s.Selected() != pf.SwitchOff {
			visible = 1
		}
		return numberTarget(&visible, func() { setVisible(s, visible != 0) }), true
	}

	number, isWeight := strings.CutPrefix(property, "weights/")
	i, err := strconv.Atoi(number)
	if !isWeight || err != nil || n.morph == nil || i < 0 || i+1 >= len(n.weights) {
		return target{}, isWeight && n.root == nil
	}
	return numberTarget(&n.weights[i+1], func() { n.morph.SetWeights(n.weights...) }), true
}

// A liveMaterial is a material that is animated. Each copy of a model has its own.
type liveMaterial struct {
	materialState
	document *material
	values   *pr.Flux[pr.Material]
	// maps pairs the document's textures with the maps of present.
	maps              []mapping
	present, previous pr.Material
}

// materialState returns material i, or with -1 the specification's default.
func (g *graph) materialState(i int) (*materialState, error) {
	fixed, err := g.decoder.materialState(i)
	live, isAnimated := g.liveMaterials[i]
	if err != nil || !isAnimated {
		return fixed, err
	}
	if live == nil {
		a := fixed.state.Appearance()
		live = &liveMaterial{values: pr.NewFlux([]pr.Material{*a.Material}), present: *a.Material}
		live.document, err = parseMaterial(g.Materials[i])
		if err != nil {
			return nil, err
		}
		live.document.adoptOldColor()
		live.maps = live.document.maps(&live.present)
		a.LiveMaterial = live.values
		live.materialState = *fixed
		live.state = pr.NewGeoState(a)
		g.liveMaterials[i] = live
	}
	return &live.materialState, nil
}

// update hands the document's present numbers to the renderer.
func (m *liveMaterial) update() {
	m.previous = m.present
	m.present = m.document.values()
	for _, pair := range m.maps {
		*pair.to = pair.use.placement()
	}
	for _, in := range inputs.Inputs {
		if now, was := fields.Map(&m.present, in), fields.Map(&m.previous, in); now != nil {
			now.Texture, now.UV = was.Texture, was.UV
		}
	}
	if m.present != m.previous {
		m.values.Update(func(values []pr.Material) { values[0] = m.present })
	}
}

func (g *graph) materialTarget(m *liveMaterial, property string) (target, bool) {
	if m == nil {
		return target{}, true // no mesh of the scene has it
	}
	if property == "alphaCutoff" {
		return g.cutoffTarget(m), true
	}
	if factor, ok := m.document.factor(property); ok {
		return vectorTarget(factor, m.update), true
	}
	for at, use := range m.document.textures {
		if name, ok := strings.CutPrefix(property, at+"/"); ok {
			return use.target(name, m.update)
		}
	}
	return target{}, false
}

// factor returns the numbers at a path, which it fills in if they are absent.
func (m *material) factor(at string) ([]float32, bool) {
	if factorSizes[at] == 0 {
		return nil, false
	}
	if m.factors[at] == nil {
		otherwise := float32(1) // as for each factor that is not in the table
		for _, in := range inputs.Inputs {
			if factorPath(in) == at {
				otherwise = in.GLTF.Default
			}
		}
		m.factors[at] = slices.Repeat([]float32{otherwise}, factorSizes[at])
	}
	return m.factors[at], true
}

func (u *textureUse) target(property string, update func()) (target, bool) {
	if u.Extensions.Transform == nil {
		u.Extensions.Transform = new(textureTransform)
	}
	t := u.Extensions.Transform
	switch property {
	case "scale":
		u.Scale = new(or(u.Scale, 1))
		return numberTarget(u.Scale, update), true
	case "strength":
		u.Strength = new(or(u.Strength, 1))
		return numberTarget(u.Strength, update), true
	case "extensions/KHR_texture_transform/offset":
		return vectorTarget(t.Offset[:], update), true
	case "extensions/KHR_texture_transform/rotation":
		return numberTarget(&t.Rotation, update), true
	case "extensions/KHR_texture_transform/scale":
		t.Scale = new(or(t.Scale, [2]float32{1, 1}))
		return vectorTarget(t.Scale[:], update), true
	}
	return target{}, false
}

// cutoffTarget returns the target for an alpha cutoff. That is no part of a pr.Material,
// so each change gives the material's GeoSets a new state.
func (g *graph) cutoffTarget(m *liveMaterial) target {
	if !strings.EqualFold(m.document.AlphaMode, "MASK") {
		return target{}
	}
	geodes := slices.DeleteFunc(slices.Clone(g.geodes), func(geode *pf.Geode) bool {
		return !slices.ContainsFunc(geode.GeoSets(), func(set *pr.GeoSet) bool { return set.State() == m.state })
	})
	cutoff := or(m.document.AlphaCutoff, 0.5)
	shown := cutoff
	return numberTarget(&cutoff, func() {
		if cutoff == shown {
			return
		}
		shown = cutoff
		old := m.state
		a := m.state.Appearance()
		a.Alpha = pr.AlphaMask
		a.AlphaCutoff = cutoff
		if cutoff <= 0 {
			a.Alpha = pr.AlphaOpaque
		}
		m.state = pr.NewGeoState(a)
		for _, geode := range geodes {
			for _, set := range geode.GeoSets() {
				if set.State() == old {
					geode.ReplaceGeoSet(set, set.WithState(m.state))
				}
			}
		}
	})
}

func (g *graph) lightTarget(p pointer) (target, bool) {
	sources := g.lights[p.index]
	light := g.Extensions.Lights.Lights[p.index].convert()
	var rest []float32
	var change func(l *pr.Light, values []float32)
	switch p.property {
	case "color":
		rest = light.Color[:]
		change = func(l *pr.Light, v []float32) { l.Color = mgl32.Vec3(v) }
	case "intensity":
		rest = []float32{light.Intensity}
		change = func(l *pr.Light, v []float32) { l.Intensity = max(v[0], 0) }
	case "range":
		rest = []float32{float32(light.Range)}
		change = func(l *pr.Light, v []float32) { l.Range = float64(v[0]) }
	case "spot/innerConeAngle":
		rest = []float32{float32(mgl64.DegToRad(light.InnerCone))}
		change = func(l *pr.Light, v []float32) { l.InnerCone = mgl64.RadToDeg(float64(v[0])) }
	case "spot/outerConeAngle":
		rest = []float32{float32(mgl64.DegToRad(light.OuterCone))}
		change = func(l *pr.Light, v []float32) { l.OuterCone = mgl64.RadToDeg(float64(v[0])) }
	default:
		return target{}, false
	}
	return target{rest, func(values []float32) {
		for _, s := range sources {
			l := s.Light() // the program may have changed the rest of it
			change(&l, values)
			s.SetLight(l)
		}
	}}, true
}

// A liveCamera is a camera that is animated, and the model's cameras that stand for it.
type liveCamera struct {
	camera
	present []*source.Camera
}

func (g *graph) cameraTarget(p pointer) (target, bool) {
	live := g.liveCameras[p.index]
	if live == nil {
		c := g.Cameras[p.index]
		if c.Perspective != nil {
			c.Perspective = new(*c.Perspective)
		}
		if c.Orthographic != nil {
			c.Orthographic = new(*c.Orthographic)
		}
		live = &liveCamera{camera: c}
		for _, i := range g.cameraUses[p.index] {
			g.cameras[i].Animated = new(g.cameras[i])
			live.present = append(live.present, g.cameras[i].Animated)
		}
		g.liveCameras[p.index] = live
	}
	numbers := map[string]*float64{}
	if c := live.Perspective; c != nil {
		numbers["perspective/yfov"] = &c.YFov
		numbers["perspective/aspectRatio"] = &c.AspectRatio
		numbers["perspective/znear"] = &c.ZNear
		numbers["perspective/zfar"] = &c.ZFar
	}
	if c := live.Orthographic; c != nil {
		numbers["orthographic/xmag"] = &c.XMag
		numbers["orthographic/ymag"] = &c.YMag
		numbers["orthographic/znear"] = &c.ZNear
		numbers["orthographic/zfar"] = &c.ZFar
	}
	number, ok := numbers[p.property]
	if !ok {
		return target{}, false
	}
	return numberTarget(number, func() {
		for _, c := range live.present {
			live.project(c)
		}
	}), true
}
