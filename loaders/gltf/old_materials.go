package gltf

import (
	"encoding/json"
	"maps"
	"slices"
	"strings"

	inputs "github.com/reprise3d/reprise/internal/material"
)

// oldExtensions are the ways of giving a material that were carried over from glTF 1.0,
// and that old converters and map tiles still use: fixed-function values, or the
// uniforms of a GLSL program.
type oldExtensions struct {
	Common     *oldMaterial `json:"KHR_materials_common,omitzero"`
	Technique  *oldMaterial `json:"KHR_technique_webgl,omitzero"`
	Techniques *oldMaterial `json:"KHR_techniques_webgl,omitzero"`
}

var oldExtensionNames = []string{"KHR_materials_common", "KHR_technique_webgl", "KHR_techniques_webgl"}

// An oldMaterial is read leniently, since no two drafts of those extensions agree.
type oldMaterial struct {
	values                   map[string]json.RawMessage
	doubleSided, transparent bool
}

func (o *oldMaterial) UnmarshalJSON(js []byte) error {
	var read struct {
		Values                   map[string]json.RawMessage
		DoubleSided, Transparent bool
	}
	_ = json.Unmarshal(js, &read) // what has another form stays unset
	*o = oldMaterial{read.Values, read.DoubleSided, read.Transparent}
	return nil
}

// adoptOldColor gives a material that is described only by an old extension that
// extension's diffuse colour and texture, on a surface that is not metal.
func (m *material) adoptOldColor() {
	x := &m.Extensions
	for _, old := range []*oldMaterial{x.Common, x.Technique, x.Techniques} {
		if old == nil || m.objects[pbrObject] {
			continue
		}
		m.objects[pbrObject] = true
		m.factors[factorPath(inputs.Metallic)] = []float32{0}
		m.DoubleSided = m.DoubleSided || old.doubleSided
		if old.transparent {
			m.AlphaMode = "BLEND"
		}
		for _, name := range slices.Sorted(maps.Keys(old.values)) {
			if strings.Contains(strings.ToLower(name), "diffuse") {
				m.adoptDiffuse(old.values[name])
			}
		}
	}
}

// adoptDiffuse takes a colour, or a texture given as {"index": 2} or as [2].
func (m *material) adoptDiffuse(value json.RawMessage) {
	var use textureUse
	if json.Unmarshal(value, &use) == nil && use.Index != nil {
		m.textures[texturePath(inputs.Color)] = &use
		return
	}
	var numbers []float32
	if json.Unmarshal(value, &numbers) != nil {
		return
	}
	switch len(numbers) {
	case 1:
		m.textures[texturePath(inputs.Color)] = &textureUse{Index: new(int(numbers[0]))}
	case 3, 4:
		m.factors[factorPath(inputs.Color)] = numbers
	}
}
