package cluster

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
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
	// Split is how [Cluster.NewRenderer] shares out a picture. [SplitAuto] suits most programs.
	Split Split
	// Log is warned if a picture differs from one process's by more than rounding. The default
	// is [slog.Default].
	Log *slog.Logger
}

// A Split is a way to share one picture among nodes.
type Split uint8

// The splits.
const (
	// SplitGeometry gives each node part of the scene, and the client composites their
	// samples. It is for scenes that are too large for one node.
	SplitGeometry Split = iota
	// SplitScreen gives each node all that is in view and part of the picture, of which it sends
	// finished pixels. That is much less work, and gives the same bytes as one process.
	SplitScreen
	// SplitAuto is SplitScreen until a view does not fit some node's cache, and from then on
	// SplitGeometry.
	SplitAuto
)

// String returns "geometry", "screen" or "auto".
func (s Split) String() string {
	if s > SplitAuto {
		return fmt.Sprintf("Split(%d)", uint8(s))
	}
	return [...]string{"geometry", "screen", "auto"}[s]
}

// A Cluster is a connection to some nodes. It is safe for concurrent use.
type Cluster struct {
	config Config
	conn   *nats.Conn
	js     jetstream.JetStream
	packs  *packs.Store
	ctx    context.Context
	stop   context.CancelCauseFunc

	warnedOfGlass sync.Once

	mu       sync.Mutex
	seen     map[string]sighting // by the node's name
	stranger presence            // the last node of another version
}

// A sighting is the last that was heard of a node.
type sighting struct {
	presence
	at time.Time
}

var errClosed = errors.New("the cluster is closed")

// Dial connects to the server and waits for the nodes. It fails within ten seconds
// if there is no server or there are too few. Ctx limits only that wait.
func Dial(ctx context.Context, config Config) (c *Cluster, err error) {
	if config.Nodes < 0 || config.Patience < 0 {
		return nil, errors.New("a cluster's Nodes and Patience cannot be negative")
	}
	if config.Split > SplitAuto {
		return nil, fmt.Errorf("a cluster cannot use %v", config.Split)
	}
	config.Patience = cmp.Or(config.Patience, defaultPatience)
	config.Log = cmp.Or(config.Log, slog.Default())
	c = &Cluster{config: config, seen: map[string]sighting{}}
	c.conn, c.js, err = connect(ctx, config.URL, "reprise client", config.Patience, config.Options)
	if err != nil {
		return nil, err
	}
	c.packs = packs.New(c.js, config.Patience)
	c.ctx, c.stop = context.WithCancelCause(context.Background())
	_, err = c.conn.Subscribe(presenceSubject, c.notePresence)
	if err == nil {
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
	maps.DeleteFunc(c.seen, func(_ string, s sighting) bool { return time.Since(s.at) > presenceEvery+c.config.Patience })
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
		c.seen[p.Name] = sighting{p, time.Now()}
	} else {
		c.stranger = p
	}
}

// describe returns what a node last said of itself, and reports whether it is still known.
func (c *Cluster) describe(name string) (presence, bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	s, known := c.seen[name]
	return s.presence, known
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
	if c.conn.FlushTimeout(time.Second) != nil {
		return fmt.Errorf("the NATS server at %s has stopped answering", server)
	}
	err := fmt.Errorf("too few nodes at %s: %d answered, of %d needed", server, have, want)
	c.mu.Lock()
	defer c.mu.Unlock()
	if s := c.stranger; s.Name != "" {
		err = fmt.Errorf("%w; %w", err, otherVersion("node "+s.Name, s.Protocol))
	}
	return err
}
