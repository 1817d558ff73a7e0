package shade

import (
	"cmp"
	"unique"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/brdf"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/lang"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/texture"
	"github.com/reprise3d/reprise/internal/material"
	"github.com/reprise3d/reprise/pr"
)

// fields finds the inputs of the table in a pr.Material.
var fields = material.Bind[pr.Material, pr.Map]()

// A Material is a GeoState in the form that kernels read.
type Material struct {
	Key MaterialKey
	// Look is the state's appearance, with nothing left unset.
	Look pr.Appearance

	// InterpolatorNames is as prim.Layout.Shape wants it.
	InterpolatorNames string

	bindings   *[1 + maxInterpolators]binding // its shader's, then its interpolators'
	values     [material.MaxInputs][4]float32 // by input
	fogScale   float32
	maps       []boundMap // those that are on, in the order of their slots
	sheenTable *brdf.SheenAlbedos
}

type boundMap struct {
	pyramid   *texture.Pyramid
	transform mgl32.Mat3
	strength  float32
}

// A MaterialKey is what in a GeoState decides the code that shades it.
type MaterialKey struct {
	model   pr.Model
	shading pr.Shading

	backs      bool // back faces are drawn
	fog        bool
	lightPoint bool
	opacity    bool // alpha counts
	cutOut     bool
	shadowed   bool
	glass      glassKey

	// set has a bit for each optional input whose field is not zero.
	set       uint64
	maps      [material.MaxMaps]mapKey // by slot
	functions unique.Handle[materialFunctions]
}

type mapKey struct {
	on, transformed bool
	uv              uint8
	mode            texture.Mode
}

// isSet reports whether the field of an optional input is anything but zero.
func (k *MaterialKey) isSet(in *material.Input) bool { return k.set>>in.Index&1 != 0 }

// hasMap reports whether an input has a map that is on.
func (k *MaterialKey) hasMap(in *material.Input) bool { return in.Slot >= 0 && k.maps[in.Slot].on }

// mapIndex returns the place in Material.maps of an input's map, which is on.
func (k *MaterialKey) mapIndex(in *material.Input) (index int) {
	for i := range in.Slot {
		if k.maps[i].on {
			index++
		}
	}
	return index
}

// unlit reports whether the surface shows its colour as it is.
func (k *MaterialKey) unlit() bool { return k.model == pr.Unlit || k.shading == pr.ShadeUnlit }

// Set makes m the material of a, but for its textures and shaders.
func (m *Material) Set(a pr.Appearance) {
	a = a.WithDefaults()
	*m = Material{Look: a, fogScale: 1}
	m.Key = MaterialKey{
		model:      a.Material.Model,
		shading:    a.Shading,
		backs:      a.Cull != pr.CullBack,
		fog:        a.Fog == pr.On,
		lightPoint: a.LightPoint != nil,
		opacity:    a.Alpha != pr.AlphaOpaque,
		cutOut:     a.Alpha == pr.AlphaMask,
		shadowed:   a.ReceiveShadows == pr.On,
	}
	if a.LightPoint != nil {
		m.fogScale = cmp.Or(a.LightPoint.FogScale, 1)
	}
	for _, in := range material.Inputs {
		use := fields.Map(a.Material, in)
		if use == nil || use.Texture == nil || m.Key.hasMap(in) {
			continue
		}
		if a.Textures == pr.On && (in.Unlit || !m.Key.unlit()) {
			m.Key.maps[in.Slot] = mapKey{on: true, uv: uint8(use.UV & 1)}
			m.maps = append(m.maps, boundMap{})
		}
	}
	m.SetValues(a.Material)
}

// BindMaps brings m's maps up to date for a view. Their textures stay where they are, so
// that is needed again only for those that change.
func (m *Material) BindMaps(r Resources) {
	for _, in := range material.Inputs {
		if m.Key.hasMap(in) {
			pyramid, mode := r.Map(fields.Map(m.Look.Material, in).Texture, in.SRGB)
			m.maps[m.Key.mapIndex(in)].pyramid = pyramid
			m.Key.maps[in.Slot].mode = mode
		}
	}
}

// SetValues replaces m's numbers and colours, which may change its key.
func (m *Material) SetValues(v *pr.Material) {
	k := &m.Key
	k.set = 0
	for _, in := range material.Inputs {
		value, set := fields.Value(v, in)
		if in == material.Specular && !set && v.IOR != 0 && k.model == pr.MetallicRoughness {
			f0 := material.Reflectance(v.IOR)
			value, set = [4]float32{f0, f0, f0}, true
		}
		m.values[in.Index] = value
		if set && in.Optional {
			k.set |= 1 << in.Index
		}
		if k.hasMap(in) {
			use, bound := fields.Map(v, in), &m.maps[k.mapIndex(in)]
			bound.transform = use.Transform
			bound.strength = cmp.Or(use.Strength, 1)
			k.maps[in.Slot].transformed = use.Transform != mgl32.Mat3{} && use.Transform != mgl32.Ident3()
		}
	}

	k.glass = glassKey{}
	if v.Transmission > 0 && m.layered() {
		solid := v.Thickness > 0
		k.glass = glassKey{
			on:          true,
			solid:       solid,
			refracts:    solid || v.Roughness > smoothGlass || m.Look.Shader != nil,
			hiddenBacks: solid && m.Look.Cull == pr.CullBack,
		}
	}
	if m.layered() && (k.isSet(material.Sheen) || m.Look.Shader != nil) {
		m.sheenTable = brdf.SheenTable()
	}
}

// layered reports whether m's surfaces are lit by glTF's model.
func (m *Material) layered() bool {
	if m.Key.shading >= pr.ShadeUnlit {
		return false
	}
	if m.Look.Shader != nil {
		f := lang.FunctionOf(m.Look.Shader)
		return f != nil && f.LightsMaterial()
	}
	return m.Key.model == pr.MetallicRoughness || m.Key.model == pr.SpecularGlossiness
}

// Blended reports whether m's surfaces are blended with what lies behind them.
func (m *Material) Blended() bool {
	return m.Look.Alpha == pr.AlphaBlend || m.Key.glass.on || m.Key.lightPoint
}
