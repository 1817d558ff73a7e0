package pixelflow

import (
	"math/bits"
	"sync/atomic"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/resource"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/shade"
	"github.com/reprise3d/reprise/pr"
)

// An entity is one geometry that an item draws. Most items have exactly one.
type entity struct {
	*pr.Item
	geometry *resource.Geometry
	material *resource.Material
	place    int32 // the item's, among those submitted
}

func (e *entity) route() resource.Route {
	if e.Extras != nil && e.Extras.Accent.Fade > 0 {
		return resource.Blended
	}
	if e.Fade != (pr.Fade{}) {
		return max(e.material.Route, resource.Masked)
	}
	return e.material.Route
}

// corners is as [resource.Material.Corners].
func (e *entity) corners() int { return e.material.Corners(e.geometry) }

// castsShadow reports whether e is a surface that does. Blended surfaces cast
// screen-door shadows, which the filter smooths, and glass casts coloured ones. Decals cast none.
func (e *entity) castsShadow() bool {
	isSurface := e.corners() == 3 || e.corners() == 0
	return isSurface && e.material.Look.CastShadows == pr.On && e.Layer == 0
}

// A drawList is what a job draws. Entity i is the scene's object i. Entities are in the
// order of their items' Order, and so are their surface IDs, which settles ties in depth.
// Entity 0 and group 0 are the background.
//
// Workers build it a chunk of items at a time. They count what each chunk holds, a sum
// over the chunks tells where each starts, and they then fill in their own stretches.
type drawList struct {
	items  []submitted
	sorted []submitted // see sortByOrder
	chunks []chunk

	entities []entity
	// groups is a hash table, in which a group's slot is its number.
	groups          []atomic.Pointer[resource.Group]
	glass, refracts bool // whether any item is glass, and glass that refracts
	// spans cut the entities' clusters into equal tasks for binning.
	spans           []span
	fades, outlines bool // whether any item has one
}

// chunkItems is the number of items in a chunk. It takes a few microseconds to submit one.
const chunkItems = 256

// A chunk is a stretch of a draw list's items.
type chunk struct {
	// These are known once it has been submitted.
	stateChanges int
	unordered    bool // whether an item's Order is less than that of the one before
	procedural   bool

	counted bool
	counts
	// These are its places in the list.
	firstEntity, firstBlock, firstSpan int
	// groups are the slots that it filled.
	groups []int32
}

type counts struct {
	entities, elements, triangles, clusters int
	glass, refracts                         bool
	fades, extras, outlines                 bool
}

// A span is up to spanClusters clusters, from its start on, through consecutive entities.
type span struct {
	start    cursor
	clusters int32
}

const spanClusters = 256

// A cursor is one cluster of one entity.
type cursor struct{ entity, cluster int32 }

func (d *drawList) reset(items int) {
	d.items = resized(d.items, items)
	d.chunks = resized(d.chunks, (items+chunkItems-1)/chunkItems)
	for i := range d.chunks {
		d.chunks[i] = chunk{groups: d.chunks[i].groups[:0]}
	}
}

func (d *drawList) itemsOf(chunk int) []submitted {
	first := chunk * chunkItems
	return d.items[first:min(first+chunkItems, len(d.items))]
}

func (j *job) planCount() (int, error) {
	d := &j.list
	counted, unordered := true, false
	for i := range d.chunks {
		counted = counted && d.chunks[i].counted
		unordered = unordered || d.chunks[i].unordered
	}
	if unordered {
		d.sortByOrder()
	} else if counted {
		return 0, nil
	}
	return len(d.chunks), nil
}

func (j *job) count(_ *worker, task int) { j.list.count(task) }

func (d *drawList) count(chunk int) {
	var n counts
	items := d.itemsOf(chunk)
	for i := range items {
		items[i].eachEntity(func(e entity) {
			n.entities++
			n.elements += int(e.geometry.Surfaces)
			n.clusters += len(e.geometry.Mesh.Clusters)
			n.triangles += e.geometry.Triangles()
			n.glass = n.glass || e.material.Transmits()
			n.refracts = n.refracts || e.material.Refracts()
			n.fades = n.fades || e.Fade != pr.Fade{}
			if e.Extras != nil {
				n.extras = true
				n.outlines = n.outlines || hasOutline(e.Extras)
			}
		})
	}
	d.chunks[chunk].counts = n
	d.chunks[chunk].counted = true
}

