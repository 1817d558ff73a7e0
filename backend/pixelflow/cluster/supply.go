package cluster

import (
	"bytes"
	"context"
	"fmt"
	"slices"

	"github.com/reprise3d/reprise/backend/pixelflow/cluster/internal/link"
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
	var small [][]byte
	size := 0
	for _, h := range slices.Compact(missing) {
		blob := all[h]
		if blob == nil {
			return wire.ErrDamaged
		}
		var err error
		switch data := blob.Bytes(); {
		case blob.Live:
			err = w.link.Send(blobMessage, data)
		case len(data) >= largeBlob:
			err = w.sendPack(ctx, [][]byte{data})
		default:
			if small, size = append(small, data), size+len(data); size >= packSize {
				err, small, size = w.sendPack(ctx, small), nil, 0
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

func (w *worker) sendPack(ctx context.Context, blobs [][]byte) error {
	pack := wire.Marshal(&blobs)
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	defer context.AfterFunc(w.link.Context(), cancel)()
	parts, err := w.cluster.packs.Put(ctx, pack)
	if err != nil {
		return fmt.Errorf("%w with the store of packs: %w", link.ErrBroken, err)
	}
	w.packed += int64(len(pack))
	return w.link.Send(packMessage, wire.Marshal(&parts))
}
