package resource

import (
	"cmp"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/lang"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/mesh"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/prim"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/raster"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/shade"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/texture"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
	"github.com/reprise3d/reprise/pr"
)

// A Direct is the geometry of primitives of one kind that find their own depths. Its mesh
// has a cluster for each, which is only a box.
type Direct struct {
	Geometry
	source shade.Direct
	boxes  mesh.Mesh
	kind   prim.Kind
}

// textures returns those that d's primitives are shaded with. d may be nil.
func (d *Direct) textures() *texture.Bound {
	if d == nil || d.kind.Function == nil || d.kind.Function.Textures == 0 {
		return nil
	}
	return d.source.List.Textures
}

// setList makes d the geometry of a list of records that came from some primitives.
func (d *Direct) setList(list *prim.List, from *primitives, scratch *prim.Expander, detail prim.Detail) error {
	d.source = shade.Direct{List: list}
	d.boxes.ClearBoxes()
	err := scratch.Hints(from.kernels, list, detail, func(i int, box pr.Box) {
		if box.Empty() { // with no hint, it may be anywhere in its GeoSet
			box = from.bound
		}
		d.boxes.AddBox(i, box)
	})
	d.complete(list.Kind)
	return err
}

func (d *Direct) complete(kind prim.Kind) {
	if d.Mesh == nil || d.kind != kind {
		d.kind = kind
		d.key = d.source.Key()
	}
	d.Mesh = &d.boxes
	d.Arrays.Direct = &d.source
	d.Direct = d
	d.Surfaces = int32(d.Arrays.Len())
}

// primitiveCode is what a pfman program's cache holds.
type primitiveCode struct {
	kernels prim.Cache[vir.Tier, *prim.Kernels]
	directs prim.Cache[directKey, raster.Direct]
}

type directKey struct {
	kind    prim.Kind
	kernels *raster.Kernels
}

func codeOf(f *lang.Function) *primitiveCode { return pr.Cached[primitiveCode](&f.Program.Cache) }

func (c *primitiveCode) kernelsFor(tier vir.Tier) *prim.Kernels {
	kernels, _ := c.kernels.Get(tier, func() (*prim.Kernels, error) { return &prim.Kernels{Tier: tier}, nil })
	return kernels
}

// DirectKernels returns the kernels with which a rasterizer that runs k draws d's primitives.
func (c *Code) DirectKernels(k *raster.Kernels, d *Direct) (raster.Direct, error) {
	if d.kind.Function == nil {
		return c.goPrimitives.Get(k, func() (raster.Direct, error) { return k.Direct(nil) })
	}
	return codeOf(d.kind.Function).directs.Get(directKey{d.kind, k}, func() (raster.Direct, error) {
		return compileDirect(k, d.kind)
	})
}

func compileDirect(k *raster.Kernels, kind prim.Kind) (raster.Direct, error) {
	var traceErr error
	kernels, err := k.Direct(func(projection, args vir.P) func(x, y vir.F) vir.F {
		tracer := prim.NewTracer(kind, projection, args)
		tracer.Hoist()
		return func(x, y vir.F) vir.F {
			trace, err := tracer.Run(x, y)
			if err != nil {
				traceErr = err
				return x // any value lets the builder finish
			}
			return trace.Depth.V
		}
	})
	return kernels, cmp.Or(traceErr, err)
}
