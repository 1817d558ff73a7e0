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

// imageExtensions are those that give a texture an image, the best first.
var imageExtensions = []string{"KHR_texture_basisu", "MSFT_texture_dds", "EXT_texture_webp"}

// sources returns the images that t may be read from, the best first.
func (t *texture) sources() (images []int) {
	for _, name := range imageExtensions {
		if source := t.Extensions[name].Source; source != nil {
			images = append(images, *source)
		}
	}
	if t.Source != nil {
		images = append(images, *t.Source)
	}
	return images
}

// loadImages reads an image for each texture. One that is missing or damaged is a
// warning, and the texture's next best is tried.
func (d *decoder) loadImages() error {
	d.images = make([]*pr.Texture, len(d.Images))
	tried := make([]bool, len(d.Images))
	faults := make([]error, len(d.Images))
	for choice := range len(imageExtensions) + 1 {
		var wanted []int
		for n := range d.Textures {
			sources := d.Textures[n].sources()
			if choice >= len(sources) || d.firstImage(sources) != nil {
				continue
			}
			if i := sources[choice]; i >= 0 && i < len(tried) && !tried[i] {
				tried[i] = true
				wanted = append(wanted, i)
			}
		}
		if err := d.readImages(wanted, faults); err != nil {
			return err
		}
	}
	for _, err := range faults {
		if err != nil {
			d.warnf("a texture is left out: %v", err)
		}
	}
	return nil
}

// firstImage returns the first of some images that has been read, or nil.
func (d *decoder) firstImage(images []int) *pr.Texture {
	for _, i := range images {
		if i >= 0 && i < len(d.images) && d.images[i] != nil {
			return d.images[i]
		}
	}
	return nil
}

// readImages reads some images on all processors, and notes their faults.
func (d *decoder) readImages(images []int, faults []error) error {
	var busy sync.WaitGroup
	defer busy.Wait()
	turns := make(chan struct{}, runtime.GOMAXPROCS(0))
	for n, i := range images {
		read, err := d.imageReader(i)
		if err != nil {
			return fmt.Errorf("%s: %w", d.file.Name, within("image", i, err))
		}
		if err := d.file.Progress(0.7 * float64(n) / float64(len(images))); err != nil {
			return err
		}
		turns <- struct{}{}
		busy.Go(func() {
			d.images[i], faults[i] = read()
			<-turns
		})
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
		sources := t.sources()
		if len(sources) == 0 {
			d.warnf("a texture is left out: it has no image but that of %s, which is not supported",
				cmp.Or(strings.Join(slices.Sorted(maps.Keys(t.Extensions)), " or "), "an extension"))
			return nil, nil
		}
		img := d.firstImage(sources)
		if img == nil {
			_, err := item(d.images, sources[0], "image")
			return nil, err
		}
		if t.Sampler == nil {
			return img, nil
		}
		s, err := item(d.Samplers, *t.Sampler, "sampler")
		if err != nil {
			return nil, err
		}
		return img.WithSampler(d.sampler(s)), nil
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
		out.Min = pr.Nearest
		out.NoMipmaps = true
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
