package pixelflow

import (
	"github.com/reprise3d/reprise/backend/pixelflow/internal/raster"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/shade"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/texture"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
)

// An imagePass runs a view's image function over its finished picture. Its tasks are
// the regions.
type imagePass struct {
	picture texture.Pyramid
	program *shade.Program
	entries []raster.Entry // every pixel of a region
}

func (p *imagePass) run(r *Renderer) (err error) {
	if p.entries == nil {
		for i := range raster.Area + vir.MaxLanes {
			p.entries = append(p.entries, raster.Entry(i))
		}
	}
	corner := r.viewport.Min
	p.picture.BuildFlat(r.frame.Pix[r.frame.PixOffset(corner.X, corner.Y):], r.frame.Stride, r.viewport.Size())
	if p.program, err = r.compiler.Program(r.scene.SetPicture(&p.picture)); err != nil {
		return err
	}
	return r.crew.run(p, r.pass.regions())
}

func (p *imagePass) do(w *worker, region int) {
	w.beginRegion(&w.r.pass, region)
	w.shader.Shade(p.program, nil, shade.Batch{Entries: p.entries[:raster.Area]})
	w.deliver(w.r.pass.region(region), w.r.view.LUT)
}
