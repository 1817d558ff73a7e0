package world

import (
	"slices"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

// Subject returns the box that a first view should show. That is [World.Box], unless a few
// far vertices, too slight to see from there, would make a speck of all the rest.
func (w *World) Subject() pr.Box {
	if len(w.Trees) > 0 || w.Demo != nil {
		return w.Box() // most of the scene may not be loaded
	}
	return withoutStrays(w.Scene, w.Box())
}

// withoutStrays returns the box of root without its strays, given that with them.
func withoutStrays(root pf.Node, box pr.Box) pr.Box {
	const (
		leastGain    = 3    // how many times smaller the box must become
		mostShare    = 0.1  // of the vertices that may be strays
		mostCoverage = 1e-3 // of the square on the box's diagonal, that their triangles may have
	)
	sample, total := sampleCorners(root)
	if len(sample) == 0 {
		return box
	}
	diagonal := box.Size().Len()
	body := bodyOf(sample)
	if !(body.Radius > 0) || 2*leastGain*body.Radius/gapRatio > diagonal {
		return box
	}
	inside, strays, area := splitAt(root, body)
	if leastGain*inside.Size().Len() > diagonal || float64(strays) > mostShare*float64(total) || area > mostCoverage*diagonal*diagonal {
		return box
	}
	return inside
}

func placed(m *mgl64.Mat4, v mgl32.Vec3) mgl64.Vec3 {
	return m.Mul4x1(mgl64.Vec4{float64(v[0]), float64(v[1]), float64(v[2]), 1}).Vec3()
}

// sampleCorners returns some of the corners of all that root draws, and their whole number.
func sampleCorners(root pf.Node) (sample []mgl64.Vec3, total int) {
	const sampleSize = 4096
	for set := range pf.GeoSets(root) {
		total += len(set.Elements().Indices)
	}
	stride := total/sampleSize | 1
	next := 0
	for set, m := range pf.GeoSets(root) {
		indices := set.Elements().Indices
		if next < len(indices) {
			coords := set.GeometryAt(pr.Stamp{}).Coords
			for ; next < len(indices); next += stride {
				sample = append(sample, placed(&m, coords[indices[next]]))
			}
		}
		next -= len(indices)
	}
	return sample, total
}

// gapRatio is how many times farther from the middle a stray is than the last vertex before it.
const gapRatio = 3

// bodyOf returns the sphere beyond which the sample has only strays.
func bodyOf(sample []mgl64.Vec3) pr.Sphere {
	var middle mgl64.Vec3
	values := make([]float64, len(sample))
	for axis := range middle {
		for i, p := range sample {
			values[i] = p[axis]
		}
		slices.Sort(values)
		middle[axis] = values[len(values)/2]
	}
	for i, p := range sample {
		values[i] = p.Sub(middle).Len()
	}
	slices.Sort(values)

	// Go outward from the bulk until a gap. Noise may thin out with no gap, so stop before the end.
	last, end := (len(values)-1)*9/10, (len(values)-1)*99/100
	for last < end && values[last+1] <= gapRatio*values[last] {
		last++
	}
	return pr.Sphere{Center: middle, Radius: gapRatio * values[last]}
}

// splitAt returns the box of root's corners that are within a sphere, the number of the
// others, and the area of the triangles that have any of those.
func splitAt(root pf.Node, s pr.Sphere) (inside pr.Box, strays int, area float64) {
	inside = pr.EmptyBox()
	for set, m := range pf.GeoSets(root) {
		box := set.Bound(pr.Stamp{}).Transform(m)
		if box.Center().Sub(s.Center).Len()+box.Size().Len()/2 <= s.Radius {
			inside = inside.Union(box)
			continue
		}
		e := set.Elements()
		coords := set.GeometryAt(pr.Stamp{}).Coords
		for element := range slices.Chunk(e.Indices, e.Corners) {
			var corners [3]mgl64.Vec3
			before := strays
			for k, i := range element {
				corners[k] = placed(&m, coords[i])
				if corners[k].Sub(s.Center).LenSqr() <= s.Radius*s.Radius {
					inside = inside.Extend(corners[k])
				} else {
					strays++
				}
			}
			if strays > before && e.Corners == 3 {
				area += corners[1].Sub(corners[0]).Cross(corners[2].Sub(corners[0])).Len() / 2
			}
		}
	}
	return inside, strays, area
}
