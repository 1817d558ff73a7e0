package pr

import (
	"github.com/go-gl/mathgl/mgl32"

	"github.com/reprise3d/reprise/internal/material"
)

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
//
// Clear coat, sheen, iridescence, anisotropy and both kinds of transmission follow
// glTF's extensions of those names. One that is left zero costs no time.
type Material struct {
	Name  string
	Model Model
	// Color is the base or diffuse colour, with opacity as its fourth part.
	Color               mgl32.Vec4
	Metallic, Roughness float32
	// Specular is the colour of highlights seen head on. Under
	// MetallicRoughness it applies where the surface is not metal, and zero
	// means what IOR gives: by default 4%, as for most plastics and glass.
	Specular mgl32.Vec3
	// Matte takes that share of the reflection away from non-metals.
	Matte float32
	// Shininess is the exponent of the Phong model.
	Shininess float32
	Emissive  mgl32.Vec3
	// Clearcoat is the strength of a varnish over the surface.
	Clearcoat, ClearcoatRoughness float32
	// Transmission is the share of diffuse light that passes through a lit
	// surface instead, as through glass, tinted by Color. Highlights keep their
	// strength.
	Transmission float32
	// IOR is the index of refraction. Zero means 1.5.
	IOR float32
	// Thickness makes glass solid, so that it bends and absorbs light. It is the
	// distance through the object, in the GeoSet's coordinates. At zero, the
	// surface is a thin wall.
	Thickness float32
	// AttenuationColor is what is left of white light after AttenuationDistance,
	// in world units, inside a solid. If either is zero, nothing is absorbed.
	AttenuationColor    mgl32.Vec3
	AttenuationDistance float32
	// Dispersion splits the colours that solid glass bends. It is 20 over the Abbe
	// number: 0.33 for crown glass, and 0.63 for polycarbonate.
	Dispersion float32
	// DiffuseTransmission is the share of diffuse light that leaves by the far
	// side, as through a leaf or paper. It takes DiffuseTransmissionColor, for
	// which zero means white.
	DiffuseTransmission      float32
	DiffuseTransmissionColor mgl32.Vec3
	// Sheen is the colour of a layer of fibres, as on velvet. The lower
	// SheenRoughness is, the closer it keeps to the outline.
	Sheen          mgl32.Vec3
	SheenRoughness float32
	// Iridescence is the strength of a thin film, as of soap or oil, whose index
	// of refraction is IridescenceIOR. Zero means 1.3.
	Iridescence, IridescenceIOR float32
	// IridescenceThickness is the film's, in nanometres. Zero means 400. Where
	// its map is black, the film has IridescenceMinThickness instead.
	IridescenceThickness, IridescenceMinThickness float32
	// Anisotropy, from 0 to 1, stretches highlights along the tangent, as on
	// brushed metal. AnisotropyRotation turns that direction anticlockwise, in
	// degrees. The surface needs tangents or texture coordinates.
	Anisotropy, AnisotropyRotation float32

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

	ClearcoatNormalMap          Map // tangent-space normals; the coat ignores NormalMap
	ThicknessMap                Map // green
	DiffuseTransmissionMap      Map // alpha
	DiffuseTransmissionColorMap Map // sRGB colour
	SheenMap                    Map // sRGB colour
	SheenRoughnessMap           Map // alpha
	IridescenceMap              Map // red
	IridescenceThicknessMap     Map // green
	AnisotropyMap               Map // a tangent-space direction in red and green; strength in blue
}

// DefaultMaterial returns what is used where no state names a material: white,
// rough and not metal.
func DefaultMaterial() Material { return Material{Color: mgl32.Vec4{1, 1, 1, 1}, Roughness: 1} }

// Maps returns pointers to all of m's maps, in the order of their fields.
func (m *Material) Maps() []*Map { return materialFields.Maps(m) }

var materialFields = material.Bind[Material, Map]()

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
