package pixelflow

import (
	"math"
	"slices"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/raster"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/refract"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/shade"
	"github.com/reprise3d/reprise/pr"
)

// Glass that refracts may show any part of the picture, so a view with some is drawn in two
// stages. The first draws the backdrop: every region, less its nearest such glass and whatever
// is in front of that. A region with no such glass is then finished. The others are drawn again.

// A backdrop is the state of those stages.
type backdrop struct {
	on       bool
	picture  refract.Backdrop
	finished []bool // by region
}

// refracts reports whether the view needs a backdrop. Processes that share its geometry each
// lack most of the picture, so there all glass is a plain filter.
func (j *job) refracts() bool {
	size := j.scene.Projection.Size
	return j.list.refracts && j.sender == nil && j.receiver == nil && size.X*size.Y <= refract.MaxPixels
}

func (j *job) planBackdrop() (int, error) {
	b := &j.backdrop
	b.on = j.refracts()
	if !b.on {
		return 0, nil
	}
	b.picture.Reset(j.scene.Projection.Size)
	b.finished = resized(b.finished, j.pass.regions())
	j.scene.SetBackdrop(&b.picture)
	return j.pass.regions(), nil
}

// hasFinished reports whether a region needs no more drawing.
func (b *backdrop) hasFinished(region int) bool { return b.on && b.finished[region] }

// A peeler is a worker as it draws a region of the backdrop.
type peeler struct {
	*worker
	region refract.Region
	// nearest holds the depth of the nearest front face of refracting glass at each sample, or 0.
	nearest [raster.MaxSamples][raster.Area]float32
	// exitKeys holds the depth and ID of each pixel's exit.
	exitKeys [raster.Area]int64
	glass    []visit
}

func (j *job) drawBackdrop(w *worker, region int) {
	if w.peeler == nil {
		w.peeler = &peeler{worker: w}
	}
	p := w.peeler
	if j.pass.renderers == 1 {
		p.takeVisible(region, 0)
	} else {
		p.rasterise(&j.pass, region, 0)
	}
	for renderer := 1; renderer < j.pass.renderers; renderer++ {
		p.raster.Divert(nil)
		p.drawOpaque(&j.pass, region, renderer)
	}
	layered := p.findGlass(region)

	// The statistics of several renderers come from drawing their shares apart.
	finishes := !p.region.HasGlass && j.pass.renderers == 1
	j.backdrop.finished[region] = finishes
	if finishes {
		p.finish(region)
	} else {
		p.shadeBehindGlass(region)
	}
	p.describe(layered)
	j.backdrop.picture.Store(region, j.pass.region(region), &p.region)
}

// findGlass fills nearest and the region's exits. It reports whether the region has anything
// that is blended.
func (p *peeler) findGlass(region int) (layered bool) {
	j := p.job
	p.glass = j.pass.collect(p.glass[:0], j.pass.blendedBin(region))
	layered = len(p.glass) > 0
	p.glass = slices.DeleteFunc(p.glass, func(v visit) bool { return !j.list.entities[v.entity].material.Refracts() })
	p.region.HasGlass = len(p.glass) > 0
	if len(p.glass) > 0 || j.pass.renderers > 1 {
		clear(p.nearest[:len(p.buffer)])
	}
	if len(p.glass) > 0 {
		clear(p.region.Exits[:])
		clear(p.exitKeys[:])
		p.raster.Divert((*glassFinder)(p))
		p.draw(&j.pass, p.glass)
	}
	return layered
}

// A glassFinder is a peeler as it draws refracting glass.
type glassFinder peeler

func (g *glassFinder) Fragments(f *raster.Fragments) {
	g.shade(g.shader.Split(f), shade.ToExits)
	g.fade(f)
	for i, e := range f.Entries[:f.N] {
		pixel, exit := e.Pixel(), &g.shader.Fragments[i]
		isBack := exit[3] != 0
		for s := range g.buffer {
			z := f.Z[s][i]
			if !isBack {
				g.nearest[s][pixel] = max(g.nearest[s][pixel], z)
			} else if key := raster.Key(z, f.IDs[e.Slot()]); z > 0 && key > g.exitKeys[pixel] {
				g.exitKeys[pixel] = key
				g.region.Exits[pixel] = refract.Exit{Normal: exit.Vec3(), Distance: exit[3]}
			}
		}
	}
}

