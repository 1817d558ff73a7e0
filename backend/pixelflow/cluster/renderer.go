package cluster

import (
	"crypto/rand"
	"errors"
	"fmt"
	"image"
	"time"

	"github.com/reprise3d/reprise/backend/pixelflow"
	"github.com/reprise3d/reprise/backend/pixelflow/cluster/internal/parcel"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/transport"
	"github.com/reprise3d/reprise/pr"
)

// A Renderer draws views on a cluster's nodes. One goroutine at a time may use it.
//
// End fails, naming the cause, for shaders and primitives that are not pfman's.
type Renderer struct {
	cluster  *Cluster
	session  string
	settings settings
	local    *pixelflow.Renderer // composites; nil if whole pictures are queued
	receiver transport.Receiver
	members  []string            // the nodes that shared the last picture
	lists    map[string]sentList // the last that each node was sent
	serial   uint64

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

type sentList struct {
	serial uint64
	list   parcel.List
}

// NewRenderer returns a renderer that shares out each picture. Every node holds, draws
// and shades part of the geometry, and this process composites their samples.
//
// The nodes choose their own Threads and SIMD; those of config are for compositing.
// Its Renderers, Shaders and ShowRenderers have no effect.
func (c *Cluster) NewRenderer(config pixelflow.Config) (*Renderer, error) {
	config.Renderers, config.Shaders, config.ShowRenderers = 1, 0, false
	local, err := pixelflow.New(config)
	if err != nil {
		return nil, err
	}
	r := &Renderer{
		cluster: c, session: rand.Text(), local: local, lists: map[string]sentList{},
		settings: settings{config.Samples, config.Anisotropy, config.ShadowSize, config.ShadeSamples},
	}
	r.receiver = transport.Receiver{Shadows: r.gather, Region: r.region, Item: r.packer.Item}
	return r, nil
}

// NewQueueRenderer returns a renderer that puts each whole picture in a work queue, for
// the first node that is free. End waits for the picture, so it takes at least as many
// of these renderers, on as many goroutines, as there are nodes to keep busy.
func (c *Cluster) NewQueueRenderer(config pixelflow.Config) (*Renderer, error) {
	r, err := c.NewRenderer(config)
	if err == nil {
		r.local = nil
	}
	return r, err
}

// Begin starts to draw v into f, which may be nil if v has a target.
func (r *Renderer) Begin(f *pr.Frame, v *pr.View) error {
	r.view = nil
	if v.Target != nil {
		if v.Target.Pix(v.Stamp) != nil {
			return errors.New("the view's target is not a target texture")
		}
		f = r.packer.Target(v.Target)
	}
	if err := errors.Join(f.Validate(), v.Camera.Validate()); err != nil {
		return err
	}
	if r.viewport = v.Viewport; r.viewport.Empty() {
		r.viewport = f.Rect
	}
	if !r.viewport.In(f.Rect) {
		return fmt.Errorf("viewport %v is not inside the frame, %v", r.viewport, f.Rect)
	}
	r.view, r.frame, r.items = v, f, r.items[:0]
	return nil
}

// Submit adds items to the view that was begun.
func (r *Renderer) Submit(items []pr.Item) {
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
	err := r.draw()
	stats := r.packer.Stats()
	r.stats = r.stats[:0]
	for _, w := range r.workers {
		stats.Shaded, r.stats = stats.Shaded+w.result.Shaded, append(r.stats, w.stats())
	}
	if r.view.Target != nil {
		r.packer.Target(r.view.Target) // the view may have used the picture that it replaced
	}
	r.packer.Release()
	clear(r.items)
	r.view, r.frame, r.workers = nil, nil, nil
	return stats, err
}

func (r *Renderer) draw() error {
	sent := *r.view
	if sent.Target, sent.Viewport = nil, (image.Rectangle{}); r.local != nil {
		sent.Image, sent.LUT = pr.Effect{}, nil // they need the finished picture
	}
	if err := r.packer.Pack(&sent, r.items); err != nil {
		return err
	}
	if r.local == nil {
		return r.queue()
	}
	here := *r.view
	here.Target = nil
	if err := r.composite(r.frame, &here); err != nil || r.view.Target == nil {
		return err
	}
	return r.composite(nil, r.view) // for image shaders, which read targets here
}

// composite has the local renderer draw the background, and call gather and region.
func (r *Renderer) composite(f *pr.Frame, v *pr.View) error {
	if err := r.local.Begin(f, v); err != nil {
		return err
	}
	_, err := r.local.EndAsReceiver(&r.receiver)
	return err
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

// NodeStats is one node's part in a picture.
type NodeStats struct {
	Name string
	// Pieces is its number of items, counting each part of a GeoSet that was cut up.
	Pieces int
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
