// Package stl reads STL models, both text and binary. Package loaders uses it for
// any such file; see docs/formats.md for what is supported.
package stl

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"

	"github.com/go-gl/mathgl/mgl32"

	"github.com/reprise3d/reprise/builder"
	"github.com/reprise3d/reprise/loaders/internal/soup"
	"github.com/reprise3d/reprise/loaders/internal/text"
	"github.com/reprise3d/reprise/loaders/source"
	"github.com/reprise3d/reprise/pf"
)

// A binary file has 80 bytes of title and a count. Each facet then has a normal,
// three corners and 16 spare bits.
const (
	headerSize = 84
	facetSize  = 50
)

// Sniff reports whether a file that starts with data looks like STL. A binary one
// shows only if data is all of it, or if its title starts with "solid".
func Sniff(data []byte) bool {
	word, _ := text.Field(soup.Head(data))
	return exactlyBinary(data) || is(word, "solid")
}

// Decode reads an STL file. Facets are shaded flat, by the order of their
// corners: the normals that files hold are too often zero or wrong.
func Decode(f *source.File) (*source.Model, error) { return soup.Model(decode(f)) }

func decode(f *source.File) (pf.Node, error) {
	b := builder.Builder{Smoothing: builder.Flat}
	read := readBinary
	if isText(f.Data) {
		read = readText
	}
	if err := read(f, &b); err != nil {
		return nil, err
	}
	return soup.Finish(f, &b)
}

func declared(data []byte) int64 { return int64(binary.LittleEndian.Uint32(data[headerSize-4:])) }

func exactlyBinary(data []byte) bool {
	return len(data) > headerSize && int64(len(data)) == headerSize+facetSize*declared(data)
}

// isText goes by more than the first word, since many binary files also start
// with "solid". Theirs is the count that holds a zero byte.
func isText(data []byte) bool {
	if exactlyBinary(data) {
		return false
	}
	head := bytes.ToLower(soup.Head(data))
	word, _ := text.Field(head)
	return bytes.Contains(head, []byte("endloop")) || bytes.Contains(head, []byte("endsolid")) ||
		bytes.HasPrefix(word, []byte("solid")) && bytes.IndexByte(head, 0) < 0
}

func readBinary(f *source.File, b *builder.Builder) error {
	facets, err := facetBytes(f)
	if err != nil {
		return err
	}
	color := colorScheme(f.Data[:headerSize-4], facets)
	b.State = soup.PlainState(f, color != nil)
	var corners [3]builder.Vertex
	for at := 0; at < len(facets); at += facetSize {
		if at%(facetSize*soup.Stride) == 0 {
			if err := f.Progress(0.9 * float64(at) / float64(len(facets))); err != nil {
				return err
			}
		}
		facet := facets[at:][:facetSize]
		for i := range 9 {
			corners[i/3].Position[i%3] = float64(math.Float32frombits(binary.LittleEndian.Uint32(facet[12+4*i:])))
		}
		if color != nil {
			c := soup.Linear(color(spare(facet))).Vec4(1)
			corners[0].Color = c
			corners[1].Color = c
			corners[2].Color = c
		}
		b.Polygon(corners[:]...)
	}
	return nil
}

func facetBytes(f *source.File) ([]byte, error) {
	if len(f.Data) < headerSize {
		return nil, fmt.Errorf("%s: the file is not text STL, and at %d bytes is too short to be binary STL", f.Name, len(f.Data))
	}
	body := f.Data[headerSize:]
	n := declared(f.Data)
	held := int64(len(body) / facetSize)
	switch {
	case n == 0 && len(body)%facetSize == 0: // streamed, and the count never filled in
		n = held
	case n > held:
		return nil, fmt.Errorf("%s: the header declares %d facets, but the file holds %d: it is cut short, or not STL", f.Name, n, held)
	case n < held:
		f.Warnf("%s: ignored %d bytes after the last facet", f.Name, int64(len(body))-n*facetSize)
	}
	return body[:n*facetSize], nil
}

func spare(facet []byte) uint16 { return binary.LittleEndian.Uint16(facet[facetSize-2:]) }

// colorScheme returns the function that finds an sRGB colour in a facet's spare
// bits, or nil if they hold none. There are two rival schemes.
func colorScheme(title, facets []byte) func(bits uint16) mgl32.Vec3 {
	const flag = 1 << 15
	five := func(bits uint16) float32 { return float32(bits&31) / 31 }
	var varied, flagged, stray bool
	for at := 0; at < len(facets); at += facetSize {
		bits := spare(facets[at:])
		varied = varied || bits != spare(facets)
		flagged = flagged || bits >= flag
		stray = stray || bits != 0 && bits < flag
	}
	// Materialise puts a colour in the title, for the facets that have the flag.
	if _, c, ok := bytes.Cut(title, []byte("COLOR=")); ok && len(c) >= 3 {
		return func(bits uint16) mgl32.Vec3 {
			if bits >= flag || bits == 0 && !varied {
				return mgl32.Vec3{float32(c[0]), float32(c[1]), float32(c[2])}.Mul(1.0 / 255)
			}
			return mgl32.Vec3{five(bits), five(bits >> 5), five(bits >> 10)}
		}
	}
	// VisCAM flags the facets that have a colour. Other programs leave rubbish here.
	if !varied || !flagged || stray {
		return nil
	}
	return func(bits uint16) mgl32.Vec3 {
		if bits < flag {
			return mgl32.Vec3{0.8, 0.8, 0.8}
		}
		return mgl32.Vec3{five(bits >> 10), five(bits >> 5), five(bits)}
	}
}
