// Package rig animates models: clips of keyframes that move joints, set morph
// weights or change other values, and skins that bend with the joints.
package rig

import (
	"math"

	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/pf"
)

// A Pose is a scaling, then a rotation, then a translation.
type Pose struct {
	Translation mgl64.Vec3
	Rotation    mgl64.Quat
	Scale       mgl64.Vec3
}

// Matrix returns the transform that p stands for.
func (p Pose) Matrix() mgl64.Mat4 {
	m := p.Rotation.Normalize().Mat4()
	for i := range 12 {
		m[i] *= p.Scale[i/4]
	}
	m.SetCol(3, p.Translation.Vec4(1))
	return m
}

// A Joint is a transform that clips may move and skins may follow.
type Joint struct {
	Node *pf.DCS
	// Parent is the joint that holds it, which comes earlier in the list, or -1 if
	// the Rig does.
	Parent int
	// Rest is its pose wherever a clip does not say otherwise.
	Rest Pose
}

// A Rig is the group that holds an animated model. It plays one clip at a time by
// the scene's clock, and keeps its skins on their joints, also when the program
// moves those. It uses its own App callbacks, and its methods belong to APP.
type Rig struct {
	*pf.Group
	joints []Joint
	clips  []*Clip
	skins  []*Skin

	clip          *Clip
	time, speed   float64
	playing, loop bool
	now           float64 // the scene's time in the last frame; NaN if it did not play then

	poses   []Pose
	world   []mgl64.Mat4 // from each joint to the Rig
	weights []float32
}

// New returns a Rig at rest, with no children yet. The clips and skins refer to the
// joints by their places in the list.
func New(joints []Joint, clips []*Clip, skins []*Skin) *Rig {
	r := &Rig{
		Group: pf.NewGroup(), joints: joints, clips: clips, skins: skins, speed: 1, loop: true, now: math.NaN(),
		poses: make([]Pose, len(joints)), world: make([]mgl64.Mat4, len(joints)),
	}
	// Joints may have callbacks of their own, so skins wait until those are done.
	r.SetCallbacks(pf.App, pf.Callbacks{
		Pre: func(t *pf.Traversal) pf.Result {
			r.advance(t.Seconds)
			return pf.Continue
		},
		Post: func(*pf.Traversal) pf.Result {
			r.bend()
			return pf.Continue
		},
	})
	r.bend()
	return r
}

// Clips returns the clips, which must not be changed.
func (r *Rig) Clips() []*Clip { return r.clips }

// Clip returns the clip that is selected, or nil at rest.
func (r *Rig) Clip() *Clip { return r.clip }

// Select pauses at the start of one of r's clips or, if c is nil, at rest.
func (r *Rig) Select(c *Clip) {
	if r.clip != nil {
		r.clip.rest(r)
	}
	r.clip = c
	r.playing = false
	r.Seek(0)
}

// Play runs the selected clip on from where it is, or the first if none is.
func (r *Rig) Play() {
	if r.clip == nil && len(r.clips) > 0 {
		r.Select(r.clips[0])
	}
	r.playing = r.clip != nil
}

// Pause holds the pose.
func (r *Rig) Pause() { r.playing = false }

// Playing reports whether a clip is running.
func (r *Rig) Playing() bool { return r.playing }

// SetLoop says whether a clip starts again at its end, as at first, or stops there.
func (r *Rig) SetLoop(loop bool) { r.loop = loop }

// SetSpeed sets the clip's seconds for each of the scene's, at first 1.
func (r *Rig) SetSpeed(speed float64) { r.speed = speed }

// Time returns the place in the clip, in seconds.
func (r *Rig) Time() float64 { return r.time }

// Seek poses the model at once, as it is that many seconds into the clip. Beyond
// either end, a clip that loops wraps round and another holds still.
func (r *Rig) Seek(seconds float64) {
	r.pose(seconds)
	r.bend()
}

func (r *Rig) pose(seconds float64) {
	r.time = 0
	if r.clip == nil {
		return
	}
	length := r.clip.Duration()
	if r.loop && length > 0 && (seconds < 0 || seconds > length) {
		seconds -= length * math.Floor(seconds/length)
	}
	if seconds > 0 {
		r.time = min(seconds, length)
	}
	r.clip.apply(r, r.time)
}

func (r *Rig) advance(now float64) {
	elapsed := now - r.now
	r.now = math.NaN()
	if !r.playing {
		return
	}
	r.now = now
	if !math.IsNaN(elapsed) {
		to := r.time + elapsed*r.speed
		r.pose(to)
		r.playing = r.loop || r.time == to
	}
}

func (r *Rig) bend() {
	if len(r.skins) == 0 {
		return
	}
	for i, j := range r.joints {
		r.world[i] = j.Node.Matrix()
		if j.Parent >= 0 {
			r.world[i] = r.world[j.Parent].Mul4(r.world[i])
		}
	}
	for _, s := range r.skins {
		s.update(r.world)
	}
}
