package pixelflow

import (
	"github.com/reprise3d/reprise/backend/pixelflow/internal/raster"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/shade"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
	"github.com/reprise3d/reprise/pr"
)

// An imagePass runs a view's image function over its finished picture. Its tasks are
// the regions.
type imagePass struct {
	picture pr.Frame
	program *shade.Program
	entries []raster.Entry // every pixel of a region
}

func (p *imagePass) run(r *Renderer) (err error) {
	if p.entries == nil {
		for i := range raster.Area + vir.MaxLanes {
			p.entries = append(p.entries, raster.Entry(i))
		}
	}
	size := r.viewport.Size()
	p.picture.Reshape(size.X, size.Y, shade.ImageReads(r.view.Image.Shader))
	for y := range size.Y {
		copy(p.picture.Pix[y*p.picture.Stride:][:4*size.X], r.frame.Pix[r.frame.PixOffset(r.viewport.Min.X, r.viewport.Min.Y+y):])
	}
	if p.program, err = r.program(r.scene.SetPicture(&p.picture, p.picture.Rect)); err != nil {
		return err
	}
	return r.crew.run(p, r.pass.regions())
}

func (p *imagePass) do(w *worker, region int) {
	w.beginRegion(&w.r.pass, region)
	w.shader.Shade(p.program, nil, shade.Batch{Entries: p.entries[:raster.Area]})
	w.deliver(w.r.pass.region(region), w.r.view.LUT)
}
