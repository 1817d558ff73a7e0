package pixelflow

import (
	"image"
	"math"
	"math/bits"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/raster"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/shade"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/share"
)

// A receiver is a worker as it composites regions that other processes drew. The
// IDs in its buffer are places in surfaces.
type receiver struct {
	*worker
	surfaces []received // the first stands for the background
	blended  []share.Fragment
	list     *raster.Fragments
}

type received struct {
	key    uint32
	color  mgl32.Vec4
	normal mgl32.Vec3
}

func (c *receiver) receive(region int) error {
	r, rect := c.r, c.r.pass.region(region)
	shares := r.chain.part.Receive(region)
	if len(shares) == 0 && c.knowsBlank() {
		c.deliverBlank(region)
		return nil
	}
	c.rasterise(&r.pass, region, 0)
	if len(shares) == 0 {
		c.finish(region)
		return nil
	}
	background := c.shader.Sort(len(r.list.groups))
	c.shader.ChooseLights(rect, false)
	c.shade(background, shade.ToColors)

	c.surfaces, c.blended = append(c.surfaces[:0], received{}), c.blended[:0]
	for _, data := range shares {
		if err := share.Decode(data, len(c.buffer), c.add); err != nil {
			return err
		}
	}
	c.paint()
	c.sense(rect)
	c.layer()
	c.shader.Resolve(false)
	c.deliver(rect, r.firstLUT())
	return nil
}

// sees reports whether a fragment is in front of what sample s holds.
func (c *receiver) sees(f *share.Fragment, s int) bool {
	plane := &c.buffer[s]
	z := plane.Z[f.Pixel]
	return f.Z[s] > z || f.Z[s] == z && f.Key > c.surfaces[plane.ID[f.Pixel]].key
}

func (c *receiver) add(f *share.Fragment) {
	if f.Blended {
		c.blended = append(c.blended, *f)
		return
	}
	id, seen := uint32(len(c.surfaces)), false
	for m := f.Mask; m != 0; m &= m - 1 {
		if s := bits.TrailingZeros8(m); c.sees(f, s) {
			c.buffer[s].Z[f.Pixel], c.buffer[s].ID[f.Pixel], seen = f.Z[s], id, true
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
		if c.r.config.ShadeSamples {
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
		c.list.Entries[0], c.list.IDs[0] = raster.Entry(f.Pixel), f.Key
		for s := range c.buffer {
			if c.list.Z[s][0] = 0; f.Mask>>s&1 != 0 && c.sees(f, s) {
				c.list.Z[s][0] = f.Z[s]
			}
		}
		c.layers.Add(c.list, []mgl32.Vec4{f.Color})
	}
	c.layers.Apply(c.buffer, &c.shader.Colors)
}

// sense writes the frame's sensor outputs, as deliverSensors does.
func (c *receiver) sense(rect image.Rectangle) {
	f, plane := c.r.frame, &c.buffer[0]
	if len(f.Depth)+len(f.IDs)+len(f.Normals) == 0 {
		return
	}
	corner := rect.Min.Add(c.r.viewport.Min).Sub(f.Rect.Min)
	for y := range rect.Dy() {
		for x := range rect.Dx() {
			out, pixel := (corner.Y+y)*f.Rect.Dx()+corner.X+x, y*raster.Size+x
			surface, depth, id := &c.surfaces[plane.ID[pixel]], float32(math.Inf(1)), uint32(0)
			if plane.ID[pixel] != 0 {
				depth, id = c.r.scene.Projection.Distance(plane.Z[pixel]), c.r.chain.part.ObjectID(surface.key)
			}
			if len(f.Depth) > 0 {
				f.Depth[out] = depth
			}
			if len(f.IDs) > 0 {
				f.IDs[out] = id
			}
			if len(f.Normals) > 0 {
				f.Normals[out] = surface.normal
			}
		}
	}
}
