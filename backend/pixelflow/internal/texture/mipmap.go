package texture

import (
	"image"
	"math"
	"sync"
	"sync/atomic"

	"github.com/reprise3d/reprise/pr"
)

// A Mipmap is the levels that have been built of a texture that does not change, in
// one layout. All renderers share it, and it is collected with the texture.
type Mipmap struct {
	// Pyramid is empty until all levels are built, but can be put in a [Slot] at any time.
	Pyramid
	Source *pr.Texture
	Layout Layout

	info pr.ImageInfo
	// current is replaced and never changed, since kernels may be reading it.
	current atomic.Pointer[levels]
	finest  atomic.Int32 // of current, or noLevel
	// paidFor says that a Loader has allowed its small levels to be built ahead of need.
	paidFor atomic.Bool
	// building is held while levels are built.
	building sync.Mutex
}

// noLevel is coarser than any level.
const noLevel = maxLevels

// mipmaps is what a texture's cache holds.
type mipmaps struct {
	mu  sync.Mutex
	all []*Mipmap
}

// Shared returns the mipmap of a texture that is neither live nor a target.
func Shared(t *pr.Texture, l Layout) *Mipmap {
	cached := pr.Cached[mipmaps](t.Cache())
	cached.mu.Lock()
	defer cached.mu.Unlock()
	for _, m := range cached.all {
		if m.Layout == l {
			return m
		}
	}

	m := &Mipmap{Source: t, Layout: l, info: pr.ImageInfo{Size: t.Size()}}
	if source := t.Source(); source != nil {
		m.info = source.Info()
		m.info.Dropped = min(m.info.Dropped, coarsestLevel(t.Size()))
	}
	m.mipmap = m
	m.finest.Store(noLevel)
	m.current.Store(placeholder(t.Size(), l))
	cached.all = append(cached.all, m)
	return m
}

// placeholder returns what stands for an image until a level is built: one texel of
// grey, or of a flat normal. Every sample of it is a miss.
func placeholder(size image.Point, l Layout) *levels {
	in := input{ImageInfo: pr.ImageInfo{Size: image.Pt(1, 1), Opaque: true}, pix: []uint8{128, 128, 255, 255}}
	if l.Color {
		in.pix[2] = 128
	}
	p := new(levels)
	var b builder
	b.build(p, in, l, 0, Serial)
	b.release()
	p.size = [2]float32{float32(size.X), float32(size.Y)}
	p.missBelow = float32(math.Inf(1))
	return p
}

// reachable returns the level nearest to the given one that m can start at.
func (m *Mipmap) reachable(level int) int {
	if m.Layout.NoMipmaps {
		return m.info.Dropped
	}
	return min(max(level, m.info.Dropped), coarsestLevel(m.info.Size))
}

// Has reports whether m holds a level, or as nearly as it ever will.
func (m *Mipmap) Has(level int) bool { return int(m.finest.Load()) <= m.reachable(level) }

// Load builds the levels from the given one on, unless m has them.
func (m *Mipmap) Load(level int, parallel Parallel) {
	if m.Has(level) {
		return
	}
	m.building.Lock()
	defer m.building.Unlock()
	if m.Has(level) {
		return
	}
	level = m.reachable(level)

	in := input{ImageInfo: m.info, source: m.Source.Source()}
	if in.source == nil {
		in.pix, in.stride = m.Source.Pix(pr.Stamp{}), 4*in.Size.X
		in.Opaque = allOpaque(in.pix)
	}
	p := new(levels)
	var b builder
	b.build(p, in, m.Layout, level, parallel)
	b.release()
	if p.hasAlpha == 0 {
		p.alphas, p.alphaPlane = nil, nil
	}

	if level > m.info.Dropped {
		p.missBelow = float32(level)
	} else {
		m.levels = *p
	}
	m.current.Store(p)
	m.finest.Store(int32(level))
}

// bytesFrom returns about how much memory m takes with the levels from the given one on.
func (m *Mipmap) bytesFrom(level int) int {
	var p levels
	return p.place(m.info, m.Layout, level, coarsestLevel(m.info.Size)) * m.Layout.texelBytes()
}

// Built reports whether all levels are.
func (m *Mipmap) Built() bool { return m.Has(0) }
