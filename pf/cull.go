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
	return CullStats{
		s.Tested + t.Tested, s.Outside + t.Outside, s.Inside + t.Inside, s.Partial + t.Partial,
		s.Items + t.Items, s.Casters + t.Casters, s.LODs + t.LODs, s.Lights + t.Lights,
	}
}

// overlapItems is the size of the batches that CULL hands to an overlapped DRAW.
const overlapItems = 512

// A culler is the CULL traversal. It reads records and nothing else of the graph.
type culler struct {
	Traversal
	pass               *Pass
	list               *pr.DispList
	camera             *pr.Camera
	ranger             ranger
	cullMask, drawMask uint32
	overlap, ended     bool
	fetched            float64 // keeps the compiler from dropping fetch
	sent, depth        int
	stats              CullStats
	inherited

	world      space
	worldSides planeSet
	casters    []casterVolume
	found      []keyed     // a stack of lists, one for each wide group entered
	marks      []gridMarks // likewise for each Partition
	addFunc    func(*pr.GeoSet, *mgl64.Mat4)
}

// inherited is what a node's ancestors decide for its items.
type inherited struct {
	object  objectID
	morph   float32
	fade    pr.Fade
	layer   uint8
	undrawn bool
}

// outside marks, in a planeSet, something that is out of view but may cast a shadow.
const outside planeSet = 1 << 7

func (c *culler) run(p *Pass, overlap bool) CullStats {
	ch := &p.channel
	c.start(p, overlap)
	culls := c.call(ch.Cull.Pre, nil, nil) == Continue
	c.aim()
	if root := p.snapshot.root; culls {
		c.gatherLights(root)
		p.queue.put(batch{})
		c.visit(root, &c.world, c.worldSides)
		if !c.ended {
			c.call(ch.Cull.Post, nil, nil)
		}
	}
	c.send(batch{})
	c.stats.Tested = c.stats.Outside + c.stats.Inside + c.stats.Partial
	c.stats.Items, c.stats.Lights = len(c.list.Items()), len(c.View.Lights)
	return c.stats
}

func (c *culler) start(p *Pass, overlap bool) {
	if c.addFunc == nil {
		c.addFunc = c.addCopy
	}
	ch := &p.channel
	*c = culler{
		Traversal: p.traversal(), pass: p, list: &p.list, overlap: overlap,
		cullMask: maskOrAll(ch.CullMask), drawMask: maskOrAll(ch.DrawMask),
		casters: c.casters[:0], found: c.found[:0], marks: c.marks[:0], addFunc: c.addFunc,
	}
	c.State, c.add = &c.list.State, c.addFunc
	c.list.Reset()
	c.State.Apply(ch.Global)
	c.State.Override(ch.Override)
}

// aim sets up the frustum, widened for points and lines that spill into it.
func (c *culler) aim() {
	ch, size := &c.pass.channel, c.View.Viewport.Size()
	c.camera, c.ranger = cmp.Or(ch.CullCamera, &c.View.Camera), ch.ranger(&c.View.Camera)
	spill := float64(max(c.pass.snapshot.root.reach, stateFactsOf(ch.Global).reach, stateFactsOf(ch.Override).reach))
	c.world, c.worldSides = viewSpace(*c.camera, spill/float64(max(1, size.X)), spill/float64(max(1, size.Y)))
	if ch.NoCull {
		c.worldSides = 0
	}
}

// send hands DRAW the items found since the last batch.
func (c *culler) send(b batch) {
	if !c.overlap {
		c.list.Sort()
	}
	items := c.list.Items()
	b.items, c.sent = items[c.sent:], len(items)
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
		if sides, matters = c.classify(&r.box, s, sides); !matters {
			return
		}
	}
	if r.only == nil {
		c.visitInterior(r, s, sides)
		return
	}
	m, id := s.matrix, r.onlyID
	if r.kind == transformKind {
		m = c.list.NewMatrix()
		r.matrix.under(m, s.matrix)
	}
	if c.object.fixed || r.shared {
		id = c.object.id
	}
	c.emit(r.only, m, id, sides == outside)
}

func (c *culler) emit(set *pr.GeoSet, m *mgl64.Mat4, id uint32, shadowOnly bool) {
	if c.undrawn {
		return
	}
	if shadowOnly {
		c.stats.Casters++
	}
	it := c.list.NewItem(set)
	it.Matrix, it.ID, it.Morph, it.Fade, it.Layer, it.ShadowOnly = m, id, c.morph, c.fade, c.layer, shadowOnly
	if c.overlap && len(c.list.Items())-c.sent >= overlapItems && c.depth > 0 {
		c.send(batch{})
	}
}

func (c *culler) addCopy(set *pr.GeoSet, m *mgl64.Mat4) {
	matrix := c.list.NewMatrix()
	*matrix = *m
	c.emit(set, matrix, c.object.id, false)
}

func (c *culler) visitInterior(r *record, s *space, sides planeSet) {
	if r.box.Empty() {
		return
	}
	saved := c.inherited
	c.object = c.object.at(r)
	switch c.depth++; {
	case stackFull(c.depth):
		c.visitDeep(r, *s, sides)
	case r.control != nil:
		c.visitControlled(r, s, sides)
	default:
		c.visitContents(r, s, sides)
	}
	c.depth--
	c.inherited = saved
}

func (c *culler) visitDeep(r *record, s space, sides planeSet) {
	onNewStack(func() { c.visitInterior(r, &s, sides) })
}

