package cluster

import (
	"bytes"
	"context"
	"fmt"
	"slices"

	"github.com/reprise3d/reprise/backend/pixelflow/cluster/internal/link"
	"github.com/reprise3d/reprise/backend/pixelflow/cluster/internal/packs"
	"github.com/reprise3d/reprise/backend/pixelflow/cluster/internal/parcel"
	"github.com/reprise3d/reprise/backend/pixelflow/cluster/internal/wire"
)

const (
	// Small blobs are packed together, since a pack costs several round trips. A
	// large one is a pack by itself, which serves every node that needs it.
	largeBlob = 256 << 10
	packSize  = 4 << 20
)

// supply gets a node the blobs that it lacks. Fixed ones go through the store of
// packs; live ones, which are used once, go straight down the link.
func (w *worker) supply(ctx context.Context, request []byte, all map[wire.Hash]*parcel.Blob) error {
	var missing []wire.Hash
	if err := wire.Unmarshal(request, &missing, nil); err != nil {
		return err
	}
	// Nodes that lack the same then get the same packs.
	slices.SortFunc(missing, func(a, b wire.Hash) int { return bytes.Compare(a[:], b[:]) })
	var small []*parcel.Blob
	size := 0
	for _, h := range slices.Compact(missing) {
		blob := all[h]
		if blob == nil {
			return wire.ErrDamaged
		}
		var err error
		switch {
		case blob.Live:
			err = w.link.Send(blobMessage, blob.Bytes())
		case blob.Size >= largeBlob:
			err = w.sendPack(ctx, []*parcel.Blob{blob})
		default:
			small = append(small, blob)
			size += blob.Size
			if size >= packSize {
				err = w.sendPack(ctx, small)
				small = nil
				size = 0
			}
		}
		if err != nil {
			return err
		}
	}
	if len(small) > 0 {
		if err := w.sendPack(ctx, small); err != nil {
			return err
		}
	}
	return w.link.Send(doneMessage, nil)
}

func (w *worker) sendPack(ctx context.Context, blobs []*parcel.Blob) error {
	var hashes []byte
	for _, blob := range blobs {
		hashes = append(hashes, blob.Hash[:]...)
	}
	content := func() []byte {
		var all [][]byte
		for _, blob := range blobs {
			all = append(all, blob.Bytes())
		}
		return wire.Marshal(&all)
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	defer context.AfterFunc(w.link.Context(), cancel)()
	parts, err := w.cluster.packs.Put(ctx, wire.Sum(hashes), content)
	if err != nil {
		return fmt.Errorf("%w with the store of packs: %w", link.ErrBroken, err)
	}
	w.packed += packs.Size(parts)
	return w.link.Send(packMessage, wire.Marshal(&parts))
}
