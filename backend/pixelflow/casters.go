package pixelflow

import (
	"image"
	"math"
	"math/rand/v2"

	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/mesh"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/raster"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/resource"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/shade"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/shadow"
	"github.com/reprise3d/reprise/internal/prefetch"
	"github.com/reprise3d/reprise/pr"
)

// A caster is an entity as shadows see it.
type caster struct {
	shadow.Caster
	// view is the count of the view that it was noted for. That spares clearing the list.
	view uint32
}

func (s *shadows) resetCasters(entities int) {
	if s.Any() {
		s.casters = resized(s.casters, entities)
		s.views++
	}
}

// noteCaster is called as an entity is binned, while its mesh and matrix are in the processor's cache.
func (s *shadows) noteCaster(number int32, e *entity) {
	if !e.castsShadow() || len(e.geometry.Mesh.Clusters) == 0 {
		return
	}
	c := &s.casters[number]
	*c = caster{Caster: shadow.Caster{Signature: e.signature(), Glass: e.material.Transmits()}, view: s.views}
	c.Center, c.Extent = e.worldBox()
	if e.Extras != nil {
		c.OnlyLight = e.Extras.CastsFor
	}
}

// listCasters lists one chunk's casters in the pages that they may touch.
func (j *job) listCasters(w *worker, task int) {
	s, chunk := &j.shadows, &j.list.chunks[task]
	for number := chunk.firstEntity; number < chunk.firstEntity+chunk.entities; number++ {
		if c := &s.casters[number]; c.view == s.views {
			s.AddCaster(w.number, int32(number), &c.Caster)
		}
	}
}

// worldBox returns the centre of a box round e, and half of each side.
func (e *entity) worldBox() (center, extent mgl64.Vec3) {
	box := e.geometry.Mesh.Bounds()
	// Drawing rounds to float32, in proportion to the coordinates in the mesh.
	const rounding = 1e-6
	for k := range center {
		center[k] = float64(box.Center[k])
		extent[k] = float64(box.Extent[k])*(1+rounding) + rounding*math.Abs(center[k])
	}
	m := e.Matrix
	if m == nil {
		return center, extent
	}
	c, x := center, extent
	for k := range center {
		center[k] = m[k]*c[0] + m[4+k]*c[1] + m[8+k]*c[2] + m[12+k]
		extent[k] = math.Abs(m[k])*x[0] + math.Abs(m[4+k])*x[1] + math.Abs(m[8+k])*x[2]
	}
	return center, extent
}

// dependsOnView reports whether a user's function decides e's shadow. Such a function may read the
// eye and the time.
func (e *entity) dependsOnView() bool {
	if e.geometry.Direct != nil {
		return true
	}
	look := &e.material.Look
	return e.material.Route != resource.Solid && (look.Shader != nil || len(look.Interpolators) > 0)
}

// signature returns what stands for all that decides e's shadow.
func (e *entity) signature() shadow.Signature {
	s := shadow.Signature(e.geometry.Mesh.Version)
	if e.Matrix != nil {
		s = s.WithFloats(e.Matrix[:15])
	}
	if e.route() == resource.Solid && e.geometry.Direct == nil {
		return s
	}

	// Its opacity counts as well.
	if e.dependsOnView() || e.geometry.Arrays.Live != (pr.LiveArrays{}) {
		return shadow.Signature(rand.Uint64())
	}
	s = s.With(e.material.Version).With(uint64(e.Fade.Below)<<8 | uint64(e.Fade.Above))
	if e.Extras != nil {
		s = s.With(uint64(math.Float32bits(e.Extras.Accent.Fade)))
	}
	return s
}

// A pageJob is a page of a shadow map as a small job of its own, which one worker does all of.
// Its entities are the page's casters, and its picture is one region.
type pageJob struct {
	job
	buffers jobBuffers
	numbers []int32      // of the entities, in the view's list
	filter  *glassFilter // made at first use
}

// A pageDrawer is a worker as it draws pages.
type pageDrawer worker

// DrawPage implements [shadow.Drawer].
func (d *pageDrawer) DrawPage(p *shadow.Page) (depths *[shadow.PageArea]float32, filter *shadow.Filter, lasting bool) {
	w := (*worker)(d)
	if w.page == nil {
		w.page = new(pageJob)
	}
	view, page := w.job, w.page
	lasting = page.setUp(view, p, w)

	w.job = &page.job
	draw := func() {
		w.rasterise(&page.pass, 0, 0)
		if p.HasGlass() {
			filter = page.drawGlass(w)
		}
	}
	draw()
	if view.resources.StreamsTextures {
		lasting = lasting && len(w.shader.Misses) == 0
	} else {
		for w.loadMisses() {
			draw()
		}
	}
	w.job = view
	page.forget()
	return &w.buffer[0].Z, filter, lasting
}

