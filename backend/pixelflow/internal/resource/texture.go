package resource

import (
	"math"
	"slices"
	"sync"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/envmap"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/shade"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/texture"
	"github.com/reprise3d/reprise/pr"
)

// modeOf returns how a texture is sampled, and how it must be stored for that.
func modeOf(t *pr.Texture, color bool, anisotropy int) (texture.Mode, texture.Layout) {
	mode := texture.Mode{Sampler: t.Sampler(), Color: color, Anisotropy: uint8(anisotropy)}
	return mode, texture.LayoutFor(mode.Sampler, color)
}

// A fixedTexture is the mipmap of an image that does not change.
type fixedTexture texture.Mipmap

func (t *fixedTexture) Built() bool { return (*texture.Mipmap)(t).Built() }

func (t *fixedTexture) prepare(Parallel) error {
	(*texture.Mipmap)(t).Prepare()
	return nil
}

// A fixedBinder binds a material for all views, and notes the textures that it needs.
type fixedBinder struct {
	anisotropy int
	textures   []*fixedTexture
	// sawTarget says that the material must be bound for each view after all.
	sawTarget bool
}

func (*fixedBinder) Stamp() pr.Stamp { return pr.Stamp{} }

func (b *fixedBinder) Texture(t *pr.Texture, color bool) (*texture.Pyramid, texture.Mode) {
	mode, layout := modeOf(t, color, b.anisotropy)
	if t.IsTarget() {
		b.sawTarget = true
		return nil, mode
	}
	m := texture.Shared(t, layout)
	b.textures = append(b.textures, (*fixedTexture)(m))
	return &m.Pyramid, mode
}

// A viewBinder binds textures and parameters for one view, whose lock it needs.
type viewBinder View

func (b *viewBinder) Stamp() pr.Stamp { return b.stamp }

func (b *viewBinder) Texture(t *pr.Texture, color bool) (*texture.Pyramid, texture.Mode) {
	v := (*View)(b)
	mode, layout := modeOf(t, color, v.settings.Anisotropy)
	if live := t.Live(); live != nil {
		images := pr.Cached[changingImage](t.Cache())
		return images.pyramid(v, t, layout, live.Version(v.stamp), live.At(v.stamp)), mode
	}
	if t.IsTarget() {
		target := v.settings.Targets.Of(t)
		return target.images.pyramid(v, t, layout, target.pictures, target.Frame.Pix), mode
	}
	m := texture.Shared(t, layout)
	if !m.Built() {
		v.want((*fixedTexture)(m))
	}
	return &m.Pyramid, mode
}

// A changingImage holds the mipmaps of a live or target texture, for each layout in use.
type changingImage struct{ layouts shortList[changingLayout] }

type changingLayout struct {
	layout   texture.Layout
	versions versions[changingMipmap]
}

type changingMipmap struct {
	once
	texture.Mipmap
	pix []uint8
}

// pyramid returns the storage for one version of t's image. It needs the view's lock.
func (c *changingImage) pyramid(v *View, t *pr.Texture, layout texture.Layout, version uint64, pix []uint8) *texture.Pyramid {
	l := c.layouts.find(
		func(l *changingLayout) bool { return l.layout == layout },
		func() *changingLayout { return &changingLayout{layout: layout} },
		math.MaxInt)
	m := l.versions.share(v, version, func(m *changingMipmap) {
		m.Source = t
		m.Layout = layout
		m.pix = pix
		m.done.Store(false)
	})
	// Several materials may have this texture.
	if !m.done.Load() && !slices.Contains(v.preparations, preparation(m)) {
		v.schedule(m)
	}
	return &m.Pyramid
}

func (m *changingMipmap) prepare(Parallel) error {
	return m.do(func() error {
		m.Build(m.pix, m.Source.Size(), m.Layout)
		return nil
	})
}

// BindScene finds what a view's own shaders and its environment need. It follows scene.Set.
func (v *View) BindScene(scene *shade.Scene, view *pr.View) error {
	v.mu.Lock()
	defer v.mu.Unlock()
	if p := view.Environment.Panorama; p != nil {
		filtered := pr.Cached[panorama](p.Cache())
		filtered.begin.Do(func() { filtered.source = p })
		if !filtered.done.Load() {
			v.want(filtered)
		}
	}
	return scene.BindShaders(view, (*viewBinder)(v))
}

// A panorama is the filtering of a pr.Panorama into an environment map.
type panorama struct {
	once
	begin  sync.Once
	source *pr.Panorama
}

func (p *panorama) prepare(parallel Parallel) error {
	return p.do(func() error {
		m := pr.Cached[envmap.Map](p.source.Cache())
		parallel(envmap.Levels, func(level int) { m.Build(p.source, level) })
		return nil
	})
}
