// Package dds reads DirectDraw Surface files that hold one two-dimensional texture:
// BC1 to BC5, BC7, or uncompressed pixels of up to 16 bits a channel.
//
// A side may be up to 16,384 texels. Reading a header allocates next to nothing.
package dds

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"image"

	"github.com/reprise3d/reprise/loaders/internal/blocks"
	"github.com/reprise3d/reprise/loaders/internal/lazy"
)

// Magic is how a DDS file starts.
const Magic = "DDS "

type header struct {
	Magic                [4]byte
	Size, Flags          uint32
	Height, Width        uint32
	Pitch, Depth, Levels uint32
	_                    [11]uint32
	Format               pixelFormat
	Caps, Caps2          uint32
	_                    [3]uint32
}

type pixelFormat struct {
	Size, Flags uint32
	FourCC      [4]byte
	Bits        uint32
	Masks       [4]uint32 // of red, green, blue and alpha
}

// A header10 follows the header if its FourCC is DX10.
type header10 struct {
	Format, Dimension, Flags, ArraySize, AlphaMode uint32
}

const (
	// In pixelFormat.Flags:
	hasAlpha  = 0x1
	onlyAlpha = 0x2
	hasFourCC = 0x4
	isRGB     = 0x40
	isGrey    = 0x20000

	// In header.Caps2:
	isCubeMap = 0x200
	isVolume  = 0x200000

	// In header10:
	dimension3D        = 4
	cubeMapFlag        = 0x4
	alphaModeMask      = 0x7
	premultipliedAlpha = 2
	opaqueAlpha        = 3
)

var (
	errShortHeader = errors.New("the file is cut short in its header")
	errNotFlat     = errors.New("cube maps, arrays and volumes are not supported; a texture is one flat image")
)

// Parse reads a file's header. The image refers to data.
func Parse(data []byte) (lazy.Image, error) {
	var h header
	n, err := binary.Decode(data, binary.LittleEndian, &h)
	if err != nil {
		return lazy.Image{}, errShortHeader
	}
	data = data[n:]
	if string(h.Magic[:]) != Magic {
		return lazy.Image{}, errors.New("it is not a DDS file")
	}
	if h.Caps2&(isCubeMap|isVolume) != 0 {
		return lazy.Image{}, errNotFlat
	}
	if err := lazy.CheckSize(h.Width, h.Height, h.Levels); err != nil {
		return lazy.Image{}, err
	}

	var enc encoding
	if h.Format.Flags&hasFourCC != 0 && string(h.Format.FourCC[:]) == "DX10" {
		var extension header10
		n, err = binary.Decode(data, binary.LittleEndian, &extension)
		if err != nil {
			return lazy.Image{}, errShortHeader
		}
		data = data[n:]
		enc, err = extension.encoding()
	} else {
		enc, err = h.Format.encoding()
	}
	if err != nil {
		return lazy.Image{}, err
	}
	return enc.image(data, image.Pt(int(h.Width), int(h.Height)), max(int(h.Levels), 1))
}

// An encoding is a format, and the meaning of its alpha.
type encoding struct {
	blocks.Format
	isBC1                    bool
	premultiplied, dropAlpha bool
}

func (e encoding) image(data []byte, size image.Point, levels int) (lazy.Image, error) {
	var m lazy.Image
	m.Size = size
	var stored [][]byte
	for level := range levels {
		n := e.Length(m.LevelSize(level))
		if n > len(data) && level == 0 {
			return m, fmt.Errorf("the file is cut short: %d×%d pixels need %d bytes, not %d", size.X, size.Y, n, len(data))
		}
		if n > len(data) {
			break // the renderer makes the levels that are missing
		}
		stored = append(stored, data[:n])
		data = data[n:]
	}
	m.Levels = len(stored)
	m.Opaque = e.Opaque || e.dropAlpha
	if e.isBC1 && !blocks.BC1UsesAlpha(stored[0]) {
		e.Format = blocks.BC1RGB
		m.Opaque = true
	}
	info := m.ImageInfo
	m.Open = func(level int) (lazy.Rows, error) { return e.Rows(stored[level], info.LevelSize(level)), nil }

	switch {
	case e.RedGreen:
		return m.CompleteNormals(), nil
	case e.dropAlpha:
		return m.Swizzle("rgb1"), nil
	case e.premultiplied:
		return m.Unpremultiply(), nil
	}
	return m, nil
}