// visitControlled deals with r's masks and callbacks.
func (c *culler) visitControlled(r *record, s *space, sides planeSet) {
	if r.hidden(Cull, c.cullMask) {
		return
	}
	c.undrawn = c.undrawn || r.hidden(Draw, c.drawMask)
	calls := &r.control.callbacks
	c.State.Push()
	defer c.State.Pop()
	if result := c.call(calls[Cull].Pre, r.self, s.matrix); result != Continue {
		c.ended = result == Terminate
		return
	}
	marked := calls[Draw].set() && !c.undrawn
	if marked {
		c.send(batch{rec: r, matrix: s.matrix})
	}
	c.visitContents(r, s, sides)
	if marked {
		c.send(batch{rec: r, matrix: s.matrix, end: true})
	}
	c.ended = c.ended || c.call(calls[Cull].Post, r.self, s.matrix) == Terminate
}

func (c *culler) visitContents(r *record, s *space, sides planeSet) {
	switch r.kind {
	case groupKind:
		c.visitKids(r, s, sides)
	case transformKind:
		inner := space{matrix: c.list.NewMatrix()}
		r.matrix.under(inner.matrix, s.matrix)
		inner.enter(s, &r.matrix, sides&allPlanes)
		c.visitKids(r, &inner, sides)
	case geodeKind, billboardKind:
		c.visitSets(r, s, sides)
	case lodKind:
		c.visitLevels(r, s, sides)
	case partitionKind:
		c.visitGrid(r.detail.grid, s, sides)
	case layerKind:
		for i := 0; i < len(r.kids) && !c.ended; i++ {
			c.visit(r.kids[i], s, sides)
			c.layer = addLayers(addLayers(c.layer, r.kids[i].layers), 1)
		}
	}
}

func (c *culler) visitKids(r *record, s *space, sides planeSet) {
	if r.wide() {
		from := len(c.found)
		c.searchPage(r.kids[0], s, sides)
		c.visitFound(from, s)
		return
	}
	if d := r.detail; sides == 0 && d != nil && len(d.instances) > 0 {
		c.emitInstances(d.instances, s.matrix)
		return
	}
	c.fetched += fetch(r.kids)
	for _, k := range r.kids {
		if c.visit(k, s, sides); c.ended {
			return
		}
	}
}

// fetch reads a little of each part of the records, so that the processor waits
// for them all at once rather than in turn. The result means nothing.
func fetch(records []*record) (sum float64) {
	for _, r := range records {
		if sum += r.box.Min[0] + float64(r.kind) + r.matrix[0] + r.matrix[8]; r.detail != nil {
			sum += float64(len(r.detail.instances))
		}
	}
	return sum
}

func (c *culler) emitInstances(all []instance, outer *mgl64.Mat4) {
	for i := range all {
		in, m, id := &all[i], c.list.NewMatrix(), c.object.id
		if in.matrix.under(m, outer); !c.object.fixed {
			id = in.id
		}
		c.emit(in.set, m, id, false)
	}
}

// searchPage adds to c.found the children below a page that may be in view.
func (c *culler) searchPage(page *record, s *space, sides planeSet) {
	if sides != 0 {
		var matters bool
		if sides, matters = c.classify(&page.box, s, sides); !matters {
			return
		}
	}
	for i, key := range page.detail.keys {
		c.found = append(c.found, keyed{key, page.kids[i], sides})
	}
	if len(page.detail.keys) == 0 {
		for _, k := range page.kids {
			c.searchPage(k, s, sides)
		}
	}
}

// visitFound visits c.found[from:] in the order of the graph, and drops them.
func (c *culler) visitFound(from int, s *space) {
	c.found = sortByKey(c.found, from)
	for i := from; i < len(c.found) && !c.ended; i++ {
		c.visit(c.found[i].rec, s, c.found[i].planes)
	}
	clear(c.found[from:])
	c.found = c.found[:from]
}

func (c *culler) visitSets(r *record, s *space, sides planeSet) {
	d := r.detail
	var v viewer
	if d.billboard != nil {
		v = viewerIn(c.camera, s.matrix)
	}
	for i, set := range d.sets {
		crossed, m := sides, s.matrix
		if sides != 0 && len(d.sets) > 1 {
			var matters bool
			lo, hi := r.boxes[i/4].At(i % 4)
			if crossed, matters = c.classify(&pr.Box{Min: lo, Max: hi}, s, sides); !matters {
				continue
			}
		}
		if d.billboard != nil {
			m = c.list.NewMatrix()
			turn := d.billboard.turn(i, &v)
			turn.under(m, s.matrix)
		}
		c.emit(set, m, c.object.id, crossed == outside)
	}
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

func (c *culler) visitLevels(r *record, s *space, sides planeSet) {
	c.stats.LODs++
	pick, outer := c.chooseLevel(r, s.matrix), c.fade
	visit := func(k *record, below, above int) {
		below, above = max(below, int(outer.Below)), max(above, int(outer.Above))
		if k != nil && below+above < 256 && !c.ended {
			c.fade = pr.Fade{Below: uint8(below), Above: uint8(above)}
			c.visit(k, s, sides)
		}
	}
	if r.detail.lod.blend == BlendMorph {
		c.morph = pick.morph
	}
	visit(r.level(pick.level), pick.next, 0)
	visit(r.level(pick.level+1), 0, 256-pick.next)
}
