package pixelflow

import (
	"image"
	"math"
	"slices"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/raster"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/shade"
)

// A pass is a draw list as one projection sees it, with its clusters sorted into
// bins. Each region has a bin for each renderer, and one for what is blended.
type pass struct {
	renderers int
	// casters makes it a pass for a shadow map, which draws both faces of whatever
	// casts shadows and blends nothing.
	casters bool

	list  *drawList
	scene *shade.Scene
	proj  *raster.Projection // the scene's
	eye   *mgl64.Vec3
	grid  image.Point // of regions

	draws []raster.Draw // for each entity
	tasks []cursor      // where each task of binning starts, then the end
	bins  []binSet      // for each worker
}

// A cursor is a place in the sequence of all entities' clusters.
type cursor struct{ entity, cluster int32 }

// A visit is a cluster's entry in a bin.
type visit struct {
	cursor
	z     float32 // no part is nearer
	rect  raster.Rect
	clip  bool
	route route
}

// A binSet is one worker's part of every bin, so that binning needs no locks. A bin is a
// list of blocks, so that reading it seldom waits for memory.
type binSet struct {
	ends             []int32 // for each bin, as block.previous
	blocks           []block
	clusters, visits int
	fetched          float64  // keeps the compiler from dropping fetch
	_                [64]byte // keeps workers off each other's cache lines
}

type block struct {
	visits [blockVisits]visit
	// previous is where the bin's earlier visits end, counting blockVisits for each block, or 0.
	previous int32
}

const blockVisits = 16

func (b *binSet) add(bin int, v *visit) {
	end := &b.ends[bin]
	if *end%blockVisits == 0 {
		n := len(b.blocks)
		b.blocks = slices.Grow(b.blocks, 1)[:n+1]
		b.blocks[n].previous, *end = *end, int32(n*blockVisits)
	}
	b.blocks[*end/blockVisits].visits[*end%blockVisits] = *v
	*end++
	b.visits++
}

const clustersPerTask = 256

func (p *pass) regions() int { return p.grid.X * p.grid.Y }

// region returns the pixels of region i.
func (p *pass) region(i int) image.Rectangle {
	corner := image.Pt(i%p.grid.X, i/p.grid.X).Mul(raster.Size)
	return image.Rectangle{corner, corner.Add(image.Pt(raster.Size, raster.Size))}.Intersect(image.Rectangle{Max: p.proj.Size})
}

// binOf returns the number of a region's bin for a renderer. The renderer after
// the last stands for blending.
func (p *pass) binOf(region, renderer int) int { return region*(p.renderers+1) + renderer }

func (p *pass) release() { clear(p.draws) }

// bin places the list's entities relative to eye, and fills the bins.
func (p *pass) bin(c *crew, list *drawList, scene *shade.Scene, eye *mgl64.Vec3) error {
	p.list, p.scene, p.proj, p.eye = list, scene, &scene.Projection, eye
	p.grid = p.proj.Size.Add(image.Pt(raster.Size-1, raster.Size-1)).Div(raster.Size)
	p.draws = slices.Grow(p.draws[:0], len(list.entities))[:len(list.entities)]
	if p.bins == nil {
		p.bins = make([]binSet, len(c.workers))
	}
	for i := range p.bins {
		b, n := &p.bins[i], p.binOf(p.regions(), 0)
		b.ends, b.blocks, b.clusters, b.visits = slices.Grow(b.ends[:0], n)[:n], b.blocks[:0], 0, 0
		clear(b.ends)
	}

	p.tasks = p.tasks[:0]
	next := 0 // the cluster at which the next task starts, counted from this entity's first
	for i := 1; i < len(list.entities); i++ {
		n := len(list.entities[i].shape.mesh.Clusters)
		for ; next < n; next += clustersPerTask {
			p.tasks = append(p.tasks, cursor{int32(i), int32(next)})
		}
		next -= n
	}
	p.tasks = append(p.tasks, cursor{int32(len(list.entities)), 0})
	err := c.run(p, len(p.tasks)-1)

	// Next time, one worker may be dealt far more than its share.
	total := 0
	for i := range p.bins {
		total += len(p.bins[i].blocks)
	}
	for i := range p.bins {
		b := &p.bins[i]
		b.blocks = slices.Grow(b.blocks, max(0, min(total, 4*total/len(p.bins))-len(b.blocks)))
	}
	return err
}

// counts returns the number of clusters that were binned, and of their visits.
func (p *pass) counts() (clusters, visits int) {
	for i := range p.bins {
		clusters, visits = clusters+p.bins[i].clusters, visits+p.bins[i].visits
	}
	return clusters, visits
}

