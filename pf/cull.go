package pf

import (
	"cmp"

	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/pr"
)

// CullStats counts the work of culling.
type CullStats struct {
	// Tested counts the bounds tested against the view. Each was found Outside,
	// Inside or Partial; nothing below one that is Inside is tested.
	Tested, Outside, Inside, Partial int
	// Items counts the GeoSets to draw, of which Casters are out of view and
	// only cast shadows.
	Items, Casters int
	// LODs counts the levels of detail chosen.
	LODs   int
	Lights int
}

// Add returns the sum of s and t.
func (s CullStats) Add(t CullStats) CullStats {
	s.Tested += t.Tested
	s.Outside += t.Outside
	s.Inside += t.Inside
	s.Partial += t.Partial
	s.Items += t.Items
	s.Casters += t.Casters
	s.LODs += t.LODs
	s.Lights += t.Lights
	return s
}

// overlapItems is the size of the batches that CULL hands to an overlapped DRAW.
const overlapItems = 512

// A culler is the CULL traversal. It reads records and nothing else of the graph,
// and lists what is in view in the order of the graph.
//
// Its methods pass down a space, the coordinate system that they are in, and a
// planeSet, the sides of the frustum that the parent's box crosses. A child can
// cross only those, so below a box that is wholly in view nothing is tested.
type culler struct {
	Traversal
	pass               *Pass
	list               *pr.DispList
	cullMask, drawMask uint32
	overlap            bool // whether DRAW takes items as they are found

	// split is set while the culler walks only the top of the graph.
	split *splitCull

	// The view.
	camera     *pr.Camera // that culls, which may not be the one that draws
	ranger     ranger
	world      space
	worldSides planeSet       // those of the frustum that are not at infinity
	casters    []casterVolume // one for each light whose shadows reach the view
	motion     *motion        // nil unless the view has optical flow

	// Where the traversal has got to.
	inherited
	depth int
	sent  int  // the items that DRAW has been given
	ended bool // by a callback
	stats CullStats

	// Memory that is kept from frame to frame.
	spaces  []*space    // one for each depth
	found   []keyed     // a stack of lists, one for each wide group entered
	marks   []gridMarks // likewise for each Partition
	addFunc func(*pr.GeoSet, *mgl64.Mat4)
	fetched float64 // keeps the compiler from dropping prefetch
}

// inherited is what a node's ancestors decide for its items.
type inherited struct {
	extras  *pr.Extras
	object  objectID
	class   uint32
	mover   int32 // among the motion's
	morph   float32
	fade    pr.Fade
	layer   uint8
	undrawn bool // a Draw mask hides it, or it has faded away
}

// outside marks, in a planeSet, something that is out of view but may cast a shadow.
const outside planeSet = 1 << 7

func (c *culler) run(p *Pass, overlap bool) CullStats {
	ch := &p.channel
	c.start(p, overlap)
	pruned := c.call(ch.Cull.Pre, nil, nil) != Continue
	c.aim() // after the callback, which may change the view
	if !pruned {
		root := p.snapshot.root
		c.gatherLights(root)
		p.queue.put(batch{}) // the view is complete, so DRAW may begin
		if c.splits(root) {
			c.visitInPieces(root)
		} else {
			c.visit(root, &c.world, c.worldSides)
		}
		if !c.ended {
			c.call(ch.Cull.Post, nil, nil)
		}
	}
	c.send(batch{})
	c.stats.Tested = c.stats.Outside + c.stats.Inside + c.stats.Partial
	c.stats.Items = len(c.list.Items())
	c.stats.Lights = len(c.View.Lights)
	return c.stats
}

// start forgets the last frame, but keeps its memory.
func (c *culler) start(p *Pass, overlap bool) {
	if c.addFunc == nil {
		c.addFunc = c.addCopy // making a method value allocates, so it is done once
	}
	ch := &p.channel
	*c = culler{
		Traversal: p.traversal(),
		pass:      p,
		cullMask:  maskOrAll(ch.CullMask),
		drawMask:  maskOrAll(ch.DrawMask),
		overlap:   overlap,
		casters:   c.casters[:0],
		motion:    p.motion.beginCull(),
		spaces:    c.spaces,
		found:     c.found[:0],
		marks:     c.marks[:0],
		addFunc:   c.addFunc,
	}
	c.add = c.addFunc
	c.useList(&p.list)
}

