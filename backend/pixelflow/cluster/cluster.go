package cluster

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"github.com/reprise3d/reprise/backend/pixelflow/cluster/internal/packs"
)

// Config describes a [Cluster]. The zero Config uses every node of the server at
// nats://127.0.0.1:4222.
type Config struct {
	// URL is the server's, or several separated by commas. It may hold a token or a
	// user and password.
	URL string
	// Options pass credentials, TLS and anything else to NATS.
	Options []nats.Option
	// Nodes is how many must be there at the start, and the most that share a
	// picture. Zero means at least one, and all that there are at the time.
	Nodes int
	// Patience is how long a node or the server may make no progress before the work
	// is done again: 3 s.
	Patience time.Duration
}

// A Cluster is a connection to some nodes. It is safe for concurrent use.
type Cluster struct {
	config Config
	conn   *nats.Conn
	js     jetstream.JetStream
	packs  *packs.Store
	ctx    context.Context
	stop   context.CancelCauseFunc

	mu       sync.Mutex
	seen     map[string]time.Time // when each node last said that it was there
	stranger presence             // the last node of another version
}

var errClosed = errors.New("the cluster is closed")

// Dial connects to the server and waits for the nodes. It fails within ten seconds
// if there is no server or there are too few. Ctx limits only that wait.
func Dial(ctx context.Context, config Config) (c *Cluster, err error) {
	if config.Nodes < 0 || config.Patience < 0 {
		return nil, errors.New("a cluster's Nodes and Patience cannot be negative")
	}
	config.Patience = cmp.Or(config.Patience, defaultPatience)
	c = &Cluster{config: config, seen: map[string]time.Time{}}
	if c.conn, c.js, err = connect(ctx, config.URL, "reprise client", config.Patience, config.Options); err != nil {
		return nil, err
	}
	c.packs = packs.New(c.js, config.Patience)
	c.ctx, c.stop = context.WithCancelCause(context.Background())
	if _, err = c.conn.Subscribe(presenceSubject, c.notePresence); err == nil {
		_, err = c.await(ctx, max(config.Nodes, 1))
	}
	if err != nil {
		c.Close()
		return nil, err
	}
	return c, nil
}

// Close ends the connection. Any picture in hand fails.
func (c *Cluster) Close() {
	c.stop(errClosed)
	c.conn.Close()
}

// Nodes returns the names of the nodes that are there now, in order.
func (c *Cluster) Nodes() []string {
	c.mu.Lock()
	defer c.mu.Unlock()
	maps.DeleteFunc(c.seen, func(_ string, at time.Time) bool { return time.Since(at) > presenceEvery+c.config.Patience })
	return slices.Sorted(maps.Keys(c.seen))
}

func (c *Cluster) notePresence(m *nats.Msg) {
	var p presence
	if json.Unmarshal(m.Data, &p) != nil || !validName.MatchString(p.Name) {
		return
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if p.Protocol == protocol {
		c.seen[p.Name] = time.Now()
	} else {
		c.stranger = p
	}
}

// strike forgets a node until it next says that it is there.
func (c *Cluster) strike(name string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	delete(c.seen, name)
}

// await returns the nodes, once there are at least so many.
func (c *Cluster) await(ctx context.Context, least int) ([]string, error) {
	for start := time.Now(); ; {
		nodes := c.Nodes()
		if len(nodes) >= least {
			return nodes, nil
		}
		if time.Since(start) > searchTime {
			return nil, c.tooFew(len(nodes), least)
		}
		if c.conn.IsConnected() {
			_ = c.conn.Publish(rollSubject, nil) // it is repeated
		}
		select {
		case <-ctx.Done():
			return nil, context.Cause(ctx)
		case <-time.After(100 * time.Millisecond):
		}
	}
}

func (c *Cluster) tooFew(have, want int) error {
	server := hosts(cmp.Or(c.config.URL, nats.DefaultURL))
	if !c.conn.IsConnected() {
		return fmt.Errorf("the NATS server at %s has gone", server)
	}
	err := fmt.Errorf("too few nodes at %s: %d answered, of %d needed", server, have, want)
	c.mu.Lock()
	defer c.mu.Unlock()
	if s := c.stranger; s.Name != "" {
		err = fmt.Errorf("%w; %w", err, otherVersion("node "+s.Name, s.Protocol))
	}
	return err
}
