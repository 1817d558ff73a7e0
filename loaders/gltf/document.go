package gltf

import "encoding/json"

// The types in this file are the JSON of a glTF file, as far as Reprise reads it.
// A pointer stands for a value whose absence matters.

type document struct {
	Asset struct {
		Version    string          `json:"version"`
		MinVersion string          `json:"minVersion"`
		Copyright  json.RawMessage `json:"copyright"` // a string, if the file is right
	} `json:"asset"`
	ExtensionsUsed     []string `json:"extensionsUsed"`
	ExtensionsRequired []string `json:"extensionsRequired"`
	Extensions         struct {
		Lights struct {
			Lights []light `json:"lights"`
		} `json:"KHR_lights_punctual"`
		Variants struct {
			Variants []struct{ Name string }
		} `json:"KHR_materials_variants"`
		RTC      *struct{ Center [3]float64 } `json:"CESIUM_RTC"`
		Metadata json.RawMessage              `json:"EXT_structural_metadata"`
	} `json:"extensions"`

	Scene       int               `json:"scene"`
	Scenes      []scene           `json:"scenes"`
	Nodes       []node            `json:"nodes"`
	Meshes      []mesh            `json:"meshes"`
	Materials   []json.RawMessage `json:"materials"` // see parseMaterial
	Textures    []texture         `json:"textures"`
	Samplers    []sampler         `json:"samplers"`
	Images      []picture         `json:"images"`
	Accessors   []accessor        `json:"accessors"`
	BufferViews []bufferView      `json:"bufferViews"`
	Buffers     []buffer          `json:"buffers"`
	Cameras     []camera          `json:"cameras"`
	Skins       []skin            `json:"skins"`
	Animations  []animation       `json:"animations"`
}

type scene struct {
	Nodes []int `json:"nodes"`
}

type node struct {
	Name        string          `json:"name"`
	Children    []int           `json:"children"`
	Matrix      *[16]float64    `json:"matrix"`
	Translation [3]float64      `json:"translation"`
	Rotation    [4]float64      `json:"rotation"`
	Scale       *[3]float64     `json:"scale"`
	Mesh        *int            `json:"mesh"`
	Camera      *int            `json:"camera"`
	Skin        *int            `json:"skin"`
	Weights     []float32       `json:"weights"`
	Extras      json.RawMessage `json:"extras"`
	Extensions  struct {
		Light      *lightUse                            `json:"KHR_lights_punctual"`
		Instancing *struct{ Attributes map[string]int } `json:"EXT_mesh_gpu_instancing"`
		LOD        *struct{ IDs []int }                 `json:"MSFT_lod"`
		Features   featureIDs                           `json:"EXT_instance_features"`
		Visibility *visibility                          `json:"KHR_node_visibility"`
	} `json:"extensions"`
}

type lightUse struct {
	Light int `json:"light"`
}

// A light is written as well as read.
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
	Name, Type   string
	Perspective  *struct{ YFov, AspectRatio, ZNear, ZFar float64 }
	Orthographic *struct{ XMag, YMag, ZNear, ZFar float64 }
}

type mesh struct {
	Name       string      `json:"name"`
	Primitives []primitive `json:"primitives"`
	Weights    []float32   `json:"weights"`
}

type primitive struct {
	Attributes map[string]int   `json:"attributes"`
	Indices    *int             `json:"indices"`
	Material   *int             `json:"material"`
	Mode       *int             `json:"mode"`
	Targets    []map[string]int `json:"targets"`
	Extensions struct {
		Draco *struct {
			BufferView int
			Attributes map[string]int
		} `json:"KHR_draco_mesh_compression"`
		Features featureIDs `json:"EXT_mesh_features"`
		Variants struct {
			Mappings []struct {
				Material int
				Variants []int
			}
		} `json:"KHR_materials_variants"`
	} `json:"extensions"`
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

type texture struct {
	Sampler    *int `json:"sampler"`
	Source     *int `json:"source"`
	Extensions map[string]struct {
		Source *int
	} `json:"extensions"`
}

type sampler struct {
	MagFilter int `json:"magFilter"`
	MinFilter int `json:"minFilter"`
	WrapS     int `json:"wrapS"`
	WrapT     int `json:"wrapT"`
}

// OpenGL's numbers for filters and wrap modes.
const (
	glNearest              = 9728
	glLinear               = 9729
	glNearestMipmapNearest = 9984
	glLinearMipmapNearest  = 9985
	glNearestMipmapLinear  = 9986
	glLinearMipmapLinear   = 9987
	glRepeat               = 10497
	glClamp                = 33071
	glMirror               = 33648
)

type picture struct {
	URI        string `json:"uri"`
	BufferView *int   `json:"bufferView"`
}

type accessor struct {
	BufferView    *int          `json:"bufferView"`
	ByteOffset    int           `json:"byteOffset"`
	ComponentType componentType `json:"componentType"`
	Normalized    bool          `json:"normalized"`
	Count         int           `json:"count"`
	Type          string        `json:"type"`
	Sparse        *struct {
		Count           int
		Indices, Values struct {
			BufferView, ByteOffset int
			ComponentType          componentType
		}
	} `json:"sparse"`
}

type bufferView struct {
	Buffer     int `json:"buffer"`
	ByteOffset int `json:"byteOffset"`
	ByteLength int `json:"byteLength"`
	ByteStride int `json:"byteStride"`
	Extensions struct {
		EXT *packedView `json:"EXT_meshopt_compression"`
		KHR *packedView `json:"KHR_meshopt_compression"`
	} `json:"extensions"`
}

type packedView struct {
	Buffer, ByteOffset, ByteLength, ByteStride, Count int
	Mode, Filter                                      string
}

type buffer struct {
	URI        string `json:"uri"`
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
	Channels []channel
}

type channel struct {
	Sampler int
	Target  channelTarget
}

type channelTarget struct {
	Node       *int
	Path       string
	Extensions struct {
		Pointer struct{ Pointer string } `json:"KHR_animation_pointer"`
	}
}

// or returns what p points to, or a default if it is nil.
func or[T any](p *T, otherwise T) T {
	if p == nil {
		return otherwise
	}
	return *p
}
