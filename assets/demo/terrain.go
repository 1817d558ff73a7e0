package demo

import (
	"context"
	"math"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/builder"
	"github.com/reprise3d/reprise/internal/precision"
	"github.com/reprise3d/reprise/mp"
	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

// The terrain is a quadtree of tiles, each of cells by cells.
const (
	worldSize              = 8192
	coarsestTile, fineTile = 2048, 256
	cells                  = 32
	tileTexels             = 96
	treeSpacing            = 16
)

type terrain struct {
	pager *mp.Pager
	grain *pr.Texture
	trees []*pr.GeoSet
}

func newTerrain(pager *mp.Pager) pf.Node {
	t := &terrain{pager: pager, trees: trees()}
	t.grain = picture(128, 128, pr.Sampler{}, func(u, v float64) (rgb, float64) {
		return rgb{1, 1, 1}.Mul(float32(0.3 + 0.14*noise(8*u, 8*v, 8) + 0.12*noise(32*u, 32*v, 32) + 0.14*noise(128*u, 128*v, 128))), 1
	})
	return t.tiles(-worldSize/2, -worldSize/2, coarsestTile, worldSize/coarsestTile)
}

// tiles returns n by n tiles from a south-west corner. Each but the finest has four paged in its place
// when the eye is near.
func (t *terrain) tiles(west, south, size float64, n int) pf.Node {
	var all []pf.Node
	for i := range n * n {
		x, y := west+size*float64(i%n), south+size*float64(i/n)
		var tile pf.Node = t.ground(x, y, size)
		if size <= 2*fineTile {
			tile = pf.NewGroup(tile, t.woods(x, y, size))
		}
		if bound := tile.Bound(); size > fineTile {
			bound.Radius *= 1.05
			tile = must(t.pager.NewLOD(mp.Tile{Bound: bound, Range: 2.1 * size, Coarse: tile, Load: func(context.Context) (pf.Node, error) {
				return t.tiles(x, y, size/2, 2), nil
			}}))
		}
		all = append(all, tile)
	}
	return pf.NewGroup(all...)
}

// ground returns a tile's surface. Its outermost ring of vertices is a skirt, which hides the gap
// to a neighbour of another size.
func (t *terrain) ground(west, south, size float64) *pf.Geode {
	const side = cells + 3
	step, g := size/cells, builder.Grid(1, 1, side-1, side-1)
	var heights [side][side]float64
	for i := range side * side {
		heights[i/side][i%side] = height(west+step*float64(i%side-1), south+step*float64(i/side-1))
	}
	for k := range g.Coords {
		i, j := min(max(k%side, 1), side-2), min(max(k/side, 1), side-2)
		u, v, z := float64(i-1)/cells, float64(j-1)/cells, heights[j][i]
		if j*side+i != k {
			z -= step / 2
		}
		g.Coords[k], g.UV[0][k] = precision.Narrow(mgl64.Vec3{west + size*u, south + size*v, z}), mgl32.Vec2{float32(u), float32(v)}
		g.Normals[k] = precision.Narrow(mgl64.Vec3{heights[j][i-1] - heights[j][i+1], heights[j-1][i] - heights[j+1][i], 2 * step}.Normalize())
	}

	m := pr.DefaultMaterial()
	m.ColorMap.Texture = picture(tileTexels, tileTexels, clamped, func(u, v float64) (rgb, float64) {
		k, s, t := int(v*cells+1)*side+int(u*cells+1), u*cells-math.Floor(u*cells), v*cells-math.Floor(v*cells)
		up := func(a []mgl32.Vec3) float64 {
			return (float64(a[k][2])*(1-s)+float64(a[k+1][2])*s)*(1-t) + (float64(a[k+side][2])*(1-s)+float64(a[k+side+1][2])*s)*t
		}
		return groundColor(west+size*u, south+size*v, up(g.Coords), up(g.Normals)), 1
	})
	return named("ground", leaf(g, pr.NewGeoState(pr.Appearance{
		Material: &m, Shader: must(shaders().Shader("ground")), Params: []pr.Param{{Name: "grain", Texture: t.grain}}, CastShadows: pr.Off,
	})))
}

// woods returns a tile's trees, which stand in the same places at every size of tile.
func (t *terrain) woods(west, south, size float64) pf.Node {
	woods, n := named("trees", pf.NewBillboard(pf.Axial)), int(size/treeSpacing)
	for k := range n * n {
		i, j := int(west/treeSpacing)+k%n, int(south/treeSpacing)+k/n
		x, y := (float64(i)+chance(i, j, 3))*treeSpacing, (float64(j)+chance(i, j, 4))*treeSpacing
		z := height(x, y)
		lakeside := 0.3 * ramp(shore(x, y), 60, 30) * ramp(x, 60, 90) * ramp(math.Hypot(x-townX, y-townY), 190, 200)
		if z > -0.5 && chance(i, j, 5) < max(0.7*wooded(x, y, z), lakeside) {
			kind := min(chance(i, j, 6)*0.7+z/200, 0.99) // conifers grow higher up
			woods.AddGeoSet(t.trees[int(max(kind, 0)*float64(len(t.trees)))], mgl64.Vec3{x, y, z - 0.4})
		}
	}
	return woods
}
