package pixelflow

import (
	"math"
	"unsafe"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/mesh"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/raster"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/resource"
	"github.com/reprise3d/reprise/internal/prefetch"
)

// beginRegion makes region i of a pass the one in hand, in the worker's tile.
func (w *worker) beginRegion(p *pass, i int) {
	w.raster = w.viewRaster
	w.buffer = w.tile.Buffer
	if (p.casters || p.depthOnly) && len(w.buffer) > 1 { // these have one sample
		if w.shadowRaster == nil {
			w.shadowRaster = raster.NewRasterizer(w.code.DepthKernels())
		}
		w.raster = w.shadowRaster
		w.buffer = w.buffer[:1]
	}
	w.direct.object = nil
	rect := p.region(i)
	w.raster.Begin(w.buffer, p.proj, rect)
	w.shader.Begin(p.scene, rect, w.buffer)
}

// rasterise draws a renderer's share of a region into the worker's tile.
func (w *worker) rasterise(p *pass, region, renderer int) {
	w.beginRegion(p, region)
	w.raster.Clear()
	w.drawOpaque(p, region, renderer)
}

// drawOpaque adds a renderer's share to the region in hand.
func (w *worker) drawOpaque(p *pass, region, renderer int) {
	solids, masked := w.nearestFirst(p, p.binOf(region, renderer))
	w.draw(p, solids)
	if len(masked) > 0 {
		w.raster.Divert((*masker)(w))
		w.draw(p, masked)
	}
}

// drawAhead is the number of clusters that are fetched at once. Each lies at the end of a chain of
// pointers that is seldom in the cache, and a step along all the chains costs no more than along one.
const drawAhead = 16

// fetchAheadBytes is about as much as a core can wait for at once. Asking for more only stalls it.
const fetchAheadBytes = 3000

// draw rasterises the clusters that are not already hidden.
func (w *worker) draw(p *pass, visits []visit) {
	var pending [drawAhead]*visit
	for len(visits) > 0 {
		n := 0
		for ; n < len(pending) && len(visits) > 0; visits = visits[1:] {
			if v := &visits[0]; !w.raster.Hidden(v.rect, v.z) {
				prefetch.Value(&p.draws[v.entity])
				pending[n] = v
				n++
			}
		}
		w.drawPending(p, pending[:n])
	}
	w.raster.Flush()
}

// drawPending fetches some clusters together, and then draws them.
func (w *worker) drawPending(p *pass, visits []*visit) {
	var clusters [drawAhead]*mesh.Cluster
	for i, v := range visits {
		clusters[i] = &p.draws[v.entity].Mesh.Clusters[v.cluster]
		prefetch.Value(clusters[i])
	}
	var sizes [drawAhead]int
	fetched, bytesAhead := 0, 0
	drawn := 0 // a bound on the pixels that have been drawn since the occlusion tests
	for i, v := range visits {
		// The rest is fetched a few clusters ahead, so that it arrives while these are drawn.
		for ; fetched < len(visits) && (bytesAhead < fetchAheadBytes || fetched <= i+1); fetched++ {
			sizes[fetched] = p.draws[visits[fetched].entity].Mesh.Prefetch(clusters[fetched])
			bytesAhead += sizes[fetched]
		}
		bytesAhead -= sizes[i]
		if drawn > raster.Area/8 && w.raster.Hidden(v.rect, v.z) {
			continue
		}
		drawn += v.rect.Area()
		if v.corners == 3 {
			w.raster.Triangles(&p.draws[v.entity], clusters[i], v.rect, v.fit)
		} else {
			w.drawOther(p, v, clusters[i])
		}
	}
}

// drawOther draws a cluster that is not of filled triangles.
func (w *worker) drawOther(p *pass, v *visit, c *mesh.Cluster) {
	e, d := &w.job.list.entities[v.entity], &p.draws[v.entity]
	switch {
	case v.corners == 0:
		w.drawDirect(p, v, e.geometry, int(c.FirstElement))
	case v.corners == 2:
		w.raster.Lines(d, c, e.material.LineWidth())
	case e.material.Look.LightPoint != nil:
		w.raster.Points(d, c, func(clipW float32) float32 { return e.material.PointSize(p.proj.PixelsPerUnit(clipW)) })
	case d.Mesh.Cloud:
		w.raster.Cloud(d, c, p.pointSize(e.material), v.rect, v.fit == raster.Clipped)
	default:
		w.raster.Points(d, c, p.pointSize(e.material).At)
	}
}

// drawDirect rasterises direct primitive i of a geometry.
func (w *worker) drawDirect(p *pass, v *visit, g *resource.Geometry, i int) {
	object, placed := &p.scene.Objects.List[v.entity], &w.direct
	if placed.object != object {
		kernels, err := w.code.DirectKernels(w.raster.Kernels(), g.Direct)
		if err != nil {
			w.fail(err)
			return
		}
		placed.object = object
		placed.kernels = kernels
		placed.args.Set(&object.Matrix, float32(w.job.view.Time))
	}
	source := g.Arrays.Direct
	if list := source.List; list != nil {
		placed.args.Record = &list.Records[i*list.Stride]
		placed.args.Textures = list.Textures
	} else {
		w.raster.Depths(v.rect, func(x, y float64) float32 {
			z, _ := source.Depth(i, p.proj, &placed.args.Inverse, g.Arrays.Boxes[i], x, y)
			return z
		})
	}
	w.raster.Direct(placed.kernels, unsafe.Pointer(&placed.args), object.FirstID+uint32(i), v.rect)
}

// nearestFirst returns the solid visits in a bin and the others, each roughly from front to
// back. The order decides only how much work is saved. It is a counting sort by depth.
func (w *worker) nearestFirst(p *pass, bin int) (solids, others []visit) {
	w.visits = p.collect(w.visits[:0], bin)
	if len(w.visits) == 0 {
		return nil, nil
	}

	// A float's bits are nearly its logarithm, which spreads depths well.
	furthest, nearest := uint32(math.MaxUint32), uint32(0)
	for i := range w.visits {
		if z := w.visits[i].z; z < math.MaxFloat32 {
			furthest = min(furthest, math.Float32bits(z))
			nearest = max(nearest, math.Float32bits(z))
		}
	}
	const steps = 64
	scale := uint64(steps-1) << 32 / uint64(max(nearest-furthest, 1)) // with 32 bits of fraction
	bucket := func(v *visit) uint64 {
		behind := nearest - min(math.Float32bits(v.z), nearest)
		step := uint64(behind) * scale >> 32
		if v.route != resource.Solid {
			step += steps
		}
		return step % (2 * steps) // which changes nothing, but spares a bounds check
	}

	// next first counts each bucket's visits, and then says where its next one goes.
	var next [2 * steps]int32
	for i := range w.visits {
		next[bucket(&w.visits[i])]++
	}
	start := int32(0)
	for b, count := range next {
		next[b] = start
		start += count
	}
	w.sorted = resized(w.sorted, len(w.visits))
	solids, others = w.sorted[:next[steps]], w.sorted[next[steps]:]
	for i := range w.visits {
		b := bucket(&w.visits[i])
		w.sorted[next[b]] = w.visits[i]
		next[b]++
	}
	return solids, others
}
