package pixelflow

import (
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
	batches := w.shader.Split(f)
	for i, b := range batches {
		alphas := w.shader.Alphas[b.Start:][:len(b.Entries)]
		if g := w.job.list.groups[b.Group].Load(); g.Material.Route != resource.Solid || g.Extras {
			w.shade(batches[i:i+1], shade.ToAlphas)
			continue
		}
		for j := range alphas {
			alphas[j] = 1
		}
	}
	w.fade(f)
	entries := f.Entries[:f.N]
	alphas := w.shader.Alphas[:len(entries)]
	for s := range w.buffer {
		plane, depths := &w.buffer[s], f.Z[s][:len(entries)]
		for i, e := range entries {
			alpha, p := alphas[i], e.Pixel()
			if alpha >= 1 || alpha > 0 && alpha*256 > float32(rank(p, s, len(w.buffer)))+0.5 {
				plane.Offer(p, depths[i], f.IDs[e.Slot()])
			}
		}
	}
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
			if r := rank(e.Pixel(), s, samples); r < fade.Below || r > 255-fade.Above {
				f.Z[s][i] = 0
			}
		}
	}
}

// rank returns the place of sample s, of a pixel of a region, in the order in
// which screen doors and fades cover samples. The pixels' ranks are a Bayer
// matrix, and a pixel's samples are spread evenly from there.
func rank(pixel, s, samples int) uint8 {
	x, y := pixel%raster.Size, pixel/raster.Size
	// A Bayer matrix interleaves the bits of x^y with those of y, in reverse order.
	reverseAndSpread := func(v int) int { return v&1<<6 | v&2<<3 | v&4 | v&8>>3 }
	bayer := reverseAndSpread(x^y)<<1 | reverseAndSpread(y)
	return uint8(bayer/samples + s*256/samples)
}
