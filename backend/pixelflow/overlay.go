package pixelflow

import (
	"math"
	"sync"

	"github.com/reprise3d/reprise/internal/srgb"
	"github.com/reprise3d/reprise/pr"
)

// overlaidOutputs returns those of a frame's outputs that a view may write.
func overlaidOutputs(f *pr.Frame, overlay pr.Overlay) pr.Outputs {
	if overlay == pr.OverlayColor {
		return 0
	}
	return f.Outputs()
}

// eachSurfaceRun calls use for each part of a row in which every pixel has a surface.
func (w *worker) eachSurfaceRun(r row, use func(row)) {
	ids := w.buffer[0].ID[r.pixel:][:r.length]
	for start := 0; start < len(ids); start++ {
		end := start
		for end < len(ids) && ids[end] != 0 {
			end++
		}
		if end > start {
			run := row{pixel: r.pixel + start, at: r.at, index: r.index + start, length: end - start}
			run.at.X += start
			use(run)
		}
		start = end
	}
}

// blendRow lays pixels over those of a frame. Both are sRGB with straight alpha.
func blendRow(frame []uint8, pixels []uint32) {
	tables := srgbTables()
	for i, p := range pixels {
		if alpha := p >> 24; alpha != 0 {
			tables.over((*[4]uint8)(frame[4*i:]), p, float32(alpha)/255)
		}
	}
}

// linearSteps is the number of steps in which linear light is encoded. Near black, where
// sRGB is steepest, each is a fifth of a byte's.
const linearSteps = 1 << 14

type srgbTable struct {
	decode [256]float32
	encode [linearSteps + 1]uint8
}

var srgbTables = sync.OnceValue(func() *srgbTable {
	t := new(srgbTable)
	for i := range t.decode {
		t.decode[i] = float32(srgb.Decode(float64(i) / 255))
	}
	for i := range t.encode {
		t.encode[i] = uint8(math.Round(255 * srgb.Encode(float64(i)/linearSteps)))
	}
	return t
})

// over blends a colour, whose red is its low byte, over a pixel in linear light. This is
// Porter and Duff's "over", divided by the resulting alpha to keep it straight. The
// colour's alpha must be positive.
func (t *srgbTable) over(pixel *[4]uint8, color uint32, alpha float32) {
	if alpha >= 1 {
		*pixel = [4]uint8{uint8(color), uint8(color >> 8), uint8(color >> 16), 255}
		return
	}
	sum := alpha + (1-alpha)*float32(pixel[3])/255
	share := alpha / sum
	for k := range 3 {
		behind, front := t.decode[pixel[k]], t.decode[uint8(color>>(8*k))]
		pixel[k] = t.encode[int((behind+share*(front-behind))*linearSteps+0.5)]
	}
	pixel[3] = uint8(255*sum + 0.5)
}
