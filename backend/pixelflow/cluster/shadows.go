package cluster

import (
	"context"
	"sync"

	"github.com/reprise3d/reprise/backend/pixelflow/cluster/internal/wire"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/shadow"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/transport"
)

// Nodes that split the geometry share their shadows in two rounds, each a message to the client
// and its answer. In the first they agree on the pages that any of them needs. In the second they
// composite what each has drawn in those.
const (
	keysRound = iota
	depthsRound
	shadowRounds
)

// A shadowPool takes a node's message for a round, and returns the answer.
type shadowPool func(round int, message []byte) ([]byte, error)

// A shadowMeeting is the client's part in those rounds.
type shadowMeeting struct {
	mu     sync.Mutex
	keys   []shadow.Key
	depths []float32
	rounds [shadowRounds]struct {
		awaited  int
		complete chan struct{}
		answer   []byte
	}
}

func newShadowMeeting(nodes int) *shadowMeeting {
	s := new(shadowMeeting)
	for i := range s.rounds {
		s.rounds[i].awaited = nodes
		s.rounds[i].complete = make(chan struct{})
	}
	return s
}

// join adds one node's message to a round, and returns the answer once every node has joined.
func (s *shadowMeeting) join(ctx context.Context, number int, message []byte) ([]byte, error) {
	if number >= shadowRounds {
		return nil, wire.ErrDamaged
	}
	if err := s.add(number, message); err != nil {
		return nil, err
	}
	round := &s.rounds[number]
	select {
	case <-round.complete:
		return round.answer, nil
	case <-ctx.Done():
		return nil, context.Cause(ctx)
	}
}

func (s *shadowMeeting) add(number int, message []byte) (err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if number == keysRound {
		s.keys, err = transport.MergeKeys(s.keys, message)
	} else {
		if s.depths == nil {
			s.depths = make([]float32, len(s.keys)*shadow.PageArea)
		}
		err = transport.MergeDepths(s.depths, message)
	}
	if err != nil {
		return err
	}

	round := &s.rounds[number]
	round.awaited--
	if round.awaited > 0 {
		return nil
	}
	if number == keysRound {
		round.answer = transport.AppendKeys(nil, s.keys)
	} else {
		round.answer = transport.AppendDepths(nil, s.depths)
	}
	close(round.complete)
	return nil
}

// A nodeShadows is a node's part. It implements [transport.ShadowExchange].
type nodeShadows struct {
	*task
	canvas *canvas
}

func (n nodeShadows) Keys(own []shadow.Key) ([]shadow.Key, error) {
	if n.job.Alone {
		return own, nil
	}
	n.canvas.message = transport.AppendKeys(n.canvas.message[:0], own)
	answer, err := n.ask()
	if err != nil {
		return nil, err
	}
	return transport.MergeKeys(own, answer)
}

func (n nodeShadows) Depths(pages []float32) error {
	if n.job.Alone {
		return nil
	}
	n.canvas.message = transport.AppendDepths(n.canvas.message[:0], pages)
	answer, err := n.ask()
	if err != nil {
		return err
	}
	return transport.MergeDepths(pages, answer)
}

// ask sends the canvas's message, and returns the client's answer.
func (n nodeShadows) ask() ([]byte, error) {
	if err := n.link.Send(shadowMessage, n.canvas.message); err != nil {
		return nil, err
	}
	m, err := n.link.Receive(n.link.Context())
	if err != nil {
		return nil, err
	}
	if m.Kind != shadowMessage {
		return nil, wire.ErrDamaged
	}
	return m.Data, nil
}
