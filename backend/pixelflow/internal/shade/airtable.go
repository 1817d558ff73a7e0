package shade

import (
	"math"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/reprise3d/reprise/internal/air"
)

// An airTable is the light that reaches one eye through the air, by direction, after the
// sky-view table of Hillaire, "A Scalable and Production Ready Sky and Atmosphere Rendering
// Technique" (2020). A row is an [air.Ring]. Rows run away from the horizon, in steps that
// grow with the square of their number, since the light changes fastest there.
//
// What changes quickly with the angle to the sun is divided out, so that few columns do. A
// cell's first three numbers are multiplied by 1 + cos² of that angle. Its fourth is
// multiplied by [air.LobeShape], and by the one lobeColor.
type airTable struct {
	of air.Air
	// cells has the rows of the sky, and those of the ground below the horizon. Then it has
	// those of the haze: the colour that the air before the ground would have if it had no end.
	cells     [firstHazeRow + groundRows][air.Azimuths]mgl32.Vec4
	lobeColor mgl32.Vec3
	sunColor  mgl32.Vec3 // the radiance of its disc
}

const (
	skyRows, groundRows = 28, 14
	firstGroundRow      = skyRows
	firstHazeRow        = firstGroundRow + groundRows
)

// fill makes t the table of a, unless it is already.
func (t *airTable) fill(a air.Air) {
	if a == t.of {
		return
	}
	t.of = a
	horizon, edge := a.Horizon(), a.Edge()
	for row := range skyRows {
		share := float64(row) / (skyRows - 1)
		direction := horizon + (edge-horizon)*share*share
		ring := a.Ring(direction, false)
		t.cells[row] = t.rowOf(&ring, direction, air.Color{1, 1, 1}, false)
	}
	for row := range groundRows {
		share := float64(row) / (groundRows - 1)
		direction := horizon - (1+horizon)*share*share
		ring := a.Ring(direction, true)
		t.cells[firstGroundRow+row] = t.rowOf(&ring, direction, air.Color{1, 1, 1}, true)
		hidden := air.Color{1 - ring.Clear[0], 1 - ring.Clear[1], 1 - ring.Clear[2]}
		t.cells[firstHazeRow+row] = t.rowOf(&ring, direction, hidden, false)
	}

	// The sun's disc is far dimmer than it should be, but bright enough to be white, and to
	// glare with bloom. At its true radiance it would flicker as it crossed pixels.
	const discGain = 12
	t.sunColor = narrowColor(a.Sun()).Mul(discGain)
	t.lobeColor = t.findLobeColor()
}

// rowOf returns a ring's light divided by a colour, with or without that of the ground.
func (t *airTable) rowOf(r *air.Ring, direction float64, divisor air.Color, ground bool) (row [air.Azimuths]mgl32.Vec4) {
	for i := range row {
		cos := t.of.CosToSun(direction, i)
		for k := range 3 {
			broad := r.Broad[i][k]
			if ground {
				broad += r.Clear[k] * r.Ground[i][k]
			}
			scale := 1 / max(divisor[k], 1e-12)
			row[i][k] = float32(broad * scale / (1 + cos*cos))
			row[i][3] += float32(r.Lobe[i][k] * scale)
		}
	}
	return row
}

// findLobeColor returns the colour of the lobe where it is most seen, which is on the ray
// nearest the sun that has haze on it. Its parts add up to 1.
func (t *airTable) findLobeColor() mgl32.Vec3 {
	a := &t.of
	direction := a.Horizon()
	if a.InHaze() {
		direction = max(a.SunDirection(), direction)
	}
	ring := a.Ring(direction, false)
	c := ring.Lobe[0]
	sum := c[0] + c[1] + c[2]
	if !(sum > 0) {
		return mgl32.Vec3{1, 1, 1}.Mul(1.0 / 3)
	}
	return narrowColor(air.Color{c[0] / sum, c[1] / sum, c[2] / sum})
}

// hazeAt interpolates the haze for a direction, whose level angle from the sun has that cosine.
// One above the horizon has the horizon's.
func (t *airTable) hazeAt(direction, cosAzimuth float64) mgl32.Vec4 {
	horizon := t.of.Horizon()
	row, down := splitCell(math.Sqrt(max(horizon-direction, 0)/(1+horizon)), groundRows)
	column, across := splitCell(math.Sqrt(max(1-cosAzimuth, 0)/2), air.Azimuths)
	mix := func(a, b mgl32.Vec4, share float32) mgl32.Vec4 { return a.Add(b.Sub(a).Mul(share)) }
	upper, lower := &t.cells[firstHazeRow+row], &t.cells[firstHazeRow+row+1]
	return mix(mix(upper[column], upper[column+1], across), mix(lower[column], lower[column+1], across), down)
}

// splitCell returns the first of the two cells, of n, between which a share of the way lies,
// and the weight of the second.
func splitCell(share float64, n int) (int, float32) {
	if !(share > 0) {
		return 0, 0
	}
	at := min(share, 1) * float64(n-1)
	first := min(int(at), n-2)
	return first, float32(at - float64(first))
}

func narrowColor(c air.Color) mgl32.Vec3 {
	return mgl32.Vec3{float32(c[0]), float32(c[1]), float32(c[2])}
}