// useList empties a list, and has the culler add to it.
func (c *culler) useList(list *pr.DispList) {
	ch := &c.pass.channel
	list.Reset()
	c.list = list
	c.State = &list.State
	c.State.Apply(ch.Global)
	c.State.Override(ch.Override)
}

// aim sets up the frustum. A point or a line is drawn some pixels beyond its
// vertices, so the frustum is widened by the most that any in the scene is, and by the
// view's margin.
func (c *culler) aim() {
	ch := &c.pass.channel
	c.camera = cmp.Or(ch.CullCamera, &c.View.Camera)
	c.ranger = ch.ranger(&c.View.Camera)

	size := c.View.Viewport.Size()
	pixels := float64(max(c.pass.snapshot.root.reach, stateFactsOf(ch.Global).reach, stateFactsOf(ch.Override).reach))
	pixels += float64(c.View.Margin)
	c.world, c.worldSides = viewSpace(*c.camera, pixels/float64(max(1, size.X)), pixels/float64(max(1, size.Y)))
	if ch.NoCull {
		c.worldSides = 0
	}
}

// send hands DRAW the items found since the last batch.
func (c *culler) send(b batch) {
	items := c.list.Items()
	b.items = items[c.sent:]
	c.sent = len(items)
	c.pass.queue.put(b)
}

// classify tests b against the given sides of the view. It returns those that b
// crosses, or outside, and reports whether b may affect the picture.
func (c *culler) classify(b *pr.Box, s *space, sides planeSet) (planeSet, bool) {
	if sides != outside {
		crossed, inside := s.test(b, sides)
		switch {
		case !inside:
			c.stats.Outside++
		case crossed == 0:
			c.stats.Inside++
			return 0, true
		default:
			c.stats.Partial++
			return crossed, true
		}
	}
	// It is out of view, and matters only if its shadow may not be.
	if len(c.casters) > 0 && !b.Empty() {
		box := worldBox(b, s.matrix)
		for i := range c.casters {
			if c.casters[i].meets(&box) {
				return outside, true
			}
		}
	}
	return 0, false
}

// visit culls r, which is in s and may cross the given sides of the view.
func (c *culler) visit(r *record, s *space, sides planeSet) {
	if sides != 0 {
		var matters bool
		sides, matters = c.classify(&r.box, s, sides)
		if !matters {
			return
		}
	}
	if r.only == nil || c.motion != nil {
		c.visitInterior(r, s, sides)
		return
	}

	// The short cut: r is one GeoSet, perhaps under one transform.
	m := s.matrix
	if r.form == transformForm {
		m = c.list.NewMatrix()
		r.matrix.under(m, s.matrix)
	}
	id := r.onlyID
	if c.object.fixed || r.shared {
		id = c.object.id
	}
	c.emit(r.only, m, id, sides == outside)
}

// emit adds an item to the display list, with all that it inherits.
func (c *culler) emit(set *pr.GeoSet, m *mgl64.Mat4, id uint32, shadowOnly bool) {
	if c.undrawn {
		return
	}
	if shadowOnly {
		c.stats.Casters++
	}
	it := c.list.NewItem(set)
	it.Matrix = m
	it.ID = id
	it.Class = c.class
	it.Morph = c.morph
	it.Fade = c.fade
	it.Layer = c.layer
	it.ShadowOnly = shadowOnly
	if c.motion != nil {
		c.motion.moverOf = append(c.motion.moverOf, c.mover)
	}
	it.Extras = c.extras

	// At depth 0 a channel's callback is adding items, and the view may not be complete.
	if c.overlap && len(c.list.Items())-c.sent >= overlapItems && c.depth > 0 {
		c.send(batch{})
	}
}

