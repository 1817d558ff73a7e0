package mp

import (
	"image"
	"slices"
	"sync"
	"weak"

	"github.com/reprise3d/reprise/internal/warn"
	"github.com/reprise3d/reprise/pr"
)

// A Frame is a finished picture, and an [image.Image]. It belongs to the program
// until it is released.
type Frame struct {
	*pr.Frame
	Tick
	Stats FrameStats

	lease *lease
}

// Release gives f back to its pipe, to be drawn into again. Call it once, on any
// goroutine. A second call does nothing but log a warning.
func (f *Frame) Release() {
	if f == nil || f.lease == nil {
		return
	}
	pool := f.lease.pool
	if !pool.takeBack(f.lease, withProgram) {
		pool.log.Warn("a frame was released twice; its pixels may already belong to a later frame")
	}
}

// A lease says who has a Frame. Copies of the Frame share it.
type lease struct {
	pool   *pool
	frame  *Frame
	holder holder // guarded by pool.mu
}

type holder uint8

const (
	withPool holder = iota
	withStages
	withProgram
)

// restingFrames is how many Frames are handed out before a released one is again.
// Until then, a second release of it cannot be mistaken for that of a later frame.
const restingFrames = 8

// A pool holds a pipe's frames. Their buffers are made when first needed, and the
// most recently used is used next, so a program that releases promptly has few.
type pool struct {
	taken   chan struct{} // a token for each frame that is out
	outputs pr.Outputs
	log     *warn.Log

	mu       sync.Mutex
	buffers  []*pr.Frame           // those that are free
	resting  []*Frame              // the longest at rest first
	leases   []weak.Pointer[lease] // all that were ever made
	returned bool                  // whether the program has released any frame
}

func (p *pool) init(size int, outputs pr.Outputs, log *warn.Log) {
	p.taken = make(chan struct{}, size)
	p.outputs = outputs
	p.log = log
	for range restingFrames {
		p.resting = append(p.resting, p.newFrame())
	}
}

func (p *pool) newFrame() *Frame {
	f := new(Frame)
	f.lease = &lease{pool: p, frame: f}
	p.leases = append(p.leases, weak.Make(f.lease))
	return f
}

// get returns a frame of the given size, for which the caller has put a token in taken.
func (p *pool) get(size image.Point) *Frame {
	p.mu.Lock()
	if len(p.resting) <= restingFrames {
		p.resting = append(p.resting, p.newFrame())
	}
	f := p.resting[0]
	p.resting = slices.Delete(p.resting, 0, 1)
	f.lease.holder = withStages
	var buffer *pr.Frame
	if last := len(p.buffers) - 1; last >= 0 {
		buffer = p.buffers[last]
		p.buffers = slices.Delete(p.buffers, last, last+1)
	}
	p.mu.Unlock()

	if buffer == nil || buffer.Rect.Size() != size {
		buffer = pr.NewFrame(size.X, size.Y, p.outputs)
	}
	f.Frame = buffer
	return f
}

// lend notes that f is about to be delivered.
func (p *pool) lend(f *Frame) {
	p.mu.Lock()
	defer p.mu.Unlock()
	f.lease.holder = withProgram
}

// takeBack frees a frame, and reports whether it was with that holder.
func (p *pool) takeBack(l *lease, from holder) bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	if l.holder != from {
		return false
	}
	l.holder = withPool
	p.returned = p.returned || from == withProgram
	p.buffers = append(p.buffers, l.frame.Frame)
	p.resting = append(p.resting, l.frame)
	<-p.taken
	return true
}

// everReturned reports whether the program has released any frame.
func (p *pool) everReturned() bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.returned
}

// lost counts the frames that were collected as garbage, and so can never be released.
func (p *pool) lost() int {
	p.mu.Lock()
	defer p.mu.Unlock()
	n := 0
	for _, l := range p.leases {
		if l.Value() == nil {
			n++
		}
	}
	return n
}
