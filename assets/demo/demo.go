// Package demo builds the world that perfly shows when it is given no file: an airfield
// and a small town by a lake, in paged terrain, with day turning to night. It uses nearly
// every kind of node, and its files show one way to use each.
//
// Units are metres. X runs east and Y north, along the runway.
package demo

import (
	"math"

	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/loaders/source"
	"github.com/reprise3d/reprise/mp"
	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

// A World is the demo. It moves by the scene's clock, and belongs to APP.
type World struct {
	Scene *pf.Scene
	// Pager loads the terrain. Give it to the pipe, and close it at the end.
	Pager *mp.Pager
	// Start runs from a good first eye to what it looks at.
	Start pr.Segment
	// Cameras are more views, some from the things that move.
	Cameras []source.Camera

	seconds float64
	air     air
}

// New builds the world. The same clock gives the same pictures on every run.
func New() *World {
	w := &World{
		Pager: mp.NewPager(mp.PagerConfig{Budget: 96 << 20}),
		Start: pr.Segment{From: mgl64.Vec3{-25, -213, 34}, To: mgl64.Vec3{10, 0, 4}},
		air:   newAir(),
	}
	w.Scene = pf.NewScene(
		named("terrain", newTerrain(w.Pager)), named("lake", w.air.lake()),
		named("airfield", w.airfield()), named("town", w.town()), named("traffic", w.traffic()), named("flight", w.flight()),
	)
	everyFrame(w.Scene, func(seconds float64) { w.seconds = seconds })
	return w
}

// Hour returns the time of day. It starts in the afternoon, and a day takes six minutes.
func (w *World) Hour() float64 { return math.Mod(15.25+w.seconds/15, 24) }

// camera returns a node that puts one of the world's cameras at eye, facing at.
func (w *World) camera(name string, eye, at mgl64.Vec3) pf.Node {
	node := named(name+" camera", pf.NewSCS(mgl64.Translate3D(eye.Elem()).Mul4(pr.LookAt(eye, at, pr.Frustum{}).Axes.Mat4())))
	w.Cameras = append(w.Cameras, source.Camera{Name: name, Node: node})
	return node
}
