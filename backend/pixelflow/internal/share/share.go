// Package share is the door through which a pixelflow renderer takes part in a
// picture that several processes draw, and the form in which their samples travel.
//
// A sender draws its share of the geometry, shades it, and encodes each region
// that is not empty. The receiver draws only the background, and composites the
// senders' regions over it.
package share

import "github.com/reprise3d/reprise/pr"

// A Role is a renderer's part in a shared picture. It has Send or Receive.
//
// A sender's items have as their Order the key of their first element, and as their
// ID the number of keys that they may use. Keys are distinct across all senders, and
// settle ties in depth.
type Role struct {
	// Shadows is called with the view's shadow maps, which may be none, once the
	// renderer has drawn its own items into them. It leaves them complete.
	Shadows func(maps [][]float32) error

	// Send is given each region's fragments, on any goroutine. It must not keep them.
	Send func(region int, fragments []byte) error
	// Normals makes a sender's fragments carry their normals.
	Normals bool

	// Receive returns what the senders made of a region.
	Receive func(region int) [][]byte
	// ObjectID returns the ID of the item that a key belongs to.
	ObjectID func(key uint32) uint32
}

// Assign gives a role to a *pixelflow.Renderer whose Config.Renderers is 1, or
// with nil takes it away. Package pixelflow sets it at init.
var Assign func(r pr.Renderer, role *Role)
