// Package parcel turns a view and its items into what nodes are sent, and back.
//
// Geometry, states, images and programs become blobs, named by the hash of their
// content. A [Packer] makes them and deals the items to nodes; a node's [Store]
// keeps what it has made of them.
package parcel

import (
	"reflect"
	"sync/atomic"

	"github.com/reprise3d/reprise/backend/pixelflow/cluster/internal/wire"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/occlusion"
	"github.com/reprise3d/reprise/backend/pixelflow/pfman"
	"github.com/reprise3d/reprise/pr"
)

// A blob starts with its kind, plus live if it will soon be out of date.
const (
	geometryKind byte = iota // a pr.Geometry
	stateKind                // a pr.Appearance
	imageKind                // a picture[byte]
	sourceKind               // a decodedSource
	panoramaKind             // a picture[mgl32.Vec3]
	sceneryKind              // an occlusion.Plain
	programKind              // a []pfman.Source

	live = 0x80
)

// Types returns the types that blobs and views are made of.
func Types() []reflect.Type {
	return []reflect.Type{
		reflect.TypeFor[pr.Geometry](), reflect.TypeFor[pr.Appearance](), reflect.TypeFor[pr.View](),
		reflect.TypeFor[pr.Sampler](), reflect.TypeFor[pfman.Source](), reflect.TypeFor[Placement](),
		reflect.TypeFor[decodedSource](), reflect.TypeFor[occlusion.Plain](),
	}
}

// A Blob is something that travels once.
type Blob struct {
	Hash wire.Hash
	Size int // of its content
	// Live says that it holds one frame's values of something that changes.
	Live bool

	needs []*Blob
	// A large fixed blob makes its content afresh, rather than keep a second copy of the scene.
	kept   atomic.Pointer[[]byte]
	remake func() []byte
}

// Bytes returns b's content.
func (b *Blob) Bytes() []byte {
	if content := b.kept.Load(); content != nil {
		return *content
	}
	return b.remake()
}

// footprint estimates the memory that a node needs for a blob of that size. Clusters or
// mipmaps take up to about twice as much again as their source.
func footprint(size int) int64 { return 3*int64(size) + 2048 }

// Index adds b to all, with whatever it refers to.
func (b *Blob) Index(all map[wire.Hash]*Blob) {
	if all[b.Hash] != nil {
		return
	}
	all[b.Hash] = b
	for _, need := range b.needs {
		need.Index(all)
	}
}

// heldBlob returns a blob that keeps data, whose first byte is its kind.
func heldBlob(data []byte, isLive bool, needs []*Blob) *Blob {
	if isLive {
		data[0] |= live
	}
	return &Blob{Hash: wire.Sum(data), Size: len(data), Live: isLive, remake: func() []byte { return data }, needs: needs}
}

// plainBlob returns the blob for what value returns, which refers to nothing.
func plainBlob[T any](p *Packer, kind byte, isLive bool, value func() T) *Blob {
	bytes := func() []byte {
		v := value()
		data, _ := wire.Append(new(wire.Encoder), []byte{kind}, &v) // only references can fail
		return data
	}
	if isLive {
		return heldBlob(bytes(), true, nil)
	}
	data := bytes()
	b := &Blob{Hash: wire.Sum(data), Size: len(data), remake: bytes}
	p.kept.add(b, data)
	return b
}
