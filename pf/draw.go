package pf

import (
	"errors"

	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/pr"
)

var (
	errNotCaptured = errors.New("pass has captured no channel")
	errNotCulled   = errors.New("cull ended before the view was complete")
)

// A drawer is the DRAW traversal: it submits CULL's batches, and calls the
// callbacks between them.
type drawer struct {
	Traversal
	renderer pr.Renderer
	added    pr.DispList // what callbacks add
	sent     int
	addFunc  func(*pr.GeoSet, *mgl64.Mat4)

	// Between Pass.Start and Pass.Wait there is either a job or its result.
	job   pr.Job
	stats pr.DrawStats
	err   error
}

// run draws a pass. With concurrent set, it only starts the view, and leaves the job in d.
func (d *drawer) run(p *Pass, r pr.Renderer, f *pr.Frame, concurrent pr.ConcurrentRenderer) (stats pr.DrawStats, err error) {
	if _, ok := p.queue.get(0); !ok { // the first batch says that the view is complete
		return stats, errNotCulled
	}
	d.reset(p, r)
	if d.call(p.channel.Draw.Pre, nil, nil) != Continue {
		return stats, nil
	}
	if err := r.Begin(f, d.View); err != nil {
		return stats, err
	}
	if concurrent != nil {
		d.submit(&p.queue)
		d.job = concurrent.Start()
		return stats, nil
	}

	terminated := false
	func() {
		defer func() { stats, err = r.End() }() // even if a callback panics
		terminated = d.submit(&p.queue)
	}()
	if err == nil && !terminated {
		d.Image = f
		d.add = nil
		d.call(p.channel.Draw.Post, nil, nil)
	}
	return stats, err
}

func (d *drawer) reset(p *Pass, r pr.Renderer) {
	if d.addFunc == nil {
		d.addFunc = d.addItem
	}
	d.Traversal = p.traversal()
	d.add = d.addFunc
	d.renderer = r
	d.sent = 0
	d.added.Reset()
	d.added.State.Apply(p.channel.Global)
	d.added.State.Override(p.channel.Override)
}

// submit draws the batches, and reports whether a callback ended the traversal.
func (d *drawer) submit(q *batchQueue) bool {
	pruned := 0 // the nodes entered since one was pruned, itself included
	for i := 0; ; i++ {
		d.submitAdded()
		b, ok := q.get(i)
		if !ok {
			return false
		}
		if pruned == 0 && len(b.items) > 0 {
			d.renderer.Submit(b.items)
		}
		result := Continue
		switch {
		case b.rec == nil:
		case pruned > 0 && b.end:
			pruned--
		case pruned > 0:
			pruned++
		case b.end:
			result = d.call(b.rec.control.callbacks[Draw].Post, b.rec.self, b.matrix)
		default:
			if result = d.call(b.rec.control.callbacks[Draw].Pre, b.rec.self, b.matrix); result == Prune {
				pruned = 1
			}
		}
		if result == Terminate {
			d.submitAdded()
			return true
		}
	}
}

func (d *drawer) addItem(set *pr.GeoSet, m *mgl64.Mat4) {
	matrix := d.added.NewMatrix()
	*matrix = *m
	d.added.Add(pr.Item{GeoSet: set, Matrix: matrix})
}

// submitAdded submits what callbacks have added, after the whole scene in order.
func (d *drawer) submitAdded() {
	items := d.added.Items()[d.sent:]
	if len(items) == 0 {
		return
	}
	for i := range items {
		items[i].Order |= 1 << 31
	}
	d.sent += len(items)
	d.renderer.Submit(items)
}
