package cluster

import (
	"cmp"
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"github.com/reprise3d/reprise/backend/pixelflow"
	"github.com/reprise3d/reprise/backend/pixelflow/cluster/internal/link"
	"github.com/reprise3d/reprise/backend/pixelflow/cluster/internal/packs"
	"github.com/reprise3d/reprise/backend/pixelflow/cluster/internal/parcel"
	"github.com/reprise3d/reprise/backend/pixelflow/cluster/internal/wire"
	"github.com/reprise3d/reprise/internal/cputime"
)

// NodeConfig describes a node. The zero NodeConfig lends the whole machine to the
// server at nats://127.0.0.1:4222.
type NodeConfig struct {
	// URL, Options and Patience are as in [Config].
	URL      string
	Options  []nats.Option
	Patience time.Duration
	// Name is what clients call the node: letters, digits, _ and -. It must be unique,
	// and by default is the host's with a random ending. A node's name decides its share.
	Name string
	// Threads and SIMD are as in [pixelflow.Config].
	Threads int
	SIMD    string
	// Cache is the most bytes of scenes to keep: 2 GiB. A picture that needs more
	// than that of this node fails.
	Cache int64
	// Log, if set, is told when the node is ready and when a job fails.
	Log *slog.Logger
}

// maxJobs is the most that a node works on at once. It takes several, or two clients
// could each hold a node that the other's shadows wait for.
const maxJobs = 8

type node struct {
	NodeConfig
	conn  *nats.Conn
	js    jetstream.JetStream
	packs *packs.Store
	store parcel.Store
	slots chan struct{}

	mu       sync.Mutex
	idle     []*canvas
	sessions []session // the newest last
}

// ServeNode draws for the clients of a NATS server until ctx ends, and then returns
// nil. It fails if the server cannot be reached at first; later, it reconnects.
func ServeNode(ctx context.Context, c NodeConfig) (err error) {
	if c.Name == "" {
		host, _ := os.Hostname() // the random part is enough
		c.Name = fmt.Sprintf("%.60s-%.6s", regexp.MustCompile(`[^\w-]`).ReplaceAllString(host, "-"), strings.ToLower(rand.Text()))
	}
	if !validName.MatchString(c.Name) {
		return fmt.Errorf("a node cannot be called %q; use up to 100 letters, digits, _ and -", c.Name)
	}
	if _, err := pixelflow.New(pixelflow.Config{Threads: c.Threads, SIMD: c.SIMD}); err != nil {
		return err
	}
	c.Patience = cmp.Or(c.Patience, defaultPatience)
	c.Log = cmp.Or(c.Log, slog.New(slog.DiscardHandler))
	n := &node{NodeConfig: c, slots: make(chan struct{}, maxJobs)}
	n.store.Limit = cmp.Or(c.Cache, 2<<30)
	n.conn, n.js, err = connect(ctx, c.URL, "reprise node "+c.Name, c.Patience, c.Options)
	if err != nil {
		return err
	}
	n.packs = packs.New(n.js, c.Patience)
	defer n.conn.Close()
	return n.serve(ctx)
}

func (n *node) serve(ctx context.Context) error {
	var jobs sync.WaitGroup
	defer jobs.Wait()
	ctx, stop := context.WithCancel(ctx)
	defer stop()

	calls := make(chan *nats.Msg, 64)
	rolls := make(chan *nats.Msg, 1)
	if _, err := n.conn.ChanSubscribe(nodeSubject+n.Name, calls); err != nil {
		return err
	}
	if _, err := n.conn.ChanSubscribe(rollSubject, rolls); err != nil {
		return err
	}
	jobs.Go(func() { n.workQueue(ctx) })
	n.Log.Info("node ready", "name", n.Name, "server", hosts(n.conn.ConnectedUrl()), "protocol", protocol)

	here, _ := json.Marshal(presence{
		Name:     n.Name,
		Protocol: protocol,
		Cache:    n.store.Limit,
		Threads:  cmp.Or(n.Threads, runtime.GOMAXPROCS(0)),
	}) // strings always encode
	ticker := time.NewTicker(presenceEvery)
	defer ticker.Stop()
	for announce := true; ; {
		if n.conn.IsClosed() {
			return fmt.Errorf("the server ended the connection: %w", cmp.Or(n.conn.LastError(), nats.ErrConnectionClosed))
		}
		if announce && n.conn.IsConnected() {
			_ = n.conn.Publish(presenceSubject, here) // it is repeated
		}
		select {
		case <-ctx.Done():
			return nil
		case m := <-calls:
			announce = false
			if n.takeSlot() {
				jobs.Go(func() {
					defer func() { <-n.slots }()
					n.answer(ctx, m.Data, func() {})
				})
			}
		case <-rolls:
			announce = true
		case <-ticker.C:
			announce = true
		}
	}
}

