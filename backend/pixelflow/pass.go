package pixelflow

import (
	"image"
	"math"
	"slices"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/mesh"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/raster"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/resource"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/shade"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
	"github.com/reprise3d/reprise/pr"
)

// A pass is a draw list as one projection sees it, with its clusters sorted into bins.
// Each region has a bin for each renderer, and one for what is blended.
type pass struct {
	scene     *shade.Scene
	proj      *raster.Projection // the scene's
	size      image.Point        // of its picture
	grid      image.Point        // of regions
	mirrored  bool               // whether its camera is
	renderers int
	// casters makes it a pass for a shadow map, which draws both faces of whatever
	// casts shadows and blends nothing.
	casters bool
	// tolerance is how many pixels a simplified mesh may stray by.
	tolerance float32
	// depthOnly makes it the pass for occlusion, which has one sample.
	depthOnly bool

	// kernels, if set, locates clusters.
	kernels *raster.Kernels

	draws []raster.Draw // for each entity
	bins  []binSet      // for each worker

	outlines outlines // only in the view's own
}

// reset readies p to bin j's entities.
func (p *pass) reset(j *job, scene *shade.Scene, renderers int) {
	p.scene = scene
	p.proj = &scene.Projection
	p.size = p.proj.Size
	p.grid = regionGrid(p.size)
	p.renderers = renderers
	p.kernels = nil
	if code := j.r.settings.Code; code.Tier != vir.None && p.proj.SuitsLocator() { // the interpreter is slower than Go
		p.kernels = code.Raster
	}
	p.tolerance = float32(j.r.config.AutoLOD)
	if p.casters {
		p.tolerance = max(p.tolerance, float32(j.r.config.ShadowLOD))
	}
	p.draws = resized(p.draws, len(j.list.entities))
	p.bins = resized(p.bins, j.r.config.Threads)
	growBins(p.bins)
	for i := range p.bins {
		p.bins[i].reset(p.binOf(p.regions(), 0))
	}
}

// regionGrid returns how many regions it takes to cover a picture, across and down.
func regionGrid(size image.Point) image.Point {
	return size.Add(image.Pt(raster.Size-1, raster.Size-1)).Div(raster.Size)
}

// regionOf returns the pixels of region i of a picture.
func regionOf(size image.Point, i int) image.Rectangle {
	across := regionGrid(size).X
	corner := image.Pt(i%across, i/across).Mul(raster.Size)
	whole := image.Rect(0, 0, raster.Size, raster.Size).Add(corner)
	return whole.Intersect(image.Rectangle{Max: size})
}

func (p *pass) regions() int { return p.grid.X * p.grid.Y }

func (p *pass) region(i int) image.Rectangle { return regionOf(p.proj.Size, i) }

// binOf returns the number of a region's bin for a renderer.
func (p *pass) binOf(region, renderer int) int { return region*(p.renderers+1) + renderer }

// blendedBin returns the number of a region's bin for what is blended.
func (p *pass) blendedBin(region int) int { return p.binOf(region, p.renderers) }

// planBins readies the view's pass, which bins every span.
func (j *job) planBins() (int, error) {
	j.pass.reset(j, &j.scene, j.r.config.Renderers)
	j.pass.mirrored = j.view.Camera.Mirrored()
	j.pass.outlines.reset(j.list.outlines || j.receiver != nil && j.receiver.Outlines, j.pass.regions())
	j.resetOcclusionPass()
	j.shadows.resetCasters(len(j.list.entities))
	return len(j.list.spans), nil
}

// bin places a span's entities relative to the eye, and bins its clusters in every pass.
func (j *job) bin(w *worker, task int) {
	s := j.list.spans[task]
	entities := j.list.entities
	j.pass.bins[w.number].fetched += fetch(entities[s.start.entity:], s.clusters)

	at := s.start
	for left := s.clusters; left > 0; {
		e, object := &entities[at.entity], &j.objects.List[at.entity]
		stop := min(at.cluster+left, int32(len(e.geometry.Mesh.Clusters)))
		world := raster.Relative(e.Matrix, &j.view.Camera.Eye)
		if at.cluster == 0 { // other tasks may have its other clusters
			object.Matrix = world
			if j.shadows.Any() {
				j.shadows.noteCaster(at.entity, e)
			}
		}
		placed := placedEntity{entity: e, world: &world, firstID: object.FirstID, from: at, stop: stop}
		if !e.ShadowOnly {
			j.pass.binEntity(w, &placed)
		}
		if j.view.Occlusion && e.occludes() {
			j.occlusion.pass.binEntity(w, &placed)
		}
		left -= stop - at.cluster
		at = cursor{entity: at.entity + 1}
	}
}

// fetch reads a little of each cache line of the matrices of the entities that hold some
// clusters. CULL has left them in another core's cache, and this way the processor waits for
// them all at once. The result means nothing.
func fetch(entities []entity, clusters int32) (sum float64) {
	for i := range entities[:min(len(entities), int(clusters))] {
		entities[i].geometry.Prefetch()
	}
	for i := 0; i < len(entities) && clusters > 0; i++ {
		if m := entities[i].Matrix; m != nil {
			sum += m[0] + m[15]
		}
		clusters -= int32(len(entities[i].geometry.Mesh.Clusters))
	}
	return sum
}

// A placedEntity is some of an entity's clusters, with its place relative to the eye.
type placedEntity struct {
	*entity
	world   *raster.Affine
	firstID uint32
	from    cursor
	stop    int32 // the cluster after the last
}

