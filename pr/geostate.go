package pr

import (
	"cmp"
	"slices"
)

// A Toggle is a mode that is on, off, or left to the global state.
type Toggle uint8

// The values of a Toggle other than zero.
const (
	On Toggle = iota + 1
	Off
)

// A CullFace says which side of a surface is not drawn.
type CullFace uint8

// The faces to cull. With CullNone, back faces are lit as if they were fronts.
const (
	CullBack CullFace = iota + 1
	CullFront
	CullNone
)

// An AlphaMode says what a surface's opacity does.
type AlphaMode uint8

// The alpha modes.
const (
	AlphaOpaque     AlphaMode = iota + 1 // opacity is ignored
	AlphaMask                            // the surface is cut away below the cutoff
	AlphaBlend                           // it is blended with what lies behind
	AlphaScreenDoor                      // it covers that share of the samples, which is cheaper
)

// A DrawStyle says which parts of a surface are drawn.
type DrawStyle uint8

// The drawing styles.
const (
	Filled    DrawStyle = iota + 1
	Wireframe           // the edges of its triangles
	Dotted              // their corners
)

// A Shading says where a surface's colour comes from.
type Shading uint8

// The kinds of shading.
const (
	ShadeSmooth  Shading = iota + 1 // lit, with interpolated normals
	ShadeFlat                       // lit, with the normal of each triangle
	ShadeUnlit                      // the base colour alone
	ShadeNormals                    // the world normal, from -1..1 to 0..255
)

// An Appearance describes a [GeoState]. A field left at zero is unset, and comes
// from the global state; failing that it has the default given here.
type Appearance struct {
	// Material defaults to [DefaultMaterial].
	Material *Material
	// LiveMaterial, if set, holds one Material whose numbers and colours replace
	// those of Material in each frame. The model and the textures stay.
	LiveMaterial *Flux[Material]
	// Shader replaces the material's way of shading, and Params sets its
	// parameters. A shader can still read the material.
	Shader Shader
	Params []Param
	// Interpolators replace the usual interpolation of some values.
	Interpolators []Interpolator
	// LightPoint draws points as lights seen from afar.
	LightPoint *LightPointState

	Cull        CullFace  // CullBack
	Alpha       AlphaMode // AlphaOpaque
	AlphaCutoff float32   // 0.5
	Style       DrawStyle // Filled
	Shading     Shading   // ShadeSmooth
	LineWidth   float32   // 1 pixel
	PointSize   float32   // 1 pixel
	// PointDiameter, if set, is the side of a point in world units, so that the points
	// of a scan still meet when seen from close by. A point is never drawn smaller
	// than PointSize, nor enlarged beyond [MaxPointGrowth].
	PointDiameter float32

	Textures, Fog               Toggle // On
	CastShadows, ReceiveShadows Toggle // On
}

// MaxPointGrowth is the most pixels that [Appearance.PointDiameter] makes a point's side.
const MaxPointGrowth = 32

// over returns a with its unset fields taken from b. A material and its live
// values go together, as do a shader and its parameters.
func (a Appearance) over(b Appearance) Appearance {
	if a.Material == nil && a.LiveMaterial == nil {
		a.Material, a.LiveMaterial = b.Material, b.LiveMaterial
	}
	if a.Shader == nil {
		a.Shader = b.Shader
		if a.Params == nil {
			a.Params = b.Params
		}
	}
	if a.Interpolators == nil {
		a.Interpolators = b.Interpolators
	}
	a.LightPoint = cmp.Or(a.LightPoint, b.LightPoint)
	a.Cull, a.Style, a.Shading = cmp.Or(a.Cull, b.Cull), cmp.Or(a.Style, b.Style), cmp.Or(a.Shading, b.Shading)
	a.Alpha, a.AlphaCutoff = cmp.Or(a.Alpha, b.Alpha), cmp.Or(a.AlphaCutoff, b.AlphaCutoff)
	a.LineWidth, a.PointSize = cmp.Or(a.LineWidth, b.LineWidth), cmp.Or(a.PointSize, b.PointSize)
	a.PointDiameter = cmp.Or(a.PointDiameter, b.PointDiameter)
	a.Textures, a.Fog = cmp.Or(a.Textures, b.Textures), cmp.Or(a.Fog, b.Fog)
	a.CastShadows, a.ReceiveShadows = cmp.Or(a.CastShadows, b.CastShadows), cmp.Or(a.ReceiveShadows, b.ReceiveShadows)
	return a
}

// WithDefaults returns a with every unset mode, and the material, at its default.
func (a Appearance) WithDefaults() Appearance {
	if a.Material == nil {
		m := DefaultMaterial()
		a.Material = &m
	}
	return a.over(Appearance{
		Cull: CullBack, Alpha: AlphaOpaque, AlphaCutoff: 0.5, Style: Filled, Shading: ShadeSmooth,
		LineWidth: 1, PointSize: 1, Textures: On, Fog: On, CastShadows: On, ReceiveShadows: On,
	})
}

// clone returns a copy of a that shares nothing a caller could change.
func (a Appearance) clone() Appearance {
	a.Material, a.LightPoint = clonePointer(a.Material), clonePointer(a.LightPoint)
	a.Params, a.Interpolators = cloneParams(a.Params), slices.Clone(a.Interpolators)
	for i := range a.Interpolators {
		a.Interpolators[i].Params = cloneParams(a.Interpolators[i].Params)
	}
	return a
}

func clonePointer[T any](p *T) *T {
	if p == nil {
		return nil
	}
	return new(*p)
}

// A GeoState is the modes and attributes that a [GeoSet] is drawn with. What it
// leaves unset comes from the global state, never from another GeoState, so
// drawing order cannot change a picture. A nil GeoState sets nothing.
type GeoState struct {
	look  Appearance
	cache Cache
}

// NewGeoState returns a GeoState with a copy of a.
func NewGeoState(a Appearance) *GeoState {
	if a.Material == nil && a.LiveMaterial != nil && a.LiveMaterial.Len() > 0 {
		a.Material = &a.LiveMaterial.At(Stamp{})[0]
	}
	return &GeoState{look: a.clone()}
}

// Appearance returns a copy of the description that s was made from.
func (s *GeoState) Appearance() Appearance { return s.shared().clone() }

func (s *GeoState) shared() Appearance {
	if s == nil {
		return Appearance{}
	}
	return s.look
}

// Fluxes returns every Flux that s refers to.
func (s *GeoState) Fluxes() []AnyFlux {
	a := s.shared()
	all := withFlux(nil, a.LiveMaterial)
	if a.Material != nil {
		for _, m := range a.Material.Maps() {
			if m.Texture != nil {
				all = withFlux(all, m.Texture.Live())
			}
		}
	}
	params := slices.Clone(a.Params)
	for _, i := range a.Interpolators {
		params = append(params, i.Params...)
	}
	for _, p := range params {
		all = append(all, p.Fluxes()...)
	}
	return all
}

// Cache returns the cache for data derived from s, which must not be nil.
func (s *GeoState) Cache() *Cache { return &s.cache }

// transparent reports whether what is behind s's surfaces may show through them.
func (s *GeoState) transparent() bool {
	return s != nil && (s.look.Alpha == AlphaBlend || s.look.Material != nil && s.look.Material.Transmission > 0)
}

// colorTexture returns the texture that display lists sort s by, or nil.
func (s *GeoState) colorTexture() *Texture {
	if s == nil || s.look.Material == nil {
		return nil
	}
	return s.look.Material.ColorMap.Texture
}
