package raster

// Few triangles and lines need clipping, so it is done one at a time, in float64.

import (
	"math"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/pr"
)

// A clipVertex is a corner of a polygon that is being clipped.
type clipVertex struct {
	coords mgl64.Vec4
	// inside points to the kernel's own result for a corner that it found inside
	// every plane, so that unclipped neighbours meet it exactly.
	inside *vertex
}

// distance returns how far inside a plane v is. Where rounding makes it disagree with the
// kernel, the kernel is right.
func (v *clipVertex) distance(plane *mgl32.Vec4) float64 {
	c := &v.coords
	d := float64(plane[0])*c[0] + float64(plane[1])*c[1] + float64(plane[2])*c[2] + float64(plane[3])*c[3]
	if d < 0 && v.inside != nil {
		return 0
	}
	return d
}

// crossing returns where the edge from in to out meets a plane, given their
// distances from it. Always starting inside gives the two triangles that share
// an edge the same point.
func crossing(in, out *mgl64.Vec4, dIn, dOut float64) (at mgl64.Vec4) {
	share := dIn / (dIn - dOut)
	for k := range at {
		at[k] = in[k] + (out[k]-in[k])*share
	}
	return at
}

// maxPolygon bounds the corners of a clipped triangle. Each plane adds one to a convex
// polygon, and there is as much room again for what rounding may do.
const maxPolygon = 2 * (3 + fixedPlanes + pr.MaxClipPlanes)

// clipTriangle clips the triangle with the given corners in the cluster in hand, and
// queues what is left as a fan.
func (r *Rasterizer) clipTriangle(corners [3]uint8, id uint32, faces Faces) {
	polygon, spare := r.polygons[0][:3], r.polygons[1][:0]
	for k, i := range corners {
		polygon[k] = clipVertex{coords: widen(r.clipCoords[i])}
		if r.vertices[i].flags&flagClip == 0 {
			polygon[k].inside = &r.vertices[i]
		}
	}
	for i := range r.projection.planeCount {
		plane := &r.projection.planes[i]
		if allInside(polygon, plane) {
			continue
		}
		clipped := clipPolygon(spare[:0], polygon, plane)
		if len(clipped) < 3 {
			return
		}
		polygon, spare = clipped, polygon
	}

	first := r.project(&polygon[0])
	previous := r.project(&polygon[1])
	for i := 2; i < len(polygon); i++ {
		v := r.project(&polygon[i])
		r.cullAndQueue(first, previous, v, id, faces)
		previous = v
	}
}

func allInside(polygon []clipVertex, plane *mgl32.Vec4) bool {
	for i := range polygon {
		if v := &polygon[i]; v.inside == nil && !(v.distance(plane) >= 0) {
			return false
		}
	}
	return true
}

// clipPolygon appends to out the part of a polygon that is inside a plane, by Sutherland
// and Hodgman's method.
func clipPolygon(out, polygon []clipVertex, plane *mgl32.Vec4) []clipVertex {
	from := &polygon[len(polygon)-1]
	dFrom := from.distance(plane)
	for i := range polygon {
		to := &polygon[i]
		dTo := to.distance(plane)
		switch {
		case dFrom > 0 && dTo < 0:
			out = append(out, clipVertex{coords: crossing(&from.coords, &to.coords, dFrom, dTo)})
		case dFrom < 0 && dTo > 0:
			out = append(out, clipVertex{coords: crossing(&to.coords, &from.coords, dTo, dFrom)})
		}
		if dTo >= 0 {
			out = append(out, *to)
		}
		from, dFrom = to, dTo
	}
	return out
}

func (r *Rasterizer) project(v *clipVertex) vertex {
	if v.inside != nil {
		return *v.inside
	}
	c := v.coords
	return r.snap(c[0]/c[3], c[1]/c[3], c[2]/c[3])
}

// clipLine clips a line, and queues what is left as the lines kernel would.
func (r *Rasterizer) clipLine(from, to mgl32.Vec4, width float64, id uint32) {
	// The two triangles that share an edge must draw the same line.
	if from[0] > to[0] || from[0] == to[0] && from[1] > to[1] {
		from, to = to, from
	}
	p, q := widen(from), widen(to)
	for _, plane := range r.projection.planes[:r.projection.planeCount] {
		dp, dq := widen(plane).Dot(p), widen(plane).Dot(q)
		switch {
		case dp >= 0 && dq >= 0:
		case dp >= 0 && dq < 0:
			q = crossing(&p, &q, dp, dq)
		case dq >= 0 && dp < 0:
			p = crossing(&q, &p, dq, dp)
		default:
			return
		}
	}
	p, q = p.Mul(1/p[3]), q.Mul(1/q[3])

	x, y := r.toLineSide(q[0]-p[0], q[1]-p[1], width)
	a := r.snap(p[0]-x, p[1]-y, p[2])
	b := r.snap(p[0]+x, p[1]+y, p[2])
	c := r.snap(q[0]+x, q[1]+y, q[2])
	d := r.snap(q[0]-x, q[1]-y, q[2])
	r.cullAndQueue(a, b, c, id, BothFaces)
	r.cullAndQueue(a, c, d, id, BothFaces)
}

// toLineSide is the portable twin of [gen.toLineSide], in pixels.
func (r *Rasterizer) toLineSide(dx, dy, width float64) (x, y float64) {
	length := math.Sqrt(dx*dx + dy*dy)
	switch {
	case len(r.kernels.pattern) > 1 && length > 0:
		return -dy / length * width / 2, dx / length * width / 2
	case math.Abs(dx) >= math.Abs(dy):
		return 0, width / 2
	}
	return width / 2, 0
}

// snap returns the vertex at (x, y) pixels in the picture.
func (r *Rasterizer) snap(x, y, z float64) vertex {
	return vertex{
		x: int32(math.RoundToEven(x*subpixels)) - r.origin.x*subpixels,
		y: int32(math.RoundToEven(y*subpixels)) - r.origin.y*subpixels,
		z: float32(z),
	}
}

// cullAndQueue is the portable twin of [gen.cullAndQueue], for one triangle.
func (r *Rasterizer) cullAndQueue(a, b, c vertex, id uint32, faces Faces) {
	area := int64(b.x-a.x)*int64(c.y-a.y) - int64(b.y-a.y)*int64(c.x-a.x)
	winding := Clockwise
	if area < 0 {
		winding = Anticlockwise
		b, c = c, b
	}
	width := r.pixelsSpanned(a.x, b.x, c.x, r.last.x)
	height := r.pixelsSpanned(a.y, b.y, c.y, r.last.y)
	if area == 0 || faces&winding == 0 || width <= 0 || height <= 0 {
		return
	}
	q := &r.large
	side := max(max(a.x, b.x, c.x)-min(a.x, b.x, c.x), max(a.y, b.y, c.y)-min(a.y, b.y, c.y))
	if width*height <= r.tinyArea && side < shortSide {
		q = &r.tiny
	}
	for k, v := range [3]vertex{a, b, c} {
		q.x[k][q.n], q.y[k][q.n], q.z[k][q.n] = v.x, v.y, v.z
	}
	q.id[q.n] = id
	q.n++
	if q.n >= queueLimit {
		r.Flush()
	}
}

// pixelsSpanned returns the length of one side of the box that [gen.pixelBox] finds.
func (r *Rasterizer) pixelsSpanned(a, b, c, limit int32) int32 {
	first := (min(a, b, c) + subpixels - 1 - r.kernels.lastSample) >> subpixelBits
	last := (max(a, b, c) - r.kernels.firstSample) >> subpixelBits
	return min(last, limit) - max(first, 0) + 1
}
