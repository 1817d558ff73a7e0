package cluster

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/reprise3d/reprise/backend/pixelflow/cluster/internal/link"
	"github.com/reprise3d/reprise/backend/pixelflow/cluster/internal/parcel"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/transport"
)

// retry calls attempt until it ends otherwise than by losing touch.
func (r *Renderer) retry(attempt func() error) (err error) {
	const attempts = 8
	for i := range attempts {
		if err = attempt(); !errors.Is(err, link.ErrBroken) {
			return err
		}
		select {
		case <-r.cluster.ctx.Done():
			return errClosed
		case <-time.After(time.Duration(i) * 100 * time.Millisecond):
		}
	}
	return fmt.Errorf("gave up after %d attempts: %w", attempts, err)
}

// gather has the nodes draw the view, and keeps their regions. The local renderer
// calls it, and lends its shadow maps for theirs to be composited in.
func (r *Renderer) gather(maps [][]float32) error {
	if r.workers != nil {
		return nil
	}
	return r.retry(func() error {
		nodes, err := r.cluster.await(r.cluster.ctx, 1)
		if err != nil {
			return err
		}
		r.enlist(nodes)
		return r.attempt(maps)
	})
}

// enlist keeps the members that are still among the nodes, and fills any vacancies.
func (r *Renderer) enlist(nodes []string) {
	r.members = slices.DeleteFunc(r.members, func(name string) bool { return !slices.Contains(nodes, name) })
	for _, name := range nodes {
		if most := r.cluster.config.Nodes; (most == 0 || len(r.members) < most) && !slices.Contains(r.members, name) {
			r.members = append(r.members, name)
		}
	}
}

// attempt deals the view to the members. If one fails, all stop.
func (r *Renderer) attempt(maps [][]float32) error {
	ctx, fail := context.WithCancelCause(r.cluster.ctx)
	defer fail(nil)
	lists := make([]parcel.List, len(r.members))
	r.packer.Deal(r.members, lists)
	shadows := &shadowMeeting{maps: maps, awaited: len(lists), complete: make(chan struct{})}
	blobs := sync.OnceValue(r.packer.Blobs)

	var workers []*worker
	var running sync.WaitGroup
	for i, name := range r.members {
		w, data, err := r.newWorker(ctx, lists[i], len(lists) == 1)
		if err != nil {
			fail(err)
			break
		}
		workers = append(workers, w)
		running.Go(func() {
			defer w.link.Close()
			// If the call cannot be sent, no answer comes.
			_ = r.cluster.conn.PublishRequest(nodeSubject+name, w.link.Inbox(), data)
			err := w.start(ctx, r.lists)
			if err == nil {
				err = w.finish(ctx, blobs, func(own []byte) ([]byte, error) { return shadows.join(ctx, own) })
			}
			if err != nil && ctx.Err() == nil {
				if errors.Is(err, link.ErrBroken) {
					r.cluster.strike(name)
				}
				fail(fmt.Errorf("node %s: %w", name, err))
			}
		})
	}
	running.Wait()
	if err := context.Cause(ctx); err != nil {
		return err
	}
	r.workers = workers
	clear(r.lists)
	for _, w := range workers {
		r.lists[w.name] = w.sent
	}
	return nil
}

// A shadowMeeting composites the nodes' shadow maps. Whatever an attempt that failed
// left in them is part of the same result.
type shadowMeeting struct {
	mu       sync.Mutex
	maps     [][]float32
	awaited  int
	complete chan struct{}
	all      []byte
}

// join adds one node's maps, and returns the composite once every node has joined.
func (s *shadowMeeting) join(ctx context.Context, own []byte) ([]byte, error) {
	s.mu.Lock()
	err := transport.MergeDepths(s.maps, own)
	if s.awaited--; s.awaited == 0 {
		s.all = transport.AppendDepths(nil, s.maps)
		close(s.complete)
	}
	s.mu.Unlock()
	if err != nil {
		return nil, err
	}
	select {
	case <-s.complete:
		return s.all, nil
	case <-ctx.Done():
		return nil, context.Cause(ctx)
	}
}
