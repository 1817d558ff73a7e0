package pr

// A Preloader is a [Renderer] that can do the work of a GeoSet's first use ahead of time. A
// pager's loaders call on it, so that a new tile neither delays the frame that it appears in
// nor shows before its textures do.
type Preloader interface {
	// Preload derives what it will need to draw a GeoSet in its own state. Any goroutine
	// may call it at any time, and it changes no picture.
	Preload(set *GeoSet)
}
