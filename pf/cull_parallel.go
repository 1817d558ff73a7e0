package pf

import (
	"runtime"
	"sync/atomic"

	"github.com/reprise3d/reprise/internal/parallel"
	"github.com/reprise3d/reprise/pr"
)

// A large scene is culled on all cores. One culler walks the top of the graph, and sets aside
// each stretch of small subgraphs as a piece. The pieces are culled at the same time, each into
// a list of its own, and the lists are then joined in the order of the graph. The result is the
// same as that of one culler.

const (
	// pieceWeight is about how many GeoSets a piece holds.
	pieceWeight = 1024
	// A scene of fewer pieces is culled sooner than other cores could be woken.
	leastPieces = 8
	// Joining the lists is extra work. With fewer cores than this, CULL on one of them keeps up
	// with DRAW on the rest anyway.
	leastCores = 4
)

// A splitCull is the memory for culling one pass in pieces.
type splitCull struct {
	loop   parallel.Loop
	search wideSearch
	top    *culler
	// topList has the items that the top culler finds itself, between the pieces.
	topList pr.DispList
	pieces  []*piece
	used    int
	joined  []pr.Item // the pass's own list
	fault   atomic.Pointer[pieceFault]
}

type pieceFault struct{ cause any }

// A piece is some records that share a parent, with all that a culler needs to take over there.
type piece struct {
	records   []keyed
	space     space
	inherited inherited
	depth     int

	// before is the stretch of the top culler's items that comes just before the piece's own,
	// and first is where that goes in the joined list.
	before struct{ from, to int }
	first  int

	culler culler
	list   pr.DispList
}

// splits reports whether the pass is worth culling in pieces, and can be. Callbacks and optical
// flow follow the order of the traversal.
func (c *culler) splits(root *record) bool {
	p := c.pass
	if root.weight < leastPieces*pieceWeight || c.overlap || c.motion != nil {
		return false
	}
	return !p.HasCallbacks(Cull) && !p.HasCallbacks(Draw) && runtime.GOMAXPROCS(0) >= leastCores
}

// visitInPieces does what visit does for the root.
func (c *culler) visitInPieces(root *record) {
	p := c.pass
	if p.split == nil {
		p.split = new(splitCull)
	}
	s := p.split
	s.top = c
	s.used = 0
	c.useList(&s.topList)
	c.split = s
	c.visit(root, &c.world, c.worldSides)
	s.addPiece(&c.world) // an empty one, for the top's last items
	c.split = nil

	s.loop.Run(s.used, (*cullPieces)(s))
	if fault := s.fault.Swap(nil); fault != nil {
		panic(fault.cause)
	}
	items := 0
	for _, piece := range s.pieces[:s.used] {
		piece.first = items
		items += piece.before.to - piece.before.from + len(piece.list.Items())
		c.stats = c.stats.Add(piece.culler.stats)
	}
	c.list = &p.list
	c.State = &p.list.State
	s.joined = p.list.Extend(items)
	s.loop.Run(s.used, (*joinPieces)(s))

	// Spare pieces must not keep an older frame's GeoSets alive.
	for _, spare := range s.pieces[s.used:] {
		spare.list.Reset()
	}
}

// addPiece starts a piece where the top culler now is.
func (s *splitCull) addPiece(in *space) *piece {
	if s.used == len(s.pieces) {
		s.pieces = append(s.pieces, new(piece))
	}
	p := s.pieces[s.used]
	p.records = p.records[:0]
	p.space = *in
	p.inherited = s.top.inherited
	p.depth = s.top.depth
	p.before.from = 0
	if s.used > 0 {
		p.before.from = s.pieces[s.used-1].before.to
	}
	p.before.to = len(s.topList.Items())
	s.used++
	return p
}

// setAsideKids makes pieces of the small kids, and has the top culler enter the large ones.
func (s *splitCull) setAsideKids(kids []*record, in *space, sides planeSet) {
	var open *piece
	weight := 0 // of the open piece
	for _, k := range kids {
		if k.weight > pieceWeight {
			s.top.visit(k, in, sides)
			open = nil
			continue
		}
		if open == nil || weight >= pieceWeight {
			open = s.addPiece(in)
			weight = 0
		}
		open.records = append(open.records, keyed{rec: k, planes: sides})
		weight += int(k.weight)
	}
}

// setAsideFound makes pieces of what was found of a wide group's children, and reports whether
// they are small enough for that. Reading each would take as long as culling it, so a few
// stand for all.
func (s *splitCull) setAsideFound(found []keyed, in *space) bool {
	const sampled = 8
	weight := 0
	for i := 0; i < sampled && len(found) > 0; i++ {
		weight += int(found[i*len(found)/sampled].rec.weight)
	}
	perPiece := pieceWeight * sampled / max(weight, sampled)
	if perPiece == 0 {
		return false
	}
	for len(found) > 0 {
		n := min(perPiece, len(found))
		p := s.addPiece(in)
		p.records = append(p.records, found[:n]...)
		found = found[n:]
	}
	return true
}

// cullPieces is the loop that culls each piece.
type cullPieces splitCull

func (s *cullPieces) Turn(i int) {
	defer func() {
		if cause := recover(); cause != nil {
			s.fault.Store(&pieceFault{cause})
		}
	}()
	p := s.pieces[i]
	c := &p.culler
	spaces, found, marks := c.spaces, c.found, c.marks
	*c = *s.top
	c.spaces, c.found, c.marks = spaces, found[:0], marks[:0] // its own memory
	c.stats = CullStats{}
	c.inherited = p.inherited
	c.depth = p.depth
	c.useList(&p.list)
	for _, k := range p.records {
		c.visit(k.rec, &p.space, k.planes)
	}
	clear(p.records)
}

// joinPieces is the loop that copies each piece's items to their place.
type joinPieces splitCull

func (s *joinPieces) Turn(i int) {
	p := s.pieces[i]
	at := p.first
	for _, items := range [2][]pr.Item{s.topList.Items()[p.before.from:p.before.to], p.list.Items()} {
		for k := range items {
			s.joined[at] = items[k]
			s.joined[at].Order = uint32(at)
			at++
		}
	}
}
