// Package material lists the inputs of a material, in the one table that pr, the
// renderer, pfman and the glTF reader and writer all work from.
//
// To add an input, give pr.Material its fields, add a row here, and use it in package
// brdf of the renderer. It is then bound for shading, a variable in pfman, read from and
// written to glTF, and sent to a cluster. [Bind] panics if a field has no row.
package material

import "math"

// The objects of a glTF material that hold inputs, as paths from it.
const (
	core                = ""
	pbr                 = "pbrMetallicRoughness"
	anisotropy          = "extensions/KHR_materials_anisotropy"
	clearcoat           = "extensions/KHR_materials_clearcoat"
	diffuseTransmission = "extensions/KHR_materials_diffuse_transmission"
	dispersion          = "extensions/KHR_materials_dispersion"
	ior                 = "extensions/KHR_materials_ior"
	iridescence         = "extensions/KHR_materials_iridescence"
	sheen               = "extensions/KHR_materials_sheen"
	specular            = "extensions/KHR_materials_specular"
	transmission        = "extensions/KHR_materials_transmission"
	volume              = "extensions/KHR_materials_volume"
)

// The table.
var (
	Color = add(Input{
		Name: "color", Size: 3, Field: "Color", Map: "ColorMap", Channels: "rgba", SRGB: true, Unlit: true,
		GLTF: GLTF{Object: pbr, Factor: "baseColorFactor", Texture: "baseColorTexture", Default: 1, Max: 1},
	})
	Opacity  = add(Input{Map: "AlphaMap", Unlit: true})
	Metallic = add(Input{
		Name: "metallic", Size: 1, Field: "Metallic", Map: "MetallicRoughnessMap", Channels: "b", Optional: true,
		GLTF: GLTF{Object: pbr, Factor: "metallicFactor", Texture: "metallicRoughnessTexture", Default: 1, Max: 1},
	})
	Roughness = add(Input{
		Name: "roughness", Size: 1, Field: "Roughness", Map: "MetallicRoughnessMap", Channels: "g",
		GLTF: GLTF{Object: pbr, Factor: "roughnessFactor", Texture: "metallicRoughnessTexture", Default: 1, Max: 1},
	})
	Shininess = add(Input{Name: "shininess", Size: 1, Field: "Shininess"})
	Emissive  = add(Input{
		Name: "emissive", Size: 3, Field: "Emissive", Map: "EmissiveMap", Channels: "rgb", SRGB: true, Optional: true,
		GLTF: GLTF{Object: core, Factor: "emissiveFactor", Texture: "emissiveTexture", Max: 1},
	})
	Normal = add(Input{
		Name: "normal", Size: 3, Map: "NormalMap",
		GLTF: GLTF{Object: core, Texture: "normalTexture", Strength: "scale"},
	})
	Bump      = add(Input{Map: "BumpMap"})
	Occlusion = add(Input{
		Name: "occlusion", Size: 1, Map: "OcclusionMap",
		GLTF: GLTF{Object: core, Texture: "occlusionTexture", Strength: "strength"},
	})

	Specular = add(Input{
		Name: "specular", Size: 3, Field: "Specular", Map: "SpecularMap", Channels: "rgb", SRGB: true, Optional: true, Unset: 0.04,
		GLTF: GLTF{Object: specular, Factor: "specularColorFactor", Texture: "specularColorTexture", Default: 1},
	})
	SpecularStrength = add(Input{
		Name: "specular_strength", Size: 1, Field: "Matte", Complement: true, Map: "MatteMap", Channels: "a", Optional: true,
		GLTF: GLTF{Object: specular, Factor: "specularFactor", Texture: "specularTexture", Default: 1, Max: 1},
	})
	IOR = add(Input{
		Name: "ior", Size: 1, Field: "IOR", Unset: 1.5,
		GLTF: GLTF{Object: ior, Factor: "ior", Default: 1.5, Min: 1},
	})

	Clearcoat = add(Input{
		Name: "clearcoat", Size: 1, Field: "Clearcoat", Map: "ClearcoatMap", Channels: "r", Optional: true,
		GLTF: GLTF{Object: clearcoat, Factor: "clearcoatFactor", Texture: "clearcoatTexture", Max: 1},
	})
	ClearcoatRoughness = add(Input{
		Name: "clearcoat_roughness", Size: 1, Field: "ClearcoatRoughness", Map: "ClearcoatRoughnessMap", Channels: "g",
		GLTF: GLTF{Object: clearcoat, Factor: "clearcoatRoughnessFactor", Texture: "clearcoatRoughnessTexture", Max: 1},
	})
	ClearcoatNormal = add(Input{
		Name: "clearcoat_normal", Size: 3, Map: "ClearcoatNormalMap",
		GLTF: GLTF{Object: clearcoat, Texture: "clearcoatNormalTexture", Strength: "scale"},
	})

	Sheen = add(Input{
		Name: "sheen", Size: 3, Field: "Sheen", Map: "SheenMap", Channels: "rgb", SRGB: true, Optional: true,
		GLTF: GLTF{Object: sheen, Factor: "sheenColorFactor", Texture: "sheenColorTexture", Max: 1},
	})
	SheenRoughness = add(Input{
		Name: "sheen_roughness", Size: 1, Field: "SheenRoughness", Map: "SheenRoughnessMap", Channels: "a",
		GLTF: GLTF{Object: sheen, Factor: "sheenRoughnessFactor", Texture: "sheenRoughnessTexture", Max: 1},
	})

	Iridescence = add(Input{
		Name: "iridescence", Size: 1, Field: "Iridescence", Map: "IridescenceMap", Channels: "r", Optional: true,
		GLTF: GLTF{Object: iridescence, Factor: "iridescenceFactor", Texture: "iridescenceTexture", Max: 1},
	})
	IridescenceIOR = add(Input{
		Name: "iridescence_ior", Size: 1, Field: "IridescenceIOR", Unset: 1.3,
		GLTF: GLTF{Object: iridescence, Factor: "iridescenceIor", Default: 1.3, Min: 1},
	})
	IridescenceThickness = add(Input{
		Name: "iridescence_thickness", Size: 1, Field: "IridescenceThickness", Map: "IridescenceThicknessMap", Channels: "g", Unset: 400,
		GLTF: GLTF{Object: iridescence, Factor: "iridescenceThicknessMaximum", Texture: "iridescenceThicknessTexture", Default: 400},
	})
	IridescenceMinThickness = add(Input{
		Field: "IridescenceMinThickness",
		GLTF:  GLTF{Object: iridescence, Factor: "iridescenceThicknessMinimum", Default: 100},
	})

	Anisotropy = add(Input{
		Name: "anisotropy", Size: 1, Field: "Anisotropy", Map: "AnisotropyMap", Channels: "b", Optional: true,
		GLTF: GLTF{Object: anisotropy, Factor: "anisotropyStrength", Texture: "anisotropyTexture", Max: 1},
	})
	AnisotropyDirection = add(Input{
		Name: "anisotropy_direction", Size: 3, Field: "AnisotropyRotation", Map: "AnisotropyMap",
		GLTF: GLTF{Object: anisotropy, Factor: "anisotropyRotation", Texture: "anisotropyTexture", Unit: 180 / math.Pi, Min: -math.MaxFloat32},
	})

	DiffuseTransmission = add(Input{
		Name: "diffuse_transmission", Size: 1, Field: "DiffuseTransmission", Map: "DiffuseTransmissionMap", Channels: "a", Optional: true,
		GLTF: GLTF{Object: diffuseTransmission, Factor: "diffuseTransmissionFactor", Texture: "diffuseTransmissionTexture", Max: 1},
	})
	DiffuseTransmissionColor = add(Input{
		Name: "diffuse_transmission_color", Size: 3, Field: "DiffuseTransmissionColor", Map: "DiffuseTransmissionColorMap", Channels: "rgb", SRGB: true, Unset: 1,
		GLTF: GLTF{Object: diffuseTransmission, Factor: "diffuseTransmissionColorFactor", Texture: "diffuseTransmissionColorTexture", Default: 1, Max: 1},
	})

	Transmission = add(Input{
		Name: "transmission", Size: 1, Field: "Transmission", Map: "TransmissionMap", Channels: "r", Optional: true,
		GLTF: GLTF{Object: transmission, Factor: "transmissionFactor", Texture: "transmissionTexture", Max: 1},
	})
	Thickness = add(Input{
		Name: "thickness", Size: 1, Field: "Thickness", Map: "ThicknessMap", Channels: "g", Optional: true,
		GLTF: GLTF{Object: volume, Factor: "thicknessFactor", Texture: "thicknessTexture"},
	})
	AttenuationColor = add(Input{
		Name: "attenuation_color", Size: 3, Field: "AttenuationColor", Unset: 1,
		GLTF: GLTF{Object: volume, Factor: "attenuationColor", Default: 1, Max: 1},
	})
	AttenuationDistance = add(Input{
		Name: "attenuation_distance", Size: 1, Field: "AttenuationDistance", Optional: true,
		GLTF: GLTF{Object: volume, Factor: "attenuationDistance"},
	})
	Dispersion = add(Input{
		Name: "dispersion", Size: 1, Field: "Dispersion", Optional: true,
		GLTF: GLTF{Object: dispersion, Factor: "dispersion"},
	})
)