var fourCCs = map[string]encoding{
	"DXT1": {Format: blocks.BC1, isBC1: true},
	"DXT2": {Format: blocks.BC2, premultiplied: true},
	"DXT3": {Format: blocks.BC2},
	"DXT4": {Format: blocks.BC3, premultiplied: true},
	"DXT5": {Format: blocks.BC3},
	"ATI1": {Format: blocks.BC4},
	"BC4U": {Format: blocks.BC4},
	"BC4S": {Format: blocks.BC4Signed},
	"ATI2": {Format: blocks.BC5},
	"BC5U": {Format: blocks.BC5},
	"BC5S": {Format: blocks.BC5Signed},
	"\x24": {Format: blocks.RGBA16}, // Direct3D's format 36, in place of letters
}

const supported = "use BC1 to BC5, BC7 or uncompressed integers"

func (p *pixelFormat) encoding() (encoding, error) {
	if p.Flags&hasFourCC != 0 {
		name := string(bytes.TrimRight(p.FourCC[:], "\x00"))
		e, ok := fourCCs[name]
		if !ok {
			return e, fmt.Errorf("format %q is not supported; %s", name, supported)
		}
		return e, nil
	}
	if p.Flags&(isRGB|isGrey|onlyAlpha) == 0 || p.Bits == 0 || p.Bits > 32 || p.Bits%8 != 0 {
		return encoding{}, fmt.Errorf("pixels of %d bits with flags %#x are not supported; %s", p.Bits, p.Flags, supported)
	}
	var masks [4]uint64
	for k, mask := range p.Masks {
		masks[k] = uint64(mask)
	}
	if p.Flags&(hasAlpha|onlyAlpha) == 0 {
		masks[3] = 0
	}
	if p.Flags&isGrey != 0 {
		masks[1], masks[2] = masks[0], masks[0]
	}
	return encoding{Format: blocks.Masks(int(p.Bits/8), masks)}, nil
}

func (h *header10) encoding() (encoding, error) {
	if h.Dimension == dimension3D || h.Flags&cubeMapFlag != 0 || h.ArraySize > 1 {
		return encoding{}, errNotFlat
	}
	e := encoding{
		premultiplied: h.AlphaMode&alphaModeMask == premultipliedAlpha,
		dropAlpha:     h.AlphaMode&alphaModeMask == opaqueAlpha,
	}
	// These are values of DXGI_FORMAT. The typeless, UNORM and sRGB kinds of a format
	// are read alike, since the map that uses a texture says whether it is sRGB.
	switch h.Format {
	case 9, 11: // R16G16B16A16
		e.Format = blocks.RGBA16
	case 23, 24: // R10G10B10A2
		e.Format = blocks.Masks(4, [4]uint64{0x3ff, 0x3ff << 10, 0x3ff << 20, 3 << 30})
	case 27, 28, 29: // R8G8B8A8
		e.Format = blocks.RGBA8
	case 33, 35: // R16G16
		e.Format = blocks.RG16
	case 48, 49: // R8G8
		e.Format = blocks.RG8
	case 53, 56: // R16
		e.Format = blocks.R16
	case 60, 61: // R8
		e.Format = blocks.R8
	case 65: // A8
		e.Format = blocks.Masks(1, [4]uint64{3: 0xff})
	case 70, 71, 72:
		e.Format = blocks.BC1
		e.isBC1 = true
	case 73, 74, 75:
		e.Format = blocks.BC2
	case 76, 77, 78:
		e.Format = blocks.BC3
	case 79, 80:
		e.Format = blocks.BC4
	case 81:
		e.Format = blocks.BC4Signed
	case 82, 83:
		e.Format = blocks.BC5
	case 84:
		e.Format = blocks.BC5Signed
	case 85: // B5G6R5
		e.Format = blocks.Masks(2, [4]uint64{0xf800, 0x07e0, 0x001f})
	case 86: // B5G5R5A1
		e.Format = blocks.Masks(2, [4]uint64{0x7c00, 0x03e0, 0x001f, 0x8000})
	case 87, 90, 91: // B8G8R8A8
		e.Format = blocks.BGRA8
	case 88, 92, 93: // B8G8R8X8
		e.Format = blocks.Masks(4, [4]uint64{0xff0000, 0xff00, 0xff})
	case 97, 98, 99:
		e.Format = blocks.BC7
	case 115: // B4G4R4A4
		e.Format = blocks.Masks(2, [4]uint64{0x0f00, 0x00f0, 0x000f, 0xf000})
	case 94, 95, 96:
		return e, errors.New("BC6H is not supported; " + supported)
	default:
		return e, fmt.Errorf("DXGI format %d is not supported; %s", h.Format, supported)
	}
	return e, nil
}
