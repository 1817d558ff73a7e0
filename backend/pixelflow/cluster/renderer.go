package cluster

import (
	"crypto/rand"
	"errors"
	"fmt"
	"image"
	"time"

	"github.com/reprise3d/reprise/backend/pixelflow"
	"github.com/reprise3d/reprise/backend/pixelflow/cluster/internal/balance"
	"github.com/reprise3d/reprise/backend/pixelflow/cluster/internal/parcel"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/resource"
	"github.com/reprise3d/reprise/pr"
)

// A Renderer draws views on a cluster's nodes. One goroutine at a time may use it.
//
// End fails, naming the cause, for shaders and primitives that are not pfman's.
type Renderer struct {
	cluster  *Cluster
	session  string
	settings pixelflow.Config // what the nodes are told
	local    *pixelflow.Renderer
	queued   bool
	split    Split
	members  []string                           // the nodes that shared the last picture
	sent     map[string]*roster                 // the last that each node was sent
	serial   uint64                             // of the last roster
	costs    map[image.Rectangle]*balance.Costs // of the regions of each viewport

	// The view in hand.
	view     *pr.View
	frame    *pr.Frame
	viewport image.Rectangle
	items    []*pr.Item
	packer   parcel.Packer
	workers  []*worker // those that drew it
	stats    []NodeStats
}

var _ pr.Renderer = (*Renderer)(nil)

// NewRenderer returns a renderer that shares out each picture, as [Config.Split] says.
//
// The nodes choose their own Threads and SIMD; those of config are for what is drawn here.
// Its Renderers, Shaders, ShowRenderers and StreamTextures have no effect.
func (c *Cluster) NewRenderer(config pixelflow.Config) (*Renderer, error) {
	config.Renderers = 1
	config.Shaders = 0
	config.ShowRenderers = false
	config.StreamTextures = false // or each node would show whatever level it had reached
	local, err := pixelflow.New(config)
	if err != nil {
		return nil, err
	}
	return &Renderer{
		cluster:  c,
		session:  rand.Text(),
		settings: portable(config),
		local:    local,
		split:    c.config.Split,
		packer:   parcel.Packer{Resources: resource.SettingsOf(local)},
		sent:     map[string]*roster{},
		costs:    map[image.Rectangle]*balance.Costs{},
	}, nil
}

// NewQueueRenderer returns a renderer that puts each whole picture in a work queue, for
// the first node that is free. End waits for the picture, so it takes at least as many
// of these renderers, on as many goroutines, as there are nodes to keep busy.
func (c *Cluster) NewQueueRenderer(config pixelflow.Config) (*Renderer, error) {
	r, err := c.NewRenderer(config)
	if err == nil {
		r.queued = true
	}
	return r, err
}

// Begin starts to draw v into f, which may be nil if v has a target.
func (r *Renderer) Begin(f *pr.Frame, v *pr.View) error {
	r.view = nil
	if v.Target != nil {
		if !v.Target.IsTarget() {
			return errors.New("the view's target is not a target texture")
		}
		f = resource.SettingsOf(r.local).Targets.Of(v.Target).Frame
	}
	if err := errors.Join(f.Validate(), v.Camera.Validate()); err != nil {
		return err
	}
	r.viewport = v.Viewport
	if r.viewport.Empty() {
		r.viewport = f.Rect
	}
	if !r.viewport.In(f.Rect) {
		return fmt.Errorf("viewport %v is not inside the frame, %v", r.viewport, f.Rect)
	}
	if v.Overlay != pr.NoOverlay {
		if err := r.local.Begin(f, v); err != nil {
			return err
		}
	}
	r.view = v
	r.frame = f
	r.items = r.items[:0]
	return nil
}

// drawsHere reports whether the view in hand is drawn by this process. An overlay is, since
// sending the picture under it to the nodes and back would take longer than a HUD does.
func (r *Renderer) drawsHere() bool { return r.view != nil && r.view.Overlay != pr.NoOverlay }

// Submit adds items to the view that was begun.
func (r *Renderer) Submit(items []pr.Item) {
	if r.drawsHere() {
		r.local.Submit(items)
		return
	}
	for i := 0; i < len(items) && r.view != nil; i++ {
		if it := &items[i]; it.GeoSet != nil && len(it.GeoSet.Elements().Indices) > 0 {
			r.items = append(r.items, it)
		}
	}
}

// End draws the view, and returns when it is complete.
func (r *Renderer) End() (pr.DrawStats, error) {
	if r.view == nil {
		return pr.DrawStats{}, errors.New("no view was begun")
	}
	if r.drawsHere() {
		r.view, r.frame = nil, nil
		r.stats = r.stats[:0]
		return r.local.End()
	}
	err := r.draw()
	stats := r.packer.Stats()
	r.stats = r.stats[:0]
	for _, w := range r.workers {
		stats.Shaded += w.result.Shaded
		r.stats = append(r.stats, w.stats())
	}
	if r.view.Target != nil {
		resource.SettingsOf(r.local).Targets.Of(r.view.Target).Drawn()
	}
	r.packer.Release()
	clear(r.items)
	r.view, r.frame, r.workers = nil, nil, nil
	return stats, err
}

func (r *Renderer) draw() error {
	view := *r.view // as a node sees it, in a frame of its own
	view.Target = nil
	if !view.Occlusion {
		view.Scenery = nil
	}
	view.Viewport = image.Rectangle{}
	if r.queued {
		if err := r.packer.Pack(&view, r.items, parcel.Whole); err != nil {
			return err
		}
		return r.queue()
	}
	if r.split != SplitGeometry {
		if err := r.splitScreen(&view); !errors.Is(err, errTooLarge) {
			return err
		}
		r.split = SplitGeometry // for good, or nodes would be sent the scene in both forms by turns
		r.packer.Release()
	}
	return r.splitGeometry(&view)
}

// NodeStats is one node's part in a picture.
type NodeStats struct {
	Name string
	// Pieces is its number of items, counting each part of a GeoSet that was cut up.
	Pieces int
	// Regions is how many squares of 64 pixels it finished. It is 0 if the geometry was split.
	Regions int
	// CPU is the processor time that its process used meanwhile, and Draw the part of
	// that spent on drawing and sending. They are zero where it does not run on Unix.
	CPU, Draw time.Duration
	// Memory is its estimate of the bytes of scenes in its cache.
	Memory int64
	// BytesIn counts what it was sent, and BytesOut what it sent back.
	BytesIn, BytesOut int64
}

// Stats describes the nodes' work on the last view. It must not be called while r draws.
func (r *Renderer) Stats() []NodeStats { return append([]NodeStats(nil), r.stats...) }
