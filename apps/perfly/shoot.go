package main

import (
	"cmp"
	"context"

	"github.com/reprise3d/reprise/apps/perfly/internal/world"
	"github.com/reprise3d/reprise/mp"
	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

// A shoot draws a world with no window, in a stepped run.
type shoot struct {
	*picture
	world    *world.World
	drawer   pr.Renderer
	pipe     *mp.Pipe
	channels []*pf.Channel
	// views are those of the path, or else the one that the flags choose.
	views      []pr.Segment
	fileCamera int     // or -1
	step       float64 // the seconds from one view to the next
	seconds    float64 // of the frame in hand
}

func (p *picture) newShoot(ctx context.Context, files []string, outputs pr.Outputs) (*shoot, error) {
	err := p.prepare()
	if err != nil {
		return nil, err
	}
	s := &shoot{picture: p, views: p.views, fileCamera: -1}
	if s.drawer, err = p.newRenderer(p.renderer); err != nil {
		return nil, err
	}
	if s.world, err = p.open(ctx, files); err == nil && p.camera != "" {
		s.fileCamera, err = s.world.FindCamera(p.camera)
	}
	if err != nil {
		closeRenderer(s.drawer)
		return nil, err
	}
	if s.views == nil {
		s.views = []pr.Segment{s.world.Home(p.eye, p.at, p.look.FOV, float64(p.size.X)/float64(p.size.Y*p.channels))}
	}
	s.pipe = mp.NewPipe(s.drawer, mp.Config{
		Width: p.size.X, Height: p.size.Y, Outputs: outputs, Mode: p.mode, Pager: s.world.Pager,
		Time: func(uint64) float64 { return s.seconds },
	})
	for range p.channels {
		s.channels = append(s.channels, s.pipe.NewChannel(s.world.Scene))
	}
	p.look.Apply(s.channels[0], s.world)
	return s, nil
}

func (s *shoot) close() {
	s.pipe.Close()
	s.world.Close()
	closeRenderer(s.drawer)
}

// draw draws the views and passes each frame to use, in order, on another goroutine.
func (s *shoot) draw(ctx context.Context, views []pr.Segment, use func(i int, f *mp.Frame) error) error {
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	frames, used := s.pipe.Finished(), make(chan struct{})
	go func() {
		defer close(used)
		for i := 0; i < len(views) && ctx.Err() == nil; i++ {
			select {
			case f := <-frames:
				if err := use(i, f); err != nil {
					stop(err)
				}
				f.Release()
			case <-ctx.Done():
			}
		}
	}()

	var err error
	for i := 0; i < len(views) && err == nil; i++ {
		s.pose(i, views[i])
		err = s.pipe.Frame(ctx)
	}
	if err = cmp.Or(err, s.pipe.Flush(ctx)); err != nil {
		stop(err)
	}
	<-used
	return context.Cause(ctx)
}

func (s *shoot) pose(row int, view pr.Segment) {
	if s.seconds = s.time() + s.step*float64(row); s.step > 0 && len(s.world.Clips) > 0 {
		s.world.Clips[0].Pose(s.seconds)
	}
	if s.channels[0].LookAt(view.From, view.To); s.fileCamera >= 0 {
		s.world.Cameras[s.fileCamera].Set(s.channels[0])
	}
	world.Wall(s.channels)
}
