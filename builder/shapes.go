package builder

import (
	"math"
	"slices"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/internal/precision"
	"github.com/reprise3d/reprise/internal/triangulate"
	"github.com/reprise3d/reprise/pr"
)

// A sheet collects indexed triangles with normals and texture coordinates.
type sheet struct{ pr.Geometry }

func (s *sheet) vertex(p, normal mgl64.Vec3, u, v float64) {
	s.Coords = append(s.Coords, precision.Narrow(p))
	s.Normals = append(s.Normals, precision.Narrow(normal))
	s.UV[0] = append(s.UV[0], mgl32.Vec2{float32(u), float32(v)})
}

// grid adds a surface that at gives the vertices of, row by row. Its front is
// the side from which columns run rightward and rows upward. Triangles with two
// corners in one place, as at a pole, are left out.
func (s *sheet) grid(columns, rows int, at func(column, row int)) {
	first := uint32(len(s.Coords))
	stride := uint32(columns + 1)
	for row := range rows + 1 {
		for column := range columns + 1 {
			at(column, row)
		}
	}
	for row := range uint32(rows) {
		for column := range uint32(columns) {
			i := first + row*stride + column
			for _, t := range [2][3]uint32{{i, i + 1, i + stride + 1}, {i, i + stride + 1, i + stride}} {
				if a, b, c := s.Coords[t[0]], s.Coords[t[1]], s.Coords[t[2]]; a != b && b != c && c != a {
					s.Indices = append(s.Indices, t[:]...)
				}
			}
		}
	}
}

// rectangle adds a flat grid that reaches across and up from its centre.
func (s *sheet) rectangle(center, across, up, normal mgl64.Vec3, columns, rows int) {
	s.grid(columns, rows, func(column, row int) {
		u, v := float64(column)/float64(columns), float64(row)/float64(rows)
		s.vertex(center.Add(across.Mul(2*u-1)).Add(up.Mul(2*v-1)), normal, u, 1-v)
	})
}

// geometry returns the triangles, with Indices set even if there are none.
func (s *sheet) geometry() pr.Geometry {
	if s.Indices == nil {
		return pr.Geometry{}
	}
	return s.Geometry
}

// Grid returns a rectangle in the XY plane, centred on the origin and facing +Z,
// of at least one column and row of cells. Its vertices run along +X, a row at a
// time from the least Y. A texture covers it once, with its top toward +Y.
func Grid(width, depth float64, columns, rows int) pr.Geometry {
	var s sheet
	s.rectangle(mgl64.Vec3{}, mgl64.Vec3{width / 2, 0, 0}, mgl64.Vec3{0, depth / 2, 0}, mgl64.Vec3{0, 0, 1}, max(columns, 1), max(rows, 1))
	return s.geometry()
}

// Box returns a box of that size, centred on the origin. A texture covers each
// face once, upright on the sides.
func Box(x, y, z float64) pr.Geometry {
	var s sheet
	scaled := func(v mgl64.Vec3) mgl64.Vec3 { return mgl64.Vec3{v[0] * x / 2, v[1] * y / 2, v[2] * z / 2} }
	for _, normal := range []mgl64.Vec3{{0, -1, 0}, {1, 0, 0}, {0, 1, 0}, {-1, 0, 0}, {0, 0, 1}, {0, 0, -1}} {
		up := mgl64.Vec3{0, normal[2], 1 - math.Abs(normal[2])}
		s.rectangle(scaled(normal), scaled(up.Cross(normal)), scaled(up), normal, 1, 1)
	}
	return s.geometry()
}

// Sphere returns a sphere around the origin, with that many segments around its
// equator and half as many from pole to pole. A map of the world fits it.
func Sphere(radius float64, segments int) pr.Geometry {
	rows := max(segments/2, 2)
	profile := make([]station, rows+1)
	for i := range profile {
		sin, cos := turn(i, 2*rows)
		profile[i] = station{mgl64.Vec2{sin, -cos}.Mul(radius), mgl64.Vec2{sin, -cos}, float64(i) / float64(rows)}
	}
	return revolve(segments, profile)
}

// Torus returns a ring around the Z axis, of segments around that axis and sides
// around its tube. The radius is that of the tube's centre line.
func Torus(radius, tubeRadius float64, segments, sides int) pr.Geometry {
	sides = max(sides, 3)
	profile := make([]station, sides+1)
	for i := range profile {
		sin, cos := turn(i, sides)
		profile[i] = station{mgl64.Vec2{radius - tubeRadius*cos, -tubeRadius * sin}, mgl64.Vec2{-cos, -sin}, float64(i) / float64(sides)}
	}
	return revolve(segments, profile)
}

// Cylinder returns a closed cylinder that stands on the origin, along +Z.
func Cylinder(radius, height float64, segments int) pr.Geometry {
	return Lathe([]mgl64.Vec2{{0, 0}, {radius, 0}, {radius, height}, {0, height}}, segments, 0)
}

