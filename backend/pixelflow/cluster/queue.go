package cluster

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"sync"

	"github.com/nats-io/nats.go/jetstream"
	"github.com/reprise3d/reprise/backend/pixelflow/cluster/internal/link"
	"github.com/reprise3d/reprise/backend/pixelflow/cluster/internal/parcel"
	"github.com/reprise3d/reprise/backend/pixelflow/cluster/internal/wire"
	"github.com/reprise3d/reprise/pr"
)

// queue has the whole view drawn by the first node to take its call. A link hears
// one node only, so the picture arrives once however often the call is delivered.
func (r *Renderer) queue() error {
	lists, blobs := make([]parcel.List, 1), sync.OnceValue(r.packer.Blobs)
	r.packer.Deal([]string{""}, lists)
	return r.retry(func() error {
		w, data, err := r.newWorker(r.cluster.ctx, lists[0], true)
		if err != nil {
			return err
		}
		defer w.link.Close()
		if err := r.post(w, data); err != nil {
			return err
		}
		if err = w.finish(r.cluster.ctx, blobs, nil); err == nil {
			err = r.deliver(&w.result)
		}
		if err != nil {
			return fmt.Errorf("node %s: %w", w.name, err)
		}
		if _, known := r.lists[w.name]; !known {
			nodes := r.cluster.Nodes()
			maps.DeleteFunc(r.lists, func(name string, _ sentList) bool { return !slices.Contains(nodes, name) })
		}
		r.workers, r.lists[w.name] = []*worker{w}, w.sent
		return nil
	})
}

// post queues a call and starts its job, waiting as long as there are nodes. It
// queues the call again now and then, which the server ignores unless it has lost it.
func (r *Renderer) post(w *worker, data []byte) error {
	c := r.cluster
	for {
		if _, err := c.await(c.ctx, 1); err != nil {
			return err
		}
		ctx, cancel := context.WithTimeout(c.ctx, c.config.Patience)
		_, err := c.js.Publish(ctx, queueSubject(), data, jetstream.WithMsgID(w.link.Inbox()), jetstream.WithRetryAttempts(0))
		if errors.Is(err, jetstream.ErrNoStreamResponse) {
			if _, err = openQueue(ctx, c.js); err == nil {
				_, err = c.js.Publish(ctx, queueSubject(), data, jetstream.WithMsgID(w.link.Inbox()))
			}
		}
		if cancel(); err != nil {
			return fmt.Errorf("%w with the work queue: %w", link.ErrBroken, err)
		}
		if err := w.start(c.ctx, r.lists); !errors.Is(err, errNoAnswer) {
			return err
		}
	}
}

// deliver copies a whole picture into the viewport.
func (r *Renderer) deliver(p *result) error {
	f, size := r.frame, r.viewport.Size()
	n := size.X * size.Y
	fits := func(have, wanted int) bool { return wanted == 0 || have == n }
	if len(p.Pix) != 4*n || !fits(len(p.Depth), len(f.Depth)) || !fits(len(p.IDs), len(f.IDs)) || !fits(len(p.Normals), len(f.Normals)) {
		return wire.ErrDamaged
	}
	for i, key := range p.IDs {
		p.IDs[i] = r.packer.ObjectID(key)
	}
	corner := r.viewport.Min.Sub(f.Rect.Min)
	for y := range size.Y {
		from, to := y*size.X, (corner.Y+y)*f.Rect.Dx()+corner.X
		copyRow(f.Pix, f.PixOffset(r.viewport.Min.X, r.viewport.Min.Y+y), p.Pix, 4*from, 4*size.X)
		copyRow(f.Depth, to, p.Depth, from, size.X)
		copyRow(f.IDs, to, p.IDs, from, size.X)
		copyRow(f.Normals, to, p.Normals, from, size.X)
	}
	return nil
}

func copyRow[T any](dst []T, to int, src []T, from, n int) {
	if len(dst) > 0 {
		copy(dst[to:], src[from:][:n])
	}
}

func outputsOf(f *pr.Frame) (out pr.Outputs) {
	if len(f.Depth) > 0 {
		out |= pr.OutputDepth
	}
	if len(f.IDs) > 0 {
		out |= pr.OutputIDs
	}
	if len(f.Normals) > 0 {
		out |= pr.OutputNormals
	}
	return out
}
