package resource

import (
	"image"
	"math"
	"slices"
	"sync"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/envmap"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/shade"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/texture"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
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

func (t *fixedTexture) prepare(parallel Parallel) error {
	(*texture.Mipmap)(t).Load(0, parallel)
	return nil
}

// preload has a material's map built before the view is drawn, if that is worth it, and reports
// whether it will be. It needs the view's lock.
func (v *View) preload(t *fixedTexture) bool {
	worthIt := !v.StreamsTextures && v.settings.Textures.WorthPreloading((*texture.Mipmap)(t))
	if worthIt {
		v.want(t)
	}
	return worthIt
}

// A fixedBinder binds a material for all views, and notes the textures that it needs.
type fixedBinder struct {
	anisotropy int
	// The textures of its shaders must be built whole, and its maps need not.
	textures, maps []*fixedTexture
	// sawTarget says that the material must be bound for each view after all.
	sawTarget bool
}

func (*fixedBinder) Stamp() pr.Stamp { return pr.Stamp{} }

func (b *fixedBinder) Texture(t *pr.Texture, color bool) (*texture.Pyramid, texture.Mode) {
	return b.bind(t, color, &b.textures)
}

func (b *fixedBinder) Map(t *pr.Texture, color bool) (*texture.Pyramid, texture.Mode) {
	return b.bind(t, color, &b.maps)
}

func (b *fixedBinder) bind(t *pr.Texture, color bool, list *[]*fixedTexture) (*texture.Pyramid, texture.Mode) {
	mode, layout := modeOf(t, color, b.anisotropy)
	if t.IsTarget() {
		b.sawTarget = true
		return nil, mode
	}
	m := texture.Shared(t, layout)
	*list = append(*list, (*fixedTexture)(m))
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

func (b *viewBinder) Map(t *pr.Texture, color bool) (*texture.Pyramid, texture.Mode) {
	if t.Live() != nil || t.IsTarget() {
		return b.Texture(t, color)
	}
	mode, layout := modeOf(t, color, b.settings.Anisotropy)
	m := texture.Shared(t, layout)
	(*View)(b).preload((*fixedTexture)(m))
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
	texture.Pyramid
	layout texture.Layout
	size   image.Point
	pix    []uint8
}

// pyramid returns the storage for one version of t's image. It needs the view's lock.
func (c *changingImage) pyramid(v *View, t *pr.Texture, layout texture.Layout, version uint64, pix []uint8) *texture.Pyramid {
	l := c.layouts.find(
		func(l *changingLayout) bool { return l.layout == layout },
		func() *changingLayout { return &changingLayout{layout: layout} },
		math.MaxInt)
	m := l.versions.share(v, version, func(m *changingMipmap) {
		m.layout = layout
		m.size = t.Size()
		m.pix = pix
		m.done.Store(false)
	})
	// Several materials may have this texture.
	if !m.done.Load() && !slices.Contains(v.preparations, preparation(m)) {
		v.schedule(m)
	}
	return &m.Pyramid
}

func (m *changingMipmap) prepare(parallel Parallel) error {
	return m.do(func() error {
		m.Rebuild(m.pix, 4*m.size.X, m.size, m.layout, parallel)
		return nil
	})
}

// BindScene finds what a view's own shaders and its environment need. It follows scene.Set.
func (v *View) BindScene(scene *shade.Scene, view *pr.View) error {
	v.mu.Lock()
	defer v.mu.Unlock()
	if p := view.Environment.Panorama; p != nil {
		filtered := pr.Cached[panorama](p.Cache())
		filtered.begin.Do(func() {
			filtered.source = p
			filtered.tier = v.settings.Code.Tier
		})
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
	tier   vir.Tier // of the first view to need it
}

func (p *panorama) prepare(parallel Parallel) error {
	return p.do(func() error {
		pr.Cached[envmap.Map](p.source.Cache()).Build(p.source, p.tier, parallel)
		return nil
	})
}
