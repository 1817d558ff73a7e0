package cluster

import (
	"cmp"
	"context"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"

	"github.com/reprise3d/reprise/backend/pixelflow/cluster/internal/link"
	"github.com/reprise3d/reprise/backend/pixelflow/cluster/internal/parcel"
	"github.com/reprise3d/reprise/backend/pixelflow/cluster/internal/wire"
)

// A worker is the client's end of one node's job.
type worker struct {
	cluster *Cluster
	link    *link.Link
	name    string
	job     job
	list    parcel.List
	sent    sentList // the last list that the node is known to have been sent
	packed  int64    // bytes that went through the store of packs

	regions map[uint32][]byte
	result  result
}

// maxAhead limits what a node may have sent that has not been read.
const maxAhead = 8 << 30

// newWorker opens a link, and returns the call that brings a node to it.
func (r *Renderer) newWorker(ctx context.Context, list parcel.List, alone bool) (*worker, []byte, error) {
	l, err := link.Open(ctx, r.cluster.conn, "", r.cluster.config.Patience, maxAhead)
	if err != nil {
		return nil, nil, err
	}
	r.serial++
	w := &worker{cluster: r.cluster, link: l, list: list, regions: map[uint32][]byte{}, job: job{
		Settings: r.settings, Size: r.viewport.Size(), Outputs: r.frame.Outputs(),
		Whole: r.local == nil, Alone: alone, View: r.packer.View(), Serial: r.serial,
	}}
	data, err := json.Marshal(call{protocol, l.Inbox(), r.session})
	return w, data, err
}

var errNoAnswer = fmt.Errorf("%w: no answer came", link.ErrBroken)

// start waits a while for a node's hello, and sends it the job.
func (w *worker) start(ctx context.Context, lists map[string]sentList) error {
	ctx, cancel := context.WithTimeoutCause(ctx, w.cluster.config.Patience, errNoAnswer)
	defer cancel()
	var h hello
	if err := expect(ctx, w.link, helloMessage, &h); err != nil {
		return err
	}
	if !validName.MatchString(h.Name) {
		return wire.ErrDamaged
	}
	var base sentList
	if w.name = h.Name; lists[h.Name].serial == h.List {
		base = lists[h.Name]
	}
	w.job.Base, w.job.Changes = base.serial, w.list.Diff(base.list)
	w.sent = sentList{w.job.Serial, w.list}
	return w.link.Send(jobMessage, wire.Marshal(&w.job))
}

// finish serves the node until its result comes. Shadows is given the node's maps,
// and returns everyone's.
func (w *worker) finish(ctx context.Context, blobs func() map[wire.Hash]*parcel.Blob, shadows func([]byte) ([]byte, error)) error {
	for {
		m, err := w.link.Receive(ctx)
		switch {
		case err != nil:
		case m.Kind == missingMessage:
			err = w.supply(ctx, m.Data, blobs())
		case m.Kind == shadowMessage && shadows != nil:
			if m.Data, err = shadows(m.Data); err == nil {
				err, shadows = w.link.Send(shadowMessage, m.Data), nil
			}
		case m.Kind == regionMessage && len(m.Data) > 4:
			end := len(m.Data) - 4
			w.regions[binary.LittleEndian.Uint32(m.Data[end:])] = m.Data[:end]
		case m.Kind == resultMessage:
			return w.readResult(m.Data)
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
		Name: w.name, Pieces: len(w.list), CPU: w.result.CPU, Draw: w.result.Draw, Memory: w.result.Memory,
		BytesIn: w.link.Bytes.Out.Load() + w.packed, BytesOut: w.link.Bytes.In.Load(),
	}
}
