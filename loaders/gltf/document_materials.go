package gltf

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"path"
	"slices"
	"strings"

	inputs "github.com/reprise3d/reprise/internal/material"
	"github.com/reprise3d/reprise/pr"
)

// A material is the JSON of one, for reading and for writing. Its factors and textures
// are not spelt out here: the table of material inputs says where they are.
type material struct {
	Name        string   `json:"name,omitzero"`
	AlphaMode   string   `json:"alphaMode,omitzero"`
	AlphaCutoff *float32 `json:"alphaCutoff,omitzero"`
	DoubleSided bool     `json:"doubleSided,omitzero"`
	Extensions  struct {
		oldExtensions
	} `json:"extensions,omitzero"`

	// The keys are paths from the material, such as "pbrMetallicRoughness/metallicFactor".
	objects  map[string]bool // those that are present, even if empty
	factors  map[string][]float32
	textures map[string]*textureUse
}

// Properties of a material that are not inputs of their own.
const (
	pbrObject      = "pbrMetallicRoughness"
	unlitObject    = "extensions/KHR_materials_unlit"
	glossyObject   = "extensions/KHR_materials_pbrSpecularGlossiness"
	strengthObject = "extensions/KHR_materials_emissive_strength"

	emissiveStrength     = strengthObject + "/emissiveStrength"
	glossyDiffuse        = glossyObject + "/diffuseFactor"
	glossyDiffuseTexture = glossyObject + "/diffuseTexture"
	glossySpecular       = glossyObject + "/specularFactor"
	glossiness           = glossyObject + "/glossinessFactor"
	glossyTexture        = glossyObject + "/specularGlossinessTexture"
)

// The paths of each input, by its index. They are made once, since a material that is
// animated is read again in every frame.
var factorPaths, texturePathsOfInputs = func() (factors, textures []string) {
	for _, in := range inputs.Inputs {
		factors = append(factors, path.Join(in.GLTF.Object, in.GLTF.Factor))
		textures = append(textures, path.Join(in.GLTF.Object, in.GLTF.Texture))
	}
	return factors, textures
}()

func factorPath(in *inputs.Input) string  { return factorPaths[in.Index] }
func texturePath(in *inputs.Input) string { return texturePathsOfInputs[in.Index] }

// factorSizes gives the count of numbers in every factor that is understood, and
// texturePaths holds the path of every such texture.
var factorSizes, texturePaths = func() (map[string]int, map[string]bool) {
	sizes := map[string]int{emissiveStrength: 1, glossyDiffuse: 4, glossySpecular: 3, glossiness: 1}
	textures := map[string]bool{glossyDiffuseTexture: true, glossyTexture: true}
	for _, in := range inputs.Inputs {
		if in.GLTF.Factor != "" {
			sizes[factorPath(in)] = len(fields.Numbers(new(pr.Material), in))
		}
		if in.GLTF.Texture != "" {
			textures[texturePath(in)] = true
		}
	}
	return sizes, textures
}()

// isMaterialExtension reports whether the table has any input in an extension.
func isMaterialExtension(name string) bool {
	return slices.ContainsFunc(inputs.Inputs, func(in *inputs.Input) bool { return in.GLTF.Object == "extensions/"+name })
}

func newMaterial() *material {
	return &material{objects: map[string]bool{}, factors: map[string][]float32{}, textures: map[string]*textureUse{}}
}

// parseMaterial reads a material from JSON whose syntax is known to be right.
func parseMaterial(js json.RawMessage) (*material, error) {
	t := tidier{js: js, wholeNumbers: true}
	t.value("")
	js = t.result()

	m := newMaterial()
	if err := json.Unmarshal(js, m); err != nil {
		return nil, wrongType("", err)
	}
	return m, m.parseObject("", js)
}

// parseObject reads the object at a path, and those inside it that may hold inputs.
func (m *material) parseObject(at string, js json.RawMessage) error {
	var members map[string]json.RawMessage
	if err := json.Unmarshal(js, &members); err != nil {
		return wrongType(at, err)
	}
	m.objects[at] = len(members) > 0 || at != pbrObject
	for _, name := range slices.Sorted(maps.Keys(members)) {
		var err error
		switch member := strings.TrimPrefix(at+"/"+name, "/"); {
		case factorSizes[member] > 0:
			err = m.parseFactor(member, members[name])
		case texturePaths[member]:
			m.textures[member] = new(textureUse)
			err = wrongType(member, json.Unmarshal(members[name], m.textures[member]))
		case member == pbrObject, member == "extensions", at == "extensions" && isSupported(name):
			err = m.parseObject(member, members[name])
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// parseFactor reads a number, or an array of them. What a short array lacks is zero.
func (m *material) parseFactor(at string, js json.RawMessage) error {
	factor := make([]float32, factorSizes[at])
	m.factors[at] = factor
	if len(factor) == 1 {
		return wrongType(at, json.Unmarshal(js, &factor[0]))
	}
	var given []float32
	err := json.Unmarshal(js, &given)
	copy(factor, given)
	return wrongType(at, err)
}

// wrongType restates an error of package json, about the value at a path.
func wrongType(at string, err error) error {
	bad, ok := errors.AsType[*json.UnmarshalTypeError](err)
	switch {
	case !ok:
		return err
	case at == "" && bad.Field == "":
		return fmt.Errorf("it cannot be a JSON %s", bad.Value)
	}
	return fmt.Errorf("%q cannot be a JSON %s", path.Join(at, bad.Field), bad.Value)
}

// A jsonObject is an object that is being written. A value is JSON or another jsonObject.
type jsonObject map[string]any

// object returns the object at a path, which it makes if need be.
func (o jsonObject) object(at string) jsonObject {
	for name := range strings.SplitSeq(at, "/") {
		if name == "" || name == "." {
			continue
		}
		if o[name] == nil {
			o[name] = jsonObject{}
		}
		o = o[name].(jsonObject)
	}
	return o
}

// marshal returns m as JSON.
func (m *material) marshal() ([]byte, error) {
	root := jsonObject{}
	js, err := json.Marshal(m)
	if err == nil {
		err = json.Unmarshal(js, &root)
	}
	if err != nil {
		return nil, err
	}
	for at := range m.objects {
		root.object(at)
	}
	for at, factor := range m.factors {
		object := root.object(path.Dir(at))
		name := path.Base(at)
		object[name] = factor
		if len(factor) == 1 {
			object[name] = factor[0]
		}
	}
	for at, use := range m.textures {
		root.object(path.Dir(at))[path.Base(at)] = use
	}
	return json.Marshal(root)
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
