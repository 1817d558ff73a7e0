// Package ktx2 reads KTX 2.0 files that hold one two-dimensional texture: ETC1S,
// UASTC, BC1 to BC5, BC7, or uncompressed pixels of up to 16 bits a channel, as
// they are or supercompressed with Zstandard or zlib.
//
// A side may be up to 16,384 texels. Reading a header allocates at most 3 MB, for
// the codebooks of ETC1S. Reading a level allocates no more than the level's size
// implies.
package ktx2

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"image"
	"strings"

	"github.com/reprise3d/reprise/loaders/internal/blocks"
	"github.com/reprise3d/reprise/loaders/internal/lazy"
)

// Magic is how a KTX2 file starts.
const Magic = "\xabKTX 20\xbb\r\n\x1a\n"

type header struct {
	Magic                 [len(Magic)]byte
	VkFormat, TypeSize    uint32
	Width, Height, Depth  uint32
	Layers, Faces, Levels uint32
	Supercompression      uint32

	DescriptorOffset, DescriptorLength uint32
	MetadataOffset, MetadataLength     uint32
	GlobalOffset, GlobalLength         uint64
}

// A levelEntry is a row of the index that follows the header.
type levelEntry struct{ Offset, Length, UncompressedLength uint64 }

// A file is the parts of a KTX2 file, as they are stored.
type file struct {
	header
	descriptor       descriptor
	metadata, global []byte
	levels           [][]byte
}

// Parse reads all of a file but its levels. The image refers to data.
func Parse(data []byte) (lazy.Image, error) {
	f, err := split(data)
	if err != nil {
		return lazy.Image{}, err
	}
	var m lazy.Image
	m.Size = image.Pt(int(f.Width), int(f.Height))
	m.Levels = len(f.levels)

	var redGreen bool
	if f.Supercompression == schemeBasisLZ {
		m, redGreen, err = f.etc1sImage(m)
	} else {
		m, redGreen, err = f.blockImage(m)
	}
	if err != nil {
		return lazy.Image{}, err
	}

	if f.descriptor.premultiplied {
		m = m.Unpremultiply()
	}
	if orientation := f.lookUp("KTXorientation"); len(orientation) > 1 && orientation[1] == 'u' {
		m = m.UpsideDown()
	}
	swizzle := f.lookUp("KTXswizzle")
	switch {
	case swizzle != "" && (len(swizzle) != 4 || strings.Trim(swizzle, lazy.SwizzleLetters) != ""):
		return lazy.Image{}, fmt.Errorf("KTXswizzle is %.8q, not four of the letters %s", swizzle, lazy.SwizzleLetters)
	case swizzle != "" && swizzle != "rgba":
		return m.Swizzle(swizzle), nil
	case redGreen:
		return m.CompleteNormals(), nil
	}
	return m, nil
}

// split finds the parts of a file, and checks that they lie within it.
func split(data []byte) (*file, error) {
	f := new(file)
	n, err := binary.Decode(data, binary.LittleEndian, &f.header)
	if err != nil {
		return nil, errors.New("the file is cut short in its header")
	}
	if string(f.Magic[:]) != Magic {
		return nil, errors.New("it is not a KTX2 file")
	}
	if f.Depth > 1 || f.Layers > 1 || f.Faces != 1 {
		return nil, errors.New("cube maps, arrays and volumes are not supported; a texture is one flat image")
	}
	f.Height = max(f.Height, 1) // 0 marks a texture of one dimension
	if err := lazy.CheckSize(f.Width, f.Height, f.Levels); err != nil {
		return nil, err
	}

	index := make([]levelEntry, max(f.Levels, 1))
	if _, err := binary.Decode(data[n:], binary.LittleEndian, index); err != nil {
		return nil, errors.New("the file is cut short in its index of levels")
	}
	for i, entry := range index {
		level, err := part(data, entry.Offset, entry.Length, fmt.Sprint("level ", i))
		if err != nil {
			return nil, err
		}
		f.levels = append(f.levels, level)
	}
	f.metadata, err = part(data, uint64(f.MetadataOffset), uint64(f.MetadataLength), "the metadata")
	if err != nil {
		return nil, err
	}
	f.global, err = part(data, f.GlobalOffset, f.GlobalLength, "the global data")
	if err != nil {
		return nil, err
	}
	descriptor, err := part(data, uint64(f.DescriptorOffset), uint64(f.DescriptorLength), "the format descriptor")
	f.descriptor = parseDescriptor(descriptor)
	return f, err
}

