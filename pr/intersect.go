package pr

import (
	"math"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/internal/bvh"
)

// A Hit is a place where a segment meets a GeoSet.
type Hit struct {
	// Along is how far along the segment it is, from 0 to 1.
	Along float64
	// Back reports whether the segment came from behind the surface.
	Back bool

	element uint32
	u, v    float32 // the weights of the element's first two corners
	// For a procedural primitive, u and v are its texture coordinates.
	normal mgl32.Vec3
}

// A Surface describes a GeoSet at a [Hit].
type Surface struct {
	// Normal is the unit normal of the front, from the shape alone.
	Normal mgl64.Vec3
	// UV is the first set of texture coordinates, or zero if there are none.
	UV mgl32.Vec2
	// Prim is the number of the primitive.
	Prim int
}

// Intersect calls found for the surfaces of g, as they are at s, that seg meets
// within limit of its length. Nearer ones tend to come first. found returns the
// limit from then on: the hit's Along to search for the nearest, or a negative
// number to stop.
//
// Both faces count, whatever their opacity; lines and points are never hit. No
// segment slips between triangles that share an edge, and one that is exactly on
// it meets both. Intersect is safe for concurrent use. The first call builds a
// hierarchy, which is refitted when live coordinates change.
func (g *GeoSet) Intersect(seg Segment, s Stamp, limit float64, found func(Hit) (limit float64)) {
	if g.shape.geometry.Primitive != nil {
		g.shape.intersectProcedural(seg, s, limit, found)
	} else {
		g.intersectTriangles(seg, s, limit, found)
	}
}

func (g *GeoSet) intersectTriangles(seg Segment, s Stamp, limit float64, found func(Hit) float64) {
	if g.shape.elements.Corners != 3 || len(g.shape.elements.Indices) == 0 {
		return
	}
	var ray shearedRay
	if !ray.aim(&seg) {
		return
	}
	meshes := Cached[meshCache](&g.shape.cache)
	m := meshes.acquire(g.shape, s)
	if g.shape.geometry.Live.Coords != nil {
		defer meshes.release(m)
	}
	var w bvh.Walk
	w.Begin(&m.tree, (*[3]float64)(&seg.From), (*[3]float64)(&seg.To))
	var corners [3]mgl32.Vec3
	var h Hit
	for w.Next(limit) {
		for k := range corners {
			corners[k][0], corners[k][1], corners[k][2] = w.Corner(k)
		}
		if ray.cross(&h, &corners[0], &corners[1], &corners[2], limit) {
			h.element = w.Tag().Element
			limit = found(h)
		}
	}
}

// IntersectTriangle is like Intersect, but tests only triangle i of g's [Elements]. It gives
// the very same Hit, and is for a program that has a hierarchy of its own.
func (g *GeoSet) IntersectTriangle(seg *Segment, s Stamp, i int) (h Hit, ok bool) {
	var ray shearedRay
	if g.shape.elements.Corners != 3 || !ray.aim(seg) {
		return h, false
	}
	coords := g.shape.geometry.Coords
	fix(&coords, g.shape.geometry.Live.Coords, s)
	v := g.shape.elements.Indices[3*i:][:3]
	ok = ray.cross(&h, &coords[v[0]], &coords[v[1]], &coords[v[2]], 1)
	h.element = uint32(i)
	return h, ok
}

// SurfaceAt describes g at a hit that Intersect found at s.
func (g *GeoSet) SurfaceAt(h Hit, s Stamp) Surface {
	shape := g.shape
	if shape.geometry.Primitive != nil {
		return h.proceduralSurface()
	}
	coords, uv := shape.geometry.Coords, shape.geometry.UV[0]
	fix(&coords, shape.geometry.Live.Coords, s)
	fix(&uv, shape.geometry.Live.UV[0], s)
	corner := shape.elements.Indices[3*h.element:][:3]

	a, b, c := &coords[corner[0]], &coords[corner[1]], &coords[corner[2]]
	ux, uy, uz := float64(b[0])-float64(a[0]), float64(b[1])-float64(a[1]), float64(b[2])-float64(a[2])
	vx, vy, vz := float64(c[0])-float64(a[0]), float64(c[1])-float64(a[1]), float64(c[2])-float64(a[2])
	x, y, z := uy*vz-uz*vy, uz*vx-ux*vz, ux*vy-uy*vx
	out := Surface{Prim: shape.elements.Prim(int(h.element))}
	if l := math.Sqrt(x*x + y*y + z*z); l > 0 {
		out.Normal = mgl64.Vec3{x / l, y / l, z / l}
	}
	if len(uv) > 0 {
		for k := range 2 {
			out.UV[k] = h.u*uv[corner[0]][k] + h.v*uv[corner[1]][k] + (1-h.u-h.v)*uv[corner[2]][k]
		}
	}
	return out
}

// A shearedRay tests triangles in coordinates where it runs along the third
// axis, after Woop, Benthin and Wald, "Watertight Ray/Triangle Intersection"
// (2013).
type shearedRay struct {
	x, y, z    int
	ox, oy, oz float64
	sx, sy, sz float64
}

// aim reports whether seg is finite and has some length.
func (r *shearedRay) aim(seg *Segment) bool {
	var d [3]float64
	d[0], d[1], d[2] = seg.To[0]-seg.From[0], seg.To[1]-seg.From[1], seg.To[2]-seg.From[2]
	x, y, z := 1, 2, 0
	if math.Abs(d[1]) > math.Abs(d[0]) {
		x, y, z = 2, 0, 1
	}
	if math.Abs(d[2]) > math.Abs(d[z]) {
		x, y, z = 0, 1, 2
	}
	if d[z] < 0 {
		x, y = y, x // keeps the winding
	}
	r.x, r.y, r.z = x, y, z
	r.ox, r.oy, r.oz = seg.From[x], seg.From[y], seg.From[z]
	r.sz = 1 / d[z]
	r.sx, r.sy = d[x]*r.sz, d[y]*r.sz
	return (d[0]+d[1]+d[2]+r.sz)*0 == 0
}

// shear returns p as seen along r. The conversions of products, here and in
// cross, forbid fused multiply-adds, so that an edge gives exactly opposite
// values in its two triangles.
func (r *shearedRay) shear(p *mgl32.Vec3) (x, y, z float64) {
	z = float64(p[r.z]) - r.oz
	return float64(p[r.x]) - r.ox - float64(r.sx*z), float64(p[r.y]) - r.oy - float64(r.sy*z), z
}

// cross reports whether r meets a triangle within limit, and if so describes the place in h.
// The cross products of the sheared corners are in proportion to the barycentric weights.
func (r *shearedRay) cross(h *Hit, a, b, c *mgl32.Vec3, limit float64) bool {
	ax, ay, az := r.shear(a)
	bx, by, bz := r.shear(b)
	cx, cy, cz := r.shear(c)
	u := float64(cx*by) - float64(cy*bx)
	v := float64(ax*cy) - float64(ay*cx)
	w := float64(bx*ay) - float64(by*ax)
	if u*v < 0 || v*w < 0 || w*u < 0 {
		return false
	}
	scale := 1 / (u + v + w)
	along := (u*az + v*bz + w*cz) / (u + v + w) * r.sz // not a number if it is seen edge on
	h.Along = math.Abs(along)
	h.Back = scale < 0
	h.u, h.v = float32(u*scale), float32(v*scale)
	return along >= 0 && along <= limit
}
