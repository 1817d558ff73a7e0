package parcel

import (
	"runtime"
	"sync"

	"github.com/reprise3d/reprise/backend/pixelflow/cluster/internal/wire"
	"github.com/reprise3d/reprise/pr"
	"golang.org/x/sync/errgroup"
)

// prepare makes the blobs of new geometry and images on all cores, and leaves them in their
// objects' caches. Decoding and hashing them is nearly all the work of a first picture.
func (p *Packer) prepare(items []*pr.Item) {
	var work errgroup.Group
	work.SetLimit(runtime.GOMAXPROCS(0))
	started := map[*pr.Cache]bool{}
	start := func(object *pr.Cache, makeBlobs func()) {
		if !started[object] {
			started[object] = true
			work.Go(func() error {
				makeBlobs()
				return nil
			})
		}
	}
	findImages := wire.Encoder{Stamp: p.stamp, Refer: func(object any) (wire.Ref, error) {
		if t, ok := object.(*pr.Texture); ok && !t.IsTarget() {
			start(t.Cache(), func() { p.image(t) })
		}
		return wire.Ref{}, nil
	}}

	// Errors are left for Pack to meet again.
	for _, it := range items {
		if set := it.GeoSet; !p.memoOf(set).used.Load() && refersToNothing(set.Geometry()) {
			start(set.Cache(), func() { _, _ = p.geometry(set) })
		}
		if s := it.State; s != nil && !pr.Cached[memo](s.Cache()).used.Load() && !started[s.Cache()] {
			started[s.Cache()] = true
			appearance := s.Appearance()
			_, _ = wire.Append(&findImages, nil, &appearance)
		}
	}
	_ = work.Wait()
}

func refersToNothing(g pr.Geometry) bool { return g.Primitive == nil && g.Params == nil }

// maxKept limits the content of new blobs that a Packer keeps.
const maxKept = 512 << 20

// keptContent holds the content of the blobs that were first made for the view in hand. Nodes are
// about to ask for them, and otherwise each would be made twice.
type keptContent struct {
	mu    sync.Mutex
	blobs []*Blob
	size  int
}

func (k *keptContent) add(b *Blob, content []byte) {
	k.mu.Lock()
	defer k.mu.Unlock()
	if k.size+len(content) <= maxKept {
		b.kept.Store(&content)
		k.blobs = append(k.blobs, b)
		k.size += len(content)
	}
}

func (k *keptContent) release() {
	for _, b := range k.blobs {
		b.kept.Store(nil)
	}
	k.blobs = nil
	k.size = 0
}
