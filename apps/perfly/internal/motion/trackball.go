package motion

import (
	"math"

	"github.com/go-gl/mathgl/mgl64"
)

const (
	dragDegrees = 220  // the turn for a drag of the picture's height
	keyDrag     = 0.4  // the drag that a key makes in a second
	keyZoom     = 8    // the notches that a key makes in a second
	notch       = 0.87 // the distance left after one notch
	dragMemory  = 0.04 // seconds over which the speed of a drag is averaged
)

// dragBall applies the mouse at once, so that the scene sticks to the cursor.
func (r *Rig) dragBall(in Input, dt float64) {
	r.zoom += in.Zoom
	r.orbit(in.Turn, 0)
	if in.Held && dt > 0 {
		for i := range r.spin {
			ease(&r.spin[i], in.Turn[i]/dt, dragMemory, dt)
		}
	}
	r.pan(in.Pan)
}

// rollBall applies the keys, the wheel and what is left of a throw.
func (r *Rig) rollBall(moved mgl64.Vec3, held bool, dt float64) {
	turn := mgl64.Vec2{-moved[0], moved[2]}.Mul(keyDrag)
	if !held {
		for i := range turn {
			turn[i] += ease(&r.spin[i], 0, coasting, dt)
		}
	}
	pending := r.zoom
	ease(&r.zoom, 0, inertia/2, dt)
	r.orbit(turn, pending-r.zoom+moved[1]*keyZoom)
}

func (r *Rig) orbit(drag mgl64.Vec2, notches float64) {
	if drag == (mgl64.Vec2{}) && notches == 0 {
		return
	}
	at := r.At()
	r.turn(-drag[0]*dragDegrees, -drag[1]*dragDegrees)
	farthest := max(r.Distance, r.size*1e3)
	if r.isRound() {
		farthest = max(farthest, farthestOrbit)
	}
	r.Distance = mgl64.Clamp(r.Distance*math.Pow(notch, notches), min(r.Distance, r.size*1e-6), farthest)
	r.Pose = r.around(at)
}

// pan slides the camera so that the point it circles follows the cursor.
func (r *Rig) pan(drag mgl64.Vec2) {
	height := 2 * r.Distance * math.Tan(mgl64.DegToRad(r.FOV)/2)
	r.Eye = r.Eye.Add(r.Axes().Mul3x1(mgl64.Vec3{-drag[0], 0, drag[1]}.Mul(height)))
}
