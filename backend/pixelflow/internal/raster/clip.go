package raster

import (
	"math"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/pr"
)

// A clipVertex is a corner of a polygon that is being clipped.
type clipVertex struct {
	c mgl64.Vec4
	// kept points to the kernel's own result for a corner that it found inside
	// every plane, so that unclipped neighbours meet it exactly.
	kept *vertex
}

func widen(v mgl32.Vec4) mgl64.Vec4 {
	return mgl64.Vec4{float64(v[0]), float64(v[1]), float64(v[2]), float64(v[3])}
}

func (v *clipVertex) distance(plane mgl64.Vec4) float64 {
	if v.kept != nil {
		return max(plane.Dot(v.c), 0)
	}
	return plane.Dot(v.c)
}

// crossing returns where the edge from in to out meets a plane, given their
// distances from it. Always starting inside gives the two triangles that share
// an edge the same point.
func crossing(in, out mgl64.Vec4, dIn, dOut float64) mgl64.Vec4 {
	return in.Add(out.Sub(in).Mul(dIn / (dIn - dOut)))
}

// clipTriangle clips the triangle with the given corners in the cluster in hand,
// by Sutherland and Hodgman's method, and queues what is left.
func (r *Rasterizer) clipTriangle(corners [3]uint8, id uint32, faces Faces) {
	var store [2][2 * (3 + fixedPlanes + pr.MaxClipPlanes)]clipVertex
	poly, next := store[0][:3], store[1][:0]
	for k, i := range corners {
		poly[k].c = widen(r.clipCoords[i])
		if r.vertices[i].flags&flagClip == 0 {
			poly[k].kept = &r.vertices[i]
		}
	}
	for _, p := range r.proj.planes[:r.proj.nplanes] {
		plane, from := widen(p), &poly[len(poly)-1]
		dFrom := from.distance(plane)
		for i := range poly {
			to := &poly[i]
			dTo := to.distance(plane)
			if dFrom > 0 && dTo < 0 {
				next = append(next, clipVertex{c: crossing(from.c, to.c, dFrom, dTo)})
			} else if dFrom < 0 && dTo > 0 {
				next = append(next, clipVertex{c: crossing(to.c, from.c, dTo, dFrom)})
			}
			if dTo >= 0 {
				next = append(next, *to)
			}
			from, dFrom = to, dTo
		}
		if poly, next = next, poly[:0]; len(poly) < 3 {
			return
		}
	}

	project := func(v *clipVertex) vertex {
		if v.kept != nil {
			return *v.kept
		}
		return r.snap(v.c[0]/v.c[3], v.c[1]/v.c[3], v.c[2]/v.c[3])
	}
	first, previous := project(&poly[0]), project(&poly[1])
	for i := 2; i < len(poly); i++ {
		v := project(&poly[i])
		r.push(first, previous, v, id, faces)
		previous = v
	}
}

// clipLine clips a line, and queues what is left as the lines kernel would.
func (r *Rasterizer) clipLine(from, to mgl32.Vec4, width float64, id uint32) {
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
	a, c := r.snap(p[0]-sideX, p[1]-sideY, p[2]), r.snap(q[0]+sideX, q[1]+sideY, q[2])
	r.push(a, r.snap(p[0]+sideX, p[1]+sideY, p[2]), c, id, BothFaces)
	r.push(a, c, r.snap(q[0]-sideX, q[1]-sideY, q[2]), id, BothFaces)
}

// snap returns the vertex at (x, y) pixels in the picture.
func (r *Rasterizer) snap(x, y, z float64) vertex {
	const scale = 1 << subpixelBits
	return vertex{
		x: int32(math.RoundToEven(x*scale)) - r.origin.x*scale,
		y: int32(math.RoundToEven(y*scale)) - r.origin.y*scale,
		z: float32(z),
	}
}

// push is the portable twin of the kernels' sortOut, for one triangle.
func (r *Rasterizer) push(a, b, c vertex, id uint32, faces Faces) {
	area := int64(b.x-a.x)*int64(c.y-a.y) - int64(b.y-a.y)*int64(c.x-a.x)
	winding := Clockwise
	if area < 0 {
		b, c, winding = c, b, Anticlockwise
	}
	const roundUp = 1<<subpixelBits - 1
	first, last := r.k.firstSample, r.k.lastSample
	width := min((max(a.x, b.x, c.x)-first)>>subpixelBits, r.last.x) - max((min(a.x, b.x, c.x)+roundUp-last)>>subpixelBits, 0) + 1
	height := min((max(a.y, b.y, c.y)-first)>>subpixelBits, r.last.y) - max((min(a.y, b.y, c.y)+roundUp-last)>>subpixelBits, 0) + 1
	if area == 0 || faces&winding == 0 || width <= 0 || height <= 0 {
		return
	}
	q := &r.large
	if width*height <= r.tinyArea {
		q = &r.tiny
	}
	for k, v := range [3]vertex{a, b, c} {
		q.x[k][q.n], q.y[k][q.n], q.z[k][q.n] = v.x, v.y, v.z
	}
	q.id[q.n] = id
	if q.n++; q.n >= queueLimit {
		r.Flush()
	}
}
