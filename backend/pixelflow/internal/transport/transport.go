// Package transport describes a renderer's part in a picture that several processes draw,
// and the form in which their samples travel. It knows nothing of networks.
//
// A sender draws its share of the geometry, shades it, and encodes each region that is not
// empty. The receiver draws only the background, and composites the senders' regions over it.
//
// A renderer with a [Part] instead has all the geometry, and finishes some of the regions.
//
// Every element in the picture has a key. Keys are distinct across all senders, rise through
// the scene, and settle ties in depth as surface IDs do within one process.
package transport

import "github.com/reprise3d/reprise/pr"

// A Sender says where a renderer's regions go. Each of its items has as its Order the key of
// its first element.
type Sender struct {
	// Keys has the number of keys that each item may use, in the order of submission. Any
	// further elements share the last.
	Keys []uint32
	// Normals makes the fragments carry their normals.
	Normals bool

	Shadows ShadowExchange
	// Occluders is given the sender's depth picture, in a view with occlusion, and adds everyone else's.
	Occluders func(depths []float32) error
	// Region is given each region's fragments, on any goroutine. It must not keep them.
	Region func(region int, fragments []byte) error

	// Unrefracted is set by the renderer if it has glass that should refract, and draws it as thin.
	Unrefracted bool
}

// A Receiver says where a renderer finds the senders' regions.
type Receiver struct {
	// Gather is called before any region is asked for, and returns when the senders have finished.
	Gather func() error
	// Region returns what the senders made of a region.
	Region func(region int) [][]byte
	// Item returns the item that a key belongs to. It is never nil.
	Item func(key uint32) *pr.Item
	// Element returns the place in that item's elements that the key stands for.
	Element func(key uint32) uint32
	// Outlines says that some item has one.
	Outlines bool
}
