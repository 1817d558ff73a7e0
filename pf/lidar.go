package pf

import (
	"fmt"
	"math"
	"runtime"
	"sync"
	"sync/atomic"

	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/pr"
)

// A Lidar is a sensor that measures distances along a pattern of beams.
type Lidar struct {
	// Beams are directions in the sensor's own coordinates, of any length. A beam that is
	// zero meets nothing.
	Beams []mgl64.Vec3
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
// For each beam, ranges receives the distance from the sensor in world units, and ids the
// value that the surface has in [pr.Frame.IDs]. They are +Inf and 0 where nothing is met.
// The ids may be nil, which is quicker.
func (s *Snapshot) Scan(l *Lidar, pose mgl64.Mat4, ranges []float32, ids []uint32) error {
	switch {
	case len(ranges) != len(l.Beams) || ids != nil && len(ids) != len(l.Beams):
		return fmt.Errorf("a lidar of %d beams cannot fill %d ranges and %d IDs", len(l.Beams), len(ranges), len(ids))
	case !(l.Near >= 0 && (l.Far == 0 || l.Far > l.Near)):
		return fmt.Errorf("a lidar's range cannot run from %g to %g", l.Near, l.Far)
	case !(math.Abs(pose.Mat3().Det()) > 0 && pose.Col(3).Len() < math.Inf(1)):
		return fmt.Errorf("the lidar's pose %v is flat or not finite", [16]float64(pose))
	}
	sc := scan{snapshot: s, lidar: l, origin: pose.Col(3).Vec3(), turn: pose.Mat3(), ranges: ranges, ids: ids}
	if box := s.root.box; !box.Empty() {
		// This is beyond the whole scene, with room for rounding.
		sc.far = 2 * (box.Center().Sub(sc.origin).Len() + box.Size().Len())
	}
	if l.Far != 0 {
		sc.far = min(sc.far, l.Far)
	}

	var helpers sync.WaitGroup
	for range min(runtime.GOMAXPROCS(0), len(l.Beams)/beamsPerTask) - 1 {
		helpers.Go(sc.work)
	}
	sc.work()
	helpers.Wait()
	if p := sc.panicked.Load(); p != nil {
		panic(*p)
	}
	return nil
}

// beamsPerTask is enough beams to outweigh the cost of handing them to a goroutine.
const beamsPerTask = 128

// A scan is one call of Scan, which several goroutines share.
type scan struct {
	snapshot *Snapshot
	lidar    *Lidar
	origin   mgl64.Vec3
	turn     mgl64.Mat3
	far      float64
	ranges   []float32
	ids      []uint32

	taken    atomic.Int64 // the number of beams handed out
	panicked atomic.Pointer[any]
}

// work casts beams until none is left.
func (sc *scan) work() {
	defer func() {
		if p := recover(); p != nil { // a Discriminator's, which belongs to the caller
			sc.panicked.Store(&p)
		}
	}()
	var hit Hit
	for {
		end := int(sc.taken.Add(beamsPerTask))
		start := end - beamsPerTask
		if start >= len(sc.ranges) {
			return
		}
		for i := start; i < min(end, len(sc.ranges)); i++ {
			if !sc.cast(sc.lidar.Beams[i], &hit) {
				hit.Distance = math.Inf(1)
				hit.ID = 0
			}
			sc.ranges[i] = float32(sc.lidar.Near + hit.Distance)
			if sc.ids != nil {
				sc.ids[i] = hit.ID
			}
		}
	}
}

// cast reports whether a beam meets anything, and sets hit's distance from the near limit.
func (sc *scan) cast(beam mgl64.Vec3, hit *Hit) (met bool) {
	direction := sc.turn.Mul3x1(beam)
	length := direction.Len()
	if !(length > 0 && length < math.Inf(1) && sc.far > sc.lidar.Near) {
		return false
	}
	segment := pr.Segment{
		From: sc.origin.Add(direction.Mul(sc.lidar.Near / length)),
		To:   sc.origin.Add(direction.Mul(sc.far / length)),
	}
	if sc.ids != nil {
		return sc.snapshot.Nearest(segment, sc.lidar.Query, hit)
	}
	hit.Distance, met = sc.snapshot.Distance(segment, sc.lidar.Query)
	return met
}