// setUp lists and bins the casters of one of a view's pages. It reports whether the page would be
// the same in any view.
func (j *pageJob) setUp(view *job, p *shadow.Page, w *worker) (lasting bool) {
	j.r, j.view, j.jobBuffers = view.r, view.view, &j.buffers
	j.resources.StreamsTextures = view.resources.StreamsTextures
	j.list.groups = view.list.groups
	j.list.fades = view.list.fades

	j.fetchCasters(view, p)

	lasting = true
	elements, extras := 0, false
	for i := 1; i < len(j.numbers); i++ {
		e := &j.list.entities[i]
		elements += e.geometry.Arrays.Len()
		extras = extras || e.Extras != nil
		lasting = lasting && !e.dependsOnView()
	}
	w.fail(j.objects.Reset(len(j.numbers)-1, elements))
	if extras {
		j.objects.AllowExtras()
	}

	// A page that is to last must not be rounded relative to the eye. But that is the origin
	// that users' functions expect.
	camera := p.Camera()
	origin := camera.Eye
	if !lasting {
		origin = view.view.Camera.Eye
	}
	j.scene = view.scene
	j.scene.Objects = &j.objects
	j.scene.Projection.Set(camera, origin, image.Pt(raster.Size, raster.Size), nil)
	j.pass.casters = true
	j.pass.reset(&j.job, &j.scene, 1)

	block := shade.FirstBlock
	for i := int32(1); i < int32(len(j.numbers)); i++ {
		e, object := &j.list.entities[i], &j.objects.List[i]
		*object = view.objects.List[j.numbers[i]]
		object.Matrix = raster.Relative(e.Matrix, &origin)
		if camera.Frustum.Ortho {
			pushBack(&object.Matrix, view.shadows.casters[j.numbers[i]].Extent, camera.Axes.Col(1))
		}
		block = j.objects.Number(i, e.geometry.Arrays.Len(), block)
		if e.Extras != nil {
			j.objects.SetExtras(i, e.Extras)
		}
		j.binCaster(w, placedEntity{entity: e, world: &object.Matrix, firstID: object.FirstID, from: cursor{entity: i}})
	}
	return lasting
}

// fetchCasters fills j's entities. They lie all over memory, so each link of the chain from an
// entity to its clusters is fetched for all of them before any is followed.
func (j *pageJob) fetchCasters(view *job, p *shadow.Page) {
	j.numbers = append(j.numbers[:0], 0) // the background
	for number := range view.shadows.Casters(p) {
		j.numbers = append(j.numbers, number)
		prefetch.Value(&view.list.entities[number])
	}
	entities := resized(j.list.entities, len(j.numbers))
	j.list.entities = entities
	for i := 1; i < len(entities); i++ {
		number := j.numbers[i]
		entities[i] = view.list.entities[number]
		prefetch.Value(entities[i].Item)
		prefetch.Value(&entities[i].geometry.Mesh)
		prefetch.Value(&view.objects.List[number])
		prefetch.Value(&view.shadows.casters[number])
	}
	for i := 1; i < len(entities); i++ {
		prefetch.Value(entities[i].geometry.Mesh)
		prefetch.Value(entities[i].Matrix)
	}
	for i := 1; i < len(entities); i++ {
		prefetch.Value(&entities[i].geometry.Mesh.Clusters[0])
	}
}

// pushBack moves a caster along the light's beam, by as much as rounding may have moved it the
// other way. Otherwise a ground that is a million texels wide would shadow itself.
func pushBack(m *raster.Affine, extent, beam mgl64.Vec3) {
	const rounding = 2.5e-7 // four roundings of a float32
	distance := rounding * (extent[0] + extent[1] + extent[2])
	for k := range beam {
		m[k][3] += float32(distance * beam[k])
	}
}

// binCaster bins a caster's clusters. It passes over the blocks of a large mesh that miss the page.
func (j *pageJob) binCaster(w *worker, e placedEntity) {
	m := e.geometry.Mesh
	if !m.HasBlocks() {
		e.stop = int32(len(m.Clusters))
		j.pass.binEntity(w, &e)
		return
	}
	j.pass.binEntity(w, &e) // with no clusters, this only places it
	matrix := &j.pass.draws[e.from.entity].Matrix
	touchesPage := func(b *mesh.Box) bool {
		var extent raster.Extent
		return j.pass.proj.Locate(&extent, matrix, &b.Center, &b.Extent, 0)
	}
	for e.from.cluster, e.stop = range m.Runs(touchesPage) {
		j.pass.binEntity(w, &e)
	}
}

// forget drops j's pointers to the view, since a worker outlives it.
func (j *pageJob) forget() {
	clear(j.list.entities)
	clear(j.objects.List)
	clear(j.pass.draws)
	j.r, j.view = nil, nil
	j.list.groups = nil
	j.scene = shade.Scene{}
}
