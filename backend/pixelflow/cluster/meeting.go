package cluster

import (
	"context"
	"encoding/binary"
	"sync"

	"github.com/reprise3d/reprise/backend/pixelflow/cluster/internal/wire"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/shadow"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/transport"
)

// Nodes that split the geometry each lack most of what casts shadows and blocks light, so they
// pool what they have drawn. That takes up to three rounds, each a message to the client and its
// answer. A message starts with the number of its round.
const (
	keysRound      byte = iota // the shadow pages that any of them needs
	pagesRound                 // what each has drawn in those
	occludersRound             // the depth picture for occlusion
	rounds
)

// maxPooledDepths limits a round's depths to 1 GB.
const maxPooledDepths = 1 << 28

// A meeting is the client's part in those rounds.
type meeting struct {
	mu     sync.Mutex
	rounds [rounds]round
}

type round struct {
	awaited  int
	keys     []shadow.Key
	depths   []float32
	complete chan struct{}
	answer   []byte
}

func newMeeting(nodes int) *meeting {
	m := new(meeting)
	for i := range m.rounds {
		m.rounds[i] = round{awaited: nodes, complete: make(chan struct{})}
	}
	return m
}

// join adds one node's message to its round, and returns the answer once every node has joined.
func (m *meeting) join(ctx context.Context, message []byte) ([]byte, error) {
	if len(message) == 0 || message[0] >= rounds {
		return nil, wire.ErrDamaged
	}
	if err := m.add(message[0], message[1:]); err != nil {
		return nil, err
	}
	r := &m.rounds[message[0]]
	select {
	case <-r.complete:
		return r.answer, nil
	case <-ctx.Done():
		return nil, context.Cause(ctx)
	}
}

func (m *meeting) add(number byte, message []byte) (err error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	r := &m.rounds[number]
	switch {
	case r.awaited == 0:
		return wire.ErrDamaged
	case number == keysRound:
		r.keys, err = transport.MergeKeys(r.keys, message)
	default:
		err = r.addDepths(message)
	}
	if err != nil {
		return err
	}

	r.awaited--
	if r.awaited > 0 {
		return nil
	}
	if number == keysRound {
		r.answer = transport.AppendKeys(nil, r.keys)
	} else {
		r.answer = transport.AppendDepths(nil, r.depths)
	}
	close(r.complete)
	return nil
}

// addDepths composites a message of depths, which starts with their number.
func (r *round) addDepths(message []byte) error {
	count, size := binary.Uvarint(message)
	if size <= 0 || count > maxPooledDepths {
		return wire.ErrDamaged
	}
	if r.depths == nil {
		r.depths = make([]float32, count)
	}
	return transport.MergeDepths(r.depths, message[size:])
}

// An attendee is a node's part. It implements [transport.ShadowExchange].
type attendee struct {
	*task
	canvas *canvas
}

func (a attendee) Keys(own []shadow.Key) ([]shadow.Key, error) {
	if a.job.Alone {
		return own, nil
	}
	answer, err := a.ask(transport.AppendKeys(a.begin(keysRound), own))
	if err != nil {
		return nil, err
	}
	return transport.MergeKeys(own, answer)
}

func (a attendee) Depths(pages []float32) error     { return a.pool(pagesRound, pages) }
func (a attendee) Occluders(depths []float32) error { return a.pool(occludersRound, depths) }

// pool composites the other nodes' depths into this one's.
func (a attendee) pool(round byte, depths []float32) error {
	if a.job.Alone {
		return nil
	}
	header := binary.AppendUvarint(a.begin(round), uint64(len(depths)))
	answer, err := a.ask(transport.AppendDepths(header, depths))
	if err != nil {
		return err
	}
	return transport.MergeDepths(depths, answer)
}

// begin starts a message, in the canvas's memory.
func (a attendee) begin(round byte) []byte { return append(a.canvas.message[:0], round) }

// ask sends a message, and returns the client's answer.
func (a attendee) ask(message []byte) ([]byte, error) {
	a.canvas.message = message
	if err := a.link.Send(meetingMessage, message); err != nil {
		return nil, err
	}
	m, err := a.link.Receive(a.link.Context())
	if err != nil {
		return nil, err
	}
	if m.Kind != meetingMessage {
		return nil, wire.ErrDamaged
	}
	return m.Data, nil
}
