package ktx2

import (
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"image/color"
	"math/bits"
	"slices"
	"strings"
	"testing"

	"github.com/klauspost/compress/zstd"

	"github.com/reprise3d/reprise/loaders/internal/bittest"
)

func little(parts ...any) (out []byte) {
	for _, part := range parts {
		out, _ = binary.Append(out, binary.LittleEndian, part)
	}
	return out
}

// encode returns the bytes of f, with its offsets filled in.
func (f file) encode() []byte {
	copy(f.Magic[:], Magic)
	f.Faces = max(f.Faces, 1)
	f.Levels = uint32(len(f.levels))
	index := make([]levelEntry, len(f.levels))
	var body []byte
	place := func(part []byte) (offset, length uint32) {
		offset = uint32(binary.Size(f.header) + binary.Size(index) + len(body))
		body = append(body, part...)
		return offset, uint32(len(part))
	}
	descriptor := make([]byte, 28+16*len(f.descriptor.channels))
	descriptor[12] = byte(f.descriptor.model)
	for i, channel := range f.descriptor.channels {
		descriptor[28+16*i+3] = byte(channel)
	}
	f.DescriptorOffset, f.DescriptorLength = place(descriptor)
	f.MetadataOffset, f.MetadataLength = place(f.metadata)
	offset, length := place(f.global)
	f.GlobalOffset, f.GlobalLength = uint64(offset), uint64(length)
	for i, level := range f.levels {
		offset, length := place(level)
		index[i] = levelEntry{Offset: uint64(offset), Length: uint64(length)}
	}
	return little(f.header, index, body)
}

func key(name, value string) []byte {
	pair := []byte(name + "\x00" + value + "\x00")
	return little(uint32(len(pair)), pair, make([]byte, -len(pair)&3))
}

// A bitWriter is the inverse of a bitStream. Its Huffman tables give every symbol a
// code of the same length, which is then the symbol's number.
type bitWriter struct{ bittest.Writer }

const codeLength = 9

func (w *bitWriter) code(symbols ...int) {
	for _, symbol := range symbols {
		w.Put(codeLength, int(bits.Reverse16(uint16(symbol))>>(16-codeLength)))
	}
}

// table writes one of 269 symbols: a code length, and two runs of 134 more.
func (w *bitWriter) table() {
	const longRun = 20
	w.Put(14, 269)
	w.Put(5, len(lengthCodeOrder))
	for _, symbol := range lengthCodeOrder {
		w.Put(3, map[int]int{codeLength: 1, longRun: 1}[symbol])
	}
	w.Put(1, 0)
	for range 2 {
		w.Put(1, 1)
		w.Put(7, 127)
	}
}

// etc1s returns a file of 4×2 blocks, which has these endpoints and selectors:
//
//	0 0 1 1      0 1 1 1
//	0 0 1 0      1 1 1 0
func etc1s(secondChannel int) []byte {
	var endpoints, selectors, tables, slice bitWriter
	for range 4 {
		endpoints.table()
	}
	endpoints.Put(1, 0)
	endpoints.code(0, 15, 16, 0) // 31, 0, 16, with intensities ±2 and ±8
	endpoints.code(1, 1, 8, 0)   // 0, 8, 16, with ±5 and ±17

	selectors.Put(3, 0)
	selectors.table()
	selectors.Put(32, 0b11100100) // the first row is a ramp
	selectors.code(0b00011011, 0, 0, 0)

	for range 4 {
		tables.table()
	}
	tables.Put(13, 2)
	const recent, run = 3, 4 // the symbols for the history's second place, and for a run

	slice.code(fromDelta|fromLeft<<2|fromAbove<<4|fromAboveLeft<<6, 0, 0)
	slice.code(1)
	slice.code(fromDelta|fromLeft<<2|fromAbove<<4|fromDelta<<6, 1, recent)
	slice.code(run, 1) // of four
	slice.code(1, 0)

	n := uint32(len(slice.Data))
	entry, channels := imageEntry{ColorLength: n}, []int{0}
	if secondChannel != 0 {
		entry.AlphaLength, channels = n, append(channels, secondChannel)
	}
	sizes := globalHeader{2, 2, uint32(len(endpoints.Data)), uint32(len(selectors.Data)), uint32(len(tables.Data)), 0}
	return file{
		header:     header{Width: 16, Height: 8, Supercompression: schemeBasisLZ},
		descriptor: descriptor{model: modelETC1S, channels: channels},
		global:     little(sizes, entry, endpoints.Data, selectors.Data, tables.Data),
		levels:     [][]byte{slice.Data},
	}.encode()
}