// takeSlot reports whether there is room for a job. A client whose call goes
// unanswered turns to other nodes.
func (n *node) takeSlot() bool {
	select {
	case n.slots <- struct{}{}:
		return true
	default:
		return false
	}
}

// workQueue answers queued calls, one at a time.
func (n *node) workQueue(ctx context.Context) {
	// A request for work is lost with its connection, so it is renewed this often.
	const pollTime = 2 * time.Second
	var queue jetstream.Consumer
	for ctx.Err() == nil {
		var err error
		var m jetstream.Msg
		wait, cancel := context.WithTimeout(ctx, min(pollTime, n.Patience))
		if queue == nil {
			queue, err = openQueue(wait, n.js)
		}
		if err == nil {
			m, err = queue.Next(jetstream.FetchContext(wait))
		}
		if err != nil {
			queue = nil
			<-wait.Done()
		} else {
			// From its hello on, the client watches over the work. An ack that is lost
			// only brings a call whose inbox has gone.
			n.answer(ctx, m.Data(), func() { _ = m.Ack() })
		}
		cancel()
	}
}

// answer does the job that a call leads to. It calls taken once it has said hello,
// or has found that it never will.
func (n *node) answer(ctx context.Context, data []byte, taken func()) {
	l, held, err := n.greet(ctx, data)
	taken()
	if err != nil {
		n.Log.Warn("call refused", "error", err)
		return
	}
	defer l.Close()
	start := cputime.Used()
	t := task{node: n, link: l, session: held}
	if err := t.run(); err != nil {
		if l.Context().Err() == nil || !errors.Is(err, link.ErrBroken) && ctx.Err() == nil {
			n.Log.Warn("job failed", "error", err)
		}
		t.result = result{Error: err.Error(), Retry: errors.Is(err, link.ErrBroken)}
	}
	t.result.CPU = cputime.Used() - start
	t.result.Memory = n.store.Size()
	_ = l.Send(resultMessage, wire.Marshal(&t.result)) // if it is lost, the client asks again
}

func (n *node) greet(ctx context.Context, data []byte) (*link.Link, session, error) {
	var c call
	switch err := json.Unmarshal(data, &c); {
	case err == nil && c.Protocol != protocol:
		return nil, session{}, otherVersion("the client", c.Protocol)
	case err != nil || !link.IsInbox(c.Inbox) || !validName.MatchString(c.Session):
		return nil, session{}, wire.ErrDamaged
	}
	l, err := link.Open(ctx, n.conn, c.Inbox, n.Patience, n.store.Limit)
	if err != nil {
		return nil, session{}, err
	}
	held := n.session(c.Session)
	_ = l.Send(helloMessage, wire.Marshal(&hello{n.Name, held.serial})) // receiving will fail too
	return l, held, nil
}

// A session is the last list that one renderer sent.
type session struct {
	id     string
	serial uint64
	list   parcel.List
}

func (n *node) session(id string) session {
	n.mu.Lock()
	defer n.mu.Unlock()
	for _, s := range n.sessions {
		if s.id == id {
			return s
		}
	}
	return session{id: id}
}

func (n *node) keepSession(s session) {
	const maxSessions, maxLines = 64, 1 << 20
	n.mu.Lock()
	defer n.mu.Unlock()
	n.sessions = append(slices.DeleteFunc(n.sessions, func(old session) bool { return old.id == s.id }), s)
	lines := 0
	for i, s := range slices.Backward(n.sessions) {
		lines += len(s.list)
		if lines > maxLines || len(n.sessions)-i > maxSessions {
			n.sessions = slices.Delete(n.sessions, 0, i+1)
			break
		}
	}
}
