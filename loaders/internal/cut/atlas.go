package cut

import (
	"cmp"
	"image"
	"math"
	"slices"

	"github.com/go-gl/mathgl/mgl32"

	"github.com/reprise3d/reprise/pr"
)

const (
	// tileTexels is about the most texels in a tile that is not of the finest level.
	tileTexels = 1 << 19
	// gutter is the texels that are kept around each island, for filtering.
	gutter = 2
)

// crop gives each of a tile's sets textures of its own, with only the parts that it uses, or
// else the whole of ones that tiles share. If it may reduce them, it returns the largest size
// on a surface of a texel that it has.
func (c *imageCache) crop(sets []*pr.GeoSet, reduce bool) (cropped []*pr.GeoSet, texel float64, err error) {
	areas := make([]float64, len(sets))
	total := math.SmallestNonzeroFloat64
	for i, set := range sets {
		if g := set.Geometry(); g.Prim == pr.Triangles {
			areas[i] = area(&g)
			total += areas[i]
		}
	}
	for i, set := range sets {
		room := math.MaxInt
		if reduce {
			const least = 64 * 64
			room = max(int(tileTexels*areas[i]/total), least)
		}
		if a := newAtlas(set); a != nil {
			texel = max(texel, a.fit(room))
			set, err = a.apply(c)
			if err != nil {
				return nil, 0, err
			}
		}
		cropped = append(cropped, set)
	}
	return cropped, texel, nil
}

// An atlas lays the islands of a GeoSet's texture coordinates side by side. An island is the
// triangles that are joined by vertices.
type atlas struct {
	set      *pr.GeoSet
	material pr.Material
	full     image.Point // the size of its largest texture
	islandOf []int       // by vertex
	islands  []island    // nil if the textures repeat, or are otherwise needed whole

	size   image.Point // that the textures are reduced to
	packed image.Point // of the atlas; zero if the textures are kept whole
}

type island struct {
	low, high mgl32.Vec2
	from      image.Rectangle // its texels in the reduced texture
	to        image.Point     // and their place in the atlas
}

// newAtlas returns nil for a set with no textures.
func newAtlas(set *pr.GeoSet) *atlas {
	a := &atlas{set: set, material: *set.State().Appearance().WithDefaults().Material}
	uv := set.Geometry().UV[0]
	plain := true
	for _, m := range a.maps() {
		a.full = image.Pt(max(a.full.X, m.Texture.Size().X), max(a.full.Y, m.Texture.Size().Y))
		plain = plain && m.UV == 0 && (m.Transform == mgl32.Mat3{} || m.Transform == mgl32.Ident3())
	}
	if a.full == (image.Point{}) {
		return nil
	}
	const slack = 1e-3
	outside := func(p mgl32.Vec2) bool { return !(min(p[0], p[1]) >= -slack && max(p[0], p[1]) <= 1+slack) }
	if plain && len(uv) > 0 && set.Elements().Corners == 3 && !slices.ContainsFunc(uv, outside) {
		a.findIslands(uv)
	}
	return a
}

// maps returns those of the material that have an image.
func (a *atlas) maps() []*pr.Map {
	return slices.DeleteFunc(a.material.Maps(), func(m *pr.Map) bool { return m.Texture == nil || m.Texture.IsTarget() })
}

// findIslands joins the vertices of each triangle, in a disjoint-set forest.
func (a *atlas) findIslands(uv []mgl32.Vec2) {
	parent := make([]uint32, len(uv))
	for v := range parent {
		parent[v] = uint32(v)
	}
	find := func(v uint32) uint32 {
		for parent[v] != v {
			parent[v] = parent[parent[v]]
			v = parent[v]
		}
		return v
	}
	for t := range slices.Chunk(a.set.Elements().Indices, 3) {
		parent[find(t[1])] = find(t[0])
		parent[find(t[2])] = find(t[0])
	}
	numbers := map[uint32]int{}
	a.islandOf = make([]int, len(uv))
	for v, p := range uv {
		n, known := numbers[find(uint32(v))]
		if !known {
			n = len(a.islands)
			numbers[find(uint32(v))] = n
			a.islands = append(a.islands, island{low: p, high: p})
		}
		a.islandOf[v] = n
		for k := range p {
			a.islands[n].low[k] = min(a.islands[n].low[k], p[k])
			a.islands[n].high[k] = max(a.islands[n].high[k], p[k])
		}
	}
}

