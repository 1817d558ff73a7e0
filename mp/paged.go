package mp

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

// A Tile is a part of the world that is loaded only while the eye is near it.
type Tile struct {
	// Bound holds all that Load makes. Its centre is the one that range is measured to.
	Bound pr.Sphere
	// Range is that within which the tile is drawn, as for a [pf.LOD]: it is not in
	// world units, but shrinks with the picture. Loading starts a quarter further out.
	// To load tiles by distance alone, use a [Hold].
	Range float64
	// Load makes the tile, which may hold PagedLODs of its own.
	Load BuildFunc
	// Coarse, if set, is drawn beyond Range, and whenever the tile is not loaded.
	Coarse pf.Node
}

// prefetch is how far beyond its range a tile is wanted.
const prefetch = 1.25

// A PagedLOD is a node whose finer level is a [Tile]. If the budget is short, the
// tiles that are deepest within their ranges are kept. It uses its own App callbacks.
type PagedLOD struct {
	*pf.LOD
	pager *Pager
	tile  Tile
	slot  *pf.Group // holds the tile, or the coarse node

	seen   uint64     // the last frame in which APP reached it
	matrix mgl64.Mat4 // to the world, then
	depth  float64    // its least range then, as a share of the tile's; negative if it was held
	pinned bool       // whether a hold has it drawn at every range

	loaded pf.Node
	bytes  int64 // as last loaded
	cancel func()
	err    error
}

// NewLOD returns a node that p loads t into. It may be called on any goroutine.
func (p *Pager) NewLOD(t Tile) (*PagedLOD, error) {
	if t.Load == nil || t.Bound.Empty() || !(t.Range > 0) {
		return nil, errors.New("a tile needs a bound, a positive range and a function to load it")
	}
	if t.Coarse == nil {
		t.Coarse = pf.NewGroup()
	}
	n := &PagedLOD{pager: p, tile: t, slot: pf.NewGroup(t.Coarse)}
	n.LOD = pf.NewLOD(n.slot, t.Coarse)
	n.SetCenter(t.Bound.Center)
	n.SetBound(t.Bound)
	n.SetCallbacks(pf.App, pf.Callbacks{Pre: func(t *pf.Traversal) pf.Result {
		if p.pipes == 0 {
			t.Warn("a PagedLOD's tile will never load, because its pager serves no pipe; set Config.Pager")
			return pf.Continue
		}
		n.visit(t.Matrix)
		return pf.Continue
	}})
	return n, n.SetRanges(0, t.Range, math.Inf(1))
}

// Loaded reports whether the tile is in the graph.
func (n *PagedLOD) Loaded() bool { return n.loaded != nil }

// Err returns why the tile could not be loaded, or nil. It is tried again after
// the eye has left its range.
func (n *PagedLOD) Err() error { return n.err }

// begin starts a frame of a leading pipe, before its APP traversals.
func (p *Pager) begin(leader *Pipe) {
	p.frames++
	p.channels = leader.app.channels
	p.seconds = leader.app.tick.Seconds
	p.log = leader.log.Logger
	p.preloader, _ = leader.renderer.(pr.Preloader)
	p.stress = math.Inf(1)
	for _, q := range leader.pipes {
		p.stress = min(p.stress, q.timing().Stress.stress(q.ledger.stressLevel()))
	}
	clear(p.wanted)
	p.wanted = p.wanted[:0]
}

// traverse runs a scene's APP traversal, in which paged nodes make themselves known to
// their pager. That may be p, which may be nil.
func (p *Pager) traverse(scene *pf.Scene, tick Tick) {
	if p != nil {
		p.scene = scene
		defer func() { p.scene = nil }()
	}
	scene.App(tick.Number, tick.Seconds)
}

// visit notes that n is in the scene in this frame, placed by m.
func (n *PagedLOD) visit(m mgl64.Mat4) {
	p := n.pager
	listed := n.need() < prefetch
	firstVisit := n.seen != p.frames
	if firstVisit {
		n.seen = p.frames
		n.depth = math.Inf(1)
	}
	for _, c := range p.channels {
		if depth := c.LODRange(n.tile.Bound.Center, m) / n.tile.Range; depth < n.depth {
			n.depth, n.matrix = depth, m
		}
	}
	pin := n.pinned && !firstVisit
	for _, h := range p.holds {
		depth := h.depth(n.tile.Bound.Transform(m))
		if depth < n.depth {
			n.depth, n.matrix = depth, m
		}
		pin = pin || h.Draw && depth < 0
	}
	n.pin(pin)
	switch {
	case n.depth >= prefetch:
		n.err = nil
	case !listed && n.loaded == nil && n.cancel == nil && n.err == nil:
		p.wanted = append(p.wanted, n)
	}
}

