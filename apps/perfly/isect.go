package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"runtime"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/apps/perfly/internal/cli"
	"github.com/reprise3d/reprise/apps/perfly/internal/outfile"
	"github.com/reprise3d/reprise/apps/perfly/internal/table"
	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

var isectCommand = cli.Command{
	Name:    "isect",
	Usage:   "-segments S.csv -o HITS.csv [flags] [FILE...]",
	Summary: "Finds where line segments meet the scene.",
	About: `Each segment gets its nearest hit on either face of the geometry, whatever its alpha. The output has a row
		for each, under the header ` + hitsHeader + `; all but the first column are empty for a miss.`,
	Examples: []string{"isect -segments lidar.csv -o hits.csv town.glb", "isect -segments s.csv -o hits.csv -json -time 2 crane.glb"},
	Setup: func(f *cli.Flags) cli.Action {
		c := &isectJob{flags: f, threads: runtime.GOMAXPROCS(0)}
		f.Section("Input and output")
		f.String(&c.segments, "segments", "S.csv", "a segment a row, under the header "+table.Segments.String())
		f.String(&c.out, "o", "HITS.csv", "the file to write")
		f.Bool(&c.surfaces, "surfaces", "add the columns "+surfaceHeader)
		f.Bool(&c.asJSON, "json", "print JSON, with the rate of a second pass")
		f.Int(&c.threads, 1, maxThreads, "threads", "N", "the number of workers")
		c.source = newSource(f)
		c.source.earth.ShapeOnly = true
		return c.run
	},
}

const hitsHeader, surfaceHeader = "segment,distance,x,y,z", "normal_x,normal_y,normal_z,id"

type isectJob struct {
	flags            *cli.Flags
	source           *source
	segments, out    string
	asJSON, surfaces bool
	threads          int
}

// A hit is the part of a [pf.Hit] that the output needs.
type hit struct {
	found    bool
	id       uint32
	distance float64
	normal   mgl64.Vec3
}

func (c *isectJob) run(ctx context.Context, files []string) error {
	if c.segments == "" || c.out == "" {
		return cli.Usagef("isect needs -segments S.csv and -o HITS.csv")
	}
	if err := checkOutput("o", c.out, ".csv"); err != nil {
		return err
	}
	segments, err := table.Segments.ReadFile(c.segments)
	if err != nil {
		return err
	}
	w, err := c.source.open(ctx, files)
	if err != nil {
		return err
	}
	defer w.Close()
	hits := make([]hit, len(segments))
	took, err := c.pagedPass(ctx, w, segments, hits)
	if c.asJSON && err == nil {
		// The first pass also built the hierarchies.
		runtime.GC() // of what that and loading left
		took, err = c.pagedPass(ctx, w, segments, hits)
	}
	err = cmp.Or(ctx.Err(), err)
	if err != nil {
		return err
	}
	if err := outfile.Write(c.out, func(w io.Writer) error { return c.write(w, segments, hits) }); err != nil {
		return err
	}
	return c.report(hits, took)
}

// manySegments is the number for which the scene is indexed. Fewer take no time either way.
const manySegments = 50_000

// pass fills hits, and returns how long that took.
func (c *isectJob) pass(ctx context.Context, scene *pf.Snapshot, segments []pr.Segment, hits []hit) time.Duration {
	if len(segments) >= manySegments {
		scene.Index()
	}
	const batch = 256
	var taken atomic.Int64
	var workers sync.WaitGroup
	start := time.Now()
	for range c.threads {
		workers.Go(func() {
			var h pf.Hit
			for ctx.Err() == nil {
				first := int(taken.Add(batch)) - batch
				if first >= len(segments) {
					return
				}
				for i := first; i < min(first+batch, len(segments)); i++ {
					if !c.surfaces {
						hits[i].distance, hits[i].found = scene.Distance(segments[i], pf.Query{})
					} else if scene.Nearest(segments[i], pf.Query{}, &h) {
						hits[i] = hit{true, h.ID, h.Distance, h.Normal}
					}
				}
			}
		})
	}
	workers.Wait()
	return time.Since(start)
}

func (c *isectJob) report(hits []hit, took time.Duration) error {
	result := struct {
		Segments int     `json:"segments"`
		Hits     int     `json:"hits"`
		Rate     float64 `json:"segments_per_s"`
	}{Segments: len(hits), Rate: float64(len(hits)) / max(took, time.Nanosecond).Seconds()}
	for _, h := range hits {
		if h.found {
			result.Hits++
		}
	}
	if c.asJSON {
		return printJSON(c.flags.Stdout, result)
	}
	_, err := fmt.Fprintf(c.flags.Stdout, "%d of %d segments hit\n", result.Hits, result.Segments)
	return err
}

func (c *isectJob) write(w io.Writer, segments []pr.Segment, hits []hit) error {
	header := hitsHeader
	if c.surfaces {
		header += "," + surfaceHeader
	}
	miss := strings.Repeat(",", strings.Count(header, ","))
	_, err := fmt.Fprintln(w, header)
	var row []byte
	for i := 0; i < len(hits) && err == nil; i++ {
		row = strconv.AppendInt(row[:0], int64(i), 10)
		if hits[i].found {
			row = hits[i].appendTo(row, segments[i], c.surfaces)
		} else {
			row = append(row, miss...)
		}
		_, err = w.Write(append(row, '\n'))
	}
	return err
}

// appendTo adds h's columns to a row that holds its segment's number.
func (h *hit) appendTo(row []byte, seg pr.Segment, surface bool) []byte {
	p := seg.From.Add(seg.To.Sub(seg.From).Normalize().Mul(h.distance))
	for _, v := range [...]float64{h.distance, p[0], p[1], p[2]} {
		row = strconv.AppendFloat(append(row, ','), v, 'g', 13, 64)
	}
	if !surface {
		return row
	}
	for _, v := range h.normal {
		row = strconv.AppendFloat(append(row, ','), v, 'g', 7, 64)
	}
	return strconv.AppendUint(append(row, ','), uint64(h.id), 10)
}
