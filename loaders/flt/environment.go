package flt

import (
	"cmp"
	"image"

	"github.com/go-gl/mathgl/mgl32"

	"github.com/reprise3d/reprise/builder"
	"github.com/reprise3d/reprise/internal/srgb"
	"github.com/reprise3d/reprise/loaders/internal/soup"
	"github.com/reprise3d/reprise/pr"
)

// An environment is how a texel T combines with the colour F of its face, as in OpenGL.
type environment int

const (
	modulate environment = iota // F × T
	blend                       // F × (1 - T): T blends from F to black
	decal                       // T over F, by T's alpha, which leaves the face as opaque as it was
	replace                     // T
	add                         // F + T
)

// environmentOf reads the environment in a texture's attribute file.
func environmentOf(attr record) environment {
	const environmentAt = 60
	return environment(attr.i32(environmentAt))
}

// maxBakedTexels limits the copies of textures that have a face's colour mixed in.
const maxBakedTexels = 1 << 27

// environment returns how a texture of the palette is applied, or modulate if it is missing.
func (c *converter) environment(texture int) environment {
	if t := (*c.palettes.textures)[texture]; t.get() != nil {
		return t.environment
	}
	return modulate
}

// stateKeyOf returns the state key of a face whose vertices have their colours. A material can only
// multiply those by its texture, so for another environment they are taken off the vertices.
func (c *converter) stateKeyOf(f face, vertices []builder.Vertex) stateKey {
	key := f.stateKey()
	env := c.environment(key.texture)
	if env != decal && env != replace && env != add {
		return key
	}
	if !c.hidesFace(key.texture) {
		for _, v := range vertices {
			key.under = key.under.Add(cmp.Or(v.Color, soup.White).Vec3().Mul(1 / float32(len(vertices))))
		}
	}
	for i := range vertices {
		if alpha := vertices[i].Color[3]; alpha > 0 {
			vertices[i].Color = mgl32.Vec4{1, 1, 1, alpha}
		}
	}
	return key
}

// hidesFace reports whether nothing of a face's colour or lighting shows through a texture.
func (c *converter) hidesFace(texture int) bool {
	env := c.environment(texture)
	return env == replace || env == decal && soup.AlphaOf((*c.palettes.textures)[texture].get(), alphaChannel) == pr.AlphaOpaque
}

// applyEnvironment changes a material that modulates into one that has the same effect as
// its texture's environment.
func (c *converter) applyEnvironment(m *pr.Material, key stateKey) {
	t := (*c.palettes.textures)[key.texture]
	switch env := c.environment(key.texture); {
	case env == modulate:
	case env < modulate || env > add:
		t.file.Warnf("%s: the texture %s has the unknown environment %d, and modulates instead", t.file.Name, t.name, env)
	case c.hidesFace(key.texture):
		m.Model = pr.Unlit
		m.Color = soup.White.Vec3().Vec4(m.Color[3])
	case c.bakedTexels > maxBakedTexels:
		t.file.Warnf("%s: the texture %s modulates instead of its own environment: too many colours need a copy of it", t.file.Name, t.name)
	default:
		var face [3]int
		if env != blend {
			for k := range face {
				face[k] = int(255*srgb.Encode(float64(key.under[k]*m.Color[k])) + 0.5)
			}
			m.Color = soup.White.Vec3().Vec4(m.Color[3])
		}
		m.ColorMap.Texture = bake(t.loaded, env, face)
		c.bakedTexels += t.loaded.Size().X * t.loaded.Size().Y
	}
}

// bake returns a texture of what an environment makes of t on a face of one sRGB colour.
// For blend, that is what still has to multiply the face's colour.
func bake(t *pr.Texture, env environment, face [3]int) *pr.Texture {
	img := image.NewNRGBA(image.Rectangle{Max: t.Size()})
	copy(img.Pix, t.Pix(pr.Stamp{}))
	for texel := img.Pix; len(texel) > 0; texel = texel[4:] {
		alpha := int(texel[3])
		for k, under := range face {
			switch over := int(texel[k]); env {
			case blend:
				texel[k] = uint8(255 - over)
			case add:
				texel[k] = uint8(min(under+over, 255))
			default:
				texel[k] = uint8((over*alpha + under*(255-alpha) + 127) / 255)
			}
		}
		if env == decal {
			texel[3] = 255
		}
	}
	baked, _ := pr.NewTexture(img, t.Sampler()) // it has a texture's size
	return baked
}
