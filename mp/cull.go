package mp

import (
	"context"
	"time"

	"github.com/reprise3d/reprise/internal/parallel"
	"github.com/reprise3d/reprise/pf"
)

func (p *Pipe) cullStage() {
	for j := range p.toCull {
		p.cull(p.life, j)
	}
}

// A culler culls the passes of one job.
type culler struct {
	loop    parallel.Loop
	pipe    *Pipe
	job     *job
	results []pf.CullStats // for each pass
}

// cull culls every pass, even after a failure, since DRAW may be waiting on any. It takes
// them on all cores, unless there are callbacks, which programs expect one at a time.
func (p *Pipe) cull(ctx context.Context, j *job) {
	task := cullStage.begin()
	stats := &j.frame.Stats
	stats.Cull.Start = time.Now()

	c := &j.culler
	c.pipe = p
	c.job = j
	c.results = resized(c.results, len(j.passes))
	clear(c.results)
	if j.hasCallbacks(pf.Cull) {
		for i := range j.passes {
			c.Turn(i)
		}
	} else {
		c.loop.Run(len(j.passes), c)
	}
	for _, result := range c.results {
		stats.Culled = stats.Culled.Add(result)
	}

	stats.Cull.End = time.Now()
	task.end(ctx)
	j.culled <- struct{}{}
}

// Turn culls one pass.
func (c *culler) Turn(i int) {
	defer c.pipe.rescue(cullStage)
	c.results[i] = c.job.passes[i].Cull(c.job.mode == APP_CULLoDRAW)
}