// planList makes room for the entities, and tells each chunk where its own go.
func (j *job) planList() (int, error) {
	d := &j.list
	entities, elements := 0, 0
	d.fades, d.outlines = false, false
	d.glass, d.refracts = false, false
	extras := false
	for i := range d.chunks {
		entities += d.chunks[i].entities
		elements += d.chunks[i].elements
		d.glass = d.glass || d.chunks[i].glass
		d.refracts = d.refracts || d.chunks[i].refracts
		d.fades = d.fades || d.chunks[i].fades
		d.outlines = d.outlines || d.chunks[i].outlines
		extras = extras || d.chunks[i].extras
	}
	if err := j.objects.Reset(entities, elements); err != nil {
		return 0, err
	}
	if extras {
		j.objects.AllowExtras()
	}

	entity, block, spans := 1, shade.FirstBlock, 0
	for i := range d.chunks {
		c := &d.chunks[i]
		c.firstEntity = entity
		c.firstBlock = block
		c.firstSpan = spans
		entity += c.entities
		block += j.objects.Room(c.entities, c.elements)
		spans += (c.clusters + spanClusters - 1) / spanClusters
	}
	d.entities = resized(d.entities, 1+entities)
	d.spans = resized(d.spans, spans)
	// There is at most a group for each entity, so the table is never more than half full.
	d.groups = resized(d.groups, 1+2<<bits.Len(uint(entities)))
	d.groups[0].Store(&j.r.background)
	return len(d.chunks), nil
}

// fillList adds one chunk's entities, objects and spans.
func (j *job) fillList(_ *worker, task int) {
	d, c := &j.list, &j.list.chunks[task]
	number := int32(c.firstEntity)
	block := c.firstBlock
	spans := d.spans[c.firstSpan:]
	clusters := 0 // of the chunk's earlier entities

	var previous entity
	var group int32
	items := d.itemsOf(task)
	for i := range items {
		items[i].geometry.Prefetch()
	}
	for i := range items {
		items[i].eachEntity(func(e entity) {
			extras := e.Extras != nil
			if e.material != previous.material || e.geometry != previous.geometry || extras != (previous.Extras != nil) {
				group = d.numberOf(e.material.Group(e.geometry, extras), c)
				previous = e
			}
			if extras {
				j.objects.SetExtras(number, e.Extras)
			}
			d.entities[number] = e
			object := &j.objects.List[number]
			object.Arrays = &e.geometry.Arrays
			object.Group = group
			block = j.objects.Number(number, int(e.geometry.Surfaces), block)

			// A span starts at every multiple of spanClusters, counted through the chunk.
			end := clusters + len(e.geometry.Mesh.Clusters)
			for k := (clusters + spanClusters - 1) / spanClusters; k*spanClusters < end; k++ {
				start := k * spanClusters
				spans[k] = span{cursor{number, int32(start - clusters)}, int32(min(spanClusters, c.clusters-start))}
			}
			clusters = end
			number++
		})
	}
}

// numberOf returns a group's slot in the table, filling one on behalf of c if it has none.
func (d *drawList) numberOf(g *resource.Group, c *chunk) int32 {
	mask := uint32(len(d.groups) - 2) // the slots after the background's are a power of 2
	for probe := g.Hash; ; probe++ {
		number := int32(1 + probe&mask)
		slot := &d.groups[number]
		if slot.Load() == nil && slot.CompareAndSwap(nil, g) {
			c.groups = append(c.groups, number)
		}
		if slot.Load() == g {
			return number
		}
	}
}

func (d *drawList) stats() (s pr.DrawStats) {
	for i := range d.chunks {
		c := &d.chunks[i]
		s.Items += c.entities
		s.Triangles += c.triangles
		s.StateChanges += c.stateChanges
	}
	return s
}

// chunksPerRelease is how many chunks one task releases, since that is so quick.
const chunksPerRelease = 16

func (j *job) planRelease() (int, error) {
	return (len(j.list.chunks) + chunksPerRelease - 1) / chunksPerRelease, nil
}

// release drops the pointers to some chunks' items and resources.
func (j *job) release(_ *worker, task int) {
	d := &j.list
	for i := task * chunksPerRelease; i < min((task+1)*chunksPerRelease, len(d.chunks)); i++ {
		c := &d.chunks[i]
		for _, number := range c.groups {
			d.groups[number].Store(nil)
		}
		first, end := c.firstEntity, c.firstEntity+c.entities
		clear(d.itemsOf(i))
		clear(d.entities[first:end])
		clear(j.objects.List[first:end])
		clear(j.pass.draws[first:end])
		if j.view.Occlusion {
			clear(j.occlusion.pass.draws[first:end])
		}
	}
}
