package pixelflow

import (
	"github.com/reprise3d/reprise/backend/pixelflow/internal/envmap"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/texture"
	"github.com/reprise3d/reprise/pr"
)

// A changing is one renderer's mipmap of an image that changes.
type changing struct {
	texture.Mipmap
	pix     []uint8
	version uint64 // one more than that of the image in the pyramid
}

func (c *changing) Prepare() { c.Build(c.pix, c.Source.Size(), c.Layout) }

// Stamp returns that of the view in hand.
func (s *store) Stamp() pr.Stamp { return s.stamp }

// Texture returns t as it is in the view in hand, once the chores are done.
func (s *store) Texture(t *pr.Texture, color bool) (*texture.Pyramid, texture.Mode) {
	mode := texture.Mode{Sampler: t.Sampler(), Color: color, Anisotropy: uint8(s.anisotropy)}
	layout := texture.LayoutFor(mode.Sampler, color)
	if !changes(t) {
		m := texture.Shared(t, layout)
		if !m.Built() {
			s.chores = append(s.chores, m)
		}
		return &m.Pyramid, mode
	}

	all := own[map[texture.Layout]*changing](t.Cache(), s.owner)
	if *all == nil {
		*all = map[texture.Layout]*changing{}
	}
	c := (*all)[layout]
	if c == nil {
		c = &changing{Mipmap: texture.Mipmap{Source: t, Layout: layout}}
		(*all)[layout] = c
	}
	var version uint64
	if live := t.Live(); live != nil {
		c.pix, version = live.At(s.stamp), live.Version(s.stamp)
	} else {
		c.pix, version = s.target(t).frame.Pix, s.target(t).pictures
	}
	if c.version != version+1 {
		c.version, s.chores = version+1, append(s.chores, c)
	}
	return &c.Pyramid, mode
}

// changes reports whether t is live, or a target.
func changes(t *pr.Texture) bool { return t.Live() != nil || t.Pix(pr.Stamp{}) == nil }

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

func (l *panoramaLevel) Prepare() { pr.Cached[envmap.Map](l.source.Cache()).Build(l.source, l.level) }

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
