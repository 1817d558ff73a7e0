package gltf

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"runtime"
	"slices"
	"strings"
	"sync"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/reprise3d/reprise/pr"
)

// source returns the image that t is read from, or nil if it has none that can be.
func (t *texture) source() *int {
	if webp := t.Extensions["EXT_texture_webp"].Source; webp != nil {
		return webp
	}
	return t.Source
}

// loadImages decodes the images that textures use, on all processors. One that is
// missing or damaged is a warning.
func (d *decoder) loadImages() error {
	d.images = make([]*pr.Texture, len(d.Images))
	faults, started := make([]error, len(d.Images)), make([]bool, len(d.Images))
	var busy sync.WaitGroup
	defer busy.Wait()
	turns := make(chan struct{}, runtime.GOMAXPROCS(0))
	for n := range d.Textures {
		i := or(d.Textures[n].source(), -1)
		if i < 0 || i >= len(d.Images) || started[i] {
			continue
		}
		started[i] = true
		read, err := d.imageReader(i)
		if err != nil {
			return fmt.Errorf("%s: %w", d.file.Name, within("image", i, err))
		}
		if err := d.file.Progress(0.7 * float64(n) / float64(len(d.Textures))); err != nil {
			return err
		}
		turns <- struct{}{}
		busy.Go(func() {
			d.images[i], faults[i] = read()
			<-turns
		})
	}
	busy.Wait()
	for _, err := range faults {
		if err != nil {
			d.warnf("a texture is left out: %v", err)
		}
	}
	return nil
}

func (d *decoder) imageReader(i int) (func() (*pr.Texture, error), error) {
	img := &d.Images[i]
	data, embedded, err := dataURI(img.URI)
	if img.BufferView != nil {
		data, err = d.view(*img.BufferView)
	} else if !embedded {
		return func() (*pr.Texture, error) { return d.file.Texture(img.URI, pr.Sampler{}) }, nil
	}
	return func() (*pr.Texture, error) { return d.file.DecodeTexture(data, fmt.Sprint("image ", i)) }, err
}

// texture returns texture i, or nil if its image could not be had.
func (d *decoder) texture(i int) (*pr.Texture, error) {
	t, err := item(d.Textures, i, "texture")
	if err != nil {
		return nil, err
	}
	return once(d.textures, "texture", i, func() (*pr.Texture, error) {
		if t.source() == nil {
			d.warnf("a texture is left out: it has no image but that of %s, which is not supported",
				cmp.Or(strings.Join(slices.Sorted(maps.Keys(t.Extensions)), " or "), "an extension"))
			return nil, nil
		}
		img, err := item(d.images, *t.source(), "image")
		if err != nil || *img == nil {
			return nil, err
		}
		if t.Sampler == nil {
			return *img, nil
		}
		s, err := item(d.Samplers, *t.Sampler, "sampler")
		if err != nil {
			return nil, err
		}
		return (*img).WithSampler(s.convert()), nil
	})
}

func (s *sampler) convert() (out pr.Sampler) {
	wraps := map[int]pr.Wrap{glClamp: pr.Clamp, glMirror: pr.Mirror}
	out.WrapU, out.WrapV = wraps[s.WrapS], wraps[s.WrapT]
	out.NoMipmaps = s.MinFilter == glNearest || s.MinFilter == glLinear
	if s.MagFilter == glNearest {
		out.Mag = pr.Nearest
	}
	if s.MinFilter >= glNearest && s.MinFilter%2 == 0 {
		out.Min = pr.Nearest
	}
	if s.MinFilter == glMipmaps || s.MinFilter == glMipmaps+1 {
		out.Mip = pr.Nearest
	}
	return out
}

// A look is a material's state, and the TEXCOORD attributes that its two sets of
// texture coordinates stand for.
type look struct {
	state *pr.GeoState
	sets  [2]int
}

// look returns material i, or with -1 the specification's default.
func (d *decoder) look(i int) (*look, error) {
	m, err := new(material), error(nil)
	if i != -1 {
		if m, err = item(d.Materials, i, "material"); err != nil {
			return nil, err
		}
	}
	return once(d.looks, "material", i, func() (*look, error) {
		values, l := m.values(), &look{sets: [2]int{0, 1}}
		if err := d.bindMaps(m.maps(&values), &l.sets); err != nil {
			return nil, err
		}
		a := pr.Appearance{Material: &values}
		switch m.AlphaMode {
		case "MASK":
			// A cutoff of zero cuts nothing away.
			if a.AlphaCutoff = or(m.AlphaCutoff, 0.5); a.AlphaCutoff > 0 {
				a.Alpha = pr.AlphaMask
			}
		case "BLEND":
			a.Alpha = pr.AlphaBlend
		}
		if m.DoubleSided {
			a.Cull = pr.CullNone
		}
		l.state = pr.NewGeoState(a)
		return l, nil
	})
}

