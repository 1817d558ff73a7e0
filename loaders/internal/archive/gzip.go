package archive

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"sync"

	"github.com/klauspost/compress/gzip"
)

// Compressed data may expand to BaseExpansion bytes, and ExpansionRatio times its size
// on top of that. Text models compress by 3 to 20 times, and deflate's best is 1,032.
const (
	BaseExpansion  = 256 << 20
	ExpansionRatio = 100
)

// A Budget is how much the compressed files of one model may expand to, in all. An archive
// inside another earns nothing more. It is safe for concurrent use.
type Budget struct {
	mu            sync.Mutex
	earned, spent int64
	mostInOne     int64
}

// NewBudget returns the budget before any file is read. No one file may expand to more
// than mostInOne bytes.
func NewBudget(mostInOne int64) *Budget { return &Budget{earned: BaseExpansion, mostInOne: mostInOne} }

// Earn raises the budget for a compressed file of that size.
func (b *Budget) Earn(size int) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.earned += ExpansionRatio * int64(size)
}

// left returns the most that the next file may expand to.
func (b *Budget) left() int64 {
	b.mu.Lock()
	defer b.mu.Unlock()
	return min(b.earned-b.spent, b.mostInOne)
}

func (b *Budget) spend(size int64) error {
	b.mu.Lock()
	defer b.mu.Unlock()
	if left := min(b.earned-b.spent, b.mostInOne); size > left {
		return fmt.Errorf("it expands to more than the limit of %d bytes; if it is what it seems, unpack it first", left)
	}
	b.spent += size
	return nil
}

// IsGzip reports whether data is a gzip file.
func IsGzip(data []byte) bool { return bytes.HasPrefix(data, []byte("\x1f\x8b\x08")) }

// Gunzip returns the contents of a gzip file.
func Gunzip(data []byte, budget *Budget) ([]byte, error) {
	// The last four bytes give the size, unless the file has several members, is over
	// 4 GiB, is cut short or lies. Trust them only as far as a real model compresses.
	const usualRatio = 32
	if len(data) >= 4 {
		size := int64(binary.LittleEndian.Uint32(data[len(data)-4:]))
		if size <= min(usualRatio*int64(len(data)), budget.left()) {
			if out, err := gunzipExactly(data, size); err == nil {
				return out, budget.spend(size)
			}
		}
	}

	// Otherwise measure the contents without keeping them.
	size, err := gunzipTo(io.Discard, data, budget.left()+1)
	if err != nil {
		return nil, fmt.Errorf("the gzip file is damaged or cut short: %w", err)
	}
	if err := budget.spend(size); err != nil {
		return nil, err
	}
	return gunzipExactly(data, size)
}

// gunzipExactly fails unless the contents have that size.
func gunzipExactly(data []byte, size int64) ([]byte, error) {
	out := bytes.NewBuffer(make([]byte, 0, size+bytes.MinRead))
	n, err := gunzipTo(out, data, size+1)
	if err == nil && n != size {
		err = io.ErrUnexpectedEOF
	}
	return out.Bytes(), err
}

// gunzipTo writes the contents, up to a limit, and returns how many bytes that was.
func gunzipTo(w io.Writer, data []byte, limit int64) (int64, error) {
	r, err := gzip.NewReader(bytes.NewReader(data))
	if err != nil {
		return 0, err
	}
	n, err := io.Copy(w, io.LimitReader(r, limit))
	if errors.Is(err, gzip.ErrHeader) {
		err = nil // padding follows the last member
	}
	return n, err
}
