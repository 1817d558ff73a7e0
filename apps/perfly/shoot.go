package main

import (
	"cmp"
	"context"
	"runtime"
	"sync"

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
	fileCamera int      // or -1
	step       float64  // the seconds from one view to the next
	seconds    float64  // of the frame in hand
	flows      bool     // whether frames have optical flow
	mount      pf.Node  // what carries the camera, or nil
	lanes      []*shoot // if any, they draw in its place
}

func (p *picture) newShoot(ctx context.Context, files []string, outputs pr.Outputs) (*shoot, error) {
	err := p.prepare()
	if err != nil {
		return nil, err
	}
	s := &shoot{picture: p, views: p.views, fileCamera: -1}
	s.drawer, err = p.newRenderer(p.renderer)
	if err != nil {
		return nil, err
	}
	s.world, err = p.open(ctx, files)
	if err == nil && p.camera != "" {
		s.fileCamera, err = s.world.FindCamera(p.camera)
	}
	if err == nil {
		err = s.bindJoints()
	}
	if err != nil {
		closeRenderer(s.drawer)
		return nil, err
	}
	if s.views == nil {
		s.views = []pr.Segment{s.world.Home(p.eye, p.at, p.look.FOV, float64(p.size.X)/float64(p.size.Y*p.channels))}
	}
	s.connect(s.drawer, mp.Config{Outputs: outputs, Mode: p.mode, InFlight: s.framesInFlight(), Pager: s.world.Pager()})
	return s, nil
}

// framesInFlight returns enough frames to keep the cores busy, if they are small. It leaves a
// mode that the flags choose, paging and a cluster with the mode's own number.
func (s *shoot) framesInFlight() int {
	const framesPerCore, pixelsPerCore = 4, 512 * 512
	if s.mode != 0 || s.world.Pager() != nil || s.remote != nil {
		return 0
	}
	cores := cmp.Or(s.renderer.Threads, runtime.GOMAXPROCS(0))
	return min(cores*framesPerCore, cores*pixelsPerCore/(s.size.X*s.size.Y))
}

// connect gives s a pipe and its channels.
func (s *shoot) connect(r pr.Renderer, c mp.Config) {
	c.Width = s.size.X
	c.Height = s.size.Y
	c.Time = func(uint64) float64 { return s.seconds }
	s.flows = c.Outputs&pr.OutputFlow != 0
	s.pipe = mp.NewPipe(r, c)
	s.channels = nil
	for range s.picture.channels {
		s.channels = append(s.channels, s.pipe.NewChannel(s.world.Scene))
	}
	s.look.Apply(s.channels[0], s.world)
}

func (s *shoot) close() {
	for _, lane := range s.lanes {
		lane.pipe.Close()
		closeRenderer(lane.drawer)
	}
	s.pipe.Close()
	s.world.Close()
	s.credit(s.world)
	closeRenderer(s.drawer)
}

// draw draws the views and passes each frame to use, in order, on another goroutine.
func (s *shoot) draw(ctx context.Context, views []pr.Segment, use func(i int, f *mp.Frame) error) error {
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	frames := make([]<-chan *mp.Frame, max(len(s.lanes), 1))
	used := make(chan struct{})
	for i := range frames {
		frames[i] = s.lane(i).pipe.Finished()
	}
	go func() {
		defer close(used)
		for i := 0; i < len(views) && ctx.Err() == nil; i++ {
			select {
			case f := <-frames[i%len(frames)]:
				if err := use(i, f); err != nil {
					stop(err)
				}
				f.Release()
			case <-ctx.Done():
			}
		}
	}()

	var err error
	// The window's package locks the main goroutine to a thread. Waking that for each frame needs
	// the system's scheduler, which halves the rate of small frames.
	var app sync.WaitGroup
	app.Go(func() {
		for i := 0; i < len(views) && err == nil; i++ {
			err = s.start(ctx, i, views[i])
		}
	})
	app.Wait()
	for i := range frames {
		err = cmp.Or(err, s.lane(i).pipe.Flush(ctx))
	}
	if err != nil {
		stop(err)
	}
	<-used
	return context.Cause(ctx)
}

func (s *shoot) pose(row int, view pr.Segment) {
	s.poseJoints(row)
	s.channels[0].Follow = s.mount
	s.seconds = s.time() + s.step*float64(row)
	if s.step > 0 && len(s.world.Clips) > 0 {
		s.world.Clips[0].Pose(s.seconds)
	}
	if s.world.Demo != nil { // its light changes with time
		s.world.Scene.App(0, s.seconds)
		s.look.Apply(s.channels[0], s.world)
	}
	s.channels[0].LookAt(view.From, view.To)
	if s.fileCamera >= 0 {
		s.world.Cameras[s.fileCamera].Set(s.channels[0])
	}
	if s.fileCamera < 0 && s.mount == nil {
		s.world.Level(s.channels[0], s.eye != nil || s.path != "")
	}
	world.Wall(s.channels)
}