var white, opaqueWhite = [3]float32{1, 1, 1}, [4]float32{1, 1, 1, 1}

// tiny stands for zero where pr would read that as a default.
const tiny = 1e-20

func (m *material) values() pr.Material {
	x := &m.Extensions
	v := pr.Material{
		Name: m.Name, Color: or(m.PBR.Color, opaqueWhite), Metallic: or(m.PBR.Metallic, 1), Roughness: or(m.PBR.Roughness, 1),
		Emissive: mgl32.Vec3(m.Emissive).Mul(or(x.Emissive.Strength, 1)), Matte: 1 - or(x.Specular.Factor, 1),
		Clearcoat: x.Clearcoat.Factor, ClearcoatRoughness: x.Clearcoat.Roughness, Transmission: x.Transmission.Factor,
	}
	if x.IOR.IOR != nil || x.Specular.Color != nil {
		ior := max(or(x.IOR.IOR, 1.5), 0)
		for k, tint := range or(x.Specular.Color, white) {
			v.Specular[k] = mgl32.Clamp(tint*(ior-1)*(ior-1)/((ior+1)*(ior+1)), tiny, 1)
		}
	}
	switch g := x.Glossy; {
	case x.Unlit != nil:
		v.Model = pr.Unlit
	case g != nil:
		v.Model, v.Color, v.Specular = pr.SpecularGlossiness, or(g.Diffuse, opaqueWhite), or(g.Specular, white)
		v.Metallic, v.Roughness = 0, 1-or(g.Glossiness, 1)
	}
	return v
}

// A mapping pairs a texture's use in the document with the map that it is.
type mapping struct {
	use **textureUse
	to  *pr.Map
}

// maps pairs m's textures with v's maps, for reading and for writing.
func (m *material) maps(v *pr.Material) []mapping {
	x := &m.Extensions
	common := []mapping{
		{&m.NormalTexture, &v.NormalMap}, {&m.OcclusionTexture, &v.OcclusionMap}, {&m.EmissiveTexture, &v.EmissiveMap},
		{&x.Clearcoat.Texture, &v.ClearcoatMap}, {&x.Clearcoat.RoughnessTexture, &v.ClearcoatRoughnessMap},
		{&x.Transmission.Texture, &v.TransmissionMap},
	}
	switch v.Model {
	case pr.Unlit:
		return []mapping{{&m.PBR.ColorTexture, &v.ColorMap}}
	case pr.SpecularGlossiness:
		return append([]mapping{{&x.Glossy.DiffuseTexture, &v.ColorMap}, {&x.Glossy.Texture, &v.SpecularMap}}, common...)
	}
	return append([]mapping{
		{&m.PBR.ColorTexture, &v.ColorMap}, {&m.PBR.MetallicRoughnessTexture, &v.MetallicRoughnessMap},
		{&x.Specular.Texture, &v.MatteMap}, {&x.Specular.ColorTexture, &v.SpecularMap},
	}, common...)
}

func (u *textureUse) set() int {
	if t := u.Extensions.Transform; t != nil {
		return or(t.TexCoord, u.TexCoord)
	}
	return u.TexCoord
}

// bindMaps fills the maps, and chooses the sets of texture coordinates they use.
func (d *decoder) bindMaps(all []mapping, sets *[2]int) (err error) {
	all = slices.DeleteFunc(all, func(m mapping) bool { return *m.use == nil })
	var used []int
	for _, m := range all {
		if !slices.Contains(used, (*m.use).set()) {
			used = append(used, (*m.use).set())
		}
	}
	if len(used) > 0 && slices.Max(used) > 1 {
		*sets = [2]int{used[0], used[min(1, len(used)-1)]}
	}
	for _, m := range all {
		u := *m.use
		if m.to.UV = slices.Index(sets[:], u.set()); m.to.UV < 0 {
			d.warnf("a texture is left out: its material uses more than two sets of texture coordinates")
			m.to.UV = 0
			continue
		}
		if m.to.Texture, err = d.texture(u.Index); err != nil {
			return err
		}
		if m.to.Strength = or(u.Scale, or(u.Strength, 1)); m.to.Strength == 0 {
			m.to.Strength = tiny
		}
		if t := u.Extensions.Transform; t != nil {
			sin, cos := math.Sincos(float64(t.Rotation))
			s, c, scale := float32(sin), float32(cos), or(t.Scale, [2]float32{1, 1})
			m.to.Transform = mgl32.Mat3{c * scale[0], -s * scale[0], 0, s * scale[1], c * scale[1], 0, t.Offset[0], t.Offset[1], 1}
		}
	}
	return nil
}
