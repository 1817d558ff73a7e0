package source

import (
	"fmt"
	"sync"

	"github.com/reprise3d/reprise/loaders/internal/images"
	"github.com/reprise3d/reprise/pr"
)

// A textureSlot is one image file, decoded once however often it is named.
type textureSlot struct {
	once     sync.Once
	texture  *pr.Texture
	err      error
	samplers sync.Map // from pr.Sampler to *pr.Texture
}

// Texture returns the image in the side file that f calls name. Asking for the
// same file and sampler again gives the same texture.
func (f *File) Texture(name string, s pr.Sampler) (*pr.Texture, error) {
	side, err := f.find(name)
	if err != nil {
		return nil, err
	}
	l := f.load
	l.mu.Lock()
	slot := l.textures[side.path]
	if slot == nil {
		slot = new(textureSlot)
		l.textures[side.path] = slot
	}
	l.mu.Unlock()

	slot.once.Do(func() {
		if side, slot.err = f.Open(name); slot.err == nil {
			slot.texture, slot.err = f.DecodeTexture(side.Data, side.Name)
		}
	})
	if slot.err != nil {
		return nil, slot.err
	}
	t, _ := slot.samplers.LoadOrStore(s, slot.texture.WithSampler(s))
	return t.(*pr.Texture), nil
}

// DecodeTexture returns an image that is embedded in f, with the zero sampler. The
// name starts any error.
func (f *File) DecodeTexture(data []byte, name string) (*pr.Texture, error) {
	l := f.load
	spend := func(n int) bool {
		l.mu.Lock()
		defer l.mu.Unlock()
		l.texels += int64(n)
		return l.texels <= maxTexels
	}
	if !spend(0) {
		return nil, fmt.Errorf("%s: the model's images have more than %d texels in all", name, int64(maxTexels))
	}
	img, err := images.Decode(data, name)
	if err != nil {
		return nil, err
	}
	spend(img.Bounds().Dx() * img.Bounds().Dy())
	t, err := pr.NewTexture(img, pr.Sampler{})
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return t, nil
}
