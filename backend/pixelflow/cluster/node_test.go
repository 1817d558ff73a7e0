package cluster

import (
	"context"
	"encoding/json"
	"image"
	"strings"
	"testing"

	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/backend/pixelflow"
	"github.com/reprise3d/reprise/backend/pixelflow/cluster/internal/parcel"
	"github.com/reprise3d/reprise/backend/pixelflow/cluster/internal/wire"
	"github.com/reprise3d/reprise/pr"
)

func TestNodeRefusesBadCalls(t *testing.T) {
	for want, c := range map[string]call{
		`protocol "0-old"`: {"0-old", "_INBOX.a", "s"},
		"damaged":          {protocol, "orders.new", "s"},
		"is damaged":       {protocol, "$JS.API.STREAM.DELETE.reprise-link", "s"},
	} {
		data, _ := json.Marshal(c)
		if _, _, err := new(node).greet(t.Context(), data); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}

func TestNodeRefusesBadJobsAndCarriesOn(t *testing.T) {
	check := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	server, err := StartServer(ServerConfig{})
	check(err)
	defer server.Close()
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	go func() { _ = ServeNode(ctx, NodeConfig{URL: server.URL(), Name: "n", Cache: 64 << 20}) }()
	c, err := Dial(ctx, Config{URL: server.URL()})
	check(err)
	defer c.Close()
	r, err := c.NewRenderer(pixelflow.Config{})
	check(err)
	view := pr.View{Camera: pr.LookAt(mgl64.Vec3{0, -1, 0}, mgl64.Vec3{}, pr.Perspective(45, 1, 1, 9))}
	check(r.Begin(pr.NewFrame(8, 8, 0), &view))
	check(r.packer.Pack(&view, nil, parcel.Pieces))

	for _, test := range []struct {
		want  string
		spoil func(*job)
	}{
		{"damaged", func(j *job) { j.Size.X = -1 }},
		{"damaged", func(j *job) { j.Base = 99 }},
		{"damaged", func(j *job) { j.View = j.View[:20] }},
		{"damaged", func(j *job) { j.Changes = wire.Marshal(&parcel.Changes{Steps: [][2]uint32{{7, 0}}}) }},
		{"damaged", func(j *job) { j.Regions.End = 2 }},
		{"more than its cache", func(j *job) { j.Size = image.Pt(pr.MaxImageSize, pr.MaxImageSize) }},
		{"3 samples", func(j *job) { j.Settings.Samples = 3 }},
		{"", func(*job) {}},
	} {
		w, data, err := r.newWorker(ctx, assignment{roster: r.newRoster(nil), alone: true})
		check(err)
		w.job.Changes = wire.Marshal(new(parcel.Changes))
		check(c.conn.Publish(nodeSubject+"n", data))
		check(expect(ctx, w.link, helloMessage, new(hello)))
		test.spoil(&w.job)
		check(w.link.Send(jobMessage, wire.Marshal(&w.job)))
		check(expect(ctx, w.link, resultMessage, &w.result))
		if got := w.result.Error; !strings.Contains(got, test.want) || test.want == "" && got != "" {
			t.Errorf("got error %q, want %q", got, test.want)
		}
		w.link.Close()
	}
}
