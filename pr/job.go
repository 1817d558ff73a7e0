package pr

// A ConcurrentRenderer can have several views in flight, so that no processor is idle while
// one view finishes and the next begins, or while views are too small to share out.
type ConcurrentRenderer interface {
	Renderer
	// Start takes the place of End, and returns at once. The next view may then be begun.
	// The frame, the view, the items and all they point to must stay unchanged until the
	// job's Wait returns.
	//
	// The pictures are those that End would have given. So a view waits for an earlier one
	// whose viewport it overlaps in the same frame, or if either has a Target.
	Start() Job
	// Self returns the renderer itself. A type that embeds a renderer, to watch its End,
	// inherits a Start that would go round that; Self lets [Concurrent] tell.
	Self() Renderer
}

// Concurrent returns r as a ConcurrentRenderer, if it is one in its own right.
func Concurrent(r Renderer) (ConcurrentRenderer, bool) {
	c, ok := r.(ConcurrentRenderer)
	if !ok || c.Self() != r {
		return nil, false
	}
	return c, true
}

// A Job is a view that is being drawn.
type Job interface {
	// Wait returns when the picture is complete. Call it exactly once, on any goroutine.
	Wait() (DrawStats, error)
}
