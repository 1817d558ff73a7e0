package cluster

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"sync"

	"github.com/nats-io/nats.go/jetstream"
	"github.com/reprise3d/reprise/backend/pixelflow/cluster/internal/link"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/transport"
)

// queue has the whole view drawn by the first node to take its call. A link hears
// one node only, so the picture arrives once however often the call is delivered.
func (r *Renderer) queue() error {
	whole := assignment{roster: r.newRoster(r.packer.List()), regions: transport.WholeRun(r.viewport.Size())}
	blobs := sync.OnceValue(r.packer.Blobs)
	return r.retry(func() error {
		w, err := r.post(whole)
		if err != nil {
			return err
		}
		defer w.link.Close()
		if err := w.finish(r.cluster.ctx, blobs, nil); err != nil {
			return fmt.Errorf("node %s: %w", w.name, err)
		}
		if _, known := r.sent[w.name]; !known {
			nodes := r.cluster.Nodes()
			maps.DeleteFunc(r.sent, func(name string, _ *roster) bool { return !slices.Contains(nodes, name) })
		}
		r.workers = []*worker{w}
		r.sent[w.name] = w.roster
		return nil
	})
}

// errCallLost says that a call has left the queue, and no node's hello has come. The
// call expired, or the server restarted, or the hello came during a break.
var errCallLost = errors.New("the call was lost")

// post queues a call and starts its job, waiting as long as there are nodes. A call
// that is lost is made again with a new link, so that a node which did take it
// finds the old one gone and is free at once.
func (r *Renderer) post(a assignment) (*worker, error) {
	for {
		w, call, err := r.newWorker(r.cluster.ctx, a)
		if err != nil {
			return nil, err
		}
		err = r.callQueue(w, call)
		if err == nil {
			return w, nil
		}
		w.link.Close()
		if !errors.Is(err, errCallLost) {
			return nil, err
		}
	}
}

// callQueue queues w's call, and starts w's job on the node that takes it.
func (r *Renderer) callQueue(w *worker, call []byte) error {
	c := r.cluster
	if _, err := c.await(c.ctx, 1); err != nil {
		return err
	}
	place, err := c.enqueue(call)
	if err != nil {
		return fmt.Errorf("%w with the work queue: %w", link.ErrBroken, err)
	}
	for {
		if err := w.start(c.ctx, r.sent); !errors.Is(err, errNoAnswer) {
			return err
		}
		if _, err := c.await(c.ctx, 1); err != nil {
			return err
		}
		if !c.isQueued(call, place) {
			return errCallLost
		}
	}
}

// enqueue puts a call in the work queue, and returns its sequence number there.
func (c *Cluster) enqueue(call []byte) (uint64, error) {
	ctx, cancel := context.WithTimeout(c.ctx, c.config.Patience)
	defer cancel()
	ack, err := c.js.Publish(ctx, queueSubject(), call, jetstream.WithRetryAttempts(0))
	if errors.Is(err, jetstream.ErrNoStreamResponse) {
		_, err = openQueue(ctx, c.js)
		if err == nil {
			ack, err = c.js.Publish(ctx, queueSubject(), call)
		}
	}
	if err != nil {
		return 0, err
	}
	return ack.Sequence, nil
}

// isQueued reports whether a call is known to be still waiting for a node.
func (c *Cluster) isQueued(call []byte, sequence uint64) bool {
	ctx, cancel := context.WithTimeout(c.ctx, c.config.Patience)
	defer cancel()
	stream, err := c.js.Stream(ctx, queueName())
	if err != nil {
		return false
	}
	m, err := stream.GetMsg(ctx, sequence)
	return err == nil && bytes.Equal(m.Data, call)
}
