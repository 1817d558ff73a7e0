package pf

import (
	"errors"
	"fmt"
	"slices"
	"sync/atomic"

	"github.com/reprise3d/reprise/pr"
)

// A Moment is a channel's camera and scene as they were at one time. It is the other end
// of optical flow; see [Channel.FlowTo].
//
// For flow backward in time, capture it after each frame is started. For flow forward, pose
// the scene as it will be and capture it, then pose the scene as it is and draw.
//
// The zero Moment is ready, and one that is reused allocates nothing once it has grown. Its
// methods belong to APP. Frames that are on their way keep what it held when they started.
type Moment struct {
	current *instant
	all     []*instant
}

// An instant is what a Moment holds after one capture.
type instant struct {
	users    atomic.Int32 // the Moment, and the passes that lead to it
	snapshot *Snapshot
	scene    *Scene
	camera   pr.Camera
	lens     *Lens

	places map[*node]place
	live   map[pr.AnyFlux]bool // the live coordinates, which the snapshot has fixed
	todo   []placedRecord      // working memory
}

// A place is where a node's contents were.
type place struct {
	// If only one path led to the node, matrix is the transform to the world. Otherwise it
	// is the node's own, which is the identity unless it is an SCS or a DCS.
	matrix  affine
	inWorld bool
}

type placedRecord struct {
	rec    *record
	parent place
}

// Capture makes m hold c and its scene as they are now, in place of what it held. The
// channel must have its Size. If Capture fails, m holds nothing.
func (m *Moment) Capture(c *Channel) error {
	m.Release()
	if c == nil {
		return errors.New("cannot capture a nil channel")
	}
	r := c.Resolved()
	r.FlowTo = nil
	if err := r.validate(); err != nil {
		return err
	}
	camera := r.FinalCamera()
	if err := camera.Validate(); err != nil {
		return fmt.Errorf("channel: %w", err)
	}

	free := slices.IndexFunc(m.all, func(in *instant) bool { return in.users.Load() == 0 })
	if free < 0 {
		free = len(m.all)
		m.all = append(m.all, &instant{places: map[*node]place{}, live: map[pr.AnyFlux]bool{}})
	}
	in := m.all[free]
	in.users.Store(1)
	in.scene = r.Scene
	in.snapshot = r.Scene.Snapshot()
	in.camera = camera
	in.lens = r.Lens
	in.findPlaces()
	m.current = in
	return nil
}

// Release empties m, so that the scene can reuse the memory of the version that it held.
func (m *Moment) Release() {
	if m.current != nil {
		m.current.release()
		m.current = nil
	}
}

// release ends one use of the instant, on any goroutine.
func (in *instant) release() {
	snapshot := in.snapshot // read first, since APP may reuse an instant that has no users
	if in.users.Add(-1) == 0 {
		snapshot.Release()
	}
}

// findPlaces notes where every node of the snapshot is.
func (in *instant) findPlaces() {
	clear(in.places)
	clear(in.live)
	in.todo = append(in.todo[:0], placedRecord{in.snapshot.root, place{identity, true}})
	for len(in.todo) > 0 {
		next := in.todo[len(in.todo)-1]
		in.todo = in.todo[:len(in.todo)-1]
		r := next.rec
		if _, seen := in.places[r.node]; seen {
			continue
		}
		at := next.parent
		if r.shared || !at.inWorld {
			at = place{matrix: identity}
		}
		if r.form == transformForm {
			m := at.matrix.mat4()
			r.matrix.under(&m, &m)
			at.matrix = affineOf(&m)
		}
		in.places[r.node] = at
		for _, k := range r.kids {
			in.todo = append(in.todo, placedRecord{k, at})
		}
		if r.detail != nil {
			for _, f := range r.detail.fluxes {
				in.live[f] = true
			}
		}
	}
}