// Cone returns a closed cone that stands on the origin, along +Z.
func Cone(radius, height float64, segments int) pr.Geometry {
	return Lathe([]mgl64.Vec2{{0, 0}, {radius, 0}, {0, height}}, segments, 0)
}

// Lathe turns a profile of (radius, z) points about the Z axis, in at least three
// segments. The surface faces outward where the profile rises, and is creased
// where that bends by more than creaseAngle degrees. A texture wraps it once, with
// its top at the profile's end and its seam toward -X.
func Lathe(profile []mgl64.Vec2, segments int, creaseAngle float64) pr.Geometry {
	return revolve(segments, stations(slices.Compact(slices.Clone(profile)), creaseAngle))
}

// Extrude raises a flat shape from z = 0 to a positive height, and closes both
// ends. Rings may run either way, and one inside another is a hole. Walls are
// creased where they bend by more than creaseAngle degrees. A texture wraps each
// wall once, and covers the rectangle around each end.
func Extrude(rings [][]mgl64.Vec2, height, creaseAngle float64) pr.Geometry {
	var s sheet
	for i, parent := range triangulate.Parents(rings) {
		if len(rings[i]) < 3 {
			continue
		}
		ring := slices.Compact(append(slices.Clone(rings[i]), rings[i][0]))
		if (triangulate.Area(ring) < 0) != (parent >= 0) {
			slices.Reverse(ring)
		}
		if wall := stations(ring, creaseAngle); wall != nil {
			s.grid(len(wall)-1, 1, func(column, row int) {
				w := wall[column]
				s.vertex(w.at.Vec3(float64(row)*height), w.normal.Vec3(0), w.along, float64(1-row))
			})
		}
	}
	points := slices.Concat(rings...)
	triangles := triangulate.Fill(rings)
	s.lid(points, triangles, height, 1)
	slices.Reverse(triangles)
	s.lid(points, triangles, 0, -1)
	return s.geometry()
}

func (s *sheet) lid(points []mgl64.Vec2, triangles []uint32, z, facing float64) {
	box := pr.EmptyBox()
	for _, p := range points {
		box = box.Extend(p.Vec3(0))
	}
	for _, i := range triangles {
		s.Indices = append(s.Indices, uint32(len(s.Coords))+i)
	}
	for _, p := range points {
		s.vertex(p.Vec3(z), mgl64.Vec3{0, 0, facing}, (p[0]-box.Min[0])/box.Size()[0], (box.Max[1]-p[1])/box.Size()[1])
	}
}

// A station is a point on a path, with the normal to its right and the share of
// the path that lies behind it.
type station struct {
	at, normal mgl64.Vec2
	along      float64
}

// stations returns one station for each point of a path that has no repeats, and
// two at a crease. A path that ends where it began may be smooth there too.
func stations(path []mgl64.Vec2, creaseAngle float64) []station {
	last := len(path) - 1
	if last < 1 {
		return nil
	}
	normals := make([]mgl64.Vec2, last+2)
	along := make([]float64, last+1)
	for i := range last {
		d := path[i+1].Sub(path[i])
		normals[i+1] = mgl64.Vec2{d[1], -d[0]}.Normalize()
		along[i+1] = along[i] + d.Len()
	}
	normals[0], normals[last+1] = normals[1], normals[last]
	if path[0] == path[last] {
		normals[0], normals[last+1] = normals[last], normals[1]
	}
	var all []station
	for i, p := range path {
		before, after := normals[i], normals[i+1]
		if before.Dot(after) >= math.Cos(mgl64.DegToRad(min(creaseAngle, 179)))-slack {
			before = before.Add(after).Normalize()
			after = before
		}
		if i > 0 {
			all = append(all, station{p, before, along[i] / along[last]})
		}
		if i == 0 || i < last && after != before {
			all = append(all, station{p, after, along[i] / along[last]})
		}
	}
	return all
}

func revolve(segments int, profile []station) pr.Geometry {
	var s sheet
	segments = max(segments, 3)
	if len(profile) > 0 {
		s.grid(segments, len(profile)-1, func(column, row int) {
			sin, cos := turn(column, segments)
			spin := func(v mgl64.Vec2) mgl64.Vec3 { return mgl64.Vec3{-v[0] * cos, -v[0] * sin, v[1]} }
			p := profile[row]
			s.vertex(spin(p.at), spin(p.normal), float64(column)/float64(segments), 1-p.along)
		})
	}
	return s.geometry()
}

// turn returns the sine and cosine of i nths of a turn. Whole and half turns are
// exact, so that seams and poles close.
func turn(i, n int) (sin, cos float64) {
	i %= n
	if 2*i == n {
		return 0, -1
	}
	return math.Sincos(2 * math.Pi * float64(i) / float64(n))
}
