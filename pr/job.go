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
}

// A Job is a view that is being drawn.
type Job interface {
	// Wait returns when the picture is complete. Call it exactly once, on any goroutine.
	Wait() (DrawStats, error)
}