// shadeBehindGlass leaves the region's part of the backdrop in the shader's Radiance.
func (p *peeler) shadeBehindGlass(region int) {
	j := p.job
	batches := p.shader.Sort(len(j.list.groups))
	_, blended := p.nearestFirst(&j.pass, j.pass.blendedBin(region))
	p.shader.ChooseLights(j.pass.region(region), len(blended) > 0)
	p.shade(batches, shade.ToColors)
	if len(blended) > 0 {
		p.clearLayers()
		p.raster.Divert(p)
		p.draw(&j.pass, blended)
		p.layers.Apply(p.buffer, &p.shader.Colors)
	}
	p.shader.Resolve(true)
}

// Fragments keeps the layers that lie behind the nearest glass. Any glass among them is a
// plain filter.
func (p *peeler) Fragments(f *raster.Fragments) {
	anySeen := false
	for s := range p.buffer {
		for i, e := range f.Entries[:f.N] {
			if glass := p.nearest[s][e.Pixel()]; glass > 0 && f.Z[s][i] >= glass {
				f.Z[s][i] = 0
			}
			anySeen = anySeen || f.Z[s][i] > 0
		}
	}
	if anySeen {
		p.addLayers(f, shade.ToFragments)
	}
}

// describe fills in the rest of the region, once it has been shaded.
func (p *peeler) describe(layered bool) {
	r, proj := &p.region, &p.job.scene.Projection
	r.Colors = &p.shader.Radiance
	plain := !p.job.scene.LuminousBackground()
	for pixel := range r.Distances {
		// The nearest sample counts, so that a pixel with any of a foreground is known as such.
		z := proj.Far
		for s := range p.buffer {
			if depth := p.buffer[s].Z[pixel]; depth > z {
				z = depth
			}
		}
		r.Distances[pixel] = refract.Nothing
		r.Colors[pixel][3] = 0
		if z > proj.Far {
			r.Distances[pixel] = proj.Distance(z)
		} else if plain && (!layered || !p.layers.Covers(pixel)) {
			r.Colors[pixel][3] = 1
		}
	}
	for pixel := 0; r.HasGlass && pixel < raster.Area; pixel++ {
		if r.Exits[pixel].Distance == 0 && p.nearest[0][pixel] > 0 {
			r.Exits[pixel].Distance = min(r.Distances[pixel], math.MaxFloat32/4) // which can be interpolated
		}
	}
}

// addLayers shades blended fragments, and keeps them as layers. Glass that refracts is shaded
// for the given output, and all else to shade.ToFragments.
func (w *worker) addLayers(f *raster.Fragments, refracting shade.Output) {
	tints := w.shadeFragments(f, refracting)
	w.fade(f)
	w.layers.Add(f, w.shader.Fragments[:f.N], tints)
}

// shadeFragments fills the shader's Fragments. It returns their tints, or nil if none is glass.
func (w *worker) shadeFragments(f *raster.Fragments, refracting shade.Output) (tints []mgl32.Vec4) {
	batches := w.shader.Split(f)
	for i, b := range batches {
		m := w.job.list.groups[b.Group].Load().Material
		out := shade.ToFragments
		if m.Refracts() {
			out = refracting
		}
		w.shade(batches[i:i+1], out)
		if m.Transmits() {
			tints = w.shader.Tints[:f.N]
		}
	}
	for i := 0; tints != nil && i < len(batches); i++ {
		if b := &batches[i]; !w.job.list.groups[b.Group].Load().Material.Transmits() {
			clear(tints[b.Start:][:len(b.Entries)])
		}
	}
	return tints
}

// refractingOutput returns what refracting glass is shaded for, in the finished picture.
func (j *job) refractingOutput() shade.Output {
	if j.backdrop.on {
		return shade.ToRefracted
	}
	return shade.ToFragments
}

// keepsRadiance reports whether regions must be resolved to linear light as well as to pixels.
func (j *job) keepsRadiance() bool { return j.outputs&pr.OutputRadiance != 0 || j.backdrop.on }
