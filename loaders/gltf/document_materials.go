package gltf

// The types in this file are the JSON of a material. They are written as well as read:
// encoder.addMaterial moves the core into qmuntal/gltf's structs, and the extensions,
// for most of which that package has no types, go as they are marshalled here.

type material struct {
	Name string `json:"name,omitzero"`
	PBR  struct {
		Color                    *[4]float32 `json:"baseColorFactor,omitzero"`
		ColorTexture             *textureUse `json:"baseColorTexture,omitzero"`
		Metallic                 *float32    `json:"metallicFactor,omitzero"`
		Roughness                *float32    `json:"roughnessFactor,omitzero"`
		MetallicRoughnessTexture *textureUse `json:"metallicRoughnessTexture,omitzero"`
	} `json:"pbrMetallicRoughness"`
	NormalTexture    *textureUse `json:"normalTexture,omitzero"`
	OcclusionTexture *textureUse `json:"occlusionTexture,omitzero"`
	EmissiveTexture  *textureUse `json:"emissiveTexture,omitzero"`
	Emissive         [3]float32  `json:"emissiveFactor,omitzero"`
	AlphaMode        string      `json:"alphaMode,omitzero"`
	AlphaCutoff      *float32    `json:"alphaCutoff,omitzero"`
	DoubleSided      bool        `json:"doubleSided,omitzero"`
	Extensions       struct {
		Unlit    *struct{} `json:"KHR_materials_unlit,omitzero"`
		Emissive struct {
			Strength *float32 `json:"emissiveStrength"`
		} `json:"KHR_materials_emissive_strength,omitzero"`
		IOR struct {
			IOR *float32 `json:"ior"`
		} `json:"KHR_materials_ior,omitzero"`
		Specular struct {
			Factor       *float32    `json:"specularFactor,omitzero"`
			Texture      *textureUse `json:"specularTexture,omitzero"`
			Color        *[3]float32 `json:"specularColorFactor,omitzero"`
			ColorTexture *textureUse `json:"specularColorTexture,omitzero"`
		} `json:"KHR_materials_specular,omitzero"`
		Clearcoat struct {
			Factor           float32     `json:"clearcoatFactor,omitzero"`
			Texture          *textureUse `json:"clearcoatTexture,omitzero"`
			Roughness        float32     `json:"clearcoatRoughnessFactor,omitzero"`
			RoughnessTexture *textureUse `json:"clearcoatRoughnessTexture,omitzero"`
		} `json:"KHR_materials_clearcoat,omitzero"`
		Transmission struct {
			Factor  float32     `json:"transmissionFactor,omitzero"`
			Texture *textureUse `json:"transmissionTexture,omitzero"`
		} `json:"KHR_materials_transmission,omitzero"`
		Glossy *glossy `json:"KHR_materials_pbrSpecularGlossiness,omitzero"`
		oldExtensions
	} `json:"extensions,omitzero"`
}

type glossy struct {
	Diffuse        *[4]float32 `json:"diffuseFactor,omitzero"`
	DiffuseTexture *textureUse `json:"diffuseTexture,omitzero"`
	Specular       *[3]float32 `json:"specularFactor,omitzero"`
	Glossiness     *float32    `json:"glossinessFactor,omitzero"`
	Texture        *textureUse `json:"specularGlossinessTexture,omitzero"`
}

type textureUse struct {
	Index      *int     `json:"index"`
	TexCoord   int      `json:"texCoord,omitzero"`
	Scale      *float32 `json:"scale,omitzero"`
	Strength   *float32 `json:"strength,omitzero"`
	Extensions struct {
		Transform *textureTransform `json:"KHR_texture_transform,omitzero"`
	} `json:"extensions,omitzero"`
}

type textureTransform struct {
	Offset   [2]float32  `json:"offset,omitzero"`
	Rotation float32     `json:"rotation,omitzero"`
	Scale    *[2]float32 `json:"scale,omitzero"`
	TexCoord *int        `json:"texCoord,omitzero"`
}
