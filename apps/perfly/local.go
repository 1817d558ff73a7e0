package main

import (
	"cmp"
	"crypto/rand"
	"fmt"
	"io"
	"os"
	"os/exec"
	"runtime"
	"strconv"

	"github.com/nats-io/nats.go"
	"github.com/reprise3d/reprise/backend/pixelflow"
	"github.com/reprise3d/reprise/backend/pixelflow/cluster"
)

// A localCluster is a server on loopback, and nodes that are children of this process.
type localCluster struct {
	server *cluster.Server
	nodes  []*exec.Cmd
}

// startLocal returns a cluster and the way to it. Its token keeps the machine's other
// users out.
func startLocal(nodes int, renderer pixelflow.Config, stderr io.Writer) (*localCluster, cluster.Config, error) {
	self, err := os.Executable()
	if err != nil {
		return nil, cluster.Config{}, err
	}
	c := new(localCluster)
	token := rand.Text()
	c.server, err = cluster.StartServer(cluster.ServerConfig{Token: token})
	if err != nil {
		return nil, cluster.Config{}, err
	}
	nodes = cmp.Or(nodes, 2)
	threads := cmp.Or(renderer.Threads, min((runtime.GOMAXPROCS(0)+nodes-1)/nodes, maxThreads))
	for i := range nodes {
		node := exec.Command(self, "node", "-cluster", c.server.URL(), "-name", fmt.Sprint("local-", i+1),
			"-threads", strconv.Itoa(threads), "-simd", cmp.Or(renderer.SIMD, "auto"), "-attached")
		node.Env = append(os.Environ(), tokenVariable+"="+token)
		if stderr == os.Stderr {
			node.Stderr = stderr
		}
		// The pipe closes however this process ends, and the node then follows.
		_, err = node.StdinPipe()
		if err == nil {
			err = node.Start()
		}
		if err != nil {
			c.stop()
			return nil, cluster.Config{}, fmt.Errorf("cannot start a node: %w", err)
		}
		c.nodes = append(c.nodes, node)
	}
	return c, cluster.Config{URL: c.server.URL(), Nodes: nodes, Options: []nats.Option{nats.Token(token)}}, nil
}

// stop has nothing to report: nodes hold nothing worth saving, and may have died already.
func (c *localCluster) stop() {
	for _, node := range c.nodes {
		_ = node.Process.Kill()
		_ = node.Wait()
	}
	_ = c.server.Close()
}
