// Package packs moves large packs of bytes from clients to nodes through a JetStream
// key-value bucket, so that a client uploads once what many nodes need.
//
// A pack is cut into parts, and each part is stored under the hash of its content.
// Two clients that store the same part write the same bytes, so neither can disturb
// a node that is reading it. Every request moves one small part and has its own
// time limit: a slow transfer goes on, and one that makes no progress fails soon.
package packs

import (
	"context"
	"encoding/hex"
	"errors"
	"fmt"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/nats-io/nats.go/jetstream"
	"github.com/reprise3d/reprise/backend/pixelflow/cluster/internal/wire"
	"golang.org/x/sync/errgroup"
)

const (
	bucketName = "reprise-packs"
	// partLife is how long the server keeps a part.
	partLife = 10 * time.Minute
	// maxPartSize and window limit the bytes in flight to 1 MB, which a link of
	// 3 Mbit/s moves within the default patience.
	maxPartSize = 256 << 10
	window      = 4
	// headerRoom is left in each message for the headers that JetStream adds.
	headerRoom = 1 << 10
)

// A Part is a run of a pack's bytes.
type Part struct {
	Hash wire.Hash
	Size uint32
}

func (p Part) key() string { return hex.EncodeToString(p.Hash[:]) }

// Size returns the size of the pack that parts make up.
func Size(parts []Part) (size int64) {
	for _, part := range parts {
		size += int64(part.Size)
	}
	return size
}

// A Store is one connection's view of the bucket. It is safe for concurrent use.
type Store struct {
	js       jetstream.JetStream
	patience time.Duration

	// putting is held for a whole Put, so that a pack which several nodes lack at
	// once is uploaded once.
	putting sync.Mutex

	mu         sync.Mutex
	bucket     jetstream.KeyValue       // nil until it is needed
	stored     map[wire.Hash]storedPack // by name
	reconnects uint64                   // of the connection, when bucket was opened
}

type storedPack struct {
	parts []Part
	at    time.Time // when its upload began
}

// New returns a Store that waits no longer than patience for any one request.
func New(js jetstream.JetStream, patience time.Duration) *Store {
	return &Store{js: js, patience: patience, stored: map[wire.Hash]storedPack{}}
}

// Forget makes s assume nothing of what the server holds. Call it when a node could
// not get a pack.
func (s *Store) Forget() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.bucket = nil
	clear(s.stored)
}

// open returns the bucket, and creates it if need be.
func (s *Store) open(ctx context.Context) (jetstream.KeyValue, error) {
	reconnects := s.js.Conn().Stats().Reconnects
	s.mu.Lock()
	bucket := s.bucket
	current := s.reconnects == reconnects
	s.mu.Unlock()
	if bucket != nil && current {
		return bucket, nil
	}
	s.Forget() // a server that has restarted may have lost everything

	ctx, cancel := context.WithTimeout(ctx, s.patience)
	defer cancel()
	bucket, err := s.js.KeyValue(ctx, bucketName)
	if errors.Is(err, jetstream.ErrBucketNotFound) {
		bucket, err = s.js.CreateKeyValue(ctx, jetstream.KeyValueConfig{Bucket: bucketName, TTL: partLife})
	}
	if err != nil {
		return nil, err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.bucket = bucket
	s.reconnects = reconnects
	return bucket, nil
}

// Put stores the pack that content returns, and returns the parts by which to get it. If it has
// lately stored a pack of that name, it does not call content.
func (s *Store) Put(ctx context.Context, name wire.Hash, content func() []byte) ([]Part, error) {
	partSize := min(maxPartSize, int(s.js.Conn().MaxPayload())-headerRoom)
	if partSize <= 0 {
		return nil, fmt.Errorf("the server's max_payload must be more than %d bytes", headerRoom)
	}
	s.putting.Lock()
	defer s.putting.Unlock()
	bucket, err := s.open(ctx)
	if err != nil {
		return nil, err
	}
	if parts := s.recall(name); parts != nil {
		return parts, nil
	}

	pack := storedPack{at: time.Now()}
	uploads, ctx := errgroup.WithContext(ctx)
	uploads.SetLimit(window)
	for data := range slices.Chunk(content(), partSize) {
		part := Part{Hash: wire.Sum(data), Size: uint32(len(data))}
		pack.parts = append(pack.parts, part)
		uploads.Go(func() error { return s.putPart(ctx, bucket, part, data) })
	}
	if err := uploads.Wait(); err != nil {
		if errors.Is(err, jetstream.ErrNoStreamResponse) { // the bucket was deleted
			s.Forget()
		}
		return nil, err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.stored[name] = pack
	return pack.parts, nil
}

// recall returns the parts of a pack that is stored and will stay a while, or nil.
func (s *Store) recall(name wire.Hash) []Part {
	s.mu.Lock()
	defer s.mu.Unlock()
	oldest := time.Now().Add(-partLife / 2)
	maps.DeleteFunc(s.stored, func(_ wire.Hash, pack storedPack) bool { return pack.at.Before(oldest) })
	return s.stored[name].parts
}

func (s *Store) putPart(ctx context.Context, bucket jetstream.KeyValue, part Part, data []byte) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(ctx, s.patience)
	defer cancel()
	_, err := bucket.Put(ctx, part.key(), data)
	return err
}

// Get returns a pack. The caller must have checked that it has room for its [Size].
func (s *Store) Get(ctx context.Context, parts []Part) ([]byte, error) {
	bucket, err := s.open(ctx)
	if err != nil {
		return nil, err
	}
	pack := make([]byte, Size(parts))
	downloads, ctx := errgroup.WithContext(ctx)
	downloads.SetLimit(window)
	rest := pack
	for _, part := range parts {
		data := rest[:part.Size]
		rest = rest[part.Size:]
		downloads.Go(func() error { return s.getPart(ctx, bucket, part, data) })
	}
	return pack, downloads.Wait()
}

func (s *Store) getPart(ctx context.Context, bucket jetstream.KeyValue, part Part, into []byte) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(ctx, s.patience)
	defer cancel()
	entry, err := bucket.Get(ctx, part.key())
	if err != nil {
		return err
	}
	if len(entry.Value()) != len(into) {
		return wire.ErrDamaged
	}
	copy(into, entry.Value())
	return nil
}
