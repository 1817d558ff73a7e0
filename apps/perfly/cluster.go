package main

import (
	"context"
	"io"
	"os"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/reprise3d/reprise/apps/perfly/internal/cli"
	"github.com/reprise3d/reprise/backend/pixelflow"
	"github.com/reprise3d/reprise/backend/pixelflow/cluster"
	"github.com/reprise3d/reprise/pr"
)

// tokenVariable names the environment variable that holds a server's token, which
// keeps it out of the list of processes.
const tokenVariable = "NATS_TOKEN"

// An access is what the flags say about reaching a NATS server.
type access struct{ url, creds, ca, cert, key string }

func (a *access) define(f *cli.Flags, arg, usage string) {
	f.Section("Cluster")
	f.String(&a.url, "cluster", arg, usage+"; a token may be in $"+tokenVariable)
	f.String(&a.creds, "creds", "FILE", "a NATS credentials file")
	f.String(&a.ca, "tls-ca", "FILE", "the certificate that signs the server's")
	f.String(&a.cert, "tls-cert", "FILE", "a certificate to show the server")
	f.String(&a.key, "tls-key", "FILE", "its key")
}

func (a *access) options() (options []nats.Option) {
	if token := os.Getenv(tokenVariable); token != "" {
		options = append(options, nats.Token(token))
	}
	if a.creds != "" {
		options = append(options, nats.UserCredentials(a.creds))
	}
	if a.ca != "" {
		options = append(options, nats.RootCAs(a.ca))
	}
	if a.cert != "" || a.key != "" {
		options = append(options, nats.ClientCert(a.cert, a.key))
	}
	return options
}

// A remote is the cluster that the flags name. It is connected while any of its
// renderers is open.
type remote struct {
	access
	nodes  int
	split  cluster.Split
	stderr io.Writer

	mu      sync.Mutex
	users   int
	cluster *cluster.Cluster
	local   *localCluster
	work    nodeWork
}

// A nodeWork is a sum over views: of the slowest node's processor time, and of what all sent.
type nodeWork struct {
	slowest time.Duration
	bytes   int64
}

// takeWork returns the work since the last call, which is none if c is nil.
func (c *remote) takeWork() (work nodeWork) {
	if c != nil {
		c.mu.Lock()
		defer c.mu.Unlock()
		work, c.work = c.work, nodeWork{}
	}
	return work
}

const maxNodes = 256

func clusterFlags(f *cli.Flags, p *picture) {
	c := &remote{stderr: f.Stderr, split: cluster.SplitAuto}
	c.define(f, "URL|local", "draw on the nodes of a NATS server, or on some started here")
	f.Int(&c.nodes, 1, maxNodes, "nodes", "N", "how many nodes to use; by default all, or 2 if they are local")
	cli.Choice(f, &c.split, cli.Words(cluster.SplitAuto, cluster.SplitScreen, cluster.SplitGeometry), "split",
		"how nodes share one frame; auto is screen if the scene fits a node")
	p.checks = append(p.checks, func() error {
		if c.url == "" && (c.nodes > 0 || f.Given("split")) {
			return cli.Usagef("-nodes and -split need -cluster URL, or -cluster local")
		}
		if c.url != "" {
			p.remote = c
			p.newRenderer = func(config pixelflow.Config) (pr.Renderer, error) {
				return c.open(config, (*cluster.Cluster).NewRenderer)
			}
		}
		return nil
	})
}

type remoteRenderer struct {
	*cluster.Renderer
	from *remote
}

func (c *remote) open(config pixelflow.Config, kind func(*cluster.Cluster, pixelflow.Config) (*cluster.Renderer, error)) (pr.Renderer, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	var r *cluster.Renderer
	var err error
	c.users++
	if c.users == 1 {
		err = c.connect(config)
	}
	if err == nil {
		r, err = kind(c.cluster, config)
	}
	if err != nil {
		c.release()
		return nil, err
	}
	return remoteRenderer{r, c}, nil
}

func (c *remote) connect(renderer pixelflow.Config) (err error) {
	config := cluster.Config{URL: c.url, Nodes: c.nodes, Options: c.options()}
	if c.url == "local" {
		c.local, config, err = startLocal(c.nodes, renderer, c.stderr)
		if err != nil {
			return err
		}
	}
	config.Split = c.split
	c.cluster, err = cluster.Dial(context.Background(), config)
	return err
}

func (c *remote) release() {
	c.users--
	if c.users > 0 {
		return
	}
	if c.cluster != nil {
		c.cluster.Close()
	}
	if c.local != nil {
		c.local.stop()
	}
	c.cluster, c.local = nil, nil
}

func (r remoteRenderer) End() (pr.DrawStats, error) {
	stats, err := r.Renderer.End()
	r.from.mu.Lock()
	defer r.from.mu.Unlock()
	var slowest time.Duration
	for _, node := range r.Stats() {
		slowest = max(slowest, node.CPU)
		r.from.work.bytes += node.BytesOut
	}
	r.from.work.slowest += slowest
	return stats, err
}

func (r remoteRenderer) Close() error {
	r.from.mu.Lock()
	defer r.from.mu.Unlock()
	r.from.release()
	return nil
}
