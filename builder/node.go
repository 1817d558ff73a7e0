package builder

import (
	"math"
	"slices"

	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/internal/precision"
	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

const (
	// exactRange is how far from its origin a float32 is right to a quarter of a
	// thousandth, and originStep the spacing of the origins that Node chooses.
	exactRange = 8192
	originStep = 256
	// Only geometry beyond surveyRange is cut into tiles, and into at most
	// maxTiles: anything else that wide is more likely measured in small units.
	surveyRange = 1e5
	maxTiles    = 256
)

// Node returns what [Builder.GeoSets] would, as a Geode, or as a Group with a
// named Geode for each part, and empties b.
//
// Geometry far from the origin, such as a survey's, is recentred below an SCS,
// or below several if it is also wide, so that it keeps its thousandths.
func (b *Builder) Node() pf.Node {
	vertices, batches := b.finish()
	var nodes []pf.Node
	for _, t := range vertices.tiles(batches) {
		nodes = append(nodes, placedAt(t.origin, vertices.parts(t)))
	}
	return together(nodes)
}

// placedAt returns n, below an SCS unless its origin is the world's.
func placedAt(origin mgl64.Vec3, n pf.Node) pf.Node {
	if origin == (mgl64.Vec3{}) {
		return n
	}
	return pf.NewSCS(mgl64.Translate3D(origin.Elem()), n)
}

func together(nodes []pf.Node) pf.Node {
	if len(nodes) == 1 {
		return nodes[0]
	}
	return pf.NewGroup(nodes...)
}

// A tile is the batches that share an origin.
type tile struct {
	origin  mgl64.Vec3
	batches []*batch
}

func (p *pool) parts(t *tile) pf.Node {
	var nodes []pf.Node
	geodes := map[string]*pf.Geode{}
	for _, b := range t.batches {
		g := geodes[b.part]
		if g == nil {
			g = pf.NewGeode()
			g.SetName(b.part)
			geodes[b.part] = g
			nodes = append(nodes, g)
		}
		g.AddGeoSet(p.geoSet(b, t.origin))
	}
	return together(nodes)
}

func (p *pool) tiles(batches []*batch) []*tile {
	box := pr.EmptyBox()
	for _, v := range p.positions {
		box = box.Extend(v)
	}
	far := max(longest(box.Min), longest(box.Max))
	half := longest(box.Size()) / 2
	if box.Empty() || far <= exactRange {
		return []*tile{{batches: batches}}
	}
	if half > exactRange && far > surveyRange {
		if tiles := p.cut(batches); tiles != nil {
			return tiles
		}
	}
	if half > exactRange && far < 2*half+exactRange { // moving would gain nothing
		return []*tile{{batches: batches}}
	}
	return []*tile{{snap(box.Center(), originStep), batches}}
}

// cut deals primitives to the tiles that their first corners are in. It returns
// nil if they are too many, or if float32 holds all the positions anyway.
func (p *pool) cut(batches []*batch) []*tile {
	if !slices.ContainsFunc(p.positions, func(v mgl64.Vec3) bool { return longest(precision.Widen(precision.Narrow(v)).Sub(v)) > 5e-4 }) {
		return nil
	}
	var tiles []*tile
	byOrigin := map[mgl64.Vec3]*tile{}
	for _, b := range batches {
		for corners := range slices.Chunk(b.indices, b.prim.Corners()) {
			origin := snap(p.positions[corners[0]], exactRange)
			t := byOrigin[origin]
			if t == nil {
				if len(tiles) == maxTiles {
					return nil
				}
				t = &tile{origin: origin}
				byOrigin[origin] = t
				tiles = append(tiles, t)
			}
			if len(t.batches) == 0 || t.batches[len(t.batches)-1].batchKey != b.batchKey {
				t.batches = append(t.batches, &batch{batchKey: b.batchKey, normals: b.normals})
			}
			last := t.batches[len(t.batches)-1]
			last.indices = append(last.indices, corners...)
		}
	}
	return tiles
}

func longest(v mgl64.Vec3) float64 { return max(math.Abs(v[0]), math.Abs(v[1]), math.Abs(v[2])) }

// snap returns the nearest point to v on a grid.
func snap(v mgl64.Vec3, step float64) mgl64.Vec3 {
	for k := range v {
		v[k] = math.Round(v[k]/step) * step
	}
	return v
}
