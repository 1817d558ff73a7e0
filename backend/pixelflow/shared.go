package pixelflow

import (
	"errors"
	"math"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/raster"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/resource"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/transport"
	"github.com/reprise3d/reprise/pr"
)

// EndAsSender takes the place of End for package cluster, on a node. The view's regions are
// encoded for another process to finish, and its frame is left as it is.
func (r *Renderer) EndAsSender(s *transport.Sender) (pr.DrawStats, error) {
	return r.endShared(s, nil)
}

// EndAsReceiver takes the place of End for package cluster, on a client. The view has no items
// of its own, and the regions that nodes have drawn are composited over its background.
func (r *Renderer) EndAsReceiver(from *transport.Receiver) (pr.DrawStats, error) {
	return r.endShared(nil, from)
}

func init() {
	resource.SettingsOf = func(r pr.Renderer) *resource.Settings { return &r.(*Renderer).settings }
}

func (r *Renderer) endShared(sender *transport.Sender, receiver *transport.Receiver) (pr.DrawStats, error) {
	if r.config.Renderers > 1 {
		r.begun = nil
		return pr.DrawStats{}, errors.New("a process that shares a picture must have one renderer")
	}
	if j := r.begun; j != nil {
		j.sender = sender
		j.receiver = receiver
	}
	return r.End()
}

// meetOthers waits for what the regions need from other processes that share the picture.
func (j *job) meetOthers() error {
	switch {
	case j.sender != nil:
		j.sender.Unrefracted = j.list.refracts
		return j.sharePageDepths()
	case j.receiver != nil:
		return j.receiver.Gather()
	}
	return nil
}

// drawOwnDepths draws a sender's share of one region of the depth picture. It is 0 where empty.
func (o *occlusionStage) drawOwnDepths(w *worker, region int) {
	w.rasterise(&o.pass, region, 0)
	for w.loadMisses() { // a sender cannot draw the view again
		w.rasterise(&o.pass, region, 0)
	}
	drawn := &w.buffer[0]
	o.eachPooled(region, func(pixel int, depth *float32) {
		*depth = 0
		if drawn.ID[pixel] != 0 {
			*depth = drawn.Z[pixel]
		}
	})
}

// takePooledDepths gives the screen one region of the picture that all the senders have drawn.
func (o *occlusionStage) takePooledDepths(w *worker, region int) {
	plane := &w.tile.Buffer[0]
	o.eachPooled(region, func(pixel int, depth *float32) {
		plane.Z[pixel] = *depth
		plane.ID[pixel] = math.Float32bits(*depth) // it matters only whether it is 0
	})
	o.screen.SetDepths(o.pass.region(region), plane)
}

// eachPooled calls use with each pixel of a region, and its place in the pooled picture.
func (o *occlusionStage) eachPooled(region int, use func(pixel int, depth *float32)) {
	rect, width := o.pass.region(region), o.screen.Projection.Size.X
	for y := range rect.Dy() {
		row := o.pooled[(rect.Min.Y+y)*width+rect.Min.X:][:rect.Dx()]
		for x := range row {
			use(y*raster.Size+x, &row[x])
		}
	}
}
