package main

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/reprise3d/reprise/apps/perfly/internal/world"
	"github.com/reprise3d/reprise/mp"
	"github.com/reprise3d/reprise/pr"
)

// pagedPass is like pass, after loading the finest tiles along the segments. It takes as
// many at a time as the budget has room for, and leaves loading out of the time.
func (c *isectJob) pagedPass(ctx context.Context, w *world.World, segments []pr.Segment, hits []hit) (time.Duration, error) {
	var err error
	for i := 0; i < len(w.Trees) && err == nil; i++ {
		err = w.Trees[i].LoadAlong(ctx, segments...)
	}
	switch {
	case err == nil:
		snapshot := w.Scene.Snapshot()
		defer snapshot.Release()
		return c.pass(ctx, snapshot, segments, hits), nil
	case !errors.Is(err, mp.ErrOverBudget):
		return 0, err
	}
	for _, tree := range w.Trees {
		if err := tree.LoadAlong(ctx); err != nil { // which lets its tiles go
			return 0, err
		}
	}
	if len(segments) == 1 {
		return c.halves(ctx, w, segments[0], &hits[0])
	}
	half := len(segments) / 2
	first, err := c.pagedPass(ctx, w, segments[:half], hits[:half])
	if err != nil {
		return 0, err
	}
	second, err := c.pagedPass(ctx, w, segments[half:], hits[half:])
	return first + second, err
}

// halves finds the hit of a segment that crosses more tiles than fit, the nearer half first.
func (c *isectJob) halves(ctx context.Context, w *world.World, s pr.Segment, nearest *hit) (took time.Duration, err error) {
	const shortest = 1
	middle := s.From.Add(s.To).Mul(0.5)
	if s.To.Sub(s.From).Len() < shortest {
		return 0, fmt.Errorf("%w; raise -tile-memory", mp.ErrOverBudget)
	}
	for _, half := range []pr.Segment{{From: s.From, To: middle}, {From: middle, To: s.To}} {
		var found [1]hit
		more, err := c.pagedPass(ctx, w, []pr.Segment{half}, found[:])
		took += more
		if err != nil || found[0].found {
			*nearest = found[0]
			nearest.distance += half.From.Sub(s.From).Len()
			return took, err
		}
	}
	return took, nil
}
