package shade

import (
	"cmp"
	"unique"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/texture"
	"github.com/reprise3d/reprise/pr"
)

// A mapKind is a map's place in [pr.Material.Maps].
type mapKind int

const (
	colorMap mapKind = iota
	alphaMap
	metallicRoughnessMap
	specularMap
	matteMap
	normalMap
	bumpMap
	occlusionMap
	emissiveMap
	clearcoatMap
	clearcoatRoughnessMap
	transmissionMap
	mapKinds
)

// A Material is a GeoState in the form that kernels read.
type Material struct {
	Key MaterialKey
	// Look is the state's appearance, with nothing left unset.
	Look pr.Appearance

	// InterpolatorNames is as prim.Layout.Shape wants it.
	InterpolatorNames string

	bindings *[1 + maxInterpolators]binding // its shader's, then its interpolators'
	values   pr.Material
	fogScale float32
	maps     [mapKinds]boundMap
}

type boundMap struct {
	pyramid   *texture.Pyramid
	transform mgl32.Mat3
	strength  float32
}

// A MaterialKey is what in a GeoState decides the code that shades it.
type MaterialKey struct {
	model                                             pr.Model
	shading                                           pr.Shading
	backs, fog, lightPoint, opacity, cutOut, shadowed bool
	emissive, matte, clearcoat, transmission          bool
	maps                                              [mapKinds]mapKey
	functions                                         unique.Handle[materialFunctions]
}

type mapKey struct {
	on, transformed bool
	uv              uint8
	mode            texture.Mode
}

// Set makes m the material of a, but for its textures and shaders.
func (m *Material) Set(a pr.Appearance) {
	a = a.WithDefaults()
	*m = Material{Look: a, fogScale: 1}
	m.Key = MaterialKey{
		model: a.Material.Model, shading: a.Shading, backs: a.Cull != pr.CullBack, fog: a.Fog == pr.On,
		opacity: a.Alpha != pr.AlphaOpaque, cutOut: a.Alpha == pr.AlphaMask, shadowed: a.ReceiveShadows == pr.On,
		lightPoint: a.LightPoint != nil,
	}
	if a.LightPoint != nil {
		m.fogScale = cmp.Or(a.LightPoint.FogScale, 1)
	}
	m.SetValues(a.Material)
}

// BindMaps brings m's maps up to date for a view. Their textures stay where they are, so
// that is needed again only for those that change.
func (m *Material) BindMaps(r Resources) {
	a := &m.Look
	for i, use := range a.Material.Maps() {
		kind := mapKind(i)
		colorOnly := a.Material.Model == pr.Unlit || a.Shading == pr.ShadeUnlit
		if use.Texture == nil || a.Textures == pr.Off || colorOnly && kind > alphaMap {
			continue
		}
		k := &m.Key.maps[kind]
		k.on, k.uv = true, uint8(use.UV&1)
		m.maps[kind].pyramid, k.mode = r.Texture(use.Texture, kind == colorMap || kind == specularMap || kind == emissiveMap)
	}
}

// SetValues replaces m's numbers and colours, which may change its key.
func (m *Material) SetValues(v *pr.Material) {
	m.values = *v
	if m.Key.model == pr.MetallicRoughness && v.Specular == (mgl32.Vec3{}) {
		m.values.Specular = mgl32.Vec3{0.04, 0.04, 0.04}
	}
	k := &m.Key
	k.emissive, k.matte = v.Emissive != mgl32.Vec3{}, v.Matte != 0 || m.Look.Material.MatteMap.Texture != nil
	k.clearcoat = v.Clearcoat > 0
	k.transmission = v.Transmission > 0 && m.Look.Shader == nil && k.model <= pr.SpecularGlossiness && k.shading <= pr.ShadeFlat
	for i, use := range v.Maps() {
		k.maps[i].transformed = use.Transform != mgl32.Mat3{} && use.Transform != mgl32.Ident3()
		m.maps[i].transform, m.maps[i].strength = use.Transform, cmp.Or(use.Strength, 1)
	}
}

// Blended reports whether m's surfaces are blended with what lies behind them.
func (m *Material) Blended() bool {
	return m.Look.Alpha == pr.AlphaBlend || m.Key.transmission || m.Key.lightPoint
}

// Transmits reports whether light passes through m's surfaces as through glass.
func (m *Material) Transmits() bool { return m.Key.transmission }
