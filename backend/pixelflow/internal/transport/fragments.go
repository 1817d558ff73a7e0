package transport

import (
	"encoding/binary"
	"errors"
	"math"
	"math/bits"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/raster"
)

// ErrDamaged is the error for bytes that no encoder wrote.
var ErrDamaged = errors.New("a node sent damaged samples")

// A Fragment is one surface at one pixel of a region.
type Fragment struct {
	Pixel int
	// Mask has a bit for each sample that it covers. Z is valid for those.
	Mask    uint8
	Z       [raster.MaxSamples]float32
	Key     uint32
	Color   mgl32.Vec4 // linear and premultiplied; it keeps 12 significant bits
	Blended bool
	// Tint is that of glass, as in package blend. Only a blended fragment has one.
	Tint mgl32.Vec3
	// Normal travels only if HasNormal is set, and only in a fragment that is not blended.
	Normal    mgl32.Vec3
	HasNormal bool
}

// colorShift drops the bits of a colour that are worth under 1/60 of an sRGB step.
const colorShift = 12

// A predictor guesses each fragment from those before, so that what is written,
// the error, is usually one byte. Across a triangle, depth changes by a constant
// step from pixel to pixel, and so nearly do its bits.
type predictor struct {
	pixel, key uint32
	color      [4]uint32
	z, step    [raster.MaxSamples]uint32
}

// An Encoder writes the fragments of one region.
type Encoder struct {
	Bytes []byte
	last  predictor
}

// Reset starts a new region, keeping e's memory.
func (e *Encoder) Reset() { *e = Encoder{Bytes: e.Bytes[:0]} }

// Add appends f.
func (e *Encoder) Add(f *Fragment) {
	p := &e.last
	head := (uint32(f.Pixel) - p.pixel) << 2
	if f.Blended {
		head |= 1
	}
	vector, hasVector := f.Normal, f.HasNormal
	if f.Blended {
		vector, hasVector = f.Tint, f.Tint != mgl32.Vec3{}
	}
	if hasVector {
		head |= 2
	}
	b := appendSigned(append(appendSigned(e.Bytes, head), f.Mask), f.Key-p.key)
	p.pixel, p.key = uint32(f.Pixel), f.Key
	for k := range p.color {
		c := (math.Float32bits(f.Color[k]) + 1<<(colorShift-1)) >> colorShift
		b, p.color[k] = appendSigned(b, c-p.color[k]), c
	}
	for m := f.Mask; m != 0; m &= m - 1 {
		s := bits.TrailingZeros8(m) % raster.MaxSamples
		step := math.Float32bits(f.Z[s]) - p.z[s]
		b, p.z[s], p.step[s] = appendSigned(b, step-p.step[s]), p.z[s]+step, step
	}
	for k := 0; hasVector && k < 3; k++ {
		b = binary.LittleEndian.AppendUint32(b, math.Float32bits(vector[k]))
	}
	e.Bytes = b
}

// Decode calls use for each fragment in data, whose pixels have that many samples.
func Decode(data []byte, samples int, use func(*Fragment)) error {
	var p predictor
	var f Fragment
	for r := (reader{data: data}); r.at < len(data); use(&f) {
		head := r.signed()
		hasVector := head&2 != 0
		f.Blended = head&1 != 0
		f.HasNormal = hasVector && !f.Blended
		f.Mask = r.byte()
		p.pixel += uint32(int32(head) >> 2)
		p.key += r.signed()
		f.Pixel, f.Key = int(p.pixel), p.key
		for k := range p.color {
			p.color[k] += r.signed()
			f.Color[k] = math.Float32frombits(p.color[k] << colorShift)
		}
		for m := f.Mask; m != 0; m &= m - 1 {
			s := bits.TrailingZeros8(m) % raster.MaxSamples
			p.step[s] += r.signed()
			p.z[s] += p.step[s]
			f.Z[s] = math.Float32frombits(p.z[s])
		}
		f.Tint = mgl32.Vec3{}
		vector := &f.Normal
		if f.Blended {
			vector = &f.Tint
		}
		for k := 0; hasVector && k < 3; k++ {
			vector[k] = math.Float32frombits(uint32(r.byte()) | uint32(r.byte())<<8 | uint32(r.byte())<<16 | uint32(r.byte())<<24)
		}
		if r.at > len(data) || p.pixel >= raster.Area || int(f.Mask)>>samples != 0 {
			return ErrDamaged
		}
	}
	return nil
}

// appendSigned appends a two's complement number as a zigzag varint.
func appendSigned(b []byte, v uint32) []byte {
	for v = v<<1 ^ uint32(int32(v)>>31); v >= 0x80; v >>= 7 {
		b = append(b, byte(v)|0x80)
	}
	return append(b, byte(v))
}

// A reader gives zeros past the end of its data, and leaves at beyond that end.
type reader struct {
	data []byte
	at   int
}

func (r *reader) byte() (b byte) {
	if r.at < len(r.data) {
		b = r.data[r.at]
	}
	r.at++
	return b
}

func (r *reader) signed() (v uint32) {
	for shift := 0; ; shift += 7 {
		b := r.byte()
		if v |= uint32(b&0x7f) << (shift & 31); b < 0x80 {
			return v>>1 ^ -(v & 1)
		}
	}
}
