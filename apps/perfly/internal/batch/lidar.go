package batch

import (
	"cmp"
	"errors"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/pf"
)

// A lidar scans every copy of the scene.
type lidar struct {
	sensor
	pattern pf.Lidar
}

// addLidar adds a lidar whose directions are in "beams".
func (s *server) addLidar(r *request, a struct {
	Near, Far float64
	Mount     int
}) (reply, error) {
	beams := slices.Clone(array[mgl64.Vec3](r, "beams", anyLength))
	mounted, err := s.mountOn(a.Mount)
	if err := errors.Join(err, r.err, checkRange(a.Near, a.Far)); err != nil {
		return reply{}, err
	}
	return s.add(&lidar{mounted, pf.Lidar{Beams: beams, Near: a.Near, Far: a.Far}})
}

// scan fills "ranges" and "ids" for each of a lidar's beams in each copy.
func (s *server) scan(r *request, a handleOnly) (reply, error) {
	l, err := find[*lidar](s, a.Handle)
	if err != nil {
		return reply{}, err
	}
	poses := make([]mgl64.Mat4, len(s.stages))
	for i := range poses {
		poses[i], err = l.worldPose(i)
		if err != nil {
			return reply{}, err
		}
	}
	return reply{}, s.cast(r, len(l.pattern.Beams), func(i int) (pf.Lidar, mgl64.Mat4) { return l.pattern, poses[i] })
}

// castRays fills "ranges" and "ids" for the rays in "origins" and "directions", of which each
// copy has as many.
func (s *server) castRays(r *request, a struct{ Far float64 }) (reply, error) {
	directions := array[mgl64.Vec3](r, "directions", anyLength)
	rays := len(directions) / len(s.stages)
	origins := array[mgl64.Vec3](r, "origins", rays*len(s.stages))
	return reply{}, s.cast(r, rays, func(i int) (pf.Lidar, mgl64.Mat4) {
		return pf.Lidar{Beams: directions[i*rays:][:rays], Origins: origins[i*rays:][:rays], Far: a.Far}, mgl64.Ident4()
	})
}

// cast scans each copy with the lidar that setUp gives for it, which has that many beams.
// Several copies are scanned at once, since one of few beams would use only one core.
func (s *server) cast(r *request, beams int, setUp func(stage int) (pf.Lidar, mgl64.Mat4)) error {
	ranges := array[float32](r, "ranges", beams*len(s.stages))
	ids := array[uint32](r, "ids", beams*len(s.stages))
	if r.err != nil {
		return r.err
	}
	snapshots := make([]*pf.Snapshot, len(s.stages))
	for i, st := range s.stages {
		snapshots[i] = st.scene.Snapshot()
	}
	failures := make([]error, len(s.stages))
	var taken atomic.Int64
	var workers sync.WaitGroup
	for range min(runtime.GOMAXPROCS(0), len(s.stages)) {
		workers.Go(func() {
			for i := int(taken.Add(1)) - 1; i < len(snapshots); i = int(taken.Add(1)) - 1 {
				l, pose := setUp(i)
				failures[i] = snapshots[i].Scan(&l, pose, ranges[i*beams:][:beams], ids[i*beams:][:beams])
				snapshots[i].Release()
			}
		})
	}
	workers.Wait()
	return cmp.Or(failures...)
}