// pin says whether n's tile is drawn at every range, or only within its own.
func (n *PagedLOD) pin(pinned bool) {
	if pinned == n.pinned {
		return
	}
	n.pinned = pinned
	end := n.tile.Range
	if pinned {
		end = math.Inf(1)
	}
	_ = n.SetRanges(0, end, math.Inf(1)) // they rise
}

// need returns a number that is less the more n's tile is needed.
func (n *PagedLOD) need() float64 {
	if n.seen != n.pager.frames || n.seen == 0 {
		return math.Inf(1)
	}
	return n.depth
}

func byNeed(a, b *PagedLOD) int { return cmp.Compare(a.need(), b.need()) }

func (p *Pager) cancelStale() {
	p.loading = slices.DeleteFunc(p.loading, func(n *PagedLOD) bool {
		if n.cancel != nil && n.need() >= prefetch {
			n.cancel()
			n.cancel = nil
			p.stats.Cancelled++
		}
		return n.cancel == nil
	})
}

// request gives the free loaders the most needed tiles, but for those known not to fit.
func (p *Pager) request() {
	slices.SortStableFunc(p.wanted, byNeed)
	p.wanted = slices.DeleteFunc(p.wanted, func(n *PagedLOD) bool {
		if len(p.builds) >= p.config.Loaders {
			return false
		}
		if p.canHold(n) {
			n.load()
		}
		return true
	})
}

// canHold reports whether n's tile fits once every less needed one is evicted.
func (p *Pager) canHold(n *PagedLOD) bool {
	bytes := n.bytes
	for _, other := range p.resident {
		if other.need() <= n.need() {
			bytes += other.bytes
		}
	}
	return bytes <= p.config.Budget
}

func (n *PagedLOD) load() {
	p := n.pager
	var bytes int64
	var inner []placedLOD
	build := func(ctx context.Context) (pf.Node, error) {
		node, err := n.tile.Load(ctx)
		if err == nil && node != nil {
			bytes, inner = survey(node)
		}
		return node, err
	}
	merge := func(node pf.Node, err error) {
		n.cancel = nil
		n.bytes = bytes
		if err == nil && p.canHold(n) {
			err = n.attach(node, inner)
		}
		n.err = err
		if err != nil {
			p.stats.Failed++
		}
	}
	p.loading = append(p.loading, n)
	n.cancel = p.Build(build, merge)
}

// attach puts a loaded tile in the graph, and evicts what it must to make room.
func (n *PagedLOD) attach(node pf.Node, inner []placedLOD) error {
	p := n.pager
	if err := n.slot.ReplaceChild(n.tile.Coarse, node); err != nil {
		return err
	}
	slices.SortStableFunc(p.resident, byNeed)
	p.stats.Bytes += n.bytes
	for p.stats.Bytes > p.config.Budget {
		last := len(p.resident) - 1
		gone := p.resident[last]
		_ = gone.slot.ReplaceChild(gone.loaded, gone.tile.Coarse) // it was there before
		gone.loaded = nil
		p.stats.Bytes -= gone.bytes
		p.resident = slices.Delete(p.resident, last, last+1)
		p.stats.Evicted++
	}
	n.loaded = node
	p.resident = append(p.resident, n)
	p.stats.Loaded++
	for _, in := range inner {
		in.node.visit(n.matrix.Mul4(in.matrix))
	}
	return nil
}

// A placedLOD is a PagedLOD within a tile.
type placedLOD struct {
	node   *PagedLOD
	matrix mgl64.Mat4
}

// survey returns the bytes that a tile holds, and the PagedLODs in it.
func survey(root pf.Node) (bytes int64, inner []placedLOD) {
	const nodeBytes = 256
	counted := map[*pr.Cache]bool{} // objects that share data share a cache
	count := func(c *pr.Cache, n int) {
		if !counted[c] {
			counted[c] = true
			bytes += int64(n)
		}
	}
	for v := range pf.Walk(root) {
		bytes += nodeBytes
		if n, ok := v.Node.(*PagedLOD); ok {
			inner = append(inner, placedLOD{n, v.Matrix})
		}
		if _, ok := v.Node.(pf.Parent); ok {
			continue
		}
		for set := range pf.GeoSets(v.Node) {
			count(set.Cache(), geometryBytes(set.GeometryAt(pr.Stamp{})))
			for _, m := range set.State().Appearance().WithDefaults().Material.Maps() {
				if m.Texture != nil {
					count(m.Texture.Cache(), 4*m.Texture.Size().X*m.Texture.Size().Y)
				}
			}
		}
	}
	return bytes, inner
}

func geometryBytes(g pr.Geometry) int {
	words := 3*(len(g.Coords)+len(g.Normals)+len(g.MorphTo)) + 4*(len(g.Colors)+len(g.Tangents)) +
		2*(len(g.UV[0])+len(g.UV[1])) + len(g.Indices)
	for _, a := range g.Attribs {
		words += len(a.Values)
	}
	return 4 * words
}
