package main

import (
	"context"
	"fmt"
	"image"
	"os"
	"runtime"
	"runtime/pprof"
	"slices"
	"time"

	"github.com/reprise3d/reprise/apps/perfly/internal/cli"
	"github.com/reprise3d/reprise/apps/perfly/internal/outfile"
	"github.com/reprise3d/reprise/internal/cputime"
	"github.com/reprise3d/reprise/mp"
	"github.com/reprise3d/reprise/pr"
)

var benchCommand = cli.Command{
	Name:    "bench",
	Usage:   "[-path P.csv] [flags] [FILE...]",
	Summary: "Measures the frame rate.",
	About: `It draws up to five frames untimed, then every row of the path to memory, flat out. The clock stops when the
		last is complete, and no frame reuses another's pixels. The first frame's time includes loading.`,
	Examples: []string{"bench model.glb", "bench -path flight.csv -samples 1 -mp APP_CULL_DRAW -json town.glb"},
	Setup: func(f *cli.Flags) cli.Action {
		c := &benchJob{frames: 100}
		f.Section("Output")
		f.Bool(&c.asJSON, "json", "print JSON")
		f.String(&c.image, "o", "LAST.png", "the last frame")
		f.Int(&c.frames, 1, 1e7, "frames", "N", "how often to draw the view, if there is no path")
		f.Float(&c.step, cli.NotNegative, "step", "SECONDS", "the time from one frame to the next")
		f.Func("outputs", "LIST", "fill these too, such as depth,ids,normals", func(list string) (err error) {
			c.outputs, err = pr.ParseOutputs(list)
			return err
		})
		f.String(&c.profile, "cpuprofile", "FILE", "a profile of the timed frames, for go tool pprof")
		c.picture = newPicture(f)
		return c.run
	},
}

type benchJob struct {
	*picture
	asJSON         bool
	image, profile string
	frames         int
	step           float64
	outputs        pr.Outputs
}

type timings struct {
	Frames     int     `json:"frames"`
	FPS        float64 `json:"fps"`
	Cull       float64 `json:"cull_ms"`
	Draw       float64 `json:"draw_ms"`
	Median     float64 `json:"p50_ms"`
	Worst      float64 `json:"p99_ms"`
	FirstFrame float64 `json:"first_frame_ms"`
	SIMD       string  `json:"simd"`
	// These are means for a frame: this process's processor time, that of a cluster's slowest
	// node, and the bytes from all its nodes.
	CPU       float64 `json:"cpu_ms"`
	NodeCPU   float64 `json:"node_cpu_ms,omitempty"`
	NodeBytes int64   `json:"node_bytes,omitempty"`
}

func milliseconds(d time.Duration) float64 { return d.Seconds() * 1e3 }

func (c *benchJob) run(ctx context.Context, files []string) error {
	if c.image != "" {
		if err := checkOutput("o", c.image, ".png"); err != nil {
			return err
		}
	}
	opened := time.Now()
	s, err := c.newShoot(ctx, files, c.outputs)
	if err != nil {
		return err
	}
	defer s.close()
	s.step = c.step
	t := timings{SIMD: c.renderer.SIMD}
	if r, ok := s.drawer.(interface{ SIMD() string }); ok {
		t.SIMD = r.SIMD()
	}
	if c.path == "" {
		s.views = slices.Repeat(s.views, c.frames)
	}
	const warmUpFrames = 5
	err = s.draw(ctx, s.views[:min(len(s.views), warmUpFrames)], func(i int, f *mp.Frame) error {
		if i == 0 {
			t.FirstFrame = milliseconds(f.Stats.Draw.End.Sub(opened))
		}
		return nil
	})
	if err == nil {
		err = c.measure(ctx, s, &t)
	}
	switch {
	case err != nil:
		return err
	case c.asJSON:
		return printJSON(c.flags.Stdout, t)
	}
	const report = "%d frames at %.1f a second, with %s\n" +
		"CULL %.2f ms, DRAW %.2f ms\n" +
		"median %.2f ms, 99th percentile %.2f ms, first frame %.0f ms\n"
	_, err = fmt.Fprintf(c.flags.Stdout, report, t.Frames, t.FPS, t.SIMD, t.Cull, t.Draw, t.Median, t.Worst, t.FirstFrame)
	if err == nil && s.remote != nil {
		_, err = fmt.Fprintf(c.flags.Stdout, "processor time %.2f ms here and %.2f ms on the slowest node, %.2f MB from the nodes\n",
			t.CPU, t.NodeCPU, float64(t.NodeBytes)/1e6)
	}
	return err
}

func (c *benchJob) measure(ctx context.Context, s *shoot, t *timings) error {
	if c.profile != "" {
		out, err := os.Create(c.profile)
		if err != nil {
			return err
		}
		defer out.Close()
		if err := pprof.StartCPUProfile(out); err != nil {
			return err
		}
		defer pprof.StopCPUProfile()
	}
	runtime.GC() // of what loading left; frames leave nothing
	n := len(s.views)
	intervals := make([]float64, n)
	var last image.NRGBA
	s.remote.takeWork()
	startCPU := cputime.Used()
	start := time.Now()
	end := start
	err := s.draw(ctx, s.views, func(i int, f *mp.Frame) error {
		intervals[i] = milliseconds(f.Stats.Draw.End.Sub(end))
		end = f.Stats.Draw.End
		t.Cull += milliseconds(f.Stats.Cull.Duration()) / float64(n)
		t.Draw += milliseconds(f.Stats.Draw.Duration()) / float64(n)
		last = *f.NRGBA // nothing is drawn over the very last
		return nil
	})
	t.CPU = milliseconds(cputime.Used()-startCPU) / float64(n)
	work := s.remote.takeWork()
	t.NodeCPU = milliseconds(work.slowest) / float64(n)
	t.NodeBytes = work.bytes / int64(n)
	slices.Sort(intervals)
	t.Frames = n
	t.FPS = float64(n) / max(end.Sub(start).Seconds(), 1e-9)
	t.Median = intervals[n/2]
	t.Worst = intervals[(99*n-1)/100]
	if err != nil || c.image == "" {
		return err
	}
	return outfile.PNG(c.image, &last)
}
