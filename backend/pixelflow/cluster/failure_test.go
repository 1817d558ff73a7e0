package cluster_test

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"

	"github.com/nats-io/nats.go"
	"github.com/reprise3d/reprise/backend/pixelflow"
	"github.com/reprise3d/reprise/backend/pixelflow/cluster"
	"github.com/reprise3d/reprise/pr"
)

var small = pixelflow.Config{Samples: 4, ShadowSize: 256}

func checkGarden(t testing.TB, r pr.Renderer) {
	t.Helper()
	l := garden()
	compare(t, draw(t, r, l), draw(t, must(pixelflow.New(small)), l))
}

// together runs tests at the same time. They mostly wait, so processors are no limit.
func together(t *testing.T, tests map[string]func(*testing.T)) {
	var running sync.WaitGroup
	for name, test := range tests {
		running.Go(func() { t.Run(name, test) })
	}
	running.Wait()
}

func TestFailures(t *testing.T) {
	if testing.Short() {
		t.Skip("it waits for time-outs")
	}
	t.Parallel()
	tests := map[string]func(*testing.T){"too few nodes": testTooFew, "last node dies": testLastNodeDies, "node joins": testJoin}
	tests["hello is lost"] = testLostHello
	tests["server restarts during a fetch"] = testRestartInFetch
	for kind := range kinds {
		tests[kind+"/node dies"] = func(t *testing.T) { testLoss(t, kind, dies) }
		tests[kind+"/node stalls"] = func(t *testing.T) { testLoss(t, kind, stalls) }
		tests[kind+"/server restarts"] = func(t *testing.T) { testRestart(t, kind) }
	}
	together(t, tests)
}

func testLoss(t *testing.T, kind string, f fate) {
	rig := newRig(t, f)
	if kind != "queued" {
		rig.addNode(lives)
	}
	r := must(kinds[kind](rig.dial(), small))
	if kind == "queued" { // the second node comes only once the first has the picture
		spy := must(nats.Connect(rig.url))
		defer spy.Close()
		var once sync.Once
		must(spy.Subscribe("$JS.ACK.>", func(*nats.Msg) { once.Do(func() { rig.addNode(lives) }) }))
		if err := spy.Flush(); err != nil {
			t.Fatal(err)
		}
		defer once.Do(func() {})
	}
	checkGarden(t, r)
	if stats := r.Stats(); len(stats) != 1 || stats[0].Name != "node1" {
		t.Errorf("the picture was drawn by %+v, want node1 alone", stats)
	}
}

func testRestart(t *testing.T, kind string) {
	rig, restarted := newRig(t, living(2)...), make(chan struct{})
	trip := &tripwire{onRead: func() {
		rig.restartServer()
		close(restarted)
	}}
	trip.left.Store(fatalBytes)
	r := must(kinds[kind](rig.dial(nats.SetCustomDialer(trip)), small))
	checkGarden(t, r)
	<-restarted

	l := emptyScene() // new geometry, for which the store of packs must be made again
	place(l, hills(9), pr.Appearance{}, 0, 0, 0)
	compare(t, draw(t, r, l), draw(t, must(pixelflow.New(small)), l))
}

func testJoin(t *testing.T) {
	rig := newRig(t, lives)
	c := rig.dial()
	r := must(c.NewRenderer(small))
	checkGarden(t, r)
	rig.addNode(lives)
	rig.awaitNodes(c)
	if checkGarden(t, r); len(r.Stats()) != 2 {
		t.Errorf("the picture was drawn by %+v, want two nodes", r.Stats())
	}
}

func testLastNodeDies(t *testing.T) {
	_, err := garden().Draw(must(newRig(t, dies).dial().NewRenderer(small)), pr.NewFrame(300, 200, 0))
	wantError(t, err, "too few nodes")
}

func testTooFew(t *testing.T) {
	rig := newRig(t, lives)
	rig.dial()
	old := must(nats.Connect(rig.url))
	defer old.Close()
	must(old.Subscribe("reprise.roll", func(*nats.Msg) { _ = old.Publish("reprise.here", []byte(`{"Name":"relic","Protocol":"0-old"}`)) }))
	_, err := cluster.Dial(t.Context(), cluster.Config{URL: rig.url, Nodes: 2})
	wantError(t, err, "1 answered, of 2", "node relic runs another version of Reprise", `"0-old"`)
}

