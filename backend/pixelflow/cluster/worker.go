package cluster

import (
	"cmp"
	"context"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"sync"

	"github.com/reprise3d/reprise/backend/pixelflow/cluster/internal/link"
	"github.com/reprise3d/reprise/backend/pixelflow/cluster/internal/parcel"
	"github.com/reprise3d/reprise/backend/pixelflow/cluster/internal/wire"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/transport"
	"github.com/reprise3d/reprise/pr"
)

// A worker is the client's end of one node's job.
type worker struct {
	cluster *Cluster
	link    *link.Link
	name    string
	job     job
	roster  *roster
	packed  int64 // bytes that went through the store of packs

	// What has come back: the fragments of each region, or finished pixels, which go straight
	// to the frame.
	regions map[uint32][]byte
	pixels  pixelReader
	result  result
}

// A roster is a list of items as it is sent to one node, or to several.
type roster struct {
	serial uint64
	list   parcel.List

	mu      sync.Mutex
	changes map[uint64][]byte // from each earlier list that a node has, by its serial number
}

func (r *Renderer) newRoster(list parcel.List) *roster {
	r.serial++
	return &roster{serial: r.serial, list: list, changes: map[uint64][]byte{}}
}

// changesSince returns the encoded changes from an earlier roster.
func (r *roster) changesSince(base *roster) []byte {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.changes[base.serial] == nil {
		changes := r.list.Diff(base.list)
		r.changes[base.serial] = wire.Marshal(&changes)
	}
	return r.changes[base.serial]
}

// An assignment is what one node is asked to draw. Its last fields are those of a [job].
type assignment struct {
	roster  *roster
	regions transport.Run
	alone   bool
}

// maxAhead limits what a node may have sent that has not been read.
const maxAhead = 8 << 30

// newWorker opens a link, and returns the call that brings a node to it.
func (r *Renderer) newWorker(ctx context.Context, a assignment) (*worker, []byte, error) {
	l, err := link.Open(ctx, r.cluster.conn, "", r.cluster.config.Patience, maxAhead)
	if err != nil {
		return nil, nil, err
	}
	w := &worker{cluster: r.cluster, link: l, roster: a.roster, regions: map[uint32][]byte{}}
	w.job = job{
		Settings: r.settings,
		Size:     r.viewport.Size(),
		Outputs:  r.frame.Outputs() &^ pr.OutputFlow, // which no renderer fills
		Regions:  a.regions,
		Alone:    a.alone,
		View:     r.packer.View(),
		Serial:   a.roster.serial,
	}
	w.pixels = pixelReader{frame: r.frame, corner: r.viewport.Min, outputs: w.job.Outputs, awaited: a.regions.Areas(w.job.Size)}
	data, err := json.Marshal(call{protocol, l.Inbox(), r.session})
	return w, data, err
}

var errNoAnswer = fmt.Errorf("%w: no answer came", link.ErrBroken)

// start waits a while for a node's hello, and sends it the job. Sent has the last roster that
// each node was given.
func (w *worker) start(ctx context.Context, sent map[string]*roster) error {
	ctx, cancel := context.WithTimeoutCause(ctx, w.cluster.config.Patience, errNoAnswer)
	defer cancel()
	var h hello
	if err := expect(ctx, w.link, helloMessage, &h); err != nil {
		return err
	}
	if !validName.MatchString(h.Name) {
		return wire.ErrDamaged
	}
	w.name = h.Name
	base := sent[h.Name]
	if base == nil || base.serial != h.List {
		base = new(roster)
	}
	w.job.Base = base.serial
	w.job.Changes = w.roster.changesSince(base)
	return w.link.Send(jobMessage, wire.Marshal(&w.job))
}

// finish serves the node until its result comes. The meeting may be nil.
func (w *worker) finish(ctx context.Context, blobs func() map[wire.Hash]*parcel.Blob, meeting *meeting) error {
	for {
		m, err := w.link.Receive(ctx)
		switch {
		case err != nil:
		case m.Kind == missingMessage:
			err = w.supply(ctx, m.Data, blobs())
		case m.Kind == meetingMessage && meeting != nil:
			m.Data, err = meeting.join(ctx, m.Data)
			if err == nil {
				err = w.link.Send(meetingMessage, m.Data)
			}
		case m.Kind == regionMessage && len(m.Data) > 4:
			end := len(m.Data) - 4
			w.regions[binary.LittleEndian.Uint32(m.Data[end:])] = m.Data[:end]
		case m.Kind == pixelsMessage:
			err = w.pixels.read(m.Data)
		case m.Kind == resultMessage:
			err = w.readResult(m.Data)
			if err == nil && (len(w.pixels.awaited) > 0 || len(w.result.Costs) != w.job.Regions.Len()) {
				return wire.ErrDamaged
			}
			return err
		default:
			err = wire.ErrDamaged
		}
		if err != nil {
			return w.lastWord(err)
		}
	}
}

// lastWord returns the node's reason for hanging up, if it gave one, or else err.
func (w *worker) lastWord(err error) error {
	for w.link.Context().Err() != nil {
		m, end := w.link.Receive(w.link.Context())
		if end != nil {
			break
		}
		if m.Kind == resultMessage {
			return cmp.Or(w.readResult(m.Data), err)
		}
	}
	return err
}

func (w *worker) readResult(data []byte) error {
	switch err := wire.Unmarshal(data, &w.result, nil); {
	case err != nil || w.result.Error == "":
		return err
	case w.result.Retry:
		w.cluster.packs.Forget() // the server may have lost one
		return fmt.Errorf("%w: it said: %s", link.ErrBroken, w.result.Error)
	}
	return errors.New(w.result.Error)
}

func (w *worker) stats() NodeStats {
	return NodeStats{
		Name: w.name, Pieces: len(w.roster.list), Regions: w.job.Regions.Len(), CPU: w.result.CPU, Draw: w.result.Draw, Memory: w.result.Memory,
		BytesIn: w.link.Bytes.Out.Load() + w.packed, BytesOut: w.link.Bytes.In.Load(),
	}
}
