package cluster

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/reprise3d/reprise/backend/pixelflow/cluster/internal/link"
)

// retry calls attempt until it ends otherwise than by losing touch.
func (r *Renderer) retry(attempt func() error) (err error) {
	const attempts = 8
	for i := range attempts {
		err = attempt()
		if !errors.Is(err, link.ErrBroken) {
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

// enlist keeps the members that are still there, and fills any vacancies. It waits for at least one.
func (r *Renderer) enlist() error {
	nodes, err := r.cluster.await(r.cluster.ctx, 1)
	if err != nil {
		return err
	}
	r.members = slices.DeleteFunc(r.members, func(name string) bool { return !slices.Contains(nodes, name) })
	for _, name := range nodes {
		if most := r.cluster.config.Nodes; (most == 0 || len(r.members) < most) && !slices.Contains(r.members, name) {
			r.members = append(r.members, name)
		}
	}
	return nil
}

// attempt has the first members draw a share each. If one fails, all stop. The meeting is nil
// unless they split the geometry.
func (r *Renderer) attempt(shares []assignment, meeting *meeting) error {
	ctx, fail := context.WithCancelCause(r.cluster.ctx)
	defer fail(nil)
	blobs := sync.OnceValue(r.packer.Blobs)

	var workers []*worker
	var running sync.WaitGroup
	for i, share := range shares {
		name := r.members[i]
		w, call, err := r.newWorker(ctx, share)
		if err != nil {
			fail(err)
			break
		}
		workers = append(workers, w)
		running.Go(func() {
			defer w.link.Close()
			// If the call cannot be sent, no answer comes.
			_ = r.cluster.conn.PublishRequest(nodeSubject+name, w.link.Inbox(), call)
			err := w.start(ctx, r.sent)
			if err == nil {
				err = w.finish(ctx, blobs, meeting)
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
	clear(r.sent)
	for _, w := range workers {
		r.sent[w.name] = w.roster
	}
	return nil
}
