package viewer

import "github.com/reprise3d/reprise/mp"

// A display is where the viewer is seen: a window, or a browser. It calls the viewer's
// update with its input, and shows the picture with the interface's layers over it.
type display interface {
	// newPicture returns what takes a pipe's finished frames.
	newPicture(*mp.Pipe) picture
	setTitle(string)
	toggleFullScreen()
	// loadFailed is called when files cannot be loaded.
	loadFailed(error)
	// quit is called when the user presses Esc with nothing left to close.
	quit()
	// hint returns a sentence for the help, on what only this display can do.
	hint() string
}

// A picture holds the latest frame of a pipe.
type picture interface {
	// Update takes the frames that have arrived, and reports whether there were any.
	Update() bool
	// Frame returns the latest, or nil.
	Frame() *mp.Frame
}
