package resource

import (
	"fmt"
	"math"
	"slices"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/lang"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/prim"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/shade"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
	"github.com/reprise3d/reprise/pr"
)

// A Procedural is a GeoSet of procedural primitives, in one view. They are either direct,
// and all items share their geometries, or they subdivide, and each item has expansions.
type Procedural struct {
	geometry   Geometry // stands for it
	source     *primitives
	expansions recycler[Expansion]
}

// Subdivides reports whether p's items need [View.Expand].
func (p *Procedural) Subdivides() bool { return p.source.subdivides() }

// Directs returns the geometries of primitives that do not subdivide, once they are prepared.
func (p *Procedural) Directs() []*Direct { return p.source.directs.inUse() }

// A proceduralCache is what the cache of a GeoSet of procedural primitives holds.
type proceduralCache struct {
	fluxes []pr.AnyFlux
	tiers  shortList[tierVersions]
	views  versions[Procedural]
}

// Each tier rounds in its own way, so each has its own versions.
type tierVersions struct {
	tier     vir.Tier
	versions versions[primitives]
}

func newProceduralCache(set *pr.GeoSet) *proceduralCache {
	return &proceduralCache{fluxes: set.WithState(nil).Fluxes()}
}

// in returns the geometry that stands for the GeoSet in a view, whose lock it needs.
func (c *proceduralCache) in(v *View, set *pr.GeoSet) *Geometry {
	version := uint64(0)
	for _, f := range c.fluxes {
		version += f.Version(v.stamp)
	}
	tier := v.settings.Code.Tier
	all := c.tiers.find(
		func(known *tierVersions) bool { return known.tier == tier },
		func() *tierVersions { return &tierVersions{tier: tier} },
		math.MaxInt)

	p := c.views.borrow(v)
	p.geometry.Procedural = p
	p.expansions.reset()
	p.source = all.versions.share(v, version, func(source *primitives) { source.reset(set, v.stamp, tier) })
	if !p.source.done.Load() {
		v.schedule(p.source)
	}
	return &p.geometry
}

// primitives are one version of a GeoSet's procedural primitives: all that depends on its
// arrays, but not on the view.
type primitives struct {
	once
	generation uint64 // counts the versions that this memory has held

	prims    pr.Prims
	bound    pr.Box
	function *lang.Function // nil for a primitive that is written in Go
	kernels  *prim.Kernels

	binding *prim.Binding
	lists   []*prim.List
	directs recycler[Direct]
	scratch prim.Expander
}

func (p *primitives) reset(set *pr.GeoSet, stamp pr.Stamp, tier vir.Tier) {
	p.done.Store(false)
	p.generation++
	p.prims = set.Prims(stamp)
	p.function = lang.FunctionOf(p.prims.Primitive)
	if p.function != nil {
		p.kernels = codeOf(p.function).kernelsFor(tier)
		p.bound = set.Bound(stamp)
	}
}

func (p *primitives) subdivides() bool {
	if p.function != nil {
		return !p.function.Direct
	}
	_, isSubdivider := p.prims.Primitive.(pr.Subdivider)
	return isSubdivider
}

func (p *primitives) prepare(Parallel) error {
	return p.do(func() error {
		p.directs.reset()
		intersector, isIntersector := p.prims.Primitive.(pr.Intersector)
		switch {
		case p.function != nil:
			return p.prepareFunction()
		case p.subdivides():
			return nil
		case isIntersector:
			return p.prepareIntersector(intersector)
		}
		return fmt.Errorf("a %T cannot be drawn: it neither subdivides nor intersects", p.prims.Primitive)
	})
}

// prepareFunction makes the records of primitives that are written in pfman.
func (p *primitives) prepareFunction() (err error) {
	p.binding, err = prim.BindingOf(p.function, &p.prims)
	if err != nil {
		return err
	}
	p.lists, err = p.binding.Fill(p.lists, &p.prims, 0, p.prims.Len())
	if err != nil || !p.function.Direct {
		return err
	}
	for _, list := range p.lists {
		if err := p.directs.next().setList(list, p, &p.scratch, prim.Detail{Least: 1}); err != nil {
			return err
		}
	}
	return nil
}

// prepareIntersector bounds direct primitives that are written in Go.
func (p *primitives) prepareIntersector(intersector pr.Intersector) error {
	d := p.directs.next()
	d.source = shade.Direct{Prims: &p.prims, Intersector: intersector}
	d.Arrays.Boxes = slices.Grow(d.Arrays.Boxes[:0], p.prims.Len())[:p.prims.Len()]
	if err := intersector.Bounds(&p.prims, d.Arrays.Boxes); err != nil {
		return err
	}
	d.boxes.ClearBoxes()
	for i, box := range d.Arrays.Boxes {
		d.boxes.AddBox(i, box)
	}
	d.complete(prim.Kind{})
	return nil
}