// addCopy is [Traversal.Add].
func (c *culler) addCopy(set *pr.GeoSet, m *mgl64.Mat4) {
	matrix := c.list.NewMatrix()
	*matrix = *m
	c.emit(set, matrix, c.object.id, false)
}

// visitInterior culls a record that has no short cut, and whose bound has been tested.
func (c *culler) visitInterior(r *record, s *space, sides planeSet) {
	if r.box.Empty() {
		return
	}
	if r.mistaken {
		c.warnOfSet(r)
	}
	outer := c.inherited
	c.object = c.object.at(r)
	if c.motion != nil {
		c.mover = c.motion.enter(c.mover, r)
	}
	c.depth++
	switch {
	case stackFull(c.depth):
		c.visitOnNewStack(r, s, sides)
	case r.control != nil:
		c.visitControlled(r, s, sides)
	default:
		kinds[r.kind].cull(c, r, s, sides)
	}
	c.depth--
	c.inherited = outer
}

func (c *culler) visitOnNewStack(r *record, s *space, sides planeSet) {
	onNewStack(func() { c.visitInterior(r, s, sides) })
}

// visitControlled deals with r's masks, accent, class and callbacks.
func (c *culler) visitControlled(r *record, s *space, sides planeSet) {
	if r.hidden(Cull, c.cullMask) {
		return
	}
	if r.control.accented && !c.enterAccent(r) || r.hidden(Draw, c.drawMask) {
		c.undrawn = true
	}
	c.class = cmp.Or(r.control.class, c.class)
	calls := &r.control.callbacks
	c.State.Push()
	defer c.State.Pop()
	if result := c.call(calls[Cull].Pre, r.self, s.matrix); result != Continue {
		c.ended = result == Terminate
		return
	}

	// DRAW calls its callbacks between batches, so the node's items get their own.
	ownBatches := calls[Draw].set() && !c.undrawn
	if ownBatches {
		c.send(batch{rec: r, matrix: s.matrix})
	}
	kinds[r.kind].cull(c, r, s, sides)
	if ownBatches {
		c.send(batch{rec: r, matrix: s.matrix, end: true})
	}
	if !c.ended {
		c.ended = c.call(calls[Cull].Post, r.self, s.matrix) == Terminate
	}
}

// enter returns the space that a places within s. It lasts until the traversal
// leaves the record that it is at.
func (c *culler) enter(s *space, a *affine, sides planeSet) *space {
	for len(c.spaces) <= c.depth {
		c.spaces = append(c.spaces, new(space))
	}
	inner := c.spaces[c.depth]
	inner.matrix = c.list.NewMatrix()
	a.under(inner.matrix, s.matrix)
	inner.enter(s, a, sides&allPlanes)
	return inner
}

func (c *culler) visitTransform(r *record, s *space, sides planeSet) {
	c.visitKids(r, c.enter(s, &r.matrix, sides), sides)
}

// visitKids culls all of r's kids, in order.
func (c *culler) visitKids(r *record, s *space, sides planeSet) {
	if r.wide() {
		from := len(c.found)
		if c.split != nil && r.weight >= leastPieces*pieceWeight {
			c.split.search.run(c, r.kids[0], s, sides)
		} else {
			c.searchPage(r.kids[0], s, sides)
			c.found = sortByKey(c.found, from)
		}
		c.visitFound(from, s)
		return
	}
	if c.split != nil {
		c.split.setAsideKids(r.kids, s, sides)
		return
	}
	if d := r.detail; sides == 0 && d != nil && len(d.instances) > 0 && c.motion == nil {
		c.emitInstances(d.instances, s.matrix)
		return
	}
	c.fetched += prefetch(r.kids)
	for _, k := range r.kids {
		c.visit(k, s, sides)
		if c.ended {
			return
		}
	}
}

// prefetch reads from each cache line of the records, so that the processor waits
// for them all at once rather than in turn. The result means nothing.
func prefetch(records []*record) (sum float64) {
	for _, r := range records {
		sum += r.box.Min[0] + float64(r.kind) + r.matrix[0] + r.matrix[8]
		if r.detail != nil {
			sum += float64(len(r.detail.instances))
		}
	}
	return sum
}

