package mp

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"image"
	"log/slog"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/reprise3d/reprise/internal/warn"
	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

// ErrClosed is returned for work on a pipe that is closed.
var ErrClosed = errors.New("the pipe is closed")

// A Pipe draws its channels into a series of frames. Its methods belong to APP,
// the goroutine that changes the scene, unless they say otherwise.
type Pipe struct {
	config   Config
	log      *warn.Log
	renderer pr.Renderer
	channels []*pf.Channel
	leader   *Pipe   // the pipe that it follows, or else itself
	pipes    []*Pipe // for a leader, itself and then its followers; otherwise nil
	closed   bool
	app      app

	ledger    ledger // statistics, and the first error
	pool      pool   // of frame buffers
	finished  chan *Frame
	wanted    atomic.Bool // whether the program reads finished
	discarded atomic.Bool // whether a frame was started before the program asked for finished

	rendererLock *rendererLock
	backlog      backlog
	shortage     shortage
	stall        sleeper // times a stepped run's wait for a frame

	// The number of jobs is fixed. APP takes one from idle and sends it to CULL and DRAW,
	// and it comes back on done. Every channel has room for all, so a send never blocks.
	idle                 []*job
	toCull, toDraw, done chan *job
	drawer               drawer

	// life ends when the pipe is closed.
	life   context.Context
	end    context.CancelFunc
	stages sync.WaitGroup
}

const (
	defaultWidth  = 1280
	defaultHeight = 720

	// By default there is a buffer for every frame in flight, and this many for the program to hold.
	spareBuffers = 2
	maxBuffers   = 1 << 16
)

// NewPipe returns a pipe that draws with r, which nothing else may use until the
// pipe is closed. If c is not valid, [Pipe.Err] and the first frame say why.
func NewPipe(r pr.Renderer, c Config) *Pipe {
	c.Mode = c.Mode.chosen()
	jobs := min(max(c.InFlight, maxLatency), maxBuffers)
	c.Buffers = cmp.Or(c.Buffers, min(jobs+spareBuffers, maxBuffers))
	if c.Width == 0 && c.Height == 0 {
		c.Width, c.Height = defaultWidth, defaultHeight
	}
	// Even a pipe with a bad Config is built whole, so that all its methods work.
	buffers := min(max(c.Buffers, 1), maxBuffers)
	p := &Pipe{
		config:       c,
		log:          &warn.Log{Logger: cmp.Or(c.Log, slog.Default())},
		renderer:     r,
		rendererLock: claimRenderer(r),
		ledger:       ledger{totals: Stats{Stress: 1}, governor: newGovernor()},
		finished:     make(chan *Frame, buffers),
		toCull:       make(chan *job, jobs),
		toDraw:       make(chan *job, jobs),
		done:         make(chan *job, jobs),
	}
	p.leader = p
	if c.Leader != nil {
		p.leader = c.Leader.leader
		p.log.Logger = cmp.Or(c.Log, p.leader.log.Logger)
	} else if c.Pager != nil {
		c.Pager.pipes++
	}
	p.pool.init(buffers, c.Outputs, p.log)
	p.leader.pipes = append(p.leader.pipes, p)
	p.startStages(jobs)

	switch {
	case isNil(r):
		p.fail(errors.New("the pipe has no renderer"))
	case buffers != c.Buffers:
		p.fail(fmt.Errorf("a pipe cannot have %d buffers; use from 1 to %d", c.Buffers, maxBuffers))
	}
	p.fail(errors.Join(checkSize(c.Width, c.Height), checkMode(c.Mode)))
	return p
}

// startStages starts the goroutines of every stage. Those that the mode does not use stay idle,
// so that the mode can change later.
func (p *Pipe) startStages(jobs int) {
	for range jobs {
		p.idle = append(p.idle, &job{culled: make(chan struct{}, 1)})
	}
	p.drawer.toDeliver = make(chan *job, jobs)
	p.life, p.end = context.WithCancel(context.Background())
	p.stages.Go(p.cullStage)
	p.stages.Go(p.drawStage)
	p.stages.Go(p.deliverStage)
	p.startIsect()
}

// stopStages waits for the stages to finish the frames in flight and end.
func (p *Pipe) stopStages() {
	p.end()
	close(p.toCull)
	close(p.toDraw)
	p.stopIsect()
	p.stages.Wait()
}

func checkSize(width, height int) error {
	if min(width, height) < 1 || max(width, height) > pr.MaxImageSize {
		return fmt.Errorf("frames cannot be %dx%d; each side must be from 1 to %d", width, height, pr.MaxImageSize)
	}
	return nil
}

func checkMode(m Mode) error {
	if m > APP_CULLoDRAW {
		return fmt.Errorf("unknown mode %v", m)
	}
	return nil
}

// NewChannel adds a channel that views scene and fills the frame, and returns it.
func (p *Pipe) NewChannel(scene *pf.Scene) *pf.Channel {
	c := pf.NewChannel(scene)
	p.AddChannel(c)
	return c
}

