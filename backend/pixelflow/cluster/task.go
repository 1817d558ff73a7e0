package cluster

import (
	"encoding/binary"
	"fmt"
	"slices"
	"time"
	"unsafe"

	"github.com/reprise3d/reprise/backend/pixelflow"
	"github.com/reprise3d/reprise/backend/pixelflow/cluster/internal/link"
	"github.com/reprise3d/reprise/backend/pixelflow/cluster/internal/packs"
	"github.com/reprise3d/reprise/backend/pixelflow/cluster/internal/parcel"
	"github.com/reprise3d/reprise/backend/pixelflow/cluster/internal/wire"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/transport"
	"github.com/reprise3d/reprise/internal/cputime"
	"github.com/reprise3d/reprise/pr"
)

// A task is a node's work on one job.
type task struct {
	node    *node
	link    *link.Link
	session session
	job     job
	view    pr.View
	items   []pr.Item
	result  result
}

func (t *task) run() (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("panic: %v", cause)
		}
	}()
	if err := expect(t.link.Context(), t.link, jobMessage, &t.job); err != nil {
		return err
	}
	j := &t.job
	limit := t.node.store.Limit
	var changes parcel.Changes
	if err := wire.Unmarshal(j.Changes, &changes, nil); err != nil {
		return err
	}
	switch {
	case !j.valid(), j.Base != 0 && j.Base != t.session.serial:
		return wire.ErrDamaged
	case int64(len(changes.Steps))*int64(unsafe.Sizeof(parcel.Line{})) > limit:
		return fmt.Errorf("%d items are too many for its cache of %d MB", len(changes.Steps), limit>>20)
	case j.Base == 0:
		t.session.list = nil
	}
	t.session.list, err = changes.Apply(make(parcel.List, 0, len(changes.Steps)), t.session.list)
	if err != nil {
		return err
	}
	t.session.serial = j.Serial
	t.node.keepSession(t.session)
	if err := t.load(); err != nil {
		return err
	}
	if need := t.bufferBytes(); need > float64(limit) {
		return fmt.Errorf("the picture and its shadow maps need %.0f MB, more than its cache of %d MB", need/(1<<20), limit>>20)
	}
	return t.draw()
}

func (j *job) valid() bool {
	if min(j.Size.X, j.Size.Y) < 1 || max(j.Size.X, j.Size.Y) > pr.MaxImageSize {
		return false
	}
	return 0 <= j.Regions.First && j.Regions.First <= j.Regions.End && j.Regions.End <= transport.WholeRun(j.Size).End
}

// bufferBytes returns about how much memory the job's frame and shadow maps take.
func (t *task) bufferBytes() float64 {
	const shadowTexelsPerLight = 4 // times the square of the shadow size
	j := &t.job
	words := 1
	for output := range j.Outputs.All() {
		if _, perPixel := new(pr.Frame).Words(output); j.Regions.Len() > 0 {
			words += perPixel
		}
	}
	bytes := float64(4 * words * j.Size.X * j.Size.Y)
	side := float64(max(j.Settings.ShadowSize, 1024))
	for _, l := range t.view.Lights {
		if l.Shadows {
			bytes += shadowTexelsPerLight * 4 * side * side
		}
	}
	return bytes
}

// load makes the view and its items, asking for whatever the node lacks.
func (t *task) load() error {
	load := t.node.store.NewLoad()
	const rounds = 4 // geometry and states, then the images and programs that they name
	for range rounds {
		t.items = slices.Grow(t.items[:0], len(t.session.list))
		missing, err := load.Build(&t.view, &t.items, t.job.View, t.session.list)
		if err != nil || len(missing) == 0 {
			return err
		}
		if err := t.link.Send(missingMessage, wire.Marshal(&missing)); err != nil {
			return err
		}
		if err := t.takeSupplies(load); err != nil {
			return err
		}
	}
	return fmt.Errorf("%w: the blobs that were asked for did not come", link.ErrBroken)
}

func (t *task) takeSupplies(load *parcel.Load) error {
	for {
		m, err := t.link.Receive(t.link.Context())
		var blobs [][]byte
		switch {
		case err != nil || m.Kind == doneMessage:
			return err
		case m.Kind == blobMessage:
			blobs = [][]byte{m.Data}
		case m.Kind != packMessage:
			return wire.ErrDamaged
		default:
			blobs, err = t.fetch(m.Data)
			if err != nil {
				return err
			}
		}
		for _, blob := range blobs {
			if err := load.Supply(blob); err != nil {
				return err
			}
		}
	}
}