// fit halves the textures until what is needed of them has room. If it had to, it returns
// the size of a texel on the surface.
func (a *atlas) fit(room int) (texel float64) {
	for a.size = a.full; ; a.size = halved(a.size) {
		texels := a.size.X * a.size.Y
		a.pack()
		if a.packed != (image.Point{}) {
			texels = a.packed.X * a.packed.Y
		}
		if texels <= room {
			break
		}
	}
	g := a.set.Geometry()
	if a.size == a.full || g.Prim != pr.Triangles || len(g.UV[0]) == 0 {
		return 0
	}
	flat := pr.Geometry{Indices: g.Indices}
	for _, p := range g.UV[0] {
		flat.Coords = append(flat.Coords, mgl32.Vec3{p[0] * float32(a.size.X), p[1] * float32(a.size.Y), 0})
	}
	if texels := area(&flat); texels >= 1 {
		return math.Sqrt(area(&g) / texels)
	}
	return 0
}

// pack lays the islands on shelves, the tallest first, unless they are over a quarter of the whole.
func (a *atlas) pack() {
	a.packed = image.Point{}
	order := make([]*island, len(a.islands))
	texels := 0
	widest := 0
	for i := range a.islands {
		is := &a.islands[i]
		at := func(p mgl32.Vec2) image.Point {
			return image.Pt(int(p[0]*float32(a.size.X)), int(p[1]*float32(a.size.Y)))
		}
		is.from = image.Rectangle{at(is.low), at(is.high).Add(image.Pt(1, 1))}.Inset(-gutter)
		order[i] = is
		texels += is.from.Dx() * is.from.Dy()
		widest = max(widest, is.from.Dx())
	}
	slices.SortStableFunc(order, func(p, q *island) int { return cmp.Compare(q.from.Dy(), p.from.Dy()) })
	size := image.Pt(max(widest, int(math.Sqrt(float64(texels)))), 0)
	var next image.Point
	for _, is := range order {
		if next.X+is.from.Dx() > size.X {
			next = image.Pt(0, size.Y)
		}
		is.to = next
		next.X += is.from.Dx()
		size.Y = max(size.Y, next.Y+is.from.Dy())
	}
	if len(order) > 0 && 4*size.X*size.Y < a.size.X*a.size.Y && max(size.X, size.Y) <= pr.MaxImageSize {
		a.packed = size
	}
}

// apply returns the set with its new textures and coordinates.
func (a *atlas) apply(images *imageCache) (*pr.GeoSet, error) {
	isPacked := a.packed != image.Point{}
	made := map[*pr.Texture]*pr.Texture{}
	for _, m := range a.maps() {
		if made[m.Texture] == nil {
			var err error
			if sampler := m.Texture.Sampler(); isPacked {
				sampler.WrapU, sampler.WrapV = pr.Clamp, pr.Clamp
				made[m.Texture], err = pr.NewTexture(a.paste(images.atLeast(m.Texture, a.size)), sampler)
			} else {
				made[m.Texture], err = images.shared(m.Texture, a.size)
			}
			if err != nil {
				return nil, err
			}
		}
		m.Texture = made[m.Texture]
	}
	appearance := a.set.State().Appearance()
	appearance.Material = &a.material
	appearance.LiveMaterial = nil
	g := a.set.Geometry()
	if isPacked {
		g.UV[0] = slices.Clone(g.UV[0])
		for v, p := range g.UV[0] {
			is := &a.islands[a.islandOf[v]]
			shift := is.to.Sub(is.from.Min)
			g.UV[0][v] = mgl32.Vec2{
				(p[0]*float32(a.size.X) + float32(shift.X)) / float32(a.packed.X),
				(p[1]*float32(a.size.Y) + float32(shift.Y)) / float32(a.packed.Y),
			}
		}
	}
	return pr.NewGeoSet(g, pr.NewGeoState(appearance))
}

// paste returns the atlas of one of the textures, which need not have a's size.
func (a *atlas) paste(source *image.NRGBA) *image.NRGBA {
	to := image.NewNRGBA(image.Rectangle{Max: a.packed})
	// What lies between the islands shows in coarse mipmaps, so it has a typical colour.
	nearest := func(i, count, sourceCount int) int {
		return (2*min(max(i, 0), count-1) + 1) * sourceCount / (2 * count)
	}
	texel := func(x, y int) []uint8 {
		return source.Pix[source.PixOffset(nearest(x, a.size.X, source.Rect.Dx()), nearest(y, a.size.Y, source.Rect.Dy())):][:4]
	}
	middle := a.islands[0].from.Min.Add(a.islands[0].from.Max).Div(2)
	for pixel := range slices.Chunk(to.Pix, 4) {
		copy(pixel, texel(middle.X, middle.Y))
	}
	for _, is := range a.islands {
		for y := range is.from.Dy() {
			row := to.Pix[to.PixOffset(is.to.X, is.to.Y+y):]
			for x := range is.from.Dx() {
				copy(row[4*x:], texel(is.from.Min.X+x, is.from.Min.Y+y))
			}
		}
	}
	return to
}
