package pf

import (
	"fmt"
	"math"

	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/internal/parallel"
	"github.com/reprise3d/reprise/pr"
)

// A Lidar is a sensor that measures distances along a pattern of beams.
type Lidar struct {
	// Beams are directions in the sensor's own coordinates, of any length. A beam that is
	// zero meets nothing.
	Beams []mgl64.Vec3
	// Origins, if set, holds the point that each beam starts from, in place of the sensor's origin.
	Origins []mgl64.Vec3
	// Near and Far are the least and greatest range. A surface nearer than Near, such as the
	// sensor's own housing, is passed through. A Far of zero sets no limit.
	Near, Far float64
	// Query says what counts as a hit. Its Discriminator is called on several goroutines at once.
	Query Query
}

// SpinningBeams returns the pattern of a lidar that spins about Z. There is a row for each
// elevation, in degrees above the XY plane. Its columns divide the circle evenly, starting
// at +X and turning toward +Y, as in ROS.
func SpinningBeams(elevations []float64, columns int) []mgl64.Vec3 {
	var beams []mgl64.Vec3
	for _, elevation := range elevations {
		up, out := math.Sincos(mgl64.DegToRad(elevation))
		for column := range columns {
			y, x := math.Sincos(2 * math.Pi * float64(column) / float64(columns))
			beams = append(beams, mgl64.Vec3{out * x, out * y, up})
		}
	}
	return beams
}

// Scan casts a lidar's beams, on all cores. The pose is the transform from the sensor's
// coordinates to the world.
//
// For each beam, ranges receives the distance from its origin in world units, and ids the
// value that the surface has in [pr.Frame.IDs]. They are +Inf and 0 where nothing is met.
// The ids may be nil, which is quicker.
func (s *Snapshot) Scan(l *Lidar, pose mgl64.Mat4, ranges []float32, ids []uint32) error {
	switch {
	case len(ranges) != len(l.Beams) || ids != nil && len(ids) != len(l.Beams):
		return fmt.Errorf("a lidar of %d beams cannot fill %d ranges and %d IDs", len(l.Beams), len(ranges), len(ids))
	case l.Origins != nil && len(l.Origins) != len(l.Beams):
		return fmt.Errorf("a lidar of %d beams has %d origins", len(l.Beams), len(l.Origins))
	case !(l.Near >= 0 && (l.Far == 0 || l.Far > l.Near)):
		return fmt.Errorf("a lidar's range cannot run from %g to %g", l.Near, l.Far)
	case !(math.Abs(pose.Mat3().Det()) > 0 && pose.Col(3).Len() < math.Inf(1)):
		return fmt.Errorf("the lidar's pose %v is flat or not finite", [16]float64(pose))
	}
	sc := scan{snapshot: s, lidar: l, origin: pose.Col(3).Vec3(), rotation: pose.Mat3(), ranges: ranges, ids: ids}
	new(parallel.Loop).Run((len(l.Beams)+beamsPerTurn-1)/beamsPerTurn, &sc)
	return nil
}

// beamsPerTurn is enough beams to outweigh the cost of handing them to a goroutine.
const beamsPerTurn = 128

// A scan is one call of Scan, which several goroutines share.
type scan struct {
	snapshot *Snapshot
	lidar    *Lidar
	origin   mgl64.Vec3
	rotation mgl64.Mat3
	ranges   []float32
	ids      []uint32
}

// Turn casts some of the beams. It is part of [parallel.Body].
func (sc *scan) Turn(turn int) {
	hit := new(Hit)
	for i := turn * beamsPerTurn; i < min((turn+1)*beamsPerTurn, len(sc.ranges)); i++ {
		if !sc.cast(i, hit) {
			hit.Distance = math.Inf(1)
			hit.ID = 0
		}
		sc.ranges[i] = float32(sc.lidar.Near + hit.Distance)
		if sc.ids != nil {
			sc.ids[i] = hit.ID
		}
	}
}

// cast reports whether a beam meets anything, and sets hit's distance from the near limit.
func (sc *scan) cast(beam int, hit *Hit) (met bool) {
	l, scene := sc.lidar, &sc.snapshot.root.sphere
	origin := sc.origin
	if l.Origins != nil {
		origin = origin.Add(sc.rotation.Mul3x1(l.Origins[beam]))
	}
	far := 2 * (scene.Center.Sub(origin).Len() + scene.Radius) // beyond it all, with room for rounding
	if l.Far != 0 {
		far = min(far, l.Far)
	}
	direction := sc.rotation.Mul3x1(l.Beams[beam])
	length := direction.Len()
	if !(length > 0 && length < math.Inf(1) && far > l.Near) {
		return false
	}
	segment := pr.Segment{
		From: origin.Add(direction.Mul(l.Near / length)),
		To:   origin.Add(direction.Mul(far / length)),
	}
	if sc.ids != nil {
		return sc.snapshot.Nearest(segment, sc.lidar.Query, hit)
	}
	hit.Distance, met = sc.snapshot.Distance(segment, sc.lidar.Query)
	return met
}