func TestQueueDrawsEachPictureOnce(t *testing.T) {
	t.Parallel()
	c := newRig(t, lives, lives, dies).dial()
	var mu sync.Mutex
	drawn, lanes := map[string]int{}, map[string]func(*testing.T){}
	for _, lane := range "abcd" {
		lanes[string(lane)] = func(t *testing.T) {
			r, alone, l := must(c.NewQueueRenderer(small)), must(pixelflow.New(small)), garden()
			for range 4 {
				l.View.Camera.Eye[0] += float64(lane-'a'+1) / 8
				compare(t, draw(t, r, l), draw(t, alone, l))
				mu.Lock()
				drawn[r.Stats()[0].Name]++
				mu.Unlock()
			}
		}
	}
	if together(t, lanes); drawn["node0"] == 0 || drawn["node1"] == 0 || drawn["node0"]+drawn["node1"] != 16 {
		t.Errorf("16 pictures were drawn by %v", drawn)
	}
}

// serveHere runs a node in this process until the test ends.
func serveHere(t *testing.T, config cluster.NodeConfig) {
	ctx, stop := context.WithCancel(t.Context())
	ended := make(chan error)
	go func() { ended <- cluster.ServeNode(ctx, config) }()
	t.Cleanup(func() {
		stop()
		if err := <-ended; err != nil {
			t.Error(err)
		}
	})
}

func TestCacheIsBounded(t *testing.T) {
	const limit = 2 << 20
	rig := newRig(t)
	serveHere(t, cluster.NodeConfig{URL: rig.url, Cache: limit})
	r := must(rig.dial().NewRenderer(pixelflow.Config{}))
	scene := func(n int) *pr.DispList {
		l := emptyScene()
		l.View.Lights = nil
		place(l, hills(n), pr.Appearance{}, 0, 0, 0)
		return l
	}
	for _, n := range []int{70, 71, 72, 73, 70} { // each takes nearly half
		if draw(t, r, scene(n)); r.Stats()[0].Memory > limit || r.Stats()[0].BytesIn < 200_000 {
			t.Errorf("after a scene that it should not have held, the node has %+v", r.Stats())
		}
	}
	_, err := scene(150).Draw(r, pr.NewFrame(8, 8, 0))
	wantError(t, err, "does not fit its cache of 2 MB")
}

func TestServerOpensOnlyWithCredentials(t *testing.T) {
	// The configuration is refused before anything listens.
	for _, listen := range []string{"0.0.0.0:0", ":0", "[::]:0"} {
		_, err := cluster.StartServer(cluster.ServerConfig{Listen: listen})
		wantError(t, err, "needs a token")
	}
	_, err := cluster.StartServer(cluster.ServerConfig{Listen: newRig(t).url[len("nats://"):]})
	wantError(t, err, "cannot start", "listen")
}

func TestTokenAndTLS(t *testing.T) {
	web := httptest.NewTLSServer(nil) // for its certificate
	web.Close()
	server := must(cluster.StartServer(cluster.ServerConfig{Token: "sesame", TLS: &tls.Config{Certificates: web.TLS.Certificates}}))
	t.Cleanup(func() { _ = server.Close() })
	roots := x509.NewCertPool()
	roots.AddCert(web.Certificate())
	trust := nats.Secure(&tls.Config{RootCAs: roots})

	_, err := cluster.Dial(t.Context(), cluster.Config{URL: strings.Replace(server.URL(), "//", "//barley@", 1), Options: []nats.Option{trust}})
	if wantError(t, err, "Authorization"); err != nil && strings.Contains(err.Error(), "barley") {
		t.Errorf("the token is in the error: %v", err)
	}
	options := []nats.Option{trust, nats.Token("sesame")}
	serveHere(t, cluster.NodeConfig{URL: server.URL(), Options: options})
	c := must(cluster.Dial(t.Context(), cluster.Config{URL: server.URL(), Options: options}))
	defer c.Close()
	checkGarden(t, must(c.NewRenderer(small)))
}

func TestNoServer(t *testing.T) {
	server := must(cluster.StartServer(cluster.ServerConfig{}))
	if err := server.Close(); err != nil {
		t.Fatal(err)
	}
	_, err := cluster.Dial(t.Context(), cluster.Config{URL: server.URL()})
	wantError(t, err, "cannot use the NATS server at "+server.URL())
	wantError(t, cluster.ServeNode(t.Context(), cluster.NodeConfig{URL: server.URL()}), "cannot use the NATS server")
}
