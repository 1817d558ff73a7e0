package flt

import (
	"fmt"
	"math"

	"github.com/go-gl/mathgl/mgl32"

	"github.com/reprise3d/reprise/loaders/internal/soup"
	"github.com/reprise3d/reprise/loaders/source"
	"github.com/reprise3d/reprise/pr"
)

// palettes are the tables that faces and lights refer to by number. A file that
// another refers to may use that one's instead of its own.
type palettes struct {
	colors    *record
	materials *palette[record] // each from its ambient colour on
	textures  *palette[*texture]
	lights    *palette[record]
	flashes   *palette[record]
}

type palette[E any] map[int]E

func newPalettes() palettes {
	return palettes{new(record), &palette[record]{}, &palette[*texture]{}, &palette[record]{}, &palette[record]{}}
}

// The fields of a material, counted from its ambient colour.
const (
	diffuseAt   = 12
	specularAt  = 24
	emissiveAt  = 36
	shininessAt = 48
	opacityAt   = 52
)

const alphaChannel = 3

func (p palettes) add(r record, f *source.File) {
	switch r.op() {
	case opColorPalette:
		const colorsAt = 132
		*p.colors = r.from(colorsAt)
	case opMaterial:
		const indexAt, ambientAt = 4, 24
		(*p.materials)[r.i32(indexAt)] = r.from(ambientAt)
	case opMaterialTable:
		const size = 184
		for i := range (len(r) - bodyAt) / size {
			(*p.materials)[i] = r.from(bodyAt + i*size)
		}
	case opTexture:
		const indexAt = bodyAt + pathSize
		(*p.textures)[r.i32(indexAt)] = &texture{file: f, name: r.text(bodyAt, pathSize)}
	case opLightAppearance:
		// Once the length of its name is skipped, its fields lie as a light point's do.
		const indexAt, nameSize = 264, 256
		(*p.lights)[r.i32(indexAt)] = r.from(nameSize)
	case opLightAnimation:
		const indexAt = 264
		(*p.flashes)[r.i32(indexAt)] = r
	}
}

// inherit returns p with those of parent's palettes that a file is not to keep,
// by their bits in the flags of an external reference. An empty palette is not
// inherited: its file has nothing to impose.
func (p palettes) inherit(parent palettes, keeps func(bit int) bool) palettes {
	const colorBit, materialBit, textureBit, lightPointBit = 0, 1, 2, 6
	if !keeps(colorBit) && len(*parent.colors) > 0 {
		p.colors = parent.colors
	}
	if !keeps(materialBit) && len(*parent.materials) > 0 {
		p.materials = parent.materials
	}
	if !keeps(textureBit) && len(*parent.textures) > 0 {
		p.textures = parent.textures
	}
	if !keeps(lightPointBit) && len(*parent.lights) > 0 {
		p.lights, p.flashes = parent.lights, parent.flashes
	}
	return p
}

// color returns the linear colour of an index: an entry of the palette times 128,
// plus a brightness. It is white if there is no such entry.
func (p palettes) color(index int) mgl32.Vec4 {
	const levels, maxEntries = 128, 1024
	if entry := index / levels; index >= 0 && entry < min(len(*p.colors)/4, maxEntries) {
		return soup.Linear(p.colors.rgb(4 * entry).Mul(float32(index%levels) / (levels - 1))).Vec4(1)
	}
	return soup.White
}

// A texture is loaded at its first use, as palettes often list far more than a
// file needs.
type texture struct {
	file   *source.File
	name   string
	tried  bool
	loaded *pr.Texture
	// environment is known once the texture has been tried.
	environment environment
}

// get returns nil if t is nil or cannot be loaded.
func (t *texture) get() *pr.Texture {
	if t == nil {
		return nil
	}
	if !t.tried {
		t.tried = true
		var sampler pr.Sampler
		if attr, err := t.file.Open(t.name + ".attr"); err == nil {
			sampler = samplerOf(attr.Data)
			t.environment = environmentOf(attr.Data)
		}
		var err error
		t.loaded, err = t.file.Texture(t.name, sampler)
		if err != nil {
			t.file.Warnf("%s: texture: %v", t.file.Name, err)
		}
	}
	return t.loaded
}

// samplerOf reads the wrap modes in a texture's attribute file. Its filters were
// chosen for the hardware of their day, and are not used.
func samplerOf(attr record) pr.Sampler {
	const clamp, asBoth, mirror = 1, 3, 4
	const wrapBothAt, wrapUAt, wrapVAt = 36, 40, 44
	wrap := func(at int) pr.Wrap {
		mode := attr.i32(at)
		if mode == asBoth {
			mode = attr.i32(wrapBothAt)
		}
		return map[int]pr.Wrap{clamp: pr.Clamp, mirror: pr.Mirror}[mode]
	}
	return pr.Sampler{WrapU: wrap(wrapUAt), WrapV: wrap(wrapVAt)}
}

// A stateKey is all that decides a face's GeoState. Colours go with the vertices, so
// that faces which differ only in them share a GeoSet.
type stateKey struct {
	texture, material, transparency int
	lit, twoSided, blended          bool
	// under is the face's colour, if its texture's environment does more than multiply it.
	under mgl32.Vec3
}

func (c *converter) state(key stateKey) *pr.GeoState {
	if s := c.states[key]; s != nil {
		return s
	}
	m := pr.Material{Model: pr.Unlit, Color: soup.White, ColorMap: pr.Map{Texture: (*c.palettes.textures)[key.texture].get()}}
	if key.lit {
		m.Model = pr.Phong
		m.Shininess = 1
	}
	if r, ok := (*c.palettes.materials)[key.material]; ok {
		m.Name = fmt.Sprint("material ", key.material)
		if key.lit {
			m.Color = soup.Linear(r.vec3f(diffuseAt)).Vec4(1)
			m.Emissive = soup.Linear(r.vec3f(emissiveAt))
		}
		if key.lit && r.f32(shininessAt) >= 1 {
			m.Specular = soup.Linear(r.vec3f(specularAt))
			m.Shininess = r.f32(shininessAt)
		}
		m.Color[3] = mgl32.Clamp(r.f32(opacityAt), 0, 1)
	}
	m.Color[3] *= 1 - float32(key.transparency)/math.MaxUint16

	c.applyEnvironment(&m, key)

	a := pr.Appearance{Material: &m}
	if t := m.ColorMap.Texture; t != nil && soup.AlphaOf(t, alphaChannel) != pr.AlphaOpaque {
		a.Alpha = soup.AlphaOf(t, alphaChannel)
	}
	if m.Color[3] < 1 || key.blended {
		a.Alpha = pr.AlphaBlend
	}
	if key.twoSided {
		a.Cull = pr.CullNone
	}
	c.states[key] = pr.NewGeoState(a)
	return c.states[key]
}
