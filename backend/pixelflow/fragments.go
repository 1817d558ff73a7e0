package pixelflow

import (
	"cmp"
	"slices"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/raster"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/resource"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/shade"
	"github.com/reprise3d/reprise/pr"
)

// A masker is a worker as it draws cut-outs, screen doors and fades. It writes
// the samples that they leave to the depth buffer, to be shaded with the rest.
type masker worker

func (m *masker) Fragments(f *raster.Fragments) {
	w := (*worker)(m)
	w.findAlphas(f)
	w.raster.Cover(&w.shader.Alphas)
}

// findAlphas fills the shader's Alphas, and applies any fades.
func (w *worker) findAlphas(f *raster.Fragments) {
	batches := w.shader.Split(f)
	for i, b := range batches {
		if g := w.job.list.groups[b.Group].Load(); g.Material.Route != resource.Solid || g.Extras {
			w.shade(batches[i:i+1], shade.ToAlphas)
			continue
		}
		alphas := w.shader.Alphas[b.Start:][:len(b.Entries)]
		for j := range alphas {
			alphas[j] = 1
		}
	}
	w.fade(f)
}

// An occluder is a worker as it draws blended surfaces that may be opaque in places, as leaves
// are. It finds only their opacities. Where they are opaque they hide what is behind them, and
// what is not clear waits until all of that is known.
type occluder worker

func (o *occluder) Fragments(f *raster.Fragments) {
	w := (*worker)(o)
	w.findAlphas(f)
	w.raster.Occlude(&w.shader.Alphas)
	w.raster.Defer(&w.shader.Alphas)
}

// mayOcclude reports whether a blended entity may be opaque in places, and gives no light where
// it is clear.
func (e *entity) mayOcclude() bool {
	look := &e.material.Look
	plain := look.Shader == nil && look.LightPoint == nil && !e.material.Transmits()
	faded := e.Extras != nil && e.Extras.Accent.Fade > 0
	return plain && !faded && look.Material.Color[3] >= 1
}

// occlude draws the opaque parts of some blended clusters into the depth buffer, where they show
// the background, so that nothing behind them is shaded. It moves the clusters that it has drawn
// to the front of visits, and returns how many they are.
func (w *worker) occlude(visits []visit) (n int) {
	others := w.visits[:0] // which nearestFirst has finished with
	for _, v := range visits {
		if w.job.list.entities[v.entity].mayOcclude() {
			visits[n] = v
			n++
		} else {
			others = append(others, v)
		}
	}
	copy(visits[n:], others)
	if n > 0 {
		// Bins are filled in no set order, and how much is hidden depends on it.
		slices.SortFunc(visits[:n], func(a, b visit) int {
			return cmp.Or(cmp.Compare(b.z, a.z), cmp.Compare(a.entity, b.entity), cmp.Compare(a.cluster, b.cluster))
		})
		w.raster.BeginOcclusion()
		w.raster.Divert((*occluder)(w))
		w.draw(&w.job.pass, visits[:n])
	}
	return n
}

// A blender is a worker as it draws blended surfaces. It shades them and keeps
// them as layers.
type blender worker

func (b *blender) Fragments(f *raster.Fragments) {
	w := (*worker)(b)
	w.addLayers(f, w.job.refractingOutput())
}

// fade takes away the samples that their items' fades hide.
func (w *worker) fade(f *raster.Fragments) {
	if !w.job.list.fades {
		return
	}
	samples := len(w.buffer)
	for i, e := range f.Entries[:f.N] {
		fade := w.entityOf(f.IDs[e.Slot()]).Fade
		for s := 0; s < samples && fade != (pr.Fade{}); s++ {
			if r := raster.Rank(e.Pixel(), s, samples); r < fade.Below || r > 255-fade.Above {
				f.Z[s][i] = 0
			}
		}
	}
}
