package cluster

import (
	"slices"

	"github.com/reprise3d/reprise/backend/pixelflow/cluster/internal/parcel"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/transport"
	"github.com/reprise3d/reprise/pr"
)

// splitGeometry has the nodes draw and shade a share of the items each, and composites their
// samples.
func (r *Renderer) splitGeometry(view *pr.View) error {
	if err := r.packer.Pack(view, r.items, parcel.Pieces); err != nil {
		return err
	}
	// The local renderer draws the background, and calls gather and region.
	here := *r.view
	here.Occlusion = false // it shades no surface
	if err := r.local.Begin(r.frame, &here); err != nil {
		return err
	}
	_, err := r.local.EndAsReceiver(&transport.Receiver{
		Gather:   r.gather,
		Region:   r.region,
		Item:     r.packer.Item,
		Element:  r.packer.Element,
		Outlines: slices.ContainsFunc(r.items, func(it *pr.Item) bool { return it.Extras != nil && it.Extras.Accent.Outline[3] > 0 }),
	})
	if slices.ContainsFunc(r.workers, func(w *worker) bool { return w.result.Unrefracted }) {
		r.cluster.warnedOfGlass.Do(func() {
			r.cluster.config.Log.Warn("glass does not refract or blur while a cluster splits the geometry, since no node has the whole picture")
		})
	}
	return err
}

// gather has the nodes draw the view, and keeps their regions. The local renderer
// calls it.
func (r *Renderer) gather() error {
	return r.retry(func() error {
		if err := r.enlist(); err != nil {
			return err
		}
		lists := make([]parcel.List, len(r.members))
		r.packer.Deal(r.members, lists)
		var shares []assignment
		for _, list := range lists {
			shares = append(shares, assignment{roster: r.newRoster(list), alone: len(lists) == 1})
		}
		return r.attempt(shares, newMeeting(len(lists)))
	})
}

// region returns what the nodes made of a region.
func (r *Renderer) region(i int) (shares [][]byte) {
	for _, w := range r.workers {
		if data := w.regions[uint32(i)]; data != nil {
			shares = append(shares, data)
		}
	}
	return shares
}
