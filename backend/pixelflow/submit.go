package pixelflow

import (
	"cmp"
	"slices"
	"sort"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/resource"
	"github.com/reprise3d/reprise/internal/prefetch"
	"github.com/reprise3d/reprise/pr"
)

// batches are the slices that were given to Submit, taken as one sequence of items.
type batches struct {
	list  []batch
	items int
}

type batch struct {
	items []pr.Item
	first int // the place of items[0] in the sequence
}

func (b *batches) add(items []pr.Item) {
	if len(items) > 0 {
		b.list = append(b.list, batch{items, b.items})
		b.items += len(items)
	}
}

func (b *batches) reset() {
	clear(b.list)
	b.list = b.list[:0]
	b.items = 0
}

// from returns item i and those after it in the same batch.
func (b *batches) from(i int) []pr.Item {
	after := sort.Search(len(b.list), func(k int) bool { return b.list[k].first > i })
	holder := &b.list[after-1]
	return holder.items[i-holder.first:]
}

// A submitted is an item with its resources. Its geometry is nil if it has nothing to draw.
type submitted struct {
	entity
	// expansion is the first of those that it is subdivided into, or nil.
	expansion *resource.Expansion
}

func (j *job) planSubmit() (int, error) {
	j.list.reset(j.batches.items)
	j.resources.Simplifies = j.r.config.AutoLOD > 0 || j.r.config.ShadowLOD > 0 && j.shadows.Any()
	return len(j.list.chunks), nil
}

// submit finds the resources of one chunk of items.
func (j *job) submit(w *worker, task int) {
	c := &j.list.chunks[task]
	out := j.list.itemsOf(task)
	place := task * chunkItems

	var previous *pr.Item
	if place > 0 {
		previous = &j.batches.from(place - 1)[0]
	}
	var material *resource.Material // that of previous, if known
	var rest []pr.Item
	for i := range out {
		if len(rest) == 0 {
			rest = j.batches.from(place + i)
		}
		item := &rest[0]
		rest = rest[1:]

		if previous == nil || item.State != previous.State {
			c.stateChanges++
			material = nil
		}
		if previous != nil && item.Order < previous.Order {
			c.unordered = true
		}
		previous = item

		out[i] = submitted{entity: entity{Item: item, place: int32(place + i)}}
		if item.GeoSet == nil {
			continue
		}
		if material == nil {
			var err error
			material, err = j.resources.Material(item.State)
			if err != nil {
				w.fail(err)
				return
			}
		}
		out[i].material = material
		prefetch.Value(item.GeoSet)
	}
	j.findGeometries(out, c)

	// In a steady frame all is ready, and counting now saves fetching the chunk again.
	if j.resources.Prepared() && !c.procedural {
		j.list.count(task)
	}
}

// findGeometries finds those of the items that have a GeoSet. Where no two have the same, each
// step misses the cache, so it is done for all of them in a short loop whose misses overlap.
func (j *job) findGeometries(items []submitted, c *chunk) {
	for i := range items {
		if s := &items[i]; s.GeoSet != nil {
			s.geometry = j.resources.Geometry(s.GeoSet)
			s.geometry.Prefetch()
		}
	}
	for i := range items {
		s := &items[i]
		switch {
		case s.geometry == nil:
		case s.geometry.Procedural != nil:
			c.procedural = true
			if p := s.geometry.Procedural; p.Subdivides() {
				s.expansion = j.resources.Expand(s.Item, p, s.material)
			}
		case s.Morph > 0:
			s.geometry = j.resources.Morph(s.Item, s.geometry)
		}
	}
}

func (j *job) planPrepare() (int, error) { return j.resources.Preparations(), nil }

func (j *job) prepare(w *worker, task int) { w.fail(j.resources.Prepare(task, j.r.parallel)) }

func (j *job) planSubdivide() (int, error) { return len(j.resources.Expansions()), nil }

func (j *job) subdivide(w *worker, task int) {
	w.fail(j.resources.Expansions()[task].Subdivide(j.view, &j.scene.Projection))
}

// eachEntity calls use for what a submitted item adds to the draw list. That is the item itself, unless
// its primitives are procedural.
func (s *submitted) eachEntity(use func(entity)) {
	add := func(g *resource.Geometry) {
		if g.Surfaces > 0 {
			e := s.entity
			e.geometry = g
			use(e)
		}
	}
	switch {
	case s.geometry == nil:
	case s.geometry.Procedural == nil:
		add(s.geometry)
	case s.expansion == nil:
		for _, d := range s.geometry.Procedural.Directs() {
			add(&d.Geometry)
		}
	default:
		for x := s.expansion; x != nil; x = x.Next {
			add(&x.Triangles)
			for _, d := range x.Directs() {
				add(&d.Geometry)
			}
		}
	}
}

// sortByOrder is for callers that submit items out of order, as CULL does not.
func (d *drawList) sortByOrder() {
	// A sorted display list has every Order from 0 up, so each item can go straight to its place.
	sorted := resized(d.sorted, len(d.items))
	d.sorted = sorted
	defer clear(sorted)
	for _, s := range d.items {
		if int64(s.Order) >= int64(len(sorted)) || sorted[s.Order].Item != nil {
			slices.SortStableFunc(d.items, func(a, b submitted) int { return cmp.Compare(a.Order, b.Order) })
			return
		}
		sorted[s.Order] = s
	}
	copy(d.items, sorted)
}

// resized returns a slice of n elements in s's memory, if it has room. Their values are arbitrary.
func resized[T any](s []T, n int) []T {
	if n > cap(s) {
		return slices.Grow(s[:cap(s)], n-cap(s))[:n]
	}
	return s[:n]
}