// fetch returns the blobs of the pack that a message describes.
func (t *task) fetch(message []byte) (blobs [][]byte, err error) {
	var parts []packs.Part
	if err := wire.Unmarshal(message, &parts, nil); err != nil {
		return nil, err
	}
	if limit := t.node.store.Limit; packs.Size(parts) > limit {
		return nil, fmt.Errorf("its share of the scene does not fit its cache of %d MB", limit>>20)
	}
	pack, err := t.node.packs.Get(t.link.Context(), parts)
	if err != nil {
		return nil, fmt.Errorf("%w with the store of packs: %w", link.ErrBroken, err)
	}
	err = wire.Unmarshal(pack, &blobs, nil)
	return blobs, err
}

// A canvas is a renderer with its memory, which one task at a time borrows.
type canvas struct {
	*pixelflow.Renderer
	settings pixelflow.Config
	frame    pr.Frame
	message  []byte // kept for its memory
}

func (n *node) borrowCanvas(s pixelflow.Config) (*canvas, error) {
	n.mu.Lock()
	defer n.mu.Unlock()
	for i, c := range slices.Backward(n.idle) {
		if c.settings == s {
			n.idle = slices.Delete(n.idle, i, i+1)
			return c, nil
		}
	}
	config := portable(s)
	config.Threads, config.SIMD = n.Threads, n.SIMD
	r, err := pixelflow.New(config)
	if err != nil {
		return nil, err
	}
	return &canvas{Renderer: r, settings: s}, nil
}

func (n *node) returnCanvas(c *canvas) {
	const maxIdle = 4
	n.mu.Lock()
	defer n.mu.Unlock()
	n.idle = append(n.idle, c)
	n.idle = slices.Delete(n.idle, 0, max(len(n.idle)-maxIdle, 0))
}

func (t *task) draw() error {
	c, err := t.node.borrowCanvas(t.job.Settings)
	if err != nil {
		return err
	}
	defer t.node.returnCanvas(c)
	draw := t.drawShare
	if t.job.Regions.Len() > 0 {
		draw = t.drawRegions
	}
	start := cputime.Used()
	stats, err := draw(c)
	t.result.Shaded = stats.Shaded
	t.result.Draw = cputime.Used() - start
	return err
}

// begin submits the task's items, to be drawn into a frame with the given outputs.
func (t *task) begin(c *canvas, outputs pr.Outputs) error {
	c.frame.Reshape(t.job.Size.X, t.job.Size.Y, outputs)
	if err := c.Begin(&c.frame, &t.view); err != nil {
		return err
	}
	c.Submit(t.items)
	return nil
}

// drawRegions draws the job's regions, and sends their finished pixels.
func (t *task) drawRegions(c *canvas) (pr.DrawStats, error) {
	j := &t.job
	if err := t.begin(c, j.Outputs); err != nil {
		return pr.DrawStats{}, err
	}
	t.result.Costs = make([]time.Duration, j.Regions.Len())
	stats, err := c.EndAsPart(&transport.Part{Run: j.Regions, Costs: t.result.Costs})
	if err != nil {
		return stats, err
	}
	for _, area := range j.Regions.Areas(j.Size) {
		for !area.Empty() {
			c.message = appendRows(c.message[:0], &c.frame, &area, t.link.PacketSize())
			if err := t.link.SendPlain(pixelsMessage, c.message); err != nil {
				return stats, err
			}
		}
	}
	return stats, nil
}

// drawShare draws the node's share of the geometry, and sends each region as it is done.
func (t *task) drawShare(c *canvas) (pr.DrawStats, error) {
	if err := t.begin(c, 0); err != nil {
		return pr.DrawStats{}, err
	}
	keys := make([]uint32, len(t.session.list)) // it has a line for each item
	for i := range keys {
		keys[i] = t.session.list[i].Keys
	}
	others := attendee{t, c}
	sender := transport.Sender{
		Keys:      keys,
		Normals:   t.job.Outputs&pr.OutputNormals != 0,
		Shadows:   others,
		Occluders: others.Occluders,
		Region: func(region int, fragments []byte) error {
			return t.link.Send(regionMessage, binary.LittleEndian.AppendUint32(fragments, uint32(region)))
		},
	}
	stats, err := c.EndAsSender(&sender)
	t.result.Unrefracted = sender.Unrefracted
	return stats, err
}
