package gltf

import "encoding/json"

// The types in this file are the JSON of a glTF file, as far as Reprise reads and
// writes it. A pointer stands for a value whose absence matters.

type document struct {
	Asset struct {
		Version    string `json:"version"`
		MinVersion string `json:"minVersion,omitzero"`
		Generator  string `json:"generator,omitzero"`
	} `json:"asset"`
	ExtensionsUsed     []string `json:"extensionsUsed,omitzero"`
	ExtensionsRequired []string `json:"extensionsRequired,omitzero"`
	Extensions         struct {
		Lights struct {
			Lights []light `json:"lights"`
		} `json:"KHR_lights_punctual,omitzero"`
		Variants struct {
			Variants []struct{ Name string }
		} `json:"KHR_materials_variants,omitzero"`
		RTC *struct{ Center [3]float64 } `json:"CESIUM_RTC,omitzero"`
	} `json:"extensions,omitzero"`

	Scene       int          `json:"scene"`
	Scenes      []scene      `json:"scenes,omitzero"`
	Nodes       []node       `json:"nodes,omitzero"`
	Meshes      []mesh       `json:"meshes,omitzero"`
	Materials   []material   `json:"materials,omitzero"`
	Textures    []texture    `json:"textures,omitzero"`
	Samplers    []sampler    `json:"samplers,omitzero"`
	Images      []picture    `json:"images,omitzero"`
	Accessors   []accessor   `json:"accessors,omitzero"`
	BufferViews []bufferView `json:"bufferViews,omitzero"`
	Buffers     []buffer     `json:"buffers,omitzero"`
	Cameras     []camera     `json:"cameras,omitzero"`
	Skins       []skin       `json:"skins,omitzero"`
	Animations  []animation  `json:"animations,omitzero"`
}

type scene struct {
	Nodes []int `json:"nodes,omitzero"`
}

type node struct {
	Name        string          `json:"name,omitzero"`
	Children    []int           `json:"children,omitzero"`
	Matrix      *[16]float64    `json:"matrix,omitzero"`
	Translation [3]float64      `json:"translation,omitzero"`
	Rotation    [4]float64      `json:"rotation,omitzero"`
	Scale       *[3]float64     `json:"scale,omitzero"`
	Mesh        *int            `json:"mesh,omitzero"`
	Camera      *int            `json:"camera,omitzero"`
	Skin        *int            `json:"skin,omitzero"`
	Weights     []float32       `json:"weights,omitzero"`
	Extras      json.RawMessage `json:"extras,omitzero"`
	Extensions  struct {
		Light      *lightUse                            `json:"KHR_lights_punctual,omitzero"`
		Instancing *struct{ Attributes map[string]int } `json:"EXT_mesh_gpu_instancing,omitzero"`
		LOD        *struct{ IDs []int }                 `json:"MSFT_lod,omitzero"`
	} `json:"extensions,omitzero"`
}

type lightUse struct {
	Light int `json:"light"`
}

type light struct {
	Name      string      `json:"name,omitzero"`
	Type      string      `json:"type"`
	Color     *[3]float32 `json:"color,omitzero"`
	Intensity *float32    `json:"intensity,omitzero"`
	Range     float64     `json:"range,omitzero"`
	Spot      struct {
		Inner float64  `json:"innerConeAngle"`
		Outer *float64 `json:"outerConeAngle"`
	} `json:"spot,omitzero"`
}

type camera struct {
	Name         string
	Perspective  *struct{ YFov, ZNear, ZFar float64 }
	Orthographic *struct{ YMag, ZNear, ZFar float64 }
}

type mesh struct {
	Name       string      `json:"name,omitzero"`
	Primitives []primitive `json:"primitives"`
	Weights    []float32   `json:"weights,omitzero"`
}

type primitive struct {
	Attributes map[string]int   `json:"attributes"`
	Indices    *int             `json:"indices,omitzero"`
	Material   *int             `json:"material,omitzero"`
	Mode       *int             `json:"mode,omitzero"`
	Targets    []map[string]int `json:"targets,omitzero"`
	Extensions struct {
		Draco *struct {
			BufferView int
			Attributes map[string]int
		} `json:"KHR_draco_mesh_compression"`
		Variants struct {
			Mappings []struct {
				Material int
				Variants []int
			}
		} `json:"KHR_materials_variants"`
	} `json:"extensions,omitzero"`
}

// The modes of a primitive.
const (
	modePoints = iota
	modeLines
	modeLineLoop
	modeLineStrip
	modeTriangles
	modeTriangleStrip
	modeTriangleFan
)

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
	Index      int      `json:"index"`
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

type texture struct {
	Sampler    *int `json:"sampler,omitzero"`
	Source     *int `json:"source,omitzero"`
	Extensions map[string]struct {
		Source *int
	} `json:"extensions,omitzero"`
}

type sampler struct {
	MagFilter int `json:"magFilter,omitzero"`
	MinFilter int `json:"minFilter,omitzero"`
	WrapS     int `json:"wrapS,omitzero"`
	WrapT     int `json:"wrapT,omitzero"`
}

// OpenGL's numbers for filters and wrap modes. Of the four filters from
// glMipmaps on, the odd ones are linear within a level and the last two between.
const (
	glNearest = 9728
	glLinear  = 9729
	glMipmaps = 9984
	glRepeat  = 10497
	glClamp   = 33071
	glMirror  = 33648
)

type picture struct {
	URI        string `json:"uri,omitzero"`
	MimeType   string `json:"mimeType,omitzero"`
	BufferView *int   `json:"bufferView,omitzero"`
}

type accessor struct {
	BufferView    *int          `json:"bufferView,omitzero"`
	ByteOffset    int           `json:"byteOffset,omitzero"`
	ComponentType componentType `json:"componentType"`
	Normalized    bool          `json:"normalized,omitzero"`
	Count         int           `json:"count"`
	Type          string        `json:"type"`
	Min           []float64     `json:"min,omitzero"`
	Max           []float64     `json:"max,omitzero"`
	Sparse        *struct {
		Count           int
		Indices, Values struct {
			BufferView, ByteOffset int
			ComponentType          componentType
		}
	} `json:"sparse,omitzero"`
}

type bufferView struct {
	Buffer     int `json:"buffer"`
	ByteOffset int `json:"byteOffset,omitzero"`
	ByteLength int `json:"byteLength"`
	ByteStride int `json:"byteStride,omitzero"`
	Target     int `json:"target,omitzero"`
	Extensions struct {
		EXT *packedView `json:"EXT_meshopt_compression"`
		KHR *packedView `json:"KHR_meshopt_compression"`
	} `json:"extensions,omitzero"`
}

type packedView struct {
	Buffer, ByteOffset, ByteLength, ByteStride, Count int
	Mode, Filter                                      string
}

type buffer struct {
	URI        string `json:"uri,omitzero"`
	ByteLength int    `json:"byteLength"`
}

type skin struct {
	InverseBindMatrices *int
	Joints              []int
}

type animation struct {
	Name     string
	Samplers []struct {
		Input, Output int
		Interpolation string
	}
	Channels []struct {
		Sampler int
		Target  struct {
			Node *int
			Path string
		}
	}
}

// or returns what p points to, or a default if it is nil.
func or[T any](p *T, otherwise T) T {
	if p == nil {
		return otherwise
	}
	return *p
}
