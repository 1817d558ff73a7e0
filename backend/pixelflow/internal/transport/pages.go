package transport

import (
	"encoding/binary"
	"slices"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/shadow"
)

// A ShadowExchange is how the senders of a view with shadows complete one another's maps. Each
// calls Keys and then Depths, once.
type ShadowExchange interface {
	// Keys takes the pages that this sender's surfaces need, and returns those that any
	// sender's do. Both are in order.
	Keys(own []shadow.Key) ([]shadow.Key, error)
	// Depths takes those pages with this sender's casters in them, and adds everyone else's.
	Depths(pages []float32) error
}

const keyBytes = 8

// AppendKeys appends an encoding of some pages' keys to b.
func AppendKeys(b []byte, keys []shadow.Key) []byte {
	for _, key := range keys {
		b = binary.LittleEndian.AppendUint64(b, uint64(key))
	}
	return b
}

// MergeKeys returns, in order, the keys that are either in a list or in an encoded one. Beyond one
// more than a view may have, the rest are left out.
func MergeKeys(keys []shadow.Key, data []byte) ([]shadow.Key, error) {
	const most = shadow.MaxPages + 1
	if len(data)%keyBytes != 0 || len(data) > most*keyBytes {
		return keys, ErrDamaged
	}
	for key := range slices.Chunk(data, keyBytes) {
		keys = append(keys, shadow.Key(binary.LittleEndian.Uint64(key)))
	}
	slices.Sort(keys)
	keys = slices.Compact(keys)
	return keys[:min(len(keys), most)], nil
}
