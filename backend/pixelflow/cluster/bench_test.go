package cluster_test

import (
	"fmt"
	"image"
	"os"
	"regexp"
	"strconv"
	"testing"
	"time"

	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/backend/pixelflow"
	"github.com/reprise3d/reprise/backend/pixelflow/cluster"
	"github.com/reprise3d/reprise/internal/cputime"
	"github.com/reprise3d/reprise/pr"
)

// BenchmarkNodes gives the mean node's costs for each frame of a mesh of 4.5 million
// triangles; 0 nodes is this process alone. A picture of one region has next to no
// samples to shade or send, so its time is that of the geometry.
func BenchmarkNodes(b *testing.B) {
	l := emptyScene()
	l.View.Lights[0].Shadows = false
	place(l, hills(1500), pr.Appearance{}, 0, 0, 0)
	config := pixelflow.Config{Samples: 4, Threads: 1}
	for _, test := range []struct {
		split cluster.Split
		nodes int
	}{{0, 0}, {cluster.SplitGeometry, 1}, {cluster.SplitGeometry, 2}, {cluster.SplitGeometry, 4}, {cluster.SplitScreen, 4}} {
		b.Run(fmt.Sprint(test.split, "/nodes=", test.nodes), func(b *testing.B) {
			rig, r := newRig(b, living(test.nodes)...), pr.Renderer(must(pixelflow.New(config)))
			if test.nodes > 0 {
				shared := must(rig.dial().NewRenderer(config))
				shared.SetSplit(test.split)
				r = shared
			}
			for _, size := range []image.Point{{64, 36}, {1280, 720}} {
				b.Run(fmt.Sprintf("%dx%d", size.X, size.Y), func(b *testing.B) { measure(b, rig, r, l, size) })
			}
		})
	}
}

func measure(b *testing.B, rig *rig, r pr.Renderer, l *pr.DispList, size image.Point) {
	frame, totals := pr.NewFrame(size.X, size.Y, 0), map[string]float64{}
	draw := func(i int) {
		l.View.Camera = pr.LookAt(mgl64.Vec3{2 + float64(i%10)/10, -7, 4}, mgl64.Vec3{}, pr.Perspective(50, 16.0/9, 0.5, 30))
		must(l.Draw(r, frame))
	}
	for i := range 5 { // the nodes load, and their runs settle
		draw(i)
	}
	start := cputime.Used()
	for i := 1; b.Loop(); i++ {
		draw(i)
		remote, ok := r.(*cluster.Renderer)
		if !ok {
			continue
		}
		share, slowest := 1/float64(len(rig.nodes)), time.Duration(0)
		for _, node := range remote.Stats() {
			totals["node-ms"] += share * node.CPU.Seconds() * 1e3
			totals["cache-MB"] += share * float64(node.Memory) / 1e6
			totals["in-kB"] += share * float64(node.BytesIn) / 1e3
			totals["out-kB"] += share * float64(node.BytesOut) / 1e3
			slowest = max(slowest, node.CPU)
		}
		totals["slowest-ms"] += slowest.Seconds() * 1e3
	}
	totals["client+server-ms"] = (cputime.Used() - start).Seconds() * 1e3
	for unit, total := range totals {
		b.ReportMetric(total/float64(b.N), unit)
	}
	if resident := residentMB(rig); resident > 0 {
		b.ReportMetric(resident, "resident-MB")
	}
}

// residentMB returns the mean memory of the nodes' processes, on Linux.
func residentMB(r *rig) (mean float64) {
	for _, node := range r.nodes {
		status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", node.Process.Pid))
		if m := regexp.MustCompile(`VmRSS:\s*(\d+)`).FindSubmatch(status); m != nil {
			mean += float64(must(strconv.Atoi(string(m[1])))) * 1024 / 1e6 / float64(len(r.nodes))
		}
	}
	return mean
}
