package dae

import (
	"bytes"
	"cmp"
	"encoding/hex"
	"fmt"
	"image"
	"strings"

	"github.com/go-gl/mathgl/mgl32"

	"github.com/reprise3d/reprise/pr"
)

// readMap sets one of the effect's maps from a <texture>, which may be nil, and reports
// whether it could.
func (r *effectReader) readMap(kind int, texture *element) bool {
	if texture == nil {
		return false
	}
	name := texture.Attr("texture")
	sampler := r.params[name].Child("sampler2D")
	picture := cmp.Or(r.imageOf(sampler), r.lookUp(name, "image")) // many files skip the sampler
	if picture == nil {
		texture.Warnf("%q leads to no image", name)
		return false
	}
	t, err := r.texture(picture, samplerOf(sampler))
	if err != nil {
		picture.Warnf("%v", err)
		return false
	}
	r.maps[kind] = pr.Map{Texture: t, Transform: placement(texture.Child("extra", "technique"))}
	r.texcoords[kind] = texture.Attr("texcoord")
	return true
}

// imageOf returns the <image> of a <sampler2D>, or nil. Version 1.5 names it directly, and
// version 1.4 through a <surface>.
func (r *effectReader) imageOf(sampler *element) *element {
	source := sampler.Child("source").Text()
	surface := r.params[source].Child("surface", "init_from").Text()
	return r.lookUp(cmp.Or(sampler.Child("instance_image").Attr("url"), surface, source), "image")
}

var wrapModes = map[string]pr.Wrap{"MIRROR": pr.Mirror, "MIRROR_ONCE": pr.Mirror, "CLAMP": pr.Clamp, "BORDER": pr.Clamp}

func samplerOf(e *element) pr.Sampler {
	s := pr.Sampler{WrapU: wrapModes[e.Child("wrap_s").Text()], WrapV: wrapModes[e.Child("wrap_t").Text()]}
	if e.Child("magfilter").Text() == "NEAREST" {
		s.Mag = pr.Nearest
	}
	return s
}

// placement returns the transform of texture coordinates in Maya's extra technique, or
// zero if there is none.
func placement(technique *element) mgl32.Mat3 {
	r := numberReader{parent: technique}
	repeatU := float32(r.number("repeatU", 1))
	repeatV := float32(r.number("repeatV", 1))
	offsetU := float32(r.number("offsetU", 0))
	offsetV := float32(r.number("offsetV", 0))
	// The file's v runs upward and ours downward: 1 - v' = (1 - v)·repeat + offset.
	m := mgl32.Mat3{repeatU, 0, 0, 0, repeatV, 0, offsetU, 1 - repeatV - offsetV, 1}
	if r.err != nil || m == mgl32.Ident3() {
		return mgl32.Mat3{}
	}
	return m
}

// texture returns the picture of an <image>, which is in a side file or in hexadecimal.
func (d *document) texture(picture *element, s pr.Sampler) (*pr.Texture, error) {
	from := picture.Child("init_from")
	embedded := cmp.Or(from.Child("hex"), picture.Child("data"))
	if embedded == nil {
		return d.file.Texture(cmp.Or(from.Child("ref").Text(), from.Text()), s)
	}
	if d.images[picture] == nil {
		data, err := hex.DecodeString(strings.Join(strings.Fields(embedded.Text()), ""))
		if err != nil {
			return nil, fmt.Errorf("its data is not hexadecimal: %w", err)
		}
		d.images[picture], err = d.file.DecodeTexture(data, fmt.Sprintf("%q", nameOf(picture)))
		if err != nil {
			return nil, err
		}
	}
	return d.images[picture].WithSampler(s), nil
}

// A negative is the cache entry of a texture whose black stands for opaque.
type negative struct{ texture *pr.Texture }

// inverted returns t with black and white exchanged.
func inverted(t *pr.Texture) *pr.Texture {
	cached := pr.Cached[negative](t.Cache())
	if cached.texture == nil {
		img := &image.NRGBA{Pix: bytes.Clone(t.Pix(pr.Stamp{})), Stride: 4 * t.Size().X, Rect: image.Rectangle{Max: t.Size()}}
		for i := range img.Pix {
			if i%4 != 3 {
				img.Pix[i] = 255 - img.Pix[i]
			}
		}
		var err error
		cached.texture, err = pr.NewTexture(img, pr.Sampler{})
		if err != nil {
			return t // which cannot happen, since the size is that of a texture
		}
	}
	return cached.texture.WithSampler(t.Sampler())
}
