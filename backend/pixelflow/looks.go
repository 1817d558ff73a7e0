package pixelflow

import (
	"cmp"
	"slices"
	"sync/atomic"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/raster"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/shade"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/texture"
	"github.com/reprise3d/reprise/pr"
)

// A look is a GeoState, as it is in the view in hand.
type look struct {
	view     uint64 // the last that it was brought up to date for
	route    route
	groups   []*group
	changing bool // whether any of its maps is
	shade.Material
}

// A route is the way that a surface's samples take to the picture.
type route uint8

const (
	solid   route = iota // straight into the depth buffer
	masked               // into it if their opacity, or a fade, lets them
	blended              // over the shaded region
)

// A group is the items with one look and the same kinds of vertex array, which
// are shaded together.
type group struct {
	look     *look // nil for the background
	arrays   shade.ArraysKey
	textures *texture.Bound
	// number is its place in the draw list, if that is the list for view.
	view   uint64
	number int32

	// The programs are those for these keys, and are found at first use.
	scene    shade.SceneKey
	material shade.MaterialKey
	programs [shade.Outputs]atomic.Pointer[shade.Program]
}

func (s *store) look(state *pr.GeoState) *look {
	if state == nil {
		state = s.unset
	}
	l := own[look](state.Cache(), s.owner)
	if l.view == s.views {
		return l
	}
	first := l.view == 0
	if l.view = s.views; first {
		l.Set(state.Appearance())
		l.changing = slices.ContainsFunc(l.Look.Material.Maps(), func(m *pr.Map) bool { return m.Texture != nil && changes(m.Texture) })
	}
	if first || l.changing {
		l.BindMaps(s)
	}
	s.err = cmp.Or(s.err, l.BindShaders(s))
	if live := l.Look.LiveMaterial; live != nil && live.Len() > 0 {
		l.SetValues(&live.At(s.stamp)[0])
	}
	switch l.route = solid; {
	case l.Blended():
		l.route = blended
	case l.Look.Alpha != pr.AlphaOpaque:
		l.route = masked
	}
	return l
}

func (l *look) group(sh *shape) *group {
	for _, g := range l.groups {
		if g.arrays == sh.key && g.textures == sh.textures {
			return g
		}
	}
	l.groups = append(l.groups, &group{look: l, arrays: sh.key, textures: sh.textures})
	return l.groups[len(l.groups)-1]
}

// faces returns the windings that are drawn, under a transform that mirrors or
// does not.
func (l *look) faces(mirrored bool) raster.Faces {
	switch {
	case l.Look.Cull == pr.CullNone:
		return raster.BothFaces
	case (l.Look.Cull == pr.CullBack) == mirrored:
		return raster.Clockwise
	}
	return raster.Anticlockwise
}

// corners returns 3, 2 or 1 as a shape's elements are drawn as triangles, lines or
// points, or 0 for direct primitives.
func (l *look) corners(sh *shape) int {
	switch l.Look.Style {
	case pr.Wireframe:
		return min(sh.mesh.Corners, 2)
	case pr.Dotted:
		return min(sh.mesh.Corners, 1)
	}
	return sh.mesh.Corners
}

// lineWidth returns the width of lines in pixels.
func (l *look) lineWidth() float32 { return limitWidth(l.Look.LineWidth) }

// pointSize returns the side in pixels of the square that holds a point, where a
// world unit covers that many pixels.
func (l *look) pointSize(pixelsPerUnit float32) float32 {
	if l.Look.LightPoint == nil {
		return limitWidth(l.Look.PointSize)
	}
	diameter, _ := l.Look.LightPoint.Diameter(pixelsPerUnit)
	return limitWidth(max(diameter, 1) + 1)
}

func limitWidth(pixels float32) float32 {
	if !(pixels > 0) {
		return 0
	}
	return min(pixels, raster.MaxWidth)
}

// use makes g's programs those for a scene.
func (g *group) use(scene *shade.Scene) {
	var material shade.MaterialKey
	if g.look != nil {
		material = g.look.Key
	}
	if g.scene != scene.Key || g.material != material {
		g.scene, g.material = scene.Key, material
		for i := range g.programs {
			g.programs[i].Store(nil)
		}
	}
}

func (g *group) program(r *Renderer, out shade.Output) (p *shade.Program, err error) {
	if p = g.programs[out].Load(); p != nil {
		return p, nil
	}
	if p, err = r.program(shade.Key{Output: out, Scene: g.scene, Arrays: g.arrays, Material: g.material}); err == nil {
		g.programs[out].Store(p)
	}
	return p, err
}
