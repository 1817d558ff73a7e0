package ktx2

import (
	"encoding/binary"
	"errors"
	"fmt"

	"github.com/reprise3d/reprise/loaders/internal/blocks"
	"github.com/reprise3d/reprise/loaders/internal/lazy"
)

// An ETC1S block is four colours, called its endpoint, and a selector that gives
// each texel one of them. BasisLZ keeps all of a file's endpoints and selectors in
// two codebooks. A level is one slice of references to those, or two if it has alpha.

// codebooks is what the slices of a file share.
type codebooks struct {
	endpoints [][4]blocks.Texel
	selectors []uint32 // two bits for each texel

	predictionCodes, deltaCodes, selectorCodes, runCodes huffman
	historySize                                          int
}

type globalHeader struct {
	Endpoints, Selectors                                           uint16
	EndpointsLength, SelectorsLength, TablesLength, ExtendedLength uint32
}

// An imageEntry places the slices within a level.
type imageEntry struct {
	Flags                    uint32
	ColorOffset, ColorLength uint32
	AlphaOffset, AlphaLength uint32
}

// etc1sImage is like blockImage, for ETC1S.
func (f *file) etc1sImage(m lazy.Image) (_ lazy.Image, redGreen bool, err error) {
	if f.descriptor.model != modelETC1S {
		return m, false, fmt.Errorf("it is compressed with BasisLZ, but its colour model is %d and not ETC1S", f.descriptor.model)
	}
	entries := make([]imageEntry, len(f.levels))
	books, err := readGlobalData(f.global, entries)
	if err != nil {
		return m, false, err
	}
	m.Opaque = entries[0].AlphaLength == 0
	slices := make([][][]byte, len(entries)) // of each level
	for i, e := range entries {
		color, err := part(f.levels[i], uint64(e.ColorOffset), uint64(e.ColorLength), fmt.Sprint("the colour of level ", i))
		if err != nil {
			return m, false, err
		}
		alpha, err := part(f.levels[i], uint64(e.AlphaOffset), uint64(e.AlphaLength), fmt.Sprint("the alpha of level ", i))
		if err != nil {
			return m, false, err
		}
		slices[i] = [][]byte{color}
		if !m.Opaque {
			slices[i] = append(slices[i], alpha)
		}
	}

	info := m.ImageInfo
	m.Open = func(level int) (lazy.Rows, error) {
		size := info.LevelSize(level)
		var decoded [2][]reference
		for i, slice := range slices[level] {
			var err error
			decoded[i], err = books.decodeSlice(slice, blocks.Count(size.X), blocks.Count(size.Y))
			if err != nil {
				return nil, fmt.Errorf("level %d: %w", level, err)
			}
		}
		return blocks.Rows(size, func(out *blocks.Block, i int) { books.expand(out, decoded[0], decoded[1], i) }), nil
	}
	if channels := f.descriptor.channels; len(channels) == 2 && channels[1] == etc1sGGG {
		return m.Swizzle(redGreenInAlpha), true, nil
	}
	return m, false, nil
}

// expand decodes block i. Alpha, if there is any, is the green of a second slice.
func (c *codebooks) expand(out *blocks.Block, color, alpha []reference, i int) {
	palette := &c.endpoints[color[i].endpoint]
	selector := c.selectors[color[i].selector]
	for t := range out {
		out[t] = palette[selector>>(2*t)&3]
	}
	if alpha == nil {
		return
	}
	palette = &c.endpoints[alpha[i].endpoint]
	selector = c.selectors[alpha[i].selector]
	for t := range out {
		out[t][3] = palette[selector>>(2*t)&3][1]
	}
}

// readGlobalData fills entries, and returns the codebooks that follow them.
func readGlobalData(data []byte, entries []imageEntry) (*codebooks, error) {
	var h globalHeader
	for _, field := range []any{&h, entries} {
		n, err := binary.Decode(data, binary.LittleEndian, field)
		if err != nil {
			return nil, errors.New("the global data is cut short")
		}
		data = data[n:]
	}
	if h.Endpoints == 0 || h.Selectors == 0 {
		return nil, errors.New("a codebook is empty")
	}

	c := &codebooks{endpoints: make([][4]blocks.Texel, h.Endpoints), selectors: make([]uint32, h.Selectors)}
	for _, section := range []struct {
		name   string
		length uint32
		read   func(*bitStream)
	}{
		{"the endpoint codebook", h.EndpointsLength, c.readEndpoints},
		{"the selector codebook", h.SelectorsLength, c.readSelectors},
		{"the table of codes", h.TablesLength, c.readTables},
	} {
		bytes, err := part(data, 0, uint64(section.length), section.name)
		if err != nil {
			return nil, err
		}
		data = data[len(bytes):]
		s := &bitStream{data: bytes}
		section.read(s)
		if s.err != nil {
			return nil, fmt.Errorf("%s: %w", section.name, s.err)
		}
	}
	return c, nil
}

// intensities are ETC1's tables of what a selector adds to a block's base colour.
var intensities = [8][4]int{
	{-8, -2, 2, 8}, {-17, -5, 5, 17}, {-29, -9, 9, 29}, {-42, -13, 13, 42},
	{-60, -18, 18, 60}, {-80, -24, 24, 80}, {-106, -33, 33, 106}, {-183, -47, 47, 183},
}

// readEndpoints reads base colours of 5 bits a channel, and their intensity tables.
// Each is stored as its difference from the one before.
func (c *codebooks) readEndpoints(s *bitStream) {
	afterDark := s.readHuffman()
	afterMiddle := s.readHuffman()
	afterBright := s.readHuffman()
	intensityCodes := s.readHuffman()
	grey := s.take(1) == 1
	next := func(previous int) int {
		codes := afterMiddle
		if previous <= 9 {
			codes = afterDark
		} else if previous >= 22 {
			codes = afterBright
		}
		return (previous + s.decode(codes)) % 32
	}

	base := [3]int{16, 16, 16}
	intensity := 0
	for i := range c.endpoints {
		intensity = (intensity + s.decode(intensityCodes)) % len(intensities)
		for k := range base {
			if grey && k > 0 {
				base[k] = base[0]
			} else {
				base[k] = next(base[k])
			}
		}
		for selector, offset := range intensities[intensity] {
			texel := blocks.Texel{3: 255}
			for k, v := range base {
				texel[k] = uint8(min(max(v<<3+v>>2+offset, 0), 255))
			}
			c.endpoints[i][selector] = texel
		}
	}
}

// readSelectors reads a byte for each row of each selector. Unless they are plain,
// those after the first are coded by how they differ from the selector before.
func (c *codebooks) readSelectors(s *bitStream) {
	if s.take(2) != 0 {
		s.fail(errors.New("it relies on a global codebook, which KTX2 does not allow"))
		return
	}
	plain := s.take(1) == 1
	var codes huffman
	if !plain {
		codes = s.readHuffman()
	}
	for i := range c.selectors {
		for row := range blocks.Side {
			var bits uint8
			if plain || i == 0 {
				bits = uint8(s.take(8))
			} else {
				bits = uint8(s.decode(codes)) ^ uint8(c.selectors[i-1]>>(8*row))
			}
			c.selectors[i] |= uint32(bits) << (8 * row)
		}
	}
}

func (c *codebooks) readTables(s *bitStream) {
	c.predictionCodes = s.readHuffman()
	c.deltaCodes = s.readHuffman()
	c.selectorCodes = s.readHuffman()
	c.runCodes = s.readHuffman()
	c.historySize = s.take(13)
}