func TestETC1S(t *testing.T) {
	const alphaChannel = 15
	m, err := Parse(etc1s(alphaChannel))
	if err != nil {
		t.Fatal(err)
	}
	img, err := m.Decode(0)
	if err != nil {
		t.Fatal(err)
	}
	// The first texel of each block, by its endpoint and selector. Alpha is the same as green.
	firsts := [2][2]color.NRGBA{{{247, 0, 124, 0}, {255, 8, 140, 8}}, {{0, 49, 115, 49}, {17, 83, 149, 83}}}
	endpoints, selectors := []int{0, 0, 1, 1, 0, 0, 1, 0}, []int{0, 1, 1, 1, 1, 1, 1, 0}
	for i := range endpoints {
		if got, want := img.NRGBAAt(i%4*4, i/4*4), firsts[endpoints[i]][selectors[i]]; got != want {
			t.Errorf("block %d starts with %v, want %v", i, got, want)
		}
	}
	if got, want := img.NRGBAAt(2, 0), (color.NRGBA{255, 2, 134, 2}); got != want {
		t.Errorf("the third texel is %v, want %v", got, want)
	}
}

var column = []byte{1, 2, 3, 4, 5, 6, 7, 8}

func plain(scheme uint32, level, metadata []byte) []byte {
	return file{header: header{VkFormat: 43, Width: 1, Height: 2, Supercompression: scheme}, metadata: metadata, levels: [][]byte{level}}.encode()
}

func zstandard(data []byte) []byte {
	w, _ := zstd.NewWriter(nil)
	return w.EncodeAll(data, nil)
}

func uastc(channel int) []byte {
	solid := little(uint64(0x17|0x04030201<<5), uint64(0))
	return file{header: header{Width: 1, Height: 1}, descriptor: descriptor{model: modelUASTC, channels: []int{channel}}, levels: [][]byte{solid}}.encode()
}

func TestFormatsAndMetadata(t *testing.T) {
	var deflated bytes.Buffer
	w := zlib.NewWriter(&deflated)
	_, _ = w.Write(column)
	_ = w.Close()
	const uastcRGBA = 3
	for name, c := range map[string]struct{ file, want []byte }{
		"plain":       {plain(schemeNone, column, key("KTXorientation", "rd")), column},
		"Zstandard":   {plain(schemeZstandard, zstandard(column), nil), column},
		"zlib":        {plain(schemeZlib, deflated.Bytes(), nil), column},
		"upside down": {plain(schemeNone, column, slices.Concat(key("a", "bc"), key("KTXorientation", "ru"))), []byte{5, 6, 7, 8, 1, 2, 3, 4}},
		"swizzled":    {plain(schemeNone, column, key("KTXswizzle", "ar01")), []byte{4, 1, 0, 255, 8, 5, 0, 255}},
		"UASTC":       {uastc(uastcRGBA), []byte{1, 2, 3, 4}},
		"UASTC RGB":   {uastc(uastcRGB), []byte{1, 2, 3, 255}},
		"UASTC RRRG":  {uastc(uastcRRRG), []byte{1, 4, 0, 255}},
	} {
		m, err := Parse(c.file)
		if err != nil {
			t.Errorf("%s: %v", name, err)
		} else if img, err := m.Decode(0); err != nil || !bytes.Equal(img.Pix, c.want) {
			t.Errorf("%s: got %v, %v; want %v", name, img, err, c.want)
		}
	}
}

// decodeAll decodes the levels that are small enough for a test.
func decodeAll(data []byte) error {
	m, err := Parse(data)
	for level := 0; err == nil && level < m.Levels; level++ {
		if size := m.LevelSize(level); size.X*size.Y <= 1<<16 {
			_, err = m.Decode(level)
		}
	}
	return err
}

func TestErrorsGiveTheCause(t *testing.T) {
	of := func(h header) []byte { return file{header: h, levels: [][]byte{column}}.encode() }
	for want, data := range map[string][]byte{
		"cube maps":              of(header{Width: 1, Faces: 6}),
		"VkFormat 97":            of(header{Width: 1, VkFormat: 97}),
		"colour model 0":         of(header{Width: 1}),
		"scheme 9":               of(header{Width: 1, VkFormat: 9, Supercompression: 9}),
		"limit of 16384":         of(header{Width: 16385}),
		"cannot hold its 107374": of(header{Width: 16384, Height: 16384, VkFormat: 43, Supercompression: schemeZstandard}),
		"holds 3 bytes, not 8":   plain(schemeZstandard, zstandard(column[:3]), nil),
		"bad Zstandard data":     plain(schemeZstandard, zstandard(make([]byte, 1<<20)), nil),
		"KTXswizzle":             plain(schemeNone, column, key("KTXswizzle", "rgxa")),
	} {
		if err := decodeAll(data); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

var seeds = [][]byte{etc1s(0), etc1s(etc1sGGG), uastc(uastcRG), plain(schemeZstandard, zstandard(column), key("KTXswizzle", "bgra"))}

func TestCutAndDamagedFiles(t *testing.T) {
	for _, seed := range seeds {
		for n := range seed {
			if decodeAll(seed[:n]) == nil {
				t.Errorf("a file cut at %d of %d was accepted", n, len(seed))
			}
			damaged := bytes.Clone(seed)
			damaged[n] ^= 0x15
			_ = decodeAll(damaged) // it may or may not notice, but must not panic
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, seed := range seeds {
		f.Add(seed)
	}
	f.Fuzz(func(_ *testing.T, data []byte) { _ = decodeAll(data) })
}
