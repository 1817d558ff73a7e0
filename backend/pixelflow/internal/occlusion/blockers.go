package occlusion

import (
	"cmp"
	"math"
	"slices"
	"sync"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/internal/precision"
	"github.com/reprise3d/reprise/internal/srgb"
	"github.com/reprise3d/reprise/pr"
)

// A blocker is an item of the scenery that stops light.
type blocker struct {
	matrix    *mgl64.Mat4
	mesh      *blockerMesh
	surface   *blockerSurface
	box       pr.Box // in the world
	triangles int
}

type blockerMesh struct {
	coords  []mgl32.Vec3
	indices []uint32
	colors  []mgl32.Vec4 // for each vertex, or none
	area    float64      // estimated
}

// A blockerSurface is what the bake knows of a GeoState.
type blockerSurface struct {
	look  pr.Appearance
	color mgl32.Vec4 // its mean, with opacity
	area  float64    // of all the items that have it
}

// findBlockers returns the items that stop light.
func findBlockers(items []pr.Item, parallel Parallel) []blocker {
	meshes := map[*pr.Cache]*blockerMesh{}
	surfaces := map[*pr.GeoState]*blockerSurface{}
	var inOrder []*blockerSurface
	var all []blocker
	for _, item := range items {
		surface := surfaces[item.State]
		if surface == nil {
			surface = &blockerSurface{look: item.State.Appearance().WithDefaults()}
			surfaces[item.State] = surface
			inOrder = append(inOrder, surface)
		}
		mesh := meshes[item.GeoSet.Cache()]
		if mesh == nil {
			mesh = newBlockerMesh(item.GeoSet)
			meshes[item.GeoSet.Cache()] = mesh
		}
		if len(mesh.indices) == 0 || !surface.mayBlock() {
			continue
		}
		box := item.GeoSet.Bound(pr.Stamp{}).Transform(*item.Matrix)
		if size := box.Size().Len(); box.Empty() || !(size > 0) || math.IsInf(size, 0) {
			continue
		}
		scale := pr.Sphere{Radius: 1}.Transform(*item.Matrix).Radius
		surface.area += mesh.area * scale * scale
		all = append(all, blocker{item.Matrix, mesh, surface, box, len(mesh.indices) / 3})
	}
	findColors(inOrder, parallel)
	return slices.DeleteFunc(all, func(b blocker) bool { return b.surface.mostlyClear() })
}

// newBlockerMesh returns a mesh with no indices for a GeoSet that is not fixed triangles.
func newBlockerMesh(set *pr.GeoSet) *blockerMesh {
	g, elements := set.Geometry(), set.Elements()
	if elements.Corners != 3 || g.Primitive != nil || g.Live.Coords != nil {
		return new(blockerMesh)
	}
	m := &blockerMesh{coords: g.Coords, indices: elements.Indices}
	if g.ColorBinding == pr.PerVertex {
		m.colors = g.Colors
	}

	const sampled = 64
	step := max(elements.Len()/sampled, 1)
	for i := 0; i < elements.Len(); i += step {
		a, b, c := m.coords[m.indices[3*i]], m.coords[m.indices[3*i+1]], m.coords[m.indices[3*i+2]]
		if twice := float64(b.Sub(a).Cross(c.Sub(a)).Len()); twice > 0 {
			m.area += twice / 2 * float64(step)
		}
	}
	return m
}

// mayBlock rules out what casts no shadow, and what takes no light: a sky dome, or a
// photographed model that has its shade painted on.
func (s *blockerSurface) mayBlock() bool {
	m := s.look.Material
	lit := m.Model != pr.Unlit && s.look.Shading != pr.ShadeUnlit
	return lit && s.look.CastShadows == pr.On && s.look.Style == pr.Filled && m.Transmission < 0.5
}

func (s *blockerSurface) mostlyClear() bool {
	return s.look.Alpha != pr.AlphaOpaque && s.color[3] < 0.5
}

// Decoding a texture for its mean colour is slow, so only the surfaces with the most area have
// theirs read, up to a number of texels in all. Any other is taken to be a middling grey.
const (
	mostTexelsRead = 6 << 20
	unreadGrey     = 0.3
)

// findColors sets the mean colour of each surface.
func findColors(surfaces []*blockerSurface, parallel Parallel) {
	slices.SortStableFunc(surfaces, func(a, b *blockerSurface) int { return cmp.Compare(b.area, a.area) })
	var read []*blockerSurface
	texels := 0
	for _, s := range surfaces {
		s.color = s.look.Material.Color
		t := s.look.Material.ColorMap.Texture
		if t == nil || s.look.Textures == pr.Off || s.area == 0 {
			continue
		}
		if _, size := smallestLevel(t); t.Live() == nil && !t.IsTarget() && texels+size <= mostTexelsRead {
			texels += size
			read = append(read, s)
		} else {
			s.color = s.color.Vec3().Mul(unreadGrey).Vec4(s.color[3])
		}
	}
	parallel(len(read), func(i int) {
		mean := meanColor(read[i].look.Material.ColorMap.Texture)
		for k := range mean {
			read[i].color[k] *= mean[k]
		}
	})
}

// smallestLevel returns the smallest level that a texture holds, and its number of texels.
func smallestLevel(t *pr.Texture) (level, texels int) {
	size := t.Size()
	if source := t.Source(); source != nil {
		info := source.Info()
		level = max(info.Levels-1, 0)
		size = info.LevelSize(level)
	}
	return level, size.X * size.Y
}

// A textureMean is what a texture's cache holds.
type textureMean struct {
	once  sync.Once
	color mgl32.Vec4
}

// meanColor returns the mean opacity of a texture, and the mean linear colour of what is opaque.
func meanColor(t *pr.Texture) mgl32.Vec4 {
	mean := pr.Cached[textureMean](t.Cache())
	mean.once.Do(func() {
		var pix []uint8
		if source := t.Source(); source == nil {
			pix = t.Pix(pr.Stamp{})
		} else {
			level, texels := smallestLevel(t)
			pix = make([]uint8, 4*texels)
			source.Open(level)(pix, 0, source.Info().LevelSize(level).Y)
		}

		const sampled = 4096
		step := len(pix)/4/sampled | 1 // an odd step does not follow one column
		var sum mgl64.Vec3
		var opacity, count float64
		for i := 0; i < len(pix); i += 4 * step {
			alpha := float64(pix[i+3]) / 255
			for k := range sum {
				sum[k] += (alpha + 1e-3) * srgb.Decode(float64(pix[i+k])/255)
			}
			opacity += alpha + 1e-3
			count++
		}
		mean.color = precision.Narrow(sum.Mul(1 / opacity)).Vec4(float32(opacity / count))
	})
	return mean.color
}

// extent returns the box that the volume should cover.
//
// A floor may be far larger than all that stands on it, and where nothing stands there is
// nothing to work out. So the box is that of the items that are not flat, widened by as far
// as their shade reaches.
func extent(blockers []blocker) pr.Box {
	const flat = 0.02 // the most height that a floor has, for its width
	all, standing := pr.EmptyBox(), pr.EmptyBox()
	for _, b := range blockers {
		all = all.Union(b.box)
		if size := b.box.Size(); size[2] > flat*max(size[0], size[1]) {
			standing = standing.Union(b.box)
		}
	}
	if standing.Empty() {
		return all
	}
	reach := 1.5 * all.Size()[2]
	for axis := range 2 {
		all.Min[axis] = max(all.Min[axis], standing.Min[axis]-reach)
		all.Max[axis] = min(all.Max[axis], standing.Max[axis]+reach)
	}
	return all
}
