package pixelflow

import (
	"sync"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/envmap"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/texture"
	"github.com/reprise3d/reprise/pr"
)

// A mipmap is a texture's image in one layout.
type mipmap struct {
	texture.Pyramid
	source *pr.Texture
	layout texture.Layout
	once   sync.Once // builds a fixed image's

	// For an image that changes:
	pix     []uint8
	version uint64 // one more than that of the image in Pyramid
}

// mipmaps are the layouts of one image that have been needed. All renderers share
// those of a fixed image; each has its own for an image that changes.
type mipmaps struct {
	mu  sync.Mutex
	all []*mipmap
}

func (m *mipmaps) find(t *pr.Texture, l texture.Layout) *mipmap {
	m.mu.Lock()
	defer m.mu.Unlock()
	for _, mm := range m.all {
		if mm.layout == l {
			return mm
		}
	}
	m.all = append(m.all, &mipmap{source: t, layout: l})
	return m.all[len(m.all)-1]
}

func (m *mipmap) prepare() {
	if m.version > 0 {
		m.Build(m.pix, m.source.Size(), m.layout)
		return
	}
	m.once.Do(func() { m.Build(m.source.Pix(pr.Stamp{}), m.source.Size(), m.layout) })
}

// mipmap returns t in layout l, and whether it needs refreshing for each view.
func (s *store) mipmap(t *pr.Texture, l texture.Layout) (m *mipmap, changes bool) {
	if t.Live() != nil || t.Pix(s.stamp) == nil {
		return own[mipmaps](t.Cache(), s.owner).find(t, l), true
	}
	m = pr.Cached[mipmaps](t.Cache()).find(t, l)
	s.chores = append(s.chores, m)
	return m, false
}

// refresh brings the mipmap of an image that changes up to date.
func (s *store) refresh(m *mipmap) {
	var version uint64
	if live := m.source.Live(); live != nil {
		m.pix, version = live.At(s.stamp), live.Version(s.stamp)
	} else {
		t := s.target(m.source)
		m.pix, version = t.frame.Pix, t.pictures
	}
	if m.version != version+1 {
		m.version, s.chores = version+1, append(s.chores, m)
	}
}

// A target is a renderer's picture for a target texture.
type target struct {
	frame    *pr.Frame
	pictures uint64 // drawn so far
}

func (s *store) target(t *pr.Texture) *target {
	own := own[target](t.Cache(), s.owner)
	if own.frame == nil {
		own.frame = pr.NewFrame(t.Size().X, t.Size().Y, 0)
	}
	return own
}

// A panorama is the chores that filter a pr.Panorama, one for each level.
type panorama [envmap.Levels]panoramaLevel

type panoramaLevel struct {
	source *pr.Panorama
	level  int
}

func (l *panoramaLevel) prepare() { pr.Cached[envmap.Map](l.source.Cache()).Build(l.source, l.level) }

// panorama sees that p, which may be nil, is filtered.
func (s *store) panorama(p *pr.Panorama) {
	if p == nil {
		return
	}
	if levels := own[panorama](p.Cache(), s.owner); levels[0].source == nil {
		for i := range levels {
			levels[i] = panoramaLevel{p, i}
			s.chores = append(s.chores, &levels[i])
		}
	}
}
