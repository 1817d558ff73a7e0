package world

import (
	"math"

	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/pr"
)

// Circled returns view, with its eye carried anticlockwise round the vertical through
// what it looks at.
func Circled(view pr.Segment, turns float64) pr.Segment {
	back := mgl64.Rotate3DZ(2 * math.Pi * turns).Mul3x1(view.From.Sub(view.To))
	return pr.Segment{From: view.To.Add(back), To: view.To}
}

// RoomToCircle returns view, with its eye drawn back just so far that all of box is seen
// from every side.
func RoomToCircle(view pr.Segment, box pr.Box, fov, aspect float64) pr.Segment {
	const sides, margin = 72, 1.04
	if box.Empty() {
		return view
	}
	slope := math.Tan(mgl64.DegToRad(fov)/2) / margin
	distance := view.From.Sub(view.To).Len()
	for side := range sides {
		eye := Circled(view, float64(side)/sides).From
		toCamera := pr.LookAt(eye, view.To, pr.Perspective(fov, aspect, 1, 2)).Axes.Transpose()
		for _, corner := range Corners(box) {
			// A point p, with y ahead, is seen from d behind if |z| <= slope (d + y).
			p := toCamera.Mul3x1(corner.Sub(view.To))
			distance = max(distance, max(math.Abs(p[0])/aspect, math.Abs(p[2]))/slope-p[1])
		}
	}
	view.From = view.To.Add(view.From.Sub(view.To).Normalize().Mul(distance))
	return view
}
