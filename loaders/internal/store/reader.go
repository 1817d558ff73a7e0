package store

import (
	"context"
	"fmt"
)

// headSize is how much of a file is read when it is opened. A cloud-optimised GeoTIFF
// has its directories there.
const headSize = 32 << 10

// A Reader reads parts of a file of any size. Any goroutine may use it.
type Reader struct {
	file File
	size int64
	head []byte // the start of the file, or all of it
}

// Open returns a Reader of f. An error starts with the file's name.
func (f File) Open(ctx context.Context) (*Reader, error) {
	r := &Reader{file: f, head: f.embedded, size: int64(len(f.embedded))}
	var err error
	switch {
	case f.server != nil:
		r.head, r.size, err = f.server.readRange(ctx, f.url, 0, headSize)
	case f.disk != nil:
		err = r.openOnDisk()
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", f, err)
	}
	return r, nil
}

func (r *Reader) openOnDisk() error {
	file, size, err := r.file.disk.open(r.file.path)
	if err != nil {
		return err
	}
	file.Close()
	r.size = size
	r.head = make([]byte, min(size, headSize))
	return r.file.disk.readAt(r.file.path, r.head, 0)
}

// NewReader returns a Reader of bytes that are in memory.
func NewReader(data []byte) *Reader {
	return &Reader{file: File{embedded: data}, size: int64(len(data)), head: data}
}

// Size returns the number of bytes in the file.
func (r *Reader) Size() int64 { return r.size }

// Head returns the first few thousand bytes of the file, which must not be changed.
func (r *Reader) Head() []byte { return r.head }

// Bytes returns n bytes from an offset, which must not be changed. It checks that the
// file has them before it allocates. An error does not name the file.
func (r *Reader) Bytes(ctx context.Context, offset, n uint64) ([]byte, error) {
	switch size := uint64(r.size); {
	case ctx.Err() != nil:
		return nil, ctx.Err()
	case offset > size || n > size-offset:
		return nil, fmt.Errorf("the file is cut short: it has %d bytes, but %d are wanted at byte %d", size, n, offset)
	case n > MaxSize:
		return nil, errTooLarge
	case n == 0:
		return nil, nil
	case offset+n <= uint64(len(r.head)):
		return r.head[offset : offset+n : offset+n], nil
	case r.file.disk != nil:
		data := make([]byte, n)
		return data, r.file.disk.readAt(r.file.path, data, int64(offset))
	}
	data, size, err := r.file.server.readRange(ctx, r.file.url, int64(offset), int64(n))
	if err == nil && size != r.size {
		err = fmt.Errorf("the file has changed on the server, from %d bytes to %d", r.size, size)
	}
	return data, err
}
