package terrain

import (
	"context"
	"math"
	"slices"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/internal/precision"
	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

// A mesh is the shape of a tile. Its vertices run row by row, as its posts do.
type mesh struct {
	tile  *tile
	posts *heightField
	// foot and up have the point of the ellipsoid below each post, and its normal, in the world.
	foot, up []mgl64.Vec3
	// mirrored is set if the grid's rows run north when its columns run east.
	mirrored bool

	// The vertices are relative to origin, and they and it are multiples of quantum. So
	// float32 holds them exactly, and tiles of one level meet with no gap at all.
	origin  mgl64.Vec3
	quantum float64
	surface pr.Geometry
}

func (t *tile) newMesh(ctx context.Context) (*mesh, error) {
	posts, err := t.posts(ctx, t.step())
	if err != nil {
		return nil, err
	}
	m := &mesh{tile: t, posts: posts, mirrored: t.terrain.grid.ToMap.Det() > 0}
	m.connect()
	if len(m.surface.Indices) == 0 {
		return m, nil
	}
	m.place()
	if t.isRoot || t.side < tileCells { // it has no parent, or the same triangles
		return m, nil
	}
	coarse, err := t.posts(ctx, 2*t.step())
	if err == nil {
		m.morph(coarse)
	}
	return m, err
}

// connect makes two triangles of each cell, which meet from its top right corner to its
// bottom left. One that has a void for a corner is left out.
func (m *mesh) connect() {
	columns, rows := len(m.posts.xs), len(m.posts.ys)
	m.surface.Indices = make([]uint32, 0, 6*(columns-1)*(rows-1))
	for j := range rows - 1 {
		for i := range columns - 1 {
			topLeft, bottomLeft := j*columns+i, (j+1)*columns+i
			for _, c := range [2][3]int{{topLeft, bottomLeft, topLeft + 1}, {topLeft + 1, bottomLeft, bottomLeft + 1}} {
				if !isVoid(m.posts.heights[c[0]] + m.posts.heights[c[1]] + m.posts.heights[c[2]]) {
					m.surface.Indices = m.appendTriangle(m.surface.Indices, c[0], c[1], c[2])
				}
			}
		}
	}
}

// appendTriangle adds a triangle that is anticlockwise on a grid with north at the top.
func (m *mesh) appendTriangle(indices []uint32, a, b, c int) []uint32 {
	if m.mirrored {
		b, c = c, b
	}
	return append(indices, uint32(a), uint32(b), uint32(c))
}

// place sets the vertices. Their normals point straight up: all slopes are in the normal map.
func (m *mesh) place() {
	t := m.tile
	g := &m.surface
	count := len(m.posts.heights)
	m.foot = make([]mgl64.Vec3, 0, count)
	m.up = make([]mgl64.Vec3, 0, count)
	g.UV[0] = make([]mgl32.Vec2, 0, count)
	for _, y := range m.posts.ys {
		for _, x := range m.posts.xs {
			place := t.terrain.grid.Place(mgl64.Vec2{x, y})
			foot, up := t.frame.Vertical(place)
			m.foot = append(m.foot, foot)
			m.up = append(m.up, up)
			g.UV[0] = append(g.UV[0], mgl32.Vec2{float32((x - t.rect.low[0]) / t.rect.size()[0]), float32((y - t.rect.low[1]) / t.rect.size()[1])})
		}
	}

	// Of float32's 24 bits, two are spare for cells that are not square, and for mountains.
	const usualRelief = 1000
	m.quantum = math.Exp2(math.Ceil(math.Log2(float64(t.side)*t.terrain.spacing+usualRelief)) - 22)
	first := int(g.Indices[0])
	m.origin = m.round(m.above(first, m.posts.heights[first]))

	g.Coords = make([]mgl32.Vec3, count)
	g.Normals = make([]mgl32.Vec3, count)
	g.Tangents = make([]mgl32.Vec4, count)
	handedness := float32(1)
	if m.mirrored {
		handedness = -1
	}
	for v, height := range m.posts.heights {
		if !isVoid(height) {
			g.Coords[v] = m.vertex(m.above(v, height))
		}
		g.Normals[v] = precision.Narrow(m.up[v])
		g.Tangents[v] = precision.Narrow(m.across(v)).Vec4(handedness)
	}
}

// across returns the level direction in which the columns advance at a vertex.
func (m *mesh) across(v int) mgl64.Vec3 {
	columns := len(m.posts.xs)
	if v%columns == columns-1 {
		v--
	}
	step := m.foot[v+1].Sub(m.foot[v])
	if step.Len() < 1e-6 { // at a pole, the next row knows
		v += columns * (1 - 2*min(v/columns, 1))
		step = m.foot[v+1].Sub(m.foot[v])
	}
	return step.Mul(1 / max(step.Len(), 1e-12))
}

func (m *mesh) above(v int, height float32) mgl64.Vec3 {
	return m.foot[v].Add(m.up[v].Mul(float64(height)))
}

func (m *mesh) round(p mgl64.Vec3) mgl64.Vec3 {
	for k := range p {
		p[k] = math.RoundToEven(p[k]/m.quantum) * m.quantum
	}
	return p
}

func (m *mesh) vertex(p mgl64.Vec3) mgl32.Vec3 { return precision.Narrow(m.round(p).Sub(m.origin)) }

// morph gives each vertex its place on the parent's surface, which has every second post.
func (m *mesh) morph(coarse *heightField) {
	columns, rows := len(m.posts.xs), len(m.posts.ys)
	corner := func(i, j int) mgl64.Vec3 {
		return m.above(min(2*j, rows-1)*columns+min(2*i, columns-1), coarse.at(i, j))
	}
	// locate returns the parent's cell for post i, and how far through it the post is.
	locate := func(fine, coarse []float64, i int) (cell int, share float64) {
		cell = min(i/2, len(coarse)-2)
		return cell, (fine[i] - coarse[cell]) / (coarse[cell+1] - coarse[cell])
	}
	m.surface.MorphTo = slices.Clone(m.surface.Coords)
	for v := range m.surface.MorphTo {
		i, s := locate(m.posts.xs, coarse.xs, v%columns)
		j, t := locate(m.posts.ys, coarse.ys, v/columns)
		// The weights of the corners of the triangle that it is in, as connect cuts a cell.
		beyond := max(s+t-1, 0)
		var target mgl64.Vec3
		for c, weight := range [4]float64{max(1-s-t, 0), s - beyond, t - beyond, beyond} {
			if weight > 0 {
				target = target.Add(corner(i+c&1, j+c>>1).Mul(weight))
			}
		}
		if !math.IsNaN(target[0]) && !isVoid(m.posts.heights[v]) {
			m.surface.MorphTo[v] = m.vertex(target)
		}
	}
}

// skirt returns walls that hang from the tile's edges, where it may meet a tile of
// another level. The rim of the terrain has none.
func (m *mesh) skirt() (g pr.Geometry) {
	columns, rows := len(m.posts.xs), len(m.posts.ys)
	whole := posts(&m.tile.terrain.grid, 0)
	r := m.tile.rect
	depth := m.skirtDepth()
	// The edges run anticlockwise.
	for _, edge := range []struct {
		onRim                bool
		first, stride, count int
	}{
		{r.low[0] == whole.low[0], 0, columns, rows},
		{r.high[1] == whole.high[1], (rows - 1) * columns, 1, columns},
		{r.high[0] == whole.high[0], rows*columns - 1, -columns, rows},
		{r.low[1] == whole.low[1], columns - 1, -1, columns},
	} {
		for k := 0; k < edge.count && !edge.onRim; k++ {
			v := edge.first + k*edge.stride
			top := len(g.Coords)
			m.hang(&g, v, 0)
			m.hang(&g, v, min(depth, m.hiddenDepth(v)))
			if k > 0 && !isVoid(m.posts.heights[v]+m.posts.heights[v-edge.stride]) {
				g.Indices = m.appendTriangle(g.Indices, top-2, top-1, top)
				g.Indices = m.appendTriangle(g.Indices, top, top-1, top+1)
			}
		}
	}
	return g
}

// skirtDepth returns how far below the tile's edge a neighbour's may be: by several times
// what sets it apart from its parent, or by half a cell.
func (m *mesh) skirtDepth() float32 {
	const greatestRelief = 20000
	var farthest float32
	for v, to := range m.surface.MorphTo {
		farthest = max(farthest, to.Sub(m.surface.Coords[v]).LenSqr())
	}
	return float32(3*math.Sqrt(float64(farthest)) + min(m.tile.step()*m.tile.terrain.spacing/2, greatestRelief))
}

// hiddenDepth returns how far a skirt may hang from vertex v before it shows below the rim
// of the terrain, to someone who looks down at 15°.
func (m *mesh) hiddenDepth(v int) float32 {
	const slope = 0.27
	grid := &m.tile.terrain.grid
	columns := len(m.posts.xs)
	x, y := m.posts.xs[v%columns], m.posts.ys[v/columns]
	toRim := min(x, y, float64(grid.Width-1)-x, float64(grid.Height-1)-y) * m.tile.terrain.spacing
	if m.surface.MorphTo == nil {
		return float32(slope * toRim)
	}
	return float32(slope*toRim) + m.surface.MorphTo[v].Sub(m.surface.Coords[v]).Len()
}

// hang adds to g a copy of vertex v, lowered by depth.
func (m *mesh) hang(g *pr.Geometry, v int, depth float32) {
	s := &m.surface
	drop := s.Normals[v].Mul(depth)
	g.Coords = append(g.Coords, s.Coords[v].Sub(drop))
	g.Normals = append(g.Normals, s.Normals[v])
	g.Tangents = append(g.Tangents, s.Tangents[v])
	g.UV[0] = append(g.UV[0], s.UV[0][v])
	if s.MorphTo != nil {
		g.MorphTo = append(g.MorphTo, s.MorphTo[v].Sub(drop))
	}
}

// node returns a part of the mesh, placed in the world.
func (m *mesh) node(g pr.Geometry, state *pr.GeoState) (pf.Node, error) {
	if state == bare {
		g.Normals = nil
		g.Tangents = nil
		g.UV[0] = nil
	}
	set, err := pr.NewGeoSet(g, state)
	if err != nil {
		return nil, err
	}
	return pf.NewSCS(mgl64.Translate3D(m.origin.Elem()), pf.NewGeode(set)), nil
}
