package main

import (
	"context"

	"github.com/reprise3d/reprise/backend/pixelflow/cluster"
	"github.com/reprise3d/reprise/mp"
	"github.com/reprise3d/reprise/pr"
)

// spread gives s lanes, which take its views in turn and have each drawn whole by
// whichever node is free. Its own pipe is left with only the paging. If the flags name
// a way to split each frame, it does nothing.
func (s *shoot) spread(outputs pr.Outputs) error {
	if s.remote.split != cluster.SplitAuto {
		return nil
	}
	// Spare lanes keep the queue from running dry, and have work for a node that joins.
	nodes := len(s.remote.cluster.Nodes())
	lanes := nodes + nodes/2 + 2
	if most := s.remote.nodes; most > 0 && most < nodes {
		lanes = most
	}
	for range min(lanes, len(s.views)) {
		lane := *s
		r, err := s.remote.open(s.renderer, (*cluster.Cluster).NewQueueRenderer)
		if err != nil {
			return err
		}
		lane.drawer = r
		lane.lanes = nil
		lane.connect(r, mp.Config{Outputs: outputs, Mode: mp.APPCULL_DRAW, Buffers: 2})
		s.lanes = append(s.lanes, &lane)
	}
	s.pipe.Close()
	s.connect(noRenderer{}, mp.Config{Mode: mp.APPCULLDRAW, Pager: s.world.Pager(), Buffers: 1})
	return nil
}

// lane returns the shoot whose pipe draws a row.
func (s *shoot) lane(row int) *shoot {
	if len(s.lanes) == 0 {
		return s
	}
	return s.lanes[row%len(s.lanes)]
}

// start sends a row down its lane.
func (s *shoot) start(ctx context.Context, row int, view pr.Segment) error {
	lane := s.lane(row)
	if lane != s && s.world.Pager() != nil {
		s.pose(row, view)
		if err := s.pipe.Frame(ctx); err != nil {
			return err
		}
	}
	if lane.flows {
		if err := lane.leadFlow(row); err != nil {
			return err
		}
	}
	lane.pose(row, view)
	return lane.pipe.Frame(ctx)
}

// noRenderer draws nothing.
type noRenderer struct{}

func (noRenderer) Begin(*pr.Frame, *pr.View) error { return nil }
func (noRenderer) Submit([]pr.Item)                {}
func (noRenderer) End() (pr.DrawStats, error)      { return pr.DrawStats{}, nil }
