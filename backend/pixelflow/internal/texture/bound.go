package texture

import (
	"sync"
	"sync/atomic"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
	"github.com/reprise3d/reprise/pr"
)

// Bound holds the textures of one pfman function.
type Bound [8]*Pyramid

// Modes says how each texture of a Bound is sampled.
type Modes [len(Bound{})]struct {
	Mode
	On bool
}

// PyramidAt writes code that returns one pyramid of the Bound at p.
func PyramidAt(p vir.P, slot int) vir.P { return p.Off(8 * slot).Const().LoadP() }

// A Mipmap is a texture's image in one layout.
type Mipmap struct {
	Pyramid
	Source *pr.Texture
	Layout Layout
	once   sync.Once
	built  atomic.Bool
}

// Built reports whether Prepare has returned.
func (m *Mipmap) Built() bool { return m.built.Load() }

// Prepare builds the pyramid of an image that does not change, unless that is done.
func (m *Mipmap) Prepare() {
	m.once.Do(func() {
		m.Build(m.Source.Pix(pr.Stamp{}), m.Source.Size(), m.Layout)
		m.built.Store(true)
	})
}

type shared struct {
	mu  sync.Mutex
	all []*Mipmap
}

// Shared returns the mipmap that all renderers use for a texture that does not change.
func Shared(t *pr.Texture, l Layout) *Mipmap {
	s := pr.Cached[shared](t.Cache())
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, m := range s.all {
		if m.Layout == l {
			return m
		}
	}
	s.all = append(s.all, &Mipmap{Source: t, Layout: l})
	return s.all[len(s.all)-1]
}