// emitInstances adds the packed kids of a record that is wholly in view.
func (c *culler) emitInstances(all []instance, outer *mgl64.Mat4) {
	for i := range all {
		in := &all[i]
		m := c.list.NewMatrix()
		in.matrix.under(m, outer)
		id := in.id
		if c.object.fixed {
			id = c.object.id
		}
		c.emit(in.set, m, id, false)
	}
}

// searchPage adds to c.found the children below a page that may be in view.
func (c *culler) searchPage(page *record, s *space, sides planeSet) {
	if sides != 0 {
		var matters bool
		sides, matters = c.classify(&page.box, s, sides)
		if !matters {
			return
		}
	}
	if keys := page.detail.keys; len(keys) > 0 { // it holds children
		for i, key := range keys {
			c.found = append(c.found, keyed{key, page.kids[i], sides})
		}
		return
	}
	for _, k := range page.kids {
		c.searchPage(k, s, sides)
	}
}

// visitFound visits c.found[from:], which are in the order of the graph, and drops them.
func (c *culler) visitFound(from int, s *space) {
	setAside := c.split != nil && c.split.setAsideFound(c.found[from:], s)
	for i := from; i < len(c.found) && !setAside && !c.ended; i++ {
		c.visit(c.found[i].rec, s, c.found[i].planes)
	}
	clear(c.found[from:])
	c.found = c.found[:from]
}

// visitSets culls a leaf's GeoSets.
func (c *culler) visitSets(r *record, s *space, sides planeSet) {
	for i, set := range r.detail.sets {
		if crossed, matters := c.classifySet(r, i, s, sides); matters {
			c.emit(set, s.matrix, c.object.id, crossed == outside)
		}
	}
}

// classifySet is classify for GeoSet i of a leaf whose own bound has been tested.
func (c *culler) classifySet(r *record, i int, s *space, sides planeSet) (planeSet, bool) {
	if sides == 0 || len(r.detail.sets) == 1 {
		return sides, true
	}
	lo, hi := r.boxes[i/4].At(i % 4)
	return c.classify(&pr.Box{Min: lo, Max: hi}, s, sides)
}

func (c *culler) chooseLevel(r *record, m *mgl64.Mat4) choice {
	return c.ranger.choose(r, m, c.pass.channel.LODFade, c.morph)
}

// level returns the child of an LOD that is level i, or nil.
func (r *record) level(i int) *record {
	if i < 0 || i >= len(r.kids) || i+1 >= len(r.detail.lod.ranges) {
		return nil
	}
	return r.kids[i]
}

// visitLevels culls the level of an LOD that suits its range, and the next if it is
// fading into that.
func (c *culler) visitLevels(r *record, s *space, sides planeSet) {
	c.stats.LODs++
	pick := c.chooseLevel(r, s.matrix)
	if r.detail.lod.blend == BlendMorph {
		c.morph = pick.morph
	}
	c.visitFaded(r.level(pick.level), pick.next, 0, s, sides)
	c.visitFaded(r.level(pick.level+1), 0, fadeRanks-pick.next, s, sides)
}

// fadeRanks is the number of ranks that a [pr.Fade] divides samples into.
const fadeRanks = 256

// visitFaded culls r, if there is one, hidden in that many of the lowest and highest
// ranks, besides those that an LOD further up hides it in.
func (c *culler) visitFaded(r *record, below, above int, s *space, sides planeSet) {
	outer := c.fade
	below = max(below, int(outer.Below))
	above = max(above, int(outer.Above))
	if r == nil || below+above >= fadeRanks || c.ended {
		return
	}
	c.fade = pr.Fade{Below: uint8(below), Above: uint8(above)}
	c.visit(r, s, sides)
	c.fade = outer
}

// levelLights gathers the lights of whichever level has most of the samples.
func (c *culler) levelLights(r *record, m *mgl64.Mat4, depth int) {
	pick := c.chooseLevel(r, m)
	if pick.next >= fadeRanks/2 {
		pick.level++
	}
	c.visitLights(r.level(pick.level), m, depth+1)
}
