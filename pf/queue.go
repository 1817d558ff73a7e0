package pf

import (
	"sync"

	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/pr"
)

// A batch is some items, followed by the start or end of a node that has Draw
// callbacks, if rec is set.
type batch struct {
	items  []pr.Item
	rec    *record
	matrix *mgl64.Mat4
	end    bool
}

// A batchQueue takes batches from CULL to DRAW. It has no limit, so CULL never
// waits.
type batchQueue struct {
	mu      sync.Mutex
	more    sync.Cond
	batches []batch
	closed  bool
}

func (q *batchQueue) open() {
	clear(q.batches)
	q.more.L = &q.mu
	q.batches = q.batches[:0]
	q.closed = false
}

func (q *batchQueue) put(b batch) {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.batches = append(q.batches, b)
	q.more.Signal()
}

func (q *batchQueue) close() {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.closed = true
	q.more.Signal()
}

// get waits for batch i, and reports whether there is one.
func (q *batchQueue) get(i int) (batch, bool) {
	q.mu.Lock()
	defer q.mu.Unlock()
	for i >= len(q.batches) {
		if q.closed {
			return batch{}, false
		}
		q.more.Wait()
	}
	return q.batches[i], true
}