// AddChannel adds c, and sets its Size. Channels are drawn in the order in which
// they were added, except that those with a Target come first. Adding a nil channel
// makes the pipe fail; see [Pipe.Err].
func (p *Pipe) AddChannel(c *pf.Channel) {
	if c == nil {
		p.fail(errors.New("cannot add a nil channel to the pipe"))
		return
	}
	c.Size = p.Size()
	p.channels = append(p.channels, c)
}

// RemoveChannel takes c out of later frames.
func (p *Pipe) RemoveChannel(c *pf.Channel) {
	p.channels = slices.DeleteFunc(p.channels, func(d *pf.Channel) bool { return d == c })
}

// Size returns the width and height of the next frame.
func (p *Pipe) Size() image.Point { return image.Pt(p.config.Width, p.config.Height) }

// Resize sets the size of later frames. Those in flight keep theirs.
func (p *Pipe) Resize(width, height int) error {
	if err := checkSize(width, height); err != nil {
		return err
	}
	p.config.Width, p.config.Height = width, height
	for _, c := range p.channels {
		c.Size = p.Size()
	}
	return nil
}

// Mode returns the mode, which is never zero.
func (p *Pipe) Mode() Mode { return p.config.Mode }

// SetMode waits for the frames in flight, and draws later ones in mode m.
func (p *Pipe) SetMode(ctx context.Context, m Mode) error {
	err := cmp.Or(checkMode(m), p.await(ctx, 0))
	if err == nil {
		p.config.Mode = m.chosen()
	}
	return err
}

// SetTiming changes the pace of later frames.
func (p *Pipe) SetTiming(t Timing) { p.config.Timing = t }

// Finished returns the channel on which frames arrive, in order, for any goroutine
// to read. It is closed when the pipe is. Frames started before the first call of
// Finished are drawn and discarded, with a warning.
func (p *Pipe) Finished() <-chan *Frame {
	if !p.wanted.Swap(true) && p.discarded.Load() {
		p.log.Warn("Pipe.Finished was first called after Frame, so the frames until then were discarded and will never arrive; call it first")
	}
	return p.finished
}

// Flush waits until every stage has dealt with every frame so far.
func (p *Pipe) Flush(ctx context.Context) error {
	for _, q := range p.family() {
		if err := q.await(ctx, 0); err != nil {
			return err
		}
	}
	return cmp.Or(p.awaitIsect(ctx), p.Err())
}

// family returns p and the pipes that follow it.
func (p *Pipe) family() []*Pipe {
	if p.leader != p {
		return []*Pipe{p}
	}
	return p.pipes
}

// await takes back finished jobs until at most n are in flight.
func (p *Pipe) await(ctx context.Context, n int) error {
	for p.inFlight() > n {
		select {
		case j := <-p.done:
			p.idle = append(p.idle, j)
		case <-ctx.Done():
			return ctx.Err()
		}
	}
	return nil
}

// latency returns how many frames the pipe works on at once.
func (p *Pipe) latency() int {
	c := &p.config
	if p.stepped() && c.Mode != APPCULLDRAW {
		return max(c.Mode.Latency(), min(c.InFlight, cap(p.done)))
	}
	return c.Mode.Latency()
}

// inFlight returns the number of frames that are published but not finished.
func (p *Pipe) inFlight() int {
	for len(p.done) > 0 {
		p.idle = append(p.idle, <-p.done)
	}
	return cap(p.done) - len(p.idle)
}

// Close finishes the frames in flight, stops p's goroutines and returns
// [Pipe.Err]. It never waits for the program to release a frame, and those that
// the program holds or has yet to receive stay valid.
func (p *Pipe) Close() error {
	if p.closed {
		return p.Err()
	}
	p.closed = true
	p.app.leave(context.Background())
	for _, q := range slices.Clone(p.pipes) {
		_ = q.Close() // they share one error
	}
	p.leader.pipes = slices.DeleteFunc(p.leader.pipes, func(q *Pipe) bool { return q == p })
	p.stopStages()
	close(p.finished)

	p.rendererLock.unclaim(p.renderer)
	if p.leader == p && p.config.Pager != nil {
		p.config.Pager.pipes--
	}
	for _, scene := range p.app.scenes {
		scene.Log = nil
	}
	return p.Err()
}

// Render draws one frame of the channels, and sets their Size. The run is stepped,
// at time zero unless c.Time says otherwise, so paging settles first.
func Render(ctx context.Context, r pr.Renderer, c Config, channels ...*pf.Channel) (*pr.Frame, error) {
	c.Mode = APPCULLDRAW
	c.Leader = nil
	if c.Time == nil {
		c.Time = Steps(0)
	}
	p := NewPipe(r, c)
	for _, ch := range channels {
		p.AddChannel(ch)
	}
	frames := p.Finished()
	if err := cmp.Or(p.Frame(ctx), p.Close()); err != nil {
		return nil, err
	}
	return (<-frames).Frame, nil
}
