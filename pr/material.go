package pr

import "github.com/go-gl/mathgl/mgl32"

// A Model is a way of turning light into colour.
type Model uint8

// The shading models.
const (
	// MetallicRoughness is the model of glTF 2.0, appendix B.
	MetallicRoughness Model = iota
	// SpecularGlossiness is the same reflectance, given as a diffuse Color and a
	// Specular colour. Glossiness is 1 - Roughness.
	SpecularGlossiness
	// Phong is Lambert's diffuse term and a Blinn-Phong highlight. Both are
	// divided by π, so that a light is as bright as under the other models.
	Phong
	// Unlit shows the colour as it is.
	Unlit
)

// A Material says how a surface reflects light. Each map multiplies the number
// or colour of the same name. Materials are comparable.
type Material struct {
	Name  string
	Model Model
	// Color is the base or diffuse colour, with opacity as its fourth part.
	Color               mgl32.Vec4
	Metallic, Roughness float32
	// Specular is the colour of highlights seen head on. Under
	// MetallicRoughness it applies where the surface is not metal, and zero
	// means 4%, the reflectance of most plastics and glass.
	Specular mgl32.Vec3
	// Matte takes that share of the reflection away from non-metals.
	Matte float32
	// Shininess is the exponent of the Phong model.
	Shininess float32
	Emissive  mgl32.Vec3
	// Clearcoat is the strength of a varnish over the surface.
	Clearcoat, ClearcoatRoughness float32
	// Transmission is the share of diffuse light that passes straight through a
	// lit surface, as through thin glass. Highlights keep their strength.
	Transmission float32

	ColorMap              Map // sRGB colour, and opacity
	AlphaMap              Map // opacity: alpha if the image has any, otherwise red
	MetallicRoughnessMap  Map // roughness in green, metallic in blue
	SpecularMap           Map // sRGB colour; under SpecularGlossiness, glossiness in alpha
	MatteMap              Map // alpha multiplies 1 - Matte
	NormalMap             Map // tangent-space normals
	BumpMap               Map // heights in red; used where there is no NormalMap
	OcclusionMap          Map // red dims ambient and environment light
	EmissiveMap           Map // sRGB colour
	ClearcoatMap          Map // red
	ClearcoatRoughnessMap Map // green
	TransmissionMap       Map // red
}

// DefaultMaterial returns what is used where no state names a material: white,
// rough and not metal.
func DefaultMaterial() Material { return Material{Color: mgl32.Vec4{1, 1, 1, 1}, Roughness: 1} }

// Maps returns pointers to all of m's maps, in the order of their fields.
func (m *Material) Maps() []*Map {
	return []*Map{
		&m.ColorMap, &m.AlphaMap, &m.MetallicRoughnessMap, &m.SpecularMap, &m.MatteMap, &m.NormalMap, &m.BumpMap,
		&m.OcclusionMap, &m.EmissiveMap, &m.ClearcoatMap, &m.ClearcoatRoughnessMap, &m.TransmissionMap,
	}
}

// A Map is one use of a texture. The zero Map is off.
type Map struct {
	Texture *Texture
	// UV chooses the set of texture coordinates, 0 or 1.
	UV int
	// Transform is an affine transform of (u, v, 1). Zero means the identity.
	Transform mgl32.Mat3
	// Strength scales a normal, bump or occlusion map's effect. Zero means 1.
	Strength float32
}
