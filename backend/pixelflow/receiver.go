package pixelflow

import (
	"math/bits"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/raster"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/shade"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/transport"
	"github.com/reprise3d/reprise/pr"
)

// A receiver is a worker as it composites regions that other processes drew. The
// IDs in its buffer are places in surfaces.
type receiver struct {
	*worker
	surfaces []received // the first stands for the background
	blended  []transport.Fragment
	list     *raster.Fragments
}

type received struct {
	key    uint32
	color  mgl32.Vec4
	normal mgl32.Vec3
}

// receive finishes a region from the senders' shares of it.
func (w *worker) receive(region int) {
	shares := w.job.receiver.Region(region)
	if len(shares) == 0 {
		w.drawShare(region, 0)
		return
	}
	if w.receiver == nil {
		w.receiver = &receiver{worker: w}
	}
	w.fail(w.receiver.composite(region, shares))
}

func (c *receiver) composite(region int, shares [][]byte) error {
	j, rect := c.job, c.job.pass.region(region)
	c.rasterise(&j.pass, region, 0) // which only clears it
	background := c.shader.Sort(len(j.list.groups))
	c.shader.ChooseLights(rect, false)

	c.surfaces = append(c.surfaces[:0], received{})
	c.blended = c.blended[:0]
	for _, data := range shares {
		if err := transport.Decode(data, len(c.buffer), c.add); err != nil {
			return err
		}
	}
	if j.outputs&pr.OutputNormals != 0 {
		for p, id := range &c.buffer[0].ID {
			c.shader.Colors[0][p] = c.surfaces[id].normal.Vec4(0)
		}
	}
	c.deliverOutputs(rect, afterVisibility)
	if j.pass.outlines.wanted {
		c.keepMarks(region)
	}

	c.shade(background, shade.ToColors)
	c.paint()
	c.layer()
	c.shader.Resolve(j.outputs&pr.OutputRadiance != 0)
	c.deliverOutputs(rect, afterResolve)
	c.deliverPixels(rect, j.colorDestination())
	return nil
}

// sees reports whether a fragment is in front of what sample s holds.
func (c *receiver) sees(f *transport.Fragment, s int) bool {
	plane := &c.buffer[s]
	z := plane.Z[f.Pixel]
	return f.Z[s] > z || f.Z[s] == z && f.Key > c.surfaces[plane.ID[f.Pixel]].key
}

func (c *receiver) add(f *transport.Fragment) {
	if f.Blended {
		c.blended = append(c.blended, *f)
		return
	}
	id, seen := uint32(len(c.surfaces)), false
	for mask := f.Mask; mask != 0; mask &= mask - 1 {
		s := bits.TrailingZeros8(mask)
		if c.sees(f, s) {
			c.buffer[s].Z[f.Pixel] = f.Z[s]
			c.buffer[s].ID[f.Pixel] = id
			seen = true
		}
	}
	if seen {
		c.surfaces = append(c.surfaces, received{f.Key, f.Color, f.Normal})
	}
}

// paint gives each sample the colour of its surface. It goes backward, because the
// background's colour is at the first sample.
func (c *receiver) paint() {
	colors := &c.shader.Colors
	for s := len(c.buffer) - 1; s >= 0; s-- {
		background := &colors[0]
		if c.code.PerSample {
			background = &colors[s]
		}
		for p, id := range &c.buffer[s].ID {
			if id == 0 {
				colors[s][p] = background[p]
			} else {
				colors[s][p] = c.surfaces[id].color
			}
		}
	}
}

// layer blends the transparent fragments that nothing hides.
func (c *receiver) layer() {
	if len(c.blended) == 0 {
		return
	}
	if c.list == nil {
		c.list = new(raster.Fragments)
	}
	c.clearLayers()
	for i := range c.blended {
		f := &c.blended[i]
		c.list.Entries[0] = raster.Entry(f.Pixel)
		c.list.IDs[0] = f.Key
		for s := range c.buffer {
			c.list.Z[s][0] = 0
			if f.Mask&(1<<s) != 0 && c.sees(f, s) {
				c.list.Z[s][0] = f.Z[s]
			}
		}
		var tints []mgl32.Vec4
		if f.Tint != (mgl32.Vec3{}) {
			tints = []mgl32.Vec4{f.Tint.Vec4(0)}
		}
		c.layers.Add(c.list, []mgl32.Vec4{f.Color}, tints)
	}
	c.layers.Apply(c.buffer, &c.shader.Colors)
}
