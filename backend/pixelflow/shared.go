package pixelflow

import (
	"errors"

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

// Resources gives package cluster what r keeps between views, such as the pictures of target
// textures, which nodes draw too. No view may be in flight while it uses them.
func (r *Renderer) Resources() *resource.Settings { return &r.settings }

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
		return j.sharePageDepths()
	case j.receiver != nil:
		return j.receiver.Gather()
	}
	return nil
}
