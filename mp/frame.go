package mp

import (
	"context"
	"image"
	"sync"

	"github.com/reprise3d/reprise/pr"
)

// A Frame is a finished picture, and an [image.Image]. It belongs to the program
// until it is released.
type Frame struct {
	*pr.Frame
	Tick
	Stats FrameStats

	pool *pool
}

// Release gives f back to its pipe, to be drawn into again. Call it once, on any
// goroutine.
func (f *Frame) Release() {
	p := f.pool
	if p == nil {
		return
	}
	f.pool = nil
	p.mu.Lock()
	p.free = append(p.free, f)
	p.mu.Unlock()
	<-p.taken
}

// A pool holds a pipe's frames. They are made when first needed, and the most
// recently used is used next, so a program that releases promptly has few.
type pool struct {
	taken   chan struct{} // a token for each frame that is out
	outputs pr.Outputs

	mu   sync.Mutex
	free []*Frame
}

// get returns a frame of the given size. If none is free it waits or, without
// wait, returns nil.
func (p *pool) get(ctx context.Context, size image.Point, wait bool) (*Frame, error) {
	if !wait && len(p.taken) == cap(p.taken) {
		return nil, nil
	}
	select {
	case p.taken <- struct{}{}:
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	var f *Frame
	p.mu.Lock()
	if last := len(p.free) - 1; last >= 0 {
		f, p.free = p.free[last], p.free[:last]
	}
	p.mu.Unlock()
	if f == nil || f.Rect.Size() != size {
		f = &Frame{Frame: pr.NewFrame(size.X, size.Y, p.outputs)}
	}
	f.pool = p
	return f, nil
}
