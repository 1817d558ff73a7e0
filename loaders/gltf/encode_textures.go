package gltf

import (
	"bytes"
	"cmp"
	"image"
	"image/png"
	"math"

	"github.com/go-gl/mathgl/mgl32"
	qgltf "github.com/qmuntal/gltf"

	"github.com/reprise3d/reprise/loaders/internal/sidecar"
	"github.com/reprise3d/reprise/pr"
)

func (e *encoder) textureUse(m *pr.Map) *textureUse {
	if m.Texture == nil {
		return nil
	}
	if m.Texture.IsTarget() {
		e.warn("textures that are drawn into are not written")
		return nil
	}
	u := &textureUse{Index: new(e.texture(m.Texture)), TexCoord: m.UV & 1}
	if t := m.Transform; t != (mgl32.Mat3{}) && t != mgl32.Ident3() {
		angle := math.Atan2(float64(-t[1]), float64(t[0]))
		sin, cos := float32(math.Sin(angle)), float32(math.Cos(angle))
		scale := [2]float32{t[0]*cos - t[1]*sin, t[3]*sin + t[4]*cos}
		if mgl32.Abs(t[3]*cos-t[4]*sin) > 1e-4*mgl32.Abs(scale[1]) {
			e.warn("glTF cannot shear a texture")
		}
		u.Extensions.Transform = &textureTransform{Offset: [2]float32{t[6], t[7]}, Rotation: float32(angle), Scale: &scale}
		note(&e.ExtensionsUsed, "KHR_texture_transform")
	}
	return u
}

func (e *encoder) texture(t *pr.Texture) int {
	if i, ok := e.textureOf[t]; ok {
		return i
	}
	img, ok := e.imageOf[t.Cache()]
	if uri := sidecar.Of(t).URI; !ok && uri != "" {
		img = add(&e.Images, &qgltf.Image{URI: uri})
		e.imageOf[t.Cache()] = img
	} else if !ok {
		var file bytes.Buffer
		pixels := &image.NRGBA{Pix: t.Pix(pr.Stamp{}), Stride: 4 * t.Size().X, Rect: image.Rectangle{Max: t.Size()}}
		e.err = cmp.Or(e.err, (&png.Encoder{CompressionLevel: png.BestSpeed}).Encode(&file, pixels))
		img = add(&e.Images, &qgltf.Image{MimeType: "image/png", BufferView: e.addView(file.Bytes(), qgltf.TargetNone)})
		e.imageOf[t.Cache()] = img
	}
	sampler := add(&e.Samplers, encodeSampler(t.Sampler()))
	e.textureOf[t] = add(&e.Textures, &qgltf.Texture{Source: &img, Sampler: &sampler})
	return e.textureOf[t]
}

func encodeSampler(s pr.Sampler) *qgltf.Sampler {
	wraps := map[pr.Wrap]qgltf.WrappingMode{pr.Repeat: qgltf.WrapRepeat, pr.Clamp: qgltf.WrapClampToEdge, pr.Mirror: qgltf.WrapMirroredRepeat}
	out := &qgltf.Sampler{MagFilter: qgltf.MagLinear, WrapS: wraps[s.WrapU], WrapT: wraps[s.WrapV]}
	if s.Mag == pr.Nearest {
		out.MagFilter = qgltf.MagNearest
	}
	switch nearest := s.Min == pr.Nearest; {
	case s.NoMipmaps && nearest:
		out.MinFilter = qgltf.MinNearest
	case s.NoMipmaps:
		out.MinFilter = qgltf.MinLinear
	case s.Mip == pr.Nearest && nearest:
		out.MinFilter = qgltf.MinNearestMipMapNearest
	case s.Mip == pr.Nearest:
		out.MinFilter = qgltf.MinLinearMipMapNearest
	case nearest:
		out.MinFilter = qgltf.MinNearestMipMapLinear
	default:
		out.MinFilter = qgltf.MinLinearMipMapLinear
	}
	return out
}
