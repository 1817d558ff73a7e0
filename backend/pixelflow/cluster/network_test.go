package cluster_test

import (
	"context"
	"sync"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"github.com/reprise3d/reprise/backend/pixelflow"
	"github.com/reprise3d/reprise/backend/pixelflow/cluster"
	"github.com/reprise3d/reprise/pr"
)

// largeScene returns a scene whose geometry takes a few megabytes.
func largeScene() *pr.DispList {
	l := emptyScene()
	place(l, hills(200), pr.Appearance{}, 0, 0, 0)
	return l
}

// closeIfStalled makes a picture that waits for one of the server's own time-outs, of
// a minute or more, fail instead.
func closeIfStalled(t *testing.T, c *cluster.Cluster) {
	timer := time.AfterFunc(50*time.Second, c.Close)
	t.Cleanup(func() { timer.Stop() })
}

// testLostHello has something take the call from the queue and say nothing, which is
// what a client sees when a node's hello comes during a break in its connection.
func testLostHello(t *testing.T) {
	rig := newRig(t)
	thief := must(nats.Connect(rig.url))
	defer thief.Close()

	// The first node makes the queue and goes. The thief stands in for its presence.
	presences := must(thief.SubscribeSync("reprise.here"))
	if err := thief.Flush(); err != nil {
		t.Fatal(err)
	}
	rig.addNode(lives)
	presence := must(presences.NextMsg(time.Minute)).Data
	c := rig.dial()
	r := must(c.NewQueueRenderer(small))
	checkGarden(t, r)
	rig.killNodes()
	must(thief.Subscribe("reprise.roll", func(*nats.Msg) { _ = thief.Publish("reprise.here", presence) }))

	var stealing sync.WaitGroup
	defer stealing.Wait()
	stealing.Go(func() {
		call, err := thief.Request("$JS.API.CONSUMER.MSG.NEXT."+cluster.QueueName()+".nodes", nil, time.Minute)
		if err == nil {
			err = call.AckSync()
		}
		if err != nil {
			t.Error(err)
		}
		rig.addNode(lives)
	})
	closeIfStalled(t, c)
	checkGarden(t, r)
}

func testRestartInFetch(t *testing.T) {
	rig := newRig(t)
	restarted := make(chan struct{})
	trip := &tripwire{onRead: func() {
		rig.restartServer()
		close(restarted)
	}}
	trip.left.Store(500_000)
	serveHere(t, cluster.NodeConfig{URL: rig.url, Options: []nats.Option{nats.SetCustomDialer(trip)}})
	c := rig.dial()
	closeIfStalled(t, c)
	l := largeScene()
	compare(t, draw(t, must(c.NewQueueRenderer(small)), l), draw(t, must(pixelflow.New(small)), l))
	<-restarted
}

func TestClientsStoreTheSameScene(t *testing.T) {
	t.Parallel()
	rig := newRig(t, lives, lives)
	want := draw(t, must(pixelflow.New(small)), largeScene())
	clients := map[string]func(*testing.T){}
	for _, name := range []string{"first", "second", "third"} {
		c := rig.dial()
		closeIfStalled(t, c)
		clients[name] = func(t *testing.T) { compare(t, draw(t, must(c.NewQueueRenderer(small)), largeScene()), want) }
	}
	together(t, clients)
}

func TestSmallMessagesAndOwnInboxes(t *testing.T) {
	t.Parallel()
	// Each user may listen only to its own inboxes, and to what all of Reprise hears.
	user := func(name string) *server.User {
		allowed := &server.SubjectPermission{Allow: []string{name + ".>", "reprise.>"}}
		return &server.User{Username: name, Password: "p", Permissions: &server.Permissions{Subscribe: allowed}}
	}
	as := func(name string) []nats.Option {
		return []nats.Option{nats.UserInfo(name, "p"), nats.CustomInboxPrefix(name)}
	}
	s := must(server.NewServer(&server.Options{
		Host: "127.0.0.1", Port: server.RANDOM_PORT, NoSigs: true, JetStream: true, StoreDir: t.TempDir(),
		MaxPayload: 64 << 10, Users: []*server.User{user("node"), user("client")},
	}))
	s.Start()
	t.Cleanup(s.Shutdown)
	if !s.ReadyForConnections(time.Minute) {
		t.Fatal("the server did not start")
	}
	serveHere(t, cluster.NodeConfig{URL: s.ClientURL(), Options: as("node")})
	c := must(cluster.Dial(context.Background(), cluster.Config{URL: s.ClientURL(), Options: as("client")}))
	defer c.Close()
	l := largeScene()
	for _, newRenderer := range kinds {
		compare(t, draw(t, must(newRenderer(c, small)), l), draw(t, must(pixelflow.New(small)), l))
	}
}
