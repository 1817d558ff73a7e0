package viewer

import (
	"image"
	"math"
	"slices"
	"time"

	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/apps/perfly/internal/motion"
	"github.com/reprise3d/reprise/apps/perfly/internal/world"
	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

const (
	clickSlack  = 4 // points that the mouse may move during a click
	doubleClick = 400 * time.Millisecond
)

// A pointer is what the viewer remembers of the mouse.
type pointer struct {
	at        mgl64.Vec2
	held      bool    // a button went down over the picture, and is still down
	pans      bool    // that button pans
	travelled float64 // since it went down
	clicked   time.Time
	clickedAt mgl64.Vec2
}

// track turns the mouse and keys into input for the rig, and acts on clicks.
func (v *viewer) track(in *input) motion.Input {
	p := &v.pointer
	step := motion.Input{Move: in.move, Fast: in.shift}
	free := in.mouse.At.In(v.picture) && !v.ui.Covers(in.mouse.At)
	if free {
		step.Zoom = in.mouse.Wheel
	}
	if drag := in.cursor.Sub(p.at); p.held {
		p.travelled += drag.Len()
		drag = drag.Mul(1 / float64(v.picture.Dy()))
		if p.pans {
			step.Pan = drag
		} else {
			step.Turn = drag
			step.Held = true
		}
	}
	p.at = in.cursor
	if free && (in.mouse.Pressed || in.sidePressed) {
		p.held = true
		p.pans = in.sidePressed || in.shift && v.rig.Model == motion.Trackball
		p.travelled = 0
	}
	if p.held && !in.mouse.Down && !in.sideDown {
		p.held = false
		if !p.pans && p.travelled < clickSlack {
			v.click(in)
			step.Turn = mgl64.Vec2{}
		}
	}
	return step
}

// click selects what is under the cursor, and a double click centres on it.
func (v *viewer) click(in *input) {
	p := &v.pointer
	double := in.now.Sub(p.clicked) < doubleClick && in.cursor.Sub(p.clickedAt).Len() < 2*clickSlack
	p.clicked, p.clickedAt = in.now, in.cursor
	v.rig.Stop()
	hit, ok := v.pick(in.cursor)
	if !ok {
		v.choose(nil)
		return
	}
	v.choose(hit.Path)
	v.tree.reveal(v.selection.path)
	v.selection.facts = v.factsAt(&hit)
	v.selection.point = &hit.Point
	if double {
		v.takeOver()
		v.rig.GlideTo(v.rig.LookAt(v.rig.Eye, hit.Point))
	}
}

// pick returns what is seen at a point of the window.
func (v *viewer) pick(at mgl64.Vec2) (pf.Hit, bool) {
	x := (at[0] - float64(v.picture.Min.X)) / float64(v.picture.Dx())
	y := (at[1] - float64(v.picture.Min.Y)) / float64(v.picture.Dy())
	n := len(v.channels)
	c := v.channels[min(max(int(x*float64(n)), 0), n-1)]
	return c.Pick(x*float64(c.Size.X), y*float64(c.Size.Y), pf.Query{})
}

// hit is the rig's view of the scene.
func (v *viewer) hit(s pr.Segment) (point, normal mgl64.Vec3, ok bool) {
	snapshot := v.world.Scene.Snapshot()
	defer snapshot.Release()
	ok = snapshot.Nearest(s, pf.Query{}, &v.lastHit)
	return v.lastHit.Point, v.lastHit.Normal, ok
}

// A selection is a node that the user has pointed at.
type selection struct {
	path  pf.Path
	point *mgl64.Vec3 // where it was clicked, if it was in the picture
	facts []string    // about that point
}

func (v *viewer) choose(path pf.Path) {
	v.selection = selection{path: slices.Clone(path)}
	v.stale = true
}

// selectedBox returns the selected node's box, and the transform that places it.
func (v *viewer) selectedBox() (pr.Box, mgl64.Mat4) {
	path := v.selection.path
	m := mgl64.Ident4()
	for _, n := range path[:len(path)-1] {
		if placed, ok := n.(interface{ Matrix() mgl64.Mat4 }); ok {
			m = m.Mul4(placed.Matrix())
		}
	}
	return world.BoxOf(path[len(path)-1], mgl64.Ident4()), m
}

// moveCamera lets the user, or else a recorded flight, move the rig.
func (v *viewer) moveCamera(in *input) {
	step := v.track(in)
	if step != (motion.Input{Held: step.Held, Fast: step.Fast}) {
		v.takeOver()
	}
	if step.Zoom != 0 && v.rig.Model != motion.Trackball {
		defer func() { v.say("Speed: %.3g units a second", v.rig.Speed()) }()
	}
	if v.flight.playing {
		view := v.flight.play(in.seconds)
		v.rig.Pose = v.rig.LookAt(view.From, view.To)
		v.stale = true
	} else if v.camera < 0 && v.rig.Step(step, in.seconds) {
		v.stale = true
	}
	if v.flight.recording {
		v.flight.record(pr.Segment{From: v.rig.Eye, To: v.rig.At()}, in.seconds)
	}
}

// takeOver gives the camera back to the user, where it is.
func (v *viewer) takeOver() {
	v.camera = -1
	v.flight.playing = false
}

func (v *viewer) home() motion.Pose {
	view := v.world.Home(v.Eye, v.At, v.Look.FOV, aspect(v.picture)/float64(v.Channels))
	return v.rig.LookAt(view.From, view.To)
}

func (v *viewer) reset() {
	v.takeOver()
	v.rig.GlideTo(v.home())
}

func (v *viewer) stop() {
	v.flight.playing = false
	v.rig.Stop()
}

func (v *viewer) setModel(m motion.Model) {
	v.takeOver()
	v.rig.SetModel(m)
}

// aim gives c the rig's view, or that of the file's camera, which the rig follows.
func (v *viewer) aim(c *pf.Channel) {
	if v.camera >= 0 {
		v.world.Cameras[v.camera].Set(c)
		eye := c.Camera.Eye
		distance := max(v.box.Center().Sub(eye).Len(), v.box.Sphere().Radius/10)
		v.rig.Pose = v.rig.LookAt(eye, eye.Add(c.Camera.Axes.Col(1).Mul(distance)))
		return
	}
	c.Camera.Eye = v.rig.Eye
	c.Camera.Axes = v.rig.Axes()
	if c.OrthoHeight != 0 {
		// Coming closer enlarges nothing in an orthographic view, so it shrinks instead.
		c.OrthoHeight *= v.rig.Distance / v.homeDistance
		v.rig.FOV = 2 * mgl64.RadToDeg(math.Atan2(c.OrthoHeight/2, v.rig.Distance))
	}
}

func aspect(r image.Rectangle) float64 { return float64(max(r.Dx(), 1)) / float64(max(r.Dy(), 1)) }
