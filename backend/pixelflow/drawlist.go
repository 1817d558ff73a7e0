package pixelflow

import (
	"cmp"
	"slices"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/shade"
	"github.com/reprise3d/reprise/pr"
)

// An entity is a submitted item, with the renderer's forms of what it refers to.
type entity struct {
	*pr.Item
	shape *shape
	look  *look
}

func (e *entity) route() route {
	if e.Fade != (pr.Fade{}) {
		return max(e.look.route, masked)
	}
	return e.look.route
}

// castsShadow reports whether e is a surface that does. Blended surfaces cast
// screen-door shadows, which the filter smooths; glass and decals cast none.
func (e *entity) castsShadow() bool {
	return e.look.Look.CastShadows == pr.On && e.Layer == 0 && !e.look.Transmits() && e.look.corners(e.shape)%3 == 0
}

// A drawList is the items of the view in hand. Entity i is the scene's object i,
// and group 0 and entity 0 are the background.
type drawList struct {
	scene      *shade.Scene
	entities   []entity
	groups     []*group
	background group
	elements   int
	fades      bool    // whether any item has one
	order      []int32 // the entities in the scene's order
}

func (d *drawList) reset(scene *shade.Scene) {
	d.scene, d.elements, d.fades = scene, 0, false
	d.entities, d.groups = append(d.entities[:0], entity{}), append(d.groups[:0], &d.background)
	scene.Objects.List = append(scene.Objects.List[:0], shade.Object{})
	d.background.use(scene)
}

func (d *drawList) release() {
	clear(d.entities)
	clear(d.groups)
	clear(d.scene.Objects.List)
}

func (d *drawList) add(it *pr.Item, sh *shape, s *store, stats *pr.DrawStats) {
	e, n := entity{Item: it, shape: sh}, sh.arrays.Len()
	if n == 0 {
		return
	}
	if last := &d.entities[len(d.entities)-1]; last.Item != nil && last.State == it.State {
		e.look = last.look
	} else {
		e.look = s.look(it.State)
		stats.StateChanges++
	}
	if it.Morph > 0 && len(e.shape.arrays.MorphTo) > 0 {
		e.shape = s.morph(e.shape, it.Morph)
	}
	g := e.look.group(e.shape)
	if g.view != s.views {
		g.view, g.number = s.views, int32(len(d.groups))
		g.use(d.scene)
		d.groups = append(d.groups, g)
	}
	d.entities, d.fades = append(d.entities, e), d.fades || it.Fade != pr.Fade{}
	d.scene.Objects.List = append(d.scene.Objects.List, shade.Object{Arrays: &e.shape.arrays, Group: g.number})

	d.elements += n
	if stats.Items++; sh.direct == nil && sh.arrays.Elements.Corners == 3 {
		stats.Triangles += n
	}
}

// number gives out surface IDs that rise with the items' Order, which is what
// settles ties in depth.
func (d *drawList) number() error {
	n := len(d.entities) - 1
	d.order = slices.Grow(d.order[:0], n)[:n]
	if !d.orderByCounting() {
		for i := range d.order {
			d.order[i] = int32(i + 1)
		}
		slices.SortStableFunc(d.order, func(a, b int32) int { return cmp.Compare(d.entities[a].Order, d.entities[b].Order) })
	}
	objects, list := d.scene.Objects, d.scene.Objects.List
	if err := objects.Reset(n, d.elements); err != nil {
		return err
	}
	block := shade.FirstBlock
	for _, i := range d.order {
		block = objects.Number(i, list[i].Arrays.Len(), block)
	}
	return nil
}

// orderByCounting fills order if the items' Orders run from 0 with no gaps, as
// a display list's do, and reports whether they did.
func (d *drawList) orderByCounting() bool {
	clear(d.order)
	for i := 1; i < len(d.entities); i++ {
		at := d.entities[i].Order
		if int(at) >= len(d.order) || d.order[at] != 0 {
			return false
		}
		d.order[at] = int32(i)
	}
	return true
}
