package raster

import (
	"math"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/mesh"
)

// MaxWidth is the greatest width of a line or point, in pixels. It keeps their
// corners within what edge functions can hold.
const MaxWidth = 512

// Lines draws a cluster's lines, or the edges of its triangles, width pixels wide.
func (r *Rasterizer) Lines(d *Draw, c *mesh.Cluster, width float32) {
	r.eachElement(d, c, func(v []mgl32.Vec4, id uint32) {
		r.line(v[0], v[1], float64(width), id)
		if len(v) == 3 {
			r.line(v[1], v[2], float64(width), id)
			r.line(v[2], v[0], float64(width), id)
		}
	})
}

// Points draws the corners of a cluster's elements as squares. Size gives the
// side in pixels of one at clip coordinate w.
func (r *Rasterizer) Points(d *Draw, c *mesh.Cluster, size func(w float32) float32) {
	r.eachElement(d, c, func(v []mgl32.Vec4, id uint32) {
		for _, p := range v {
			r.point(p, float64(size(p[3])), id)
		}
	})
}

// eachElement calls draw with the clip coordinates of each element's corners,
// but for triangles that face the wrong way.
func (r *Rasterizer) eachElement(d *Draw, c *mesh.Cluster, draw func(v []mgl32.Vec4, id uint32)) {
	r.setLayer(d.Layer)
	for i := range c.Vertices {
		r.clipCoords[i] = d.Matrix.Apply(d.Mesh.Vertex(c, uint8(i)))
	}
	v := r.corners[:d.Mesh.Corners]
	for i := range c.Elements {
		corners, number := d.Mesh.Element(c, i)
		for k := range v {
			v[k] = r.clipCoords[corners[k]]
		}
		if len(v) < 3 || d.Faces&winding(v) != 0 {
			draw(v, d.FirstID+number)
		}
	}
}

// winding works on either side of the eye, since it does not divide by W.
func winding(v []mgl32.Vec4) Faces {
	xyw := func(v mgl32.Vec4) mgl64.Vec3 { return mgl64.Vec3{float64(v[0]), float64(v[1]), float64(v[3])} }
	if xyw(v[0]).Dot(xyw(v[1]).Cross(xyw(v[2]))) > 0 {
		return Clockwise
	}
	return Anticlockwise
}

func (r *Rasterizer) line(from, to mgl32.Vec4, width float64, id uint32) {
	// The two triangles that share an edge must draw the same line.
	if from[0] > to[0] || from[0] == to[0] && from[1] > to[1] {
		from, to = to, from
	}
	p, q := widen(from), widen(to)
	for _, plane := range r.proj.planes[:r.proj.nplanes] {
		switch dp, dq := widen(plane).Dot(p), widen(plane).Dot(q); {
		case dp >= 0 && dq >= 0:
		case dp >= 0 && dq < 0:
			q = crossing(p, q, dp, dq)
		case dq >= 0 && dp < 0:
			p = crossing(q, p, dq, dp)
		default:
			return
		}
	}
	p, q = p.Mul(1/p[3]), q.Mul(1/q[3])

	// With one sample, a line is width pixels thick in each column or row, as in
	// OpenGL. With more, it is a true rectangle.
	dx, dy := q[0]-p[0], q[1]-p[1]
	var sideX, sideY float64
	switch length := math.Sqrt(dx*dx + dy*dy); {
	case len(r.buf) > 1 && length > 0:
		sideX, sideY = -dy/length*width/2, dx/length*width/2
	case math.Abs(dx) >= math.Abs(dy):
		sideY = width / 2
	default:
		sideX = width / 2
	}
	r.quad(r.snap(p[0]-sideX, p[1]-sideY, p[2]), r.snap(p[0]+sideX, p[1]+sideY, p[2]),
		r.snap(q[0]+sideX, q[1]+sideY, q[2]), r.snap(q[0]-sideX, q[1]-sideY, q[2]), id)
}

func (r *Rasterizer) point(at mgl32.Vec4, size float64, id uint32) {
	for _, plane := range r.proj.planes[:r.proj.nplanes] {
		if !(plane.Dot(at) >= 0) {
			return
		}
	}
	p := widen(at).Mul(1 / float64(at[3]))
	lo, hi := r.snap(p[0]-size/2, p[1]-size/2, p[2]), r.snap(p[0]+size/2, p[1]+size/2, p[2])
	r.quad(lo, vertex{x: hi.x, y: lo.y, z: lo.z}, hi, vertex{x: lo.x, y: hi.y, z: lo.z}, id)
}

func (r *Rasterizer) quad(a, b, c, d vertex, id uint32) {
	r.push(a, b, c, id, BothFaces)
	r.push(a, c, d, id, BothFaces)
}
