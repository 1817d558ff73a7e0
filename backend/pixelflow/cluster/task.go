package cluster

import (
	"encoding/binary"
	"fmt"
	"slices"
	"unsafe"

	"github.com/reprise3d/reprise/backend/pixelflow"
	"github.com/reprise3d/reprise/backend/pixelflow/cluster/internal/link"
	"github.com/reprise3d/reprise/backend/pixelflow/cluster/internal/packs"
	"github.com/reprise3d/reprise/backend/pixelflow/cluster/internal/parcel"
	"github.com/reprise3d/reprise/backend/pixelflow/cluster/internal/wire"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/share"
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
	j, limit := &t.job, t.node.store.Limit
	switch {
	case min(j.Size.X, j.Size.Y) < 1 || max(j.Size.X, j.Size.Y) > pr.MaxImageSize, j.Base != 0 && j.Base != t.session.serial:
		return wire.ErrDamaged
	case int64(len(j.Changes.Steps))*int64(unsafe.Sizeof(parcel.Line{})) > limit:
		return fmt.Errorf("%d items are too many for its cache of %d MB", len(j.Changes.Steps), limit>>20)
	case j.Base == 0:
		t.session.list = nil
	}
	if t.session.list, err = j.Changes.Apply(make(parcel.List, 0, len(j.Changes.Steps)), t.session.list); err != nil {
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

// bufferBytes returns the most that the job's frame and shadow maps can take.
func (t *task) bufferBytes() float64 {
	const mapsPerLight, sensorBytes = 4, 20
	j, perPixel := &t.job, 4.0
	if j.Whole && j.Outputs != 0 {
		perPixel += sensorBytes
	}
	bytes, side := perPixel*float64(j.Size.X*j.Size.Y), float64(max(j.Settings.ShadowSize, 1024))
	for _, l := range t.view.Lights {
		if l.Shadows {
			bytes += mapsPerLight * 4 * side * side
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
			if blobs, err = t.fetch(m.Data); err != nil {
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

// An easel is a renderer with its memory, which one task at a time borrows.
type easel struct {
	*pixelflow.Renderer
	settings settings
	whole    bool
	role     share.Role
	frame    *pr.Frame
	outputs  pr.Outputs
	depths   []byte
}

func (n *node) borrowEasel(j *job) (*easel, error) {
	n.mu.Lock()
	defer n.mu.Unlock()
	for i, e := range slices.Backward(n.idle) {
		if e.settings == j.Settings && e.whole == j.Whole {
			n.idle = slices.Delete(n.idle, i, i+1)
			return e, nil
		}
	}
	s := j.Settings
	r, err := pixelflow.New(pixelflow.Config{
		Samples: s.Samples, ShadeSamples: s.ShadeSamples, Anisotropy: s.Anisotropy, ShadowSize: s.ShadowSize, Threads: n.Threads, SIMD: n.SIMD,
	})
	if err != nil {
		return nil, err
	}
	e := &easel{Renderer: r, settings: s, whole: j.Whole}
	if !j.Whole {
		share.Assign(r, &e.role)
	}
	return e, nil
}

func (n *node) returnEasel(e *easel) {
	const maxIdle = 4
	e.role = share.Role{}
	n.mu.Lock()
	defer n.mu.Unlock()
	n.idle = append(n.idle, e)
	n.idle = slices.Delete(n.idle, 0, max(len(n.idle)-maxIdle, 0))
}

func (t *task) draw() error {
	j, outputs := &t.job, pr.Outputs(0)
	e, err := t.node.borrowEasel(j)
	if err != nil {
		return err
	}
	if j.Whole {
		outputs = j.Outputs
		for i := range t.items {
			t.items[i].ID = t.items[i].Order
		}
	}
	if e.frame == nil || e.frame.Rect.Size() != j.Size || e.outputs != outputs {
		e.frame, e.outputs = pr.NewFrame(j.Size.X, j.Size.Y, outputs), outputs
	}
	e.role = share.Role{
		Normals: j.Outputs&pr.OutputNormals != 0,
		Shadows: func(maps [][]float32) error { return t.shareShadows(e, maps) },
		Send: func(region int, fragments []byte) error {
			return t.link.Send(regionMessage, binary.LittleEndian.AppendUint32(fragments, uint32(region)))
		},
	}
	start := processTime()
	if err := e.Begin(e.frame, &t.view); err != nil {
		return err
	}
	e.Submit(t.items)
	stats, err := e.End()
	defer t.node.returnEasel(e) // not before: one that has panicked is thrown away
	if err != nil {
		return err
	}
	t.result.Shaded, t.result.Draw = stats.Shaded, processTime()-start
	if f := e.frame; j.Whole {
		t.result.Pix, t.result.Depth, t.result.IDs, t.result.Normals = slices.Clone(f.Pix), slices.Clone(f.Depth), slices.Clone(f.IDs), slices.Clone(f.Normals)
	}
	return nil
}

// shareShadows sends the node's shadow maps, and takes in everyone's.
func (t *task) shareShadows(e *easel, maps [][]float32) error {
	if len(maps) == 0 || t.job.Alone {
		return nil
	}
	e.depths = share.AppendDepths(e.depths[:0], maps)
	if err := t.link.Send(shadowMessage, e.depths); err != nil {
		return err
	}
	m, err := t.link.Receive(t.link.Context())
	if err != nil {
		return err
	}
	if m.Kind != shadowMessage {
		return wire.ErrDamaged
	}
	return share.MergeDepths(maps, m.Data)
}
