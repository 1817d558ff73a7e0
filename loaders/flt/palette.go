package flt

import (
	"fmt"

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

func (p palettes) add(r record, f *source.File) {
	switch r.op() {
	case opColorPalette:
		*p.colors = r.from(132)
	case opMaterial:
		(*p.materials)[r.i32(4)] = r.from(24)
	case opMaterialTable:
		const size = 184
		for i := range (len(r) - 4) / size {
			(*p.materials)[i] = r.from(4 + i*size)
		}
	case opTexture:
		(*p.textures)[r.i32(204)] = &texture{file: f, name: r.text(4, 200)}
	case opLightAppearance:
		(*p.lights)[r.i32(264)] = r.from(256) // its fields then lie as a light point's do
	case opLightAnimation:
		(*p.flashes)[r.i32(264)] = r
	}
}

// inherit returns p with those of parent's palettes that a file is not to keep,
// by their bits in the flags of an external reference. An empty palette is not
// inherited: its file has nothing to impose.
func (p palettes) inherit(parent palettes, keeps func(bit int) bool) palettes {
	if !keeps(0) && len(*parent.colors) > 0 {
		p.colors = parent.colors
	}
	if !keeps(1) && len(*parent.materials) > 0 {
		p.materials = parent.materials
	}
	if !keeps(2) && len(*parent.textures) > 0 {
		p.textures = parent.textures
	}
	if !keeps(6) && len(*parent.lights) > 0 {
		p.lights, p.flashes = parent.lights, parent.flashes
	}
	return p
}

// color returns the linear colour of an index: an entry of the palette times 128,
// plus a brightness. It is white if there is no such entry.
func (p palettes) color(index int) mgl32.Vec4 {
	if entry := index / 128; index >= 0 && entry < min(len(*p.colors)/4, 1024) {
		return soup.Linear(p.colors.rgb(4 * entry).Mul(float32(index%128) / 127)).Vec4(1)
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
	wrap := func(at int) pr.Wrap {
		mode := attr.i32(at)
		if mode == asBoth {
			mode = attr.i32(36)
		}
		return map[int]pr.Wrap{clamp: pr.Clamp, mirror: pr.Mirror}[mode]
	}
	return pr.Sampler{WrapU: wrap(40), WrapV: wrap(44)}
}

// A look is all that decides a face's GeoState. Colours go with the vertices, so
// that faces which differ only in them share a GeoSet.
type look struct {
	texture, material, transparency int
	lit, twoSided, blended          bool
	// under is the face's colour, if its texture's environment does more than multiply it.
	under mgl32.Vec3
}

func (c *converter) state(l look) *pr.GeoState {
	if s := c.states[l]; s != nil {
		return s
	}
	m := pr.Material{Model: pr.Unlit, Color: soup.White, ColorMap: pr.Map{Texture: (*c.palettes.textures)[l.texture].get()}}
	if l.lit {
		m.Model = pr.Phong
		m.Shininess = 1
	}
	if r, ok := (*c.palettes.materials)[l.material]; ok {
		m.Name = fmt.Sprint("material ", l.material)
		if l.lit {
			m.Color = soup.Linear(r.vec3f(12)).Vec4(1)
			m.Emissive = soup.Linear(r.vec3f(36))
		}
		if l.lit && r.f32(48) >= 1 {
			m.Specular = soup.Linear(r.vec3f(24))
			m.Shininess = r.f32(48)
		}
		m.Color[3] = mgl32.Clamp(r.f32(52), 0, 1)
	}
	m.Color[3] *= 1 - float32(l.transparency)/65535

	c.applyEnvironment(&m, l)

	a := pr.Appearance{Material: &m}
	if t := m.ColorMap.Texture; t != nil && soup.AlphaOf(t, 3) != pr.AlphaOpaque {
		a.Alpha = soup.AlphaOf(t, 3)
	}
	if m.Color[3] < 1 || l.blended {
		a.Alpha = pr.AlphaBlend
	}
	if l.twoSided {
		a.Cull = pr.CullNone
	}
	c.states[l] = pr.NewGeoState(a)
	return c.states[l]
}
