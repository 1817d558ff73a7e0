package raster

import "github.com/reprise3d/reprise/backend/pixelflow/internal/mesh"

// Points draws the corners of a cluster's elements as squares. Size gives the
// side in pixels of one at clip coordinate w.
func (r *Rasterizer) Points(d *Draw, c *mesh.Cluster, size func(w float32) float32) {
	if !d.Mesh.Cloud {
		r.squares(d, c, size)
		return
	}
	for first := int32(0); first < c.Elements; first += mesh.MaxElements {
		r.squares(d, r.unpacked.Part(c, first), size)
	}
}

// squares queues two triangles for each corner of an ordinary cluster.
func (r *Rasterizer) squares(d *Draw, c *mesh.Cluster, size func(w float32) float32) {
	r.setCluster(d, c)
	r.run(r.kernels.vertices())
	for i := range c.Vertices {
		r.halfSides[i] = int32(float32(size(r.clipCoords[i][3])*(subpixels/2)) + 0.5)
	}
	for corner := range d.Mesh.Corners {
		r.queueQuads(r.kernels.points(), d, corner, corner)
	}
}

// points writes the kernel that queues squares. One whose centre is clipped is not drawn.
func (g *gen) points() {
	g.eachElement(func(e elementVector) {
		p, flags := g.vertex(e.from)
		live := e.live.And(flags.Lt(g.I(flagClip)))
		half := g.at(&g.s.halfSides).Gather(e.from.Shl(wordShift), 1)[0]
		back := half.Neg()
		g.quad(p.moved(back, back), p.moved(half, back), p.moved(half, half), p.moved(back, half), e.id, live)
	})
}
