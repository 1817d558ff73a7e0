// Package soup holds what the readers of loose polygons have in common: those
// of OBJ, STL, PLY and OpenFlight.
package soup

import (
	"bytes"
	"fmt"
	"strconv"
	"sync"

	"github.com/go-gl/mathgl/mgl32"

	"github.com/reprise3d/reprise/internal/srgb"
	"github.com/reprise3d/reprise/loaders/internal/text"
	"github.com/reprise3d/reprise/pr"
)

const (
	// MaxCorners is the most corners that one polygon may have.
	MaxCorners = 1 << 16
	// Stride is how many lines or records a reader takes between reports of progress.
	Stride = 1 << 14
)

// ErrCorners is the error for a polygon with more than MaxCorners.
var ErrCorners = fmt.Errorf("a polygon has more than %d corners", MaxCorners)

// White leaves a material's colour as it is.
var White = mgl32.Vec4{1, 1, 1, 1}

// Linear returns the linear form of an sRGB colour, clamped to 0..1.
func Linear(c mgl32.Vec3) mgl32.Vec3 {
	table := linearBytes()
	for k, v := range c {
		if !(v > 0) {
			v = 0
		}
		// Most colours began as bytes, and a table is much faster than a power.
		v = min(v, 1) * 255
		if i := int(v + 0.5); mgl32.Abs(v-float32(i)) < 0.01 {
			c[k] = table[i]
		} else {
			c[k] = float32(srgb.Decode(float64(v) / 255))
		}
	}
	return c
}

var linearBytes = sync.OnceValue(func() *[256]float32 {
	var table [256]float32
	for i := range table {
		table[i] = float32(srgb.Decode(float64(i) / 255))
	}
	return &table
})

// Linearize converts sRGB vertex colours in place. They run to full or, if any is
// well above that, to 255. A zero colour stands for none, and stays zero.
func Linearize(colors []mgl32.Vec4, full float32) {
	for _, c := range colors {
		if max(c[0], c[1], c[2]) >= 2*full {
			full = 255
			break
		}
	}
	for i, c := range colors {
		if c != (mgl32.Vec4{}) {
			colors[i] = Linear(c.Vec3().Mul(1 / full)).Vec4(1)
		}
	}
}

// UV converts texture coordinates that start at an image's bottom left.
func UV(u, v float64) mgl32.Vec2 { return mgl32.Vec2{float32(u), float32(1 - v)} }

// Plain returns the material of a surface that names none: light grey plastic,
// or white if its vertices supply the colour.
func Plain(vertexColors bool) pr.Material {
	m := pr.Material{Color: mgl32.Vec4{0.6, 0.6, 0.6, 1}, Roughness: 0.7}
	if vertexColors {
		m.Color = White
	}
	return m
}

// AlphaOf returns the mode that suits one channel of a texture as opacity: opaque
// if it is all white, a mask if little of it is grey, and otherwise blending.
func AlphaOf(t *pr.Texture, channel int) pr.AlphaMode {
	if source := t.Source(); channel == 3 && source != nil && source.Info().Opaque {
		return pr.AlphaOpaque // which spares decoding it
	}
	type verdicts [4]struct {
		once sync.Once
		mode pr.AlphaMode
	}
	v := &pr.Cached[verdicts](t.Cache())[channel]
	v.once.Do(func() {
		var clear, grey, solid int
		pix := t.Pix(pr.Stamp{})
		for i := channel; i < len(pix); i += 4 {
			switch {
			case pix[i] < 16:
				clear++
			case pix[i] < 240:
				grey++
			default:
				solid++
			}
		}
		switch {
		case clear+grey == 0:
			v.mode = pr.AlphaOpaque
		case 2*grey < min(clear, solid):
			v.mode = pr.AlphaMask
		default:
			v.mode = pr.AlphaBlend
		}
	})
	return v.mode
}

// Found describes, for an error message, the next field in b.
func Found(b []byte) string {
	field, _ := text.Field(b)
	if len(field) == 0 {
		return "the end of the line"
	}
	if len(field) > 40 {
		return strconv.Quote(string(bytes.ToValidUTF8(field[:40], nil)) + "...")
	}
	return strconv.Quote(string(field))
}

// Numbers reads numbers from b until dst is full or the next field is not one.
// It returns how many it read, and what follows them.
func Numbers(dst []float64, b []byte) (n int, rest []byte) {
	for ; n < len(dst) && len(b) > 0; n++ {
		v, rest, ok := text.NextFloat(b)
		if !ok {
			break
		}
		dst[n] = v
		b = rest
	}
	return n, b
}

// Head returns the start of a file as UTF-8, for telling its format.
func Head(data []byte) []byte { return text.Decode(data[:min(len(data), 4096)]) }

// Append is like append, but doubles a full slice, which copies a long one less.
func Append[E any](s []E, e E) []E {
	if len(s) == cap(s) {
		s = append(make([]E, 0, max(2*len(s), 16)), s...)
	}
	return append(s, e)
}

// At returns s[i], or zero if s is too short.
func At[E any](s []E, i int) (e E) {
	if i < len(s) {
		return s[i]
	}
	return e
}