func (p *pass) do(w *worker, task int) {
	end := p.tasks[task+1]
	p.bins[w.number].fetched += fetch(p.list.entities[p.tasks[task].entity:end.entity])
	for at := p.tasks[task]; at != end; {
		next, stop := cursor{at.entity + 1, 0}, int32(len(p.list.entities[at.entity].shape.mesh.Clusters))
		if at.entity == end.entity {
			next, stop = end, end.cluster
		}
		p.binEntity(&p.bins[w.number], at, stop)
		at = next
	}
}

// fetch reads a little of each cache line of the entities' matrices, which CULL has left in
// another core's cache, so that the processor waits for them all at once. The result means
// nothing.
func fetch(entities []entity) (sum float64) {
	for i := range entities {
		if m := entities[i].Matrix; m != nil {
			sum += m[0] + m[15]
		}
	}
	return sum
}

// binEntity bins an entity's clusters, from the cursor up to stop.
func (p *pass) binEntity(bins *binSet, at cursor, stop int32) {
	e, object := &p.list.entities[at.entity], &p.list.scene.Objects.List[at.entity]
	if p.casters && !e.castsShadow() || !p.casters && e.ShadowOnly {
		return
	}
	world := raster.Relative(e.Matrix, p.eye)
	d := raster.Draw{Mesh: e.shape.mesh, FirstID: object.FirstID, Faces: e.look.faces(world.Mirrors()), Layer: e.Layer}
	v := visit{cursor: at, route: e.route()}
	if p.casters {
		d.Faces, d.Layer, v.route = raster.BothFaces, 0, min(v.route, masked)
	}
	d.Matrix.Product(&p.proj.Matrix, &world)
	if at.cluster == 0 {
		object.Matrix, p.draws[at.entity] = world, d
	}

	var eye mgl32.Vec3
	var eyeW, pad float32
	cones := len(d.Mesh.Clusters) > 1 && !p.casters && e.look.faces(false) == raster.Anticlockwise
	if cones {
		eye, eyeW = p.proj.EyeFor(&world)
	}
	switch e.look.corners(e.shape) {
	case 2:
		pad = e.look.lineWidth() / 2
	case 1:
		pad = e.look.pointSize(math.MaxFloat32) / 2
	}

	for ; v.cluster < stop; v.cluster++ {
		c := &d.Mesh.Clusters[v.cluster]
		var x raster.Extent
		if cones && c.FacesAway(&eye, eyeW) || !p.proj.Locate(&x, &d.Matrix, &c.Center, &c.Extent, pad) {
			continue
		}
		if v.z, v.clip = x.Z, x.Clip; d.Layer > 0 {
			v.z = math.MaxFloat32 // it is lifted by an amount that depends on its slope
		}
		renderer := 0
		if v.route == blended {
			renderer = p.renderers
		} else if p.renderers > 1 {
			renderer = int((e.Order + uint32(v.cluster)) % uint32(p.renderers))
		}
		p.deal(bins, v, &x, renderer)
	}
}

// deal puts v in a renderer's bin of each region that x touches.
func (p *pass) deal(bins *binSet, v visit, x *raster.Extent, renderer int) {
	const last = raster.Size - 1
	bins.clusters++
	for top := x.Y0 &^ last; top <= x.Y1; top += raster.Size {
		v.rect.Y0, v.rect.Y1 = uint8(max(x.Y0-top, 0)), uint8(min(x.Y1-top, last))
		for left := x.X0 &^ last; left <= x.X1; left += raster.Size {
			v.rect.X0, v.rect.X1 = uint8(max(x.X0-left, 0)), uint8(min(x.X1-left, last))
			bins.add(p.binOf(int(top>>raster.SizeBits)*p.grid.X+int(left>>raster.SizeBits), renderer), &v)
		}
	}
}

// collect appends the visits in a bin to list.
func (p *pass) collect(list []visit, bin int) []visit {
	for i := range p.bins {
		b := &p.bins[i]
		for end := b.ends[bin]; end != 0; {
			k := &b.blocks[(end-1)/blockVisits]
			list, end = append(list, k.visits[:(end-1)%blockVisits+1]...), k.previous
		}
	}
	return list
}

// empty reports whether all of a region's bins are.
func (p *pass) empty(region int) bool {
	for i := range p.bins {
		if slices.Max(p.bins[i].ends[p.binOf(region, 0):p.binOf(region+1, 0)]) != 0 {
			return false
		}
	}
	return true
}
