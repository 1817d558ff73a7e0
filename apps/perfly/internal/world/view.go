package world

import (
	"cmp"
	"math"

	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

// Home returns the first view, from the eye to what it looks at, for a picture
// of the given aspect. Either end may be given; what is nil is chosen to show
// the whole scene.
func (w *World) Home(eye, at *mgl64.Vec3, fov, aspect float64) pr.Segment {
	eye, at = cmp.Or(eye, w.from), cmp.Or(at, w.toward)
	switch {
	case eye != nil && at != nil:
		return pr.Segment{From: *eye, To: *at}
	case eye == nil && at == nil && w.Demo != nil:
		return w.Demo.Start
	case len(w.Trees) > 0:
		return w.pagedHome(eye, at, fov, aspect)
	}
	box := w.Subject()
	if box.Empty() {
		box = pr.Box{}
	}
	view := pr.Segment{To: box.Center()}
	if at != nil {
		view.To = *at
	}
	view.From = backOff(box, view.To, fov, aspect)
	if eye != nil {
		view.From = *eye
	}
	return view
}

// backOff returns an eye in front of at, somewhat right of it and above, that is
// just far enough away to see all of box with a margin.
func backOff(box pr.Box, at mgl64.Vec3, fov, aspect float64) mgl64.Vec3 {
	const margin = 1.08
	axes := pf.HPR(30, -20, 0)
	distance := 0.0
	slope := math.Tan(mgl64.DegToRad(fov)/2) / margin
	for _, corner := range Corners(box) {
		// From a distance d, p is at depth d + p.y, and in view if max(|p.x| / aspect, |p.z|) is at
		// most slope times that.
		p := axes.Transpose().Mul3x1(corner.Sub(at))
		distance = max(distance, max(math.Abs(p[0])/aspect, math.Abs(p[2]))/slope-p[1])
	}
	if distance == 0 {
		distance = 1
	}
	return at.Sub(axes.Col(1).Mul(distance))
}

// Corners returns the corners of b. Bit k of a corner's index is set if it is at
// the upper end of axis k.
func Corners(b pr.Box) (corners [8]mgl64.Vec3) {
	ends := [2]mgl64.Vec3{b.Min, b.Max}
	for i := range corners {
		corners[i] = mgl64.Vec3{ends[i&1][0], ends[i>>1&1][1], ends[i>>2][2]}
	}
	return corners
}

// Wall sets channels side by side as one panorama. The first is the master of
// the rest, and must have its size and projection already.
func Wall(channels []*pf.Channel) {
	if len(channels) == 1 {
		return
	}
	master := channels[0]
	n := float64(len(channels))
	aspect := float64(master.Size.X) / n / float64(master.Size.Y)
	turn := 2 * mgl64.RadToDeg(math.Atan(aspect*math.Tan(mgl64.DegToRad(master.FOV)/2)))
	for i, c := range channels {
		if i > 0 {
			c.Master = master
		}
		c.Area = pf.Area{Left: float64(i) / n, Right: float64(i+1) / n, Bottom: 1}
		right := float64(i) - (n-1)/2
		c.Offset = mgl64.Vec3{right * aspect * master.OrthoHeight, 0, 0}
		c.OffsetHPR = mgl64.Vec3{}
		if master.OrthoHeight == 0 {
			c.OffsetHPR[0] = -right * turn
		}
	}
}