// binEntity bins those of the clusters that may be seen, in the worker's set.
func (p *pass) binEntity(w *worker, e *placedEntity) {
	bins := &p.bins[w.number]
	bins.open()

	d := raster.Draw{Mesh: e.geometry.Mesh, FirstID: e.firstID, Faces: raster.BothFaces}
	d.Matrix.Product(&p.proj.Matrix, e.world)
	v := visit{cursor: e.from, route: e.route(), corners: uint8(e.corners())}
	if p.casters {
		if !e.material.Transmits() {
			v.route = min(v.route, resource.Masked)
		}
	} else {
		d.Faces = e.material.Faces(e.world.Mirrors() != p.mirrored)
		d.Layer = e.Layer
	}
	if e.from.cluster == 0 {
		p.draws[e.from.entity] = d
	}

	// Normal cones reject clusters that face away. For a lone cluster that seldom pays.
	var eye mgl32.Vec4 // nothing faces away from zero
	if len(d.Mesh.Clusters) > 1 && !p.casters && e.material.Faces(false) == raster.Anticlockwise {
		point, eyeW := p.proj.EyeFor(e.world)
		eye = point.Vec4(eyeW)
	}
	found := func(cluster int32, extent *raster.Extent) {
		v.cluster = cluster
		v.z = extent.Z
		v.fit = extent.Fit
		if d.Layer > 0 {
			v.z = math.MaxFloat32 // a decal is lifted by an amount that depends on its slope
		}
		renderer := 0
		if v.route == resource.Blended {
			renderer = p.renderers
		} else if p.renderers > 1 {
			renderer = int((e.Order + uint32(cluster)) % uint32(p.renderers))
		}
		p.deal(bins, v, extent, renderer)
	}
	chosen := p.selection(&d, e.world)
	first := chosen.Next(e.from.cluster, e.stop)

	// The two ways round differently, which changes only the order of drawing. Solids do not mind that.
	if p.kernels != nil && v.corners == 3 && v.route == resource.Solid && e.stop-first >= manyClusters {
		locator := &w.locator
		for i := first; i < e.stop; i = chosen.Next(i+1, e.stop) {
			if full := locator.Add(i); full {
				locator.Locate(p.kernels, p.proj, &d, eye, found)
			}
		}
		locator.Locate(p.kernels, p.proj, &d, eye, found)
		return
	}
	for i := first; i < e.stop; i = chosen.Next(i+1, e.stop) {
		c := &d.Mesh.Clusters[i]
		if eye != (mgl32.Vec4{}) && c.FacesAway((*mgl32.Vec3)(eye[:]), eye[3]) {
			continue
		}
		pad := float32(0)
		if v.corners < 3 {
			pad = p.padding(e.entity, &d, c)
		}
		var extent raster.Extent
		if p.proj.Locate(&extent, &d.Matrix, &c.Center, &c.Extent, pad) {
			found(i, &extent)
		}
	}
}

// manyClusters is the number from which they are located a vector at a time.
const manyClusters = 5

// padding returns the pixels by which the elements of an entity's cluster may reach beyond their vertices.
func (p *pass) padding(e *entity, d *raster.Draw, c *mesh.Cluster) float32 {
	switch e.corners() {
	case 2:
		return e.material.LineWidth() / 2
	case 1:
		return p.pointSize(e.material).Greatest(d.Matrix.LeastW(&c.Center, &c.Extent)) / 2
	}
	return 0
}

// selection returns the clusters of a draw that are fine enough for p, and no finer.
func (p *pass) selection(d *raster.Draw, world *raster.Affine) mesh.Selection {
	if d.Mesh.Hierarchy == nil {
		return mesh.Selection{}
	}
	return d.Mesh.Select(d.Matrix[3], p.proj.PixelsPerUnit(1)*world.Stretch()/p.tolerance)
}

// pointSize returns the size of a material's points. For light points it is only a bound.
func (p *pass) pointSize(m *resource.Material) raster.PointSize {
	if m.Look.LightPoint != nil {
		return raster.PointSize{Least: m.PointSize(math.MaxFloat32)}
	}
	return raster.PointSize{
		AtUnitW: max(m.Look.PointDiameter, 0) * p.proj.PixelsPerUnit(1),
		Most:    pr.MaxPointGrowth,
		Least:   m.PointSize(0),
	}
}

// deal puts v in a renderer's bin of each region that an extent touches.
func (p *pass) deal(bins *binSet, v visit, x *raster.Extent, renderer int) {
	const last = raster.Size - 1
	bins.clusters++
	for top := x.Y0 &^ last; top <= x.Y1; top += raster.Size {
		v.rect.Y0 = uint8(max(x.Y0-top, 0))
		v.rect.Y1 = uint8(min(x.Y1-top, last))
		for left := x.X0 &^ last; left <= x.X1; left += raster.Size {
			v.rect.X0 = uint8(max(x.X0-left, 0))
			v.rect.X1 = uint8(min(x.X1-left, last))
			region := int(top>>raster.SizeBits)*p.grid.X + int(left>>raster.SizeBits)
			bins.add(p.binOf(region, renderer), &v)
		}
	}
}

// collect appends the visits in a bin to list.
func (p *pass) collect(list []visit, bin int) []visit {
	for i := range p.bins {
		list = p.bins[i].appendTo(list, bin)
	}
	return list
}

// empty reports whether all of a region's bins are.
func (p *pass) empty(region int) bool {
	for i := range p.bins {
		b := &p.bins[i]
		if b.used && slices.Max(b.ends[p.binOf(region, 0):p.binOf(region+1, 0)]) != 0 {
			return false
		}
	}
	return true
}

// counts returns the number of clusters that were binned, and of their visits.
func (p *pass) counts() (clusters, visits int) {
	for i := range p.bins {
		clusters += p.bins[i].clusters
		visits += p.bins[i].visits
	}
	return clusters, visits
}
