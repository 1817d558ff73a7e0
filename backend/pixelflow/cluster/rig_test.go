package cluster_test

import (
	"context"
	"fmt"
	"io"
	"net"
	"os"
	"os/exec"
	"slices"
	"sync/atomic"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/reprise3d/reprise/backend/pixelflow"
	"github.com/reprise3d/reprise/backend/pixelflow/cluster"
)

// A fate is what becomes of a node once it has sent fatalBytes, which is in the
// middle of its first picture.
type fate string

const (
	lives  fate = "lives"
	dies   fate = "dies"
	stalls fate = "stalls"

	fatalBytes = 10_000
)

// TestMain makes the test program a node, when a rig runs it as one.
func TestMain(m *testing.M) {
	if len(os.Args) != 5 || os.Args[1] != "node" {
		os.Exit(m.Run())
	}
	go func() {
		_, _ = io.Copy(io.Discard, os.Stdin)
		os.Exit(0)
	}()
	trip := &tripwire{}
	trip.left.Store(fatalBytes)
	switch fate(os.Args[4]) {
	case dies:
		trip.onWrite = func() {
			self, _ := os.FindProcess(os.Getpid())
			_ = self.Kill()
			select {}
		}
	case stalls:
		trip.onWrite = func() { select {} }
	}
	options := []nats.Option{nats.SetCustomDialer(trip)}
	for range 5 { // on an overloaded machine, the server may be too slow at first
		fmt.Fprintln(os.Stderr, cluster.ServeNode(context.Background(), cluster.NodeConfig{URL: os.Args[2], Name: os.Args[3], Threads: 1, Options: options}))
	}
	os.Exit(1)
}

// A tripwire dials connections that call a function once so many bytes have passed.
type tripwire struct {
	left            atomic.Int64
	onRead, onWrite func()
}

func (w *tripwire) Dial(network, address string) (net.Conn, error) {
	c, err := net.Dial(network, address)
	return trippedConn{c, w}, err
}

func (w *tripwire) count(n int, trip func()) {
	if trip == nil {
		return
	}
	if left := w.left.Add(-int64(n)); left <= 0 && left+int64(n) > 0 {
		trip()
	}
}

type trippedConn struct {
	net.Conn
	wire *tripwire
}

func (c trippedConn) Read(b []byte) (int, error) {
	n, err := c.Conn.Read(b)
	c.wire.count(n, c.wire.onRead)
	return n, err
}

func (c trippedConn) Write(b []byte) (int, error) {
	c.wire.count(len(b), c.wire.onWrite)
	return c.Conn.Write(b)
}

// A rig is a server on loopback, and node processes.
type rig struct {
	testing.TB
	server *cluster.Server
	url    string
	nodes  []*exec.Cmd
}

func newRig(t testing.TB, fates ...fate) *rig {
	r := &rig{TB: t, server: must(cluster.StartServer(cluster.ServerConfig{}))}
	r.url = r.server.URL()
	t.Cleanup(func() {
		r.killNodes()
		if err := r.server.Close(); err != nil {
			t.Error(err)
		}
	})
	for _, f := range fates {
		r.addNode(f)
	}
	return r
}

func (r *rig) addNode(f fate) {
	node := exec.Command(must(os.Executable()), "node", r.url, fmt.Sprint("node", len(r.nodes)), string(f))
	node.Stderr, node.Dir = os.Stderr, r.TempDir()
	must(node.StdinPipe())
	if err := node.Start(); err != nil {
		r.Fatal(err)
	}
	r.nodes = append(r.nodes, node)
}

func (r *rig) killNodes() {
	for _, node := range r.nodes {
		_ = node.Process.Kill()
		_ = node.Wait()
	}
}

func (r *rig) restartServer() {
	if err := r.server.Close(); err != nil {
		r.Error(err)
	}
	r.server = must(cluster.StartServer(cluster.ServerConfig{Listen: r.url[len("nats://"):]}))
}

// dial returns a cluster that takes any number of nodes, once all the rig's are there.
func (r *rig) dial(options ...nats.Option) *cluster.Cluster {
	c, err := cluster.Dial(r.Context(), cluster.Config{URL: r.url, Options: options})
	if err != nil {
		r.Fatal(err)
	}
	r.Cleanup(c.Close)
	r.awaitNodes(c)
	return c
}

func (r *rig) awaitNodes(c *cluster.Cluster) {
	for start := time.Now(); len(c.Nodes()) < len(r.nodes); time.Sleep(20 * time.Millisecond) {
		if time.Since(start) > time.Minute {
			r.Fatalf("only %v came", c.Nodes())
		}
	}
}

func living(n int) []fate { return slices.Repeat([]fate{lives}, n) }

// kinds holds the kinds of renderer.
var kinds = map[string]func(*cluster.Cluster, pixelflow.Config) (*cluster.Renderer, error){
	"shared": (*cluster.Cluster).NewRenderer,
	"queued": (*cluster.Cluster).NewQueueRenderer,
	"screen": func(c *cluster.Cluster, config pixelflow.Config) (*cluster.Renderer, error) {
		r, err := c.NewRenderer(config)
		if err == nil {
			r.SetSplit(cluster.SplitScreen)
		}
		return r, err
	},
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}
