package cluster

import (
	"bytes"
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/nats-io/nats.go/jetstream"
	"github.com/reprise3d/reprise/backend/pixelflow/cluster/internal/link"
	"github.com/reprise3d/reprise/backend/pixelflow/cluster/internal/parcel"
	"github.com/reprise3d/reprise/backend/pixelflow/cluster/internal/wire"
)

const (
	// Small blobs are packed together, since an object costs several round trips. A
	// large one is a pack by itself, which serves every node that needs it.
	largeBlob = 256 << 10
	packSize  = 4 << 20
	packLife  = 10 * time.Minute
)

// supply gets a node the blobs that it lacks. Fixed ones go through the object
// store; live ones, which are used once, go straight down the link.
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
	data := wire.Marshal(&blobs)
	name := fmt.Sprintf("%x", wire.Sum(data))
	ctx, cancel := context.WithTimeout(ctx, transferTime)
	defer cancel()
	defer context.AfterFunc(w.link.Context(), cancel)()
	if err := w.cluster.upload(ctx, name, data); err != nil {
		return fmt.Errorf("%w with the object store: %w", link.ErrBroken, err)
	}
	w.packed += int64(len(data))
	return w.link.Send(packMessage, []byte(name))
}

// upload puts an object in the store, unless it is there and will stay a while.
func (c *Cluster) upload(ctx context.Context, name string, data []byte) error {
	c.uploading.Lock()
	defer c.uploading.Unlock()
	bucket, err := c.js.ObjectStore(ctx, bucketName)
	if err != nil {
		if bucket, err = c.js.CreateObjectStore(ctx, jetstream.ObjectStoreConfig{Bucket: bucketName, TTL: packLife}); err != nil {
			return err
		}
	}
	if info, err := bucket.GetInfo(ctx, name); err == nil && time.Since(info.ModTime) < packLife/2 {
		return nil
	}
	_, err = bucket.PutBytes(ctx, name, data)
	return err
}