// part returns some of data, or an error that calls it name.
func part(data []byte, offset, length uint64, name string) ([]byte, error) {
	if size := uint64(len(data)); offset > size || length > size-offset {
		return nil, fmt.Errorf("the file is cut short: %s is %d bytes from byte %d, of %d", name, length, offset, size)
	}
	return data[offset:][:length], nil
}

// lookUp returns the text of a key of the metadata, or "".
func (f *file) lookUp(key string) string {
	for rest := f.metadata; len(rest) >= 4; {
		length := uint64(binary.LittleEndian.Uint32(rest))
		rest = rest[4:]
		if length > uint64(len(rest)) {
			break
		}
		if value, found := bytes.CutPrefix(rest[:length], []byte(key+"\x00")); found {
			return string(bytes.TrimRight(value, "\x00"))
		}
		padded := (length + 3) &^ 3
		rest = rest[min(padded, uint64(len(rest))):]
	}
	return ""
}

// blockImage completes m, for any format but ETC1S. It also reports whether the
// image has only red and green.
func (f *file) blockImage(m lazy.Image) (_ lazy.Image, redGreen bool, err error) {
	format, swizzle, err := f.format()
	if err != nil {
		return m, false, err
	}
	scheme, known := schemes[f.Supercompression]
	if !known {
		return m, false, fmt.Errorf("supercompression scheme %d is not supported", f.Supercompression)
	}
	info := m.ImageInfo
	for i, level := range f.levels {
		need := format.Length(info.LevelSize(i))
		if need > len(level)*scheme.greatestRatio {
			return m, false, fmt.Errorf("level %d has %d bytes, which cannot hold its %d", i, len(level), need)
		}
	}

	m.Opaque = format.Opaque
	m.Open = func(level int) (lazy.Rows, error) {
		size := info.LevelSize(level)
		data, err := scheme.expand(f.levels[level], format.Length(size))
		if err != nil {
			return nil, fmt.Errorf("level %d: %w", level, err)
		}
		return format.Rows(data, size), nil
	}
	if swizzle != "" {
		m = m.Swizzle(swizzle)
	}
	return m, format.RedGreen || strings.HasSuffix(swizzle, "01"), nil
}

// format returns the format of the levels, and the swizzle that they need, if any.
func (f *file) format() (format blocks.Format, swizzle string, err error) {
	// These are values of VkFormat. The UNORM and sRGB kinds of a format are read
	// alike, since the map that uses a texture says whether it is sRGB.
	switch f.VkFormat {
	case 0:
		return f.descriptor.uastc()
	case 9, 15:
		format = blocks.R8
	case 16, 22:
		format = blocks.RG8
	case 23, 29:
		format = blocks.RGB8
	case 30, 36:
		format = blocks.BGR8
	case 37, 43:
		format = blocks.RGBA8
	case 44, 50:
		format = blocks.BGRA8
	case 70:
		format = blocks.R16
	case 77:
		format = blocks.RG16
	case 84:
		format = blocks.Masks(6, [4]uint64{0xffff, 0xffff << 16, 0xffff << 32})
	case 91:
		format = blocks.RGBA16
	case 131, 132:
		format = blocks.BC1RGB
	case 133, 134:
		format = blocks.BC1
	case 135, 136:
		format = blocks.BC2
	case 137, 138:
		format = blocks.BC3
	case 139:
		format = blocks.BC4
	case 140:
		format = blocks.BC4Signed
	case 141:
		format = blocks.BC5
	case 142:
		format = blocks.BC5Signed
	case 145, 146:
		format = blocks.BC7
	default:
		err = fmt.Errorf("VkFormat %d is not supported; use ETC1S, UASTC, BC1 to BC5, BC7 or uncompressed integers", f.VkFormat)
	}
	return format, "", err
}
