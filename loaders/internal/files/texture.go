package files

import (
	"bytes"
	"fmt"
	"path"
	"sync"

	"github.com/reprise3d/reprise/pr"
)

// A textureSlot is one image file, read once however often it is named.
type textureSlot struct {
	once     sync.Once
	texture  *pr.Texture
	err      error
	samplers sync.Map // from pr.Sampler to *pr.Texture
}

// Texture returns the image in a side file, from the load's pool if it has one.
func (f *File) Texture(name string, s pr.Sampler) (*pr.Texture, error) {
	if pool := f.load.pool; pool != nil {
		t, err := pool.Get(path.Join(path.Dir(f.path), name), func() (*pr.Texture, error) {
			side, err := f.Open(name)
			if err != nil {
				return nil, err
			}
			return f.newTexture(side.Data, side.Name)
		})
		if err != nil {
			return nil, err
		}
		return t.WithSampler(s), nil
	}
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
		side, slot.err = f.Open(name)
		if slot.err == nil {
			slot.texture, slot.err = f.newTexture(side.Data, side.Name)
		}
	})
	if slot.err != nil {
		return nil, slot.err
	}
	t, _ := slot.samplers.LoadOrStore(s, slot.texture.WithSampler(s))
	return t.(*pr.Texture), nil
}

// DecodeTexture returns a texture that has its own copy of an image file.
func (f *File) DecodeTexture(data []byte, name string) (*pr.Texture, error) {
	return f.newTexture(bytes.Clone(data), name)
}

// newTexture returns a texture that refers to data.
func (f *File) newTexture(data []byte, name string) (*pr.Texture, error) {
	img, err := f.openImage(data, name)
	if err != nil {
		return nil, err
	}
	if size := img.Size; isOversize(size) {
		for isOversize(img.Size) {
			img = img.Halve()
		}
		f.Warnf("%s: %d×%d pixels is over the limit of %d a side; it is scaled down to %d×%d",
			name, size.X, size.Y, pr.MaxImageSize, img.Size.X, img.Size.Y)
	}

	l := f.load
	source := &imageFile{image: img, name: name, warn: l.lateWarning}
	t, err := pr.NewLazyTexture(source, pr.Sampler{})
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	l.images = append(l.images, source)
	return t, nil
}
