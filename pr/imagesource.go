package pr

import (
	"fmt"
	"image"
	"sync"
	"unsafe"
	"weak"
)

// An ImageSource holds a texture's image in a compact form, such as the bytes of
// a file, so that a renderer decodes it only when it is seen and keeps only the
// mipmap levels that it needs. Its methods may be called on several goroutines at
// once, and must give the same results every time.
type ImageSource interface {
	// Info describes the image without decoding it.
	Info() ImageInfo
	// Open starts to read one of the source's own levels. Whatever memory that
	// takes should be held by the reader alone.
	Open(level int) RowReader
}

// ImageInfo describes the image of an [ImageSource].
type ImageInfo struct {
	// Size is the width and height of level 0. Each further level has half the
	// sides of the one before, rounded down, and at least 1.
	Size image.Point
	// Levels is the number of mipmap levels that the source holds; 0 means 1. A
	// renderer makes the rest from the last of them.
	Levels int
	// Dropped is the number of the finest levels that renderers leave out, to save
	// memory.
	Dropped int
	// Opaque promises that alpha is 255 throughout.
	Opaque bool
}

// LevelSize returns the width and height of a mipmap level.
func (i ImageInfo) LevelSize(level int) image.Point {
	return image.Pt(max(i.Size.X>>level, 1), max(i.Size.Y>>level, 1))
}

// A RowReader decodes the rows from top up to bottom into pix, laid out as in an
// [image.NRGBA] with no gap between rows. Several goroutines may call it at once.
type RowReader func(pix []uint8, top, bottom int)

// NewLazyTexture returns a texture whose image is decoded when it is first needed.
func NewLazyTexture(source ImageSource, s Sampler) (*Texture, error) {
	info := source.Info()
	t, err := NewTargetTexture(info.Size.X, info.Size.Y, s)
	if err != nil {
		return nil, err
	}
	if info.Levels < 0 || info.Dropped < 0 {
		return nil, fmt.Errorf("image source has %d levels and drops %d; neither may be negative", info.Levels, info.Dropped)
	}
	t.texels.lazy = &lazyImage{source: source}
	return t, nil
}

// Source returns the source of a texture from [NewLazyTexture], or nil.
func (t *Texture) Source() ImageSource {
	if t.texels.lazy == nil {
		return nil
	}
	return t.texels.lazy.source
}

// A lazyImage remembers its decoded texels only as long as a caller holds them,
// or until the next garbage collection.
type lazyImage struct {
	source ImageSource

	mu         sync.Mutex
	firstTexel weak.Pointer[uint8]
}

func (l *lazyImage) pix(size image.Point) []uint8 {
	l.mu.Lock()
	defer l.mu.Unlock()
	length := 4 * size.X * size.Y
	if first := l.firstTexel.Value(); first != nil {
		return unsafe.Slice(first, length)
	}
	pix := make([]uint8, length)
	l.source.Open(0)(pix, 0, size.Y)
	l.firstTexel = weak.Make(&pix[0])
	return pix
}
