package gltf

import (
	"cmp"
	"fmt"
	"maps"
	"runtime"
	"slices"
	"strings"
	"sync"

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
		return (*img).WithSampler(d.sampler(s)), nil
	})
}

// sampler converts s. A setting that is absent or unknown has its default.
func (d *decoder) sampler(s *sampler) pr.Sampler {
	out := pr.Sampler{WrapU: d.wrap("wrapS", s.WrapS), WrapV: d.wrap("wrapT", s.WrapT)}
	switch s.MagFilter {
	case 0, glLinear:
	case glNearest:
		out.Mag = pr.Nearest
	default:
		d.warnf("a sampler's magFilter %d is unknown; linear is used", s.MagFilter)
	}
	switch s.MinFilter {
	case 0, glLinearMipmapLinear:
	case glNearestMipmapLinear:
		out.Min = pr.Nearest
	case glLinearMipmapNearest:
		out.Mip = pr.Nearest
	case glNearestMipmapNearest:
		out.Min, out.Mip = pr.Nearest, pr.Nearest
	case glLinear:
		out.NoMipmaps = true
	case glNearest:
		out.Min, out.NoMipmaps = pr.Nearest, true
	default:
		d.warnf("a sampler's minFilter %d is unknown; linear is used", s.MinFilter)
	}
	return out
}

func (d *decoder) wrap(name string, mode int) pr.Wrap {
	switch mode {
	case 0, glRepeat:
	case glClamp:
		return pr.Clamp
	case glMirror:
		return pr.Mirror
	default:
		d.warnf("a sampler's %s %d is unknown; the texture repeats", name, mode)
	}
	return pr.Repeat
}
