package pixelflow

import (
	"math"
	"slices"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/blend"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/prim"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/raster"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/shade"
)

// A worker is the memory of one thread. A region stays in it, and so in that
// processor's cache, from its first triangle to its last pixel.
type worker struct {
	r      *Renderer
	number int
	shader *shade.Shader
	layers *blend.Layers // made at first use

	// raster is whichever of the next two has the region in hand, and buffer is the
	// part of tile that it draws into.
	raster, views, depths *raster.Rasterizer
	buffer                raster.Buffer
	tile                  *tile
	visits, sorted        []visit

	// The direct primitives of the object placed are drawn with these.
	placed  *shade.Object
	kernels raster.Direct
	args    prim.Args

	// blank is the colour of an empty region in view blankView.
	blank     uint32
	blankView uint64
}

func newWorker(r *Renderer, number int, k *raster.Kernels) *worker {
	views := raster.NewRasterizer(k)
	return &worker{r: r, number: number, raster: views, views: views, shader: shade.NewShader(r.compiler), tile: newTile(r.config)}
}

// clearLayers readies the worker to blend a region.
func (w *worker) clearLayers() {
	if w.layers == nil {
		w.layers = blend.NewLayers(w.r.blendKernel)
	}
	w.layers.Clear()
}

// beginRegion makes region i of a pass the one in hand, in the worker's tile.
func (w *worker) beginRegion(p *pass, i int) {
	w.raster, w.buffer, w.placed = w.views, w.tile.Buffer, nil
	if p.casters && len(w.buffer) > 1 {
		if w.depths == nil {
			w.depths = raster.NewRasterizer(w.r.depthKernels())
		}
		w.raster, w.buffer = w.depths, w.buffer[:1]
	}
	w.raster.Begin(w.buffer, p.proj, p.region(i))
	w.shader.Begin(p.scene, p.region(i), w.buffer)
}

// rasterise draws a renderer's share of a region into the worker's tile.
func (w *worker) rasterise(p *pass, region, renderer int) {
	w.beginRegion(p, region)
	w.raster.Clear()
	solids, masks := w.nearestFirst(p, p.binOf(region, renderer))
	w.draw(p, solids)
	if len(masks) > 0 {
		w.raster.Divert((*masker)(w))
		w.draw(p, masks)
	}
}

// draw rasterises the clusters that are not already hidden.
func (w *worker) draw(p *pass, visits []visit) {
	for i := range visits {
		v := &visits[i]
		if w.raster.Hidden(v.rect, v.z) {
			continue
		}
		e, d := &p.list.entities[v.entity], &p.draws[v.entity]
		c := &d.Mesh.Clusters[v.cluster]
		switch e.look.corners(e.shape) {
		case 0:
			w.drawDirect(p, v, e)
		case 3:
			w.raster.Triangles(d, c, v.rect, v.clip)
		case 2:
			w.raster.Lines(d, c, e.look.lineWidth())
		case 1:
			w.raster.Points(d, c, func(clipW float32) float32 { return e.look.pointSize(p.proj.PixelsPerUnit(clipW)) })
		}
	}
	w.raster.Flush()
}

// nearestFirst returns the solid visits in a bin and the others, each roughly
// from front to back. The order decides only how much work is saved.
func (w *worker) nearestFirst(p *pass, bin int) (solids, others []visit) {
	if w.visits = p.collect(w.visits[:0], bin); len(w.visits) == 0 {
		return nil, nil
	}
	// A float's bits are nearly its logarithm, which spreads depths well.
	lo, hi := uint32(math.MaxUint32), uint32(0)
	for i := range w.visits {
		if z := w.visits[i].z; z < math.MaxFloat32 {
			lo, hi = min(lo, math.Float32bits(z)), max(hi, math.Float32bits(z))
		}
	}
	const steps = 64
	scale := uint64(steps-1) << 32 / uint64(max(hi-lo, 1))
	bucket := func(v *visit) uint64 {
		b := uint64(hi-min(math.Float32bits(v.z), hi)) * scale >> 32
		if v.route != solid {
			b += steps
		}
		return b % (2 * steps)
	}

	var next [2 * steps]int32
	for i := range w.visits {
		next[bucket(&w.visits[i])]++
	}
	at := int32(0)
	for b, n := range next {
		next[b], at = at, at+n
	}
	w.sorted = slices.Grow(w.sorted[:0], len(w.visits))[:len(w.visits)]
	solids, others = w.sorted[:next[steps]], w.sorted[next[steps]:]
	for i := range w.visits {
		b := bucket(&w.visits[i])
		w.sorted[next[b]] = w.visits[i]
		next[b]++
	}
	return solids, others
}

// shade runs each batch through its group's program for out.
func (w *worker) shade(batches []shade.Batch, out shade.Output) {
	for _, b := range batches {
		g := w.r.list.groups[b.Group]
		var material *shade.Material
		if g.look != nil {
			material = &g.look.Material
		}
		if p, err := g.program(w.r, out); err != nil {
			w.r.crew.fail(err)
		} else {
			w.shader.Shade(p, material, b)
		}
	}
}

// entityOf returns the entity that a surface ID belongs to.
func (w *worker) entityOf(id uint32) *entity { return &w.r.list.entities[w.r.scene.Objects.Find(id)] }
