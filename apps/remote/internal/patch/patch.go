// Package patch keeps a browser's copy of a picture up to date, by sending the parts
// that have changed.
//
// What changes goes as JPEG, and again as PNG once it has rested, so that a still
// picture ends exact. A message, with its numbers big-endian, is
//
//	width, height    uint16, of the whole picture
//	then any number of patches:
//	x, y             uint16, of its top left corner
//	length           uint32
//	a JPEG or PNG file of that length
package patch

import (
	"bytes"
	"encoding/binary"
	"image"
	"image/png"
	"runtime"
	"sync"
	"sync/atomic"
	"time"

	"github.com/reprise3d/reprise/apps/remote/internal/fastjpeg"
)

const (
	// tileSide is the side of the squares that are compared.
	tileSide = 64
	// RestTime is how long a tile must stay the same to be sent without loss.
	RestTime = 200 * time.Millisecond
	// A change of up to smallChange tiles is sent without loss at once.
	smallChange = 8
	// maxRefined limits the resting tiles in a message. PNG is slow, and the user may move again.
	maxRefined = 40
)

// A quality is what a tile needs in the next message.
type quality uint8

const (
	unchanged quality = iota
	lossy
	exact
)

type tile struct {
	needs quality
	// lossySince is when it was last sent as JPEG. It is zero if the browser's copy is exact.
	lossySince time.Time
}

// A Stream makes the messages for one browser. The zero Stream has sent nothing.
type Stream struct {
	sent    *image.RGBA // what the browser has, or will after the next message, but for loss
	columns int
	tiles   []tile
	patches []patch
	files   [][]byte // kept for their memory
	message []byte
}

type patch struct {
	area    image.Rectangle
	quality quality
}

// Update notes what has changed in picture, which must be opaque and start at 0,0. It is
// quick, and keeps a copy.
func (s *Stream) Update(picture *image.RGBA) {
	resized := s.sent == nil || s.sent.Rect != picture.Rect
	if resized {
		s.sent = image.NewRGBA(picture.Rect)
		count := picture.Rect.Max.Add(image.Pt(tileSide-1, tileSide-1)).Div(tileSide)
		s.columns = count.X
		s.tiles = make([]tile, count.X*count.Y)
	}
	for i := range s.tiles {
		if copyChanges(s.sent, picture, s.area(i)) { // a new copy is transparent, so all differs
			s.tiles[i].needs = lossy
		}
	}
}

func (s *Stream) area(tile int) image.Rectangle {
	x, y := tile%s.columns*tileSide, tile/s.columns*tileSide
	return image.Rect(x, y, x+tileSide, y+tileSide).Intersect(s.sent.Rect)
}

// copyChanges makes an area of to like from, and reports whether it differed.
func copyChanges(to, from *image.RGBA, area image.Rectangle) (changed bool) {
	for y := area.Min.Y; y < area.Max.Y; y++ {
		have := to.Pix[to.PixOffset(area.Min.X, y):][:4*area.Dx()]
		want := from.Pix[from.PixOffset(area.Min.X, y):][:4*area.Dx()]
		changed = changed || !bytes.Equal(have, want)
		if changed {
			copy(have, want)
		}
	}
	return changed
}

// Due returns when a tile that was sent with loss will have rested, if there is one.
func (s *Stream) Due() (due time.Time, ok bool) {
	for _, t := range s.tiles {
		if !t.lossySince.IsZero() && (!ok || t.lossySince.Before(due)) {
			due, ok = t.lossySince, true
		}
	}
	return due.Add(RestTime), ok
}

// Next returns the next message, which is valid until the next call, or nil if there
// is nothing to send now. It encodes on all cores.
func (s *Stream) Next(now time.Time) []byte {
	s.chooseQualities(now)
	s.joinTiles()
	if len(s.patches) == 0 {
		return nil
	}
	s.encodePatches()

	appendPoint := func(m []byte, p image.Point) []byte {
		return binary.BigEndian.AppendUint32(m, uint32(p.X<<16|p.Y))
	}
	m := appendPoint(s.message[:0], s.sent.Rect.Size())
	for i, p := range s.patches {
		m = appendPoint(m, p.area.Min)
		m = binary.BigEndian.AppendUint32(m, uint32(len(s.files[i])))
		m = append(m, s.files[i]...)
	}
	s.message = m
	return m
}

func (s *Stream) chooseQualities(now time.Time) {
	changed, refined := 0, 0
	for _, t := range s.tiles {
		if t.needs != unchanged {
			changed++
		}
	}
	for i := range s.tiles {
		t := &s.tiles[i]
		rested := t.needs == unchanged && !t.lossySince.IsZero() && now.Sub(t.lossySince) >= RestTime
		switch {
		case t.needs != unchanged && changed <= smallChange:
			*t = tile{needs: exact}
		case t.needs != unchanged:
			t.lossySince = now
		case rested && refined < maxRefined:
			*t = tile{needs: exact}
			refined++
		}
	}
}

// joinTiles makes a patch of each run of tiles in a row that need the same.
func (s *Stream) joinTiles() {
	s.patches = s.patches[:0]
	before := unchanged
	for i := range s.tiles {
		needs := s.tiles[i].needs
		switch {
		case needs == unchanged:
		case needs == before && i%s.columns != 0:
			last := &s.patches[len(s.patches)-1]
			last.area = last.area.Union(s.area(i))
		default:
			s.patches = append(s.patches, patch{area: s.area(i), quality: needs})
		}
		before = needs
		s.tiles[i].needs = unchanged
	}
}

func (s *Stream) encodePatches() {
	for len(s.files) < len(s.patches) {
		s.files = append(s.files, nil)
	}
	var next atomic.Int64
	var workers sync.WaitGroup
	for range min(runtime.GOMAXPROCS(0), len(s.patches)) {
		workers.Go(func() {
			for i := int(next.Add(1)) - 1; i < len(s.patches); i = int(next.Add(1)) - 1 {
				s.files[i] = s.encode(s.files[i][:0], s.patches[i])
			}
		})
	}
	workers.Wait()
}

func (s *Stream) encode(file []byte, p patch) []byte {
	img := s.sent.SubImage(p.area).(*image.RGBA)
	if p.quality == lossy {
		return fastjpeg.Append(file, img)
	}
	buffer := bytes.NewBuffer(file)
	encoder := png.Encoder{CompressionLevel: png.BestSpeed, BufferPool: &pngBuffers}
	_ = encoder.Encode(buffer, img) // the image is not empty, and a buffer takes anything
	return buffer.Bytes()
}

// A pngPool saves making a compressor for each patch.
type pngPool struct{ pool sync.Pool }

var pngBuffers pngPool

func (p *pngPool) Put(b *png.EncoderBuffer) { p.pool.Put(b) }

func (p *pngPool) Get() *png.EncoderBuffer {
	b, _ := p.pool.Get().(*png.EncoderBuffer)
	return b
}
