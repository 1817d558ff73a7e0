package blocks

import (
	"bytes"
	"image"
	"math/rand/v2"
	"slices"
	"testing"
)

// pack returns a 16-byte block from pairs of a width in bits and a value, lowest first.
func pack(fields ...int) []byte {
	block, at := make([]byte, 16), 0
	for pair := range slices.Chunk(fields, 2) {
		for bit := range pair[0] {
			block[at/8] |= byte(pair[1]>>bit&1) << (at % 8)
			at++
		}
	}
	return block
}

func TestBlocksWorkedOutOnPaper(t *testing.T) {
	const red, blue = 0xf800, 0x001f
	ramp := []int{2, 0, 2, 1, 2, 2, 2, 3}
	with := func(first []int, rest ...int) []byte { return pack(slices.Concat(rest, first)...) }
	for name, c := range map[string]struct {
		format Format
		block  []byte
		want   []Texel // the first few
	}{
		"BC1 of four colours": {BC1, with(ramp, 16, red, 16, blue),
			[]Texel{{255, 0, 0, 255}, {0, 0, 255, 255}, {170, 0, 85, 255}, {85, 0, 170, 255}}},
		"BC1 of three": {BC1, with(ramp, 16, blue, 16, red), []Texel{{0, 0, 255, 255}, {255, 0, 0, 255}, {127, 0, 127, 255}, {}}},
		"BC1 opaque":   {BC1RGB, pack(16, blue, 16, red, 2, 3), []Texel{{0, 0, 0, 255}}},
		"BC2 has four colours in any order": {BC2, pack(4, 5, 4, 15, 56, 0, 16, blue, 16, red, 2, 3),
			[]Texel{{170, 0, 85, 85}, {0, 0, 255, 255}}},
		"BC3 of eight alphas": {BC3, pack(8, 210, 8, 70, 3, 1, 3, 2, 3, 7), []Texel{{3: 70}, {3: 190}, {3: 90}, {3: 210}}},
		"BC4 of six greys": {BC4, pack(8, 50, 8, 100, 3, 2, 3, 6, 3, 7),
			[]Texel{{60, 60, 60, 255}, {0, 0, 0, 255}, {255, 255, 255, 255}}},
		"BC5 signed": {BC5Signed, pack(8, 127, 8, 0x80, 3, 1, 45, 0, 8, 0, 8, 0), []Texel{{0, 128, 0, 255}, {255, 128, 0, 255}}},

		"BC7 reserved": {BC7, pack(8, 0, 32, -1), []Texel{{}}},
		"BC7 mode 6, with P-bits": {BC7, pack(7, 0x40, 7, 0, 7, 127, 7, 10, 7, 10, 14, 0, 7, 127, 7, 127, 1, 0, 1, 1, 3, 0, 4, 15, 4, 8),
			[]Texel{{0, 20, 0, 254}, {255, 21, 1, 255}, {135, 21, 1, 255}}},
		"BC7 mode 5, with red and alpha exchanged": {BC7, pack(6, 0x20, 2, 1, 7, 127, 35, 0, 8, 9, 8, 9), []Texel{{9, 0, 0, 255}}},
		"BC7 mode 1, in two subsets": {BC7, pack(2, 2, 6, 0, 12, 0, 6, 63, 6, 63, 48, 0, 1, 0, 1, 1),
			[]Texel{{0, 0, 0, 255}, {0, 0, 0, 255}, {255, 2, 2, 255}, {255, 2, 2, 255}}},

		"UASTC solid":       {UASTC, pack(5, 0x17, 8, 1, 8, 2, 8, 3, 8, 4), []Texel{{1, 2, 3, 4}}},
		"UASTC reserved":    {UASTC, pack(7, 0x45), []Texel{errorColor}},
		"UASTC bad pattern": {UASTC, pack(5, 0x1d, 15, 0, 5, 30), []Texel{errorColor}},
		"UASTC mode 1": {UASTC, pack(6, 0x35, 15, 0, 8, 0, 8, 255, 8, 9, 8, 9, 16, 0, 1, 0, 2, 1, 2, 3),
			[]Texel{{0, 9, 0, 255}, {84, 9, 0, 255}, {255, 9, 0, 255}}},
		"UASTC mode 17, with alpha in its own plane": {UASTC, pack(6, 0x25, 23, 0, 8, 0, 8, 255, 8, 0, 8, 255, 2, 0, 2, 3, 2, 0, 2, 0, 2, 3),
			[]Texel{{}, {255, 255, 255, 0}, {0, 0, 0, 255}}},
		// The first five trits are 1, 0, 2, 0, 0, which makes 19. Values 16, 32 and 2 of 48 stand for 5, 11 and 16.
		"UASTC mode 10, with trits": {UASTC, pack(3, 0x02, 17, 0, 8, 19, 5, 0, 16, 0, 4, 2, 4, 0, 4, 1), []Texel{{5, 11, 16, 255}}},
	} {
		var got Block
		c.format.decodeBlock(&got, c.block)
		if !slices.Equal(got[:len(c.want)], c.want) {
			t.Errorf("%s: got %v, want %v", name, got[:len(c.want)], c.want)
		}
	}
}

func TestQuantizersSpreadEvenly(t *testing.T) {
	for _, q := range []*quantizer{range12, range16, range32, range40, range48, range160, range192, range256} {
		n := q.base << q.bits
		for i, b := range slices.Sorted(slices.Values(q.bytes[:n])) {
			if even := 255 * float64(i) / float64(n-1); float64(b) < even-1.5 || float64(b) > even+1.5 {
				t.Errorf("value %d of %d is %d, not about %.1f", i, n, b, even)
			}
		}
	}
}

func TestEverySubsetHasOneAnchor(t *testing.T) {
	for _, table := range []struct {
		patterns       []pattern
		count, subsets int
	}{{bc7Patterns[2], 64, 2}, {bc7Patterns[3], 64, 3}, {uastcTwoSubsets, 30, 2}, {uastcThreeSubsets, 11, 3}, {uastcMode7Subsets, 19, 2}} {
		if len(table.patterns) != table.count {
			t.Errorf("a table has %d patterns, not %d", len(table.patterns), table.count)
		}
		for i, p := range table.patterns {
			anchors := make([]int, table.subsets)
			for texel := range Side * Side {
				anchors[p.subset(texel)] += 1 - p.indexWidth(texel, 1)
			}
			if slices.Min(anchors) != 1 || slices.Max(anchors) != 1 || p.anchors&1 == 0 {
				t.Errorf("pattern %d of %d has anchors %v", i, table.count, anchors)
			}
		}
	}
}

func TestMasksScaleEachChannel(t *testing.T) {
	for _, c := range []struct {
		format Format
		pixel  []byte
		want   []uint8
	}{
		{BGR8, []byte{1, 2, 3}, []uint8{3, 2, 1, 255}},
		{R8, []byte{7}, []uint8{7, 7, 7, 255}},
		{RGBA16, []byte{9, 1, 9, 2, 9, 3, 9, 4}, []uint8{1, 2, 3, 4}},
		{Masks(2, [4]uint64{0x7c00, 0x03e0, 0x001f, 0x8000}), []byte{0x10, 0x7c}, []uint8{255, 0, 132, 0}},
	} {
		got := make([]uint8, 4)
		if err := c.format.Rows(c.pixel, image.Pt(1, 1))(got, 0, 1); err != nil || !bytes.Equal(got, c.want) {
			t.Errorf("% x: got %v, %v; want %v", c.pixel, got, err, c.want)
		}
	}
}

func TestAnyRowsOfAnyBytesMatchTheWhole(t *testing.T) {
	random := rand.NewChaCha8([32]byte{})
	size := image.Pt(61, 43)
	for _, format := range []Format{BC1, BC2, BC3, BC4Signed, BC5, BC7, UASTC, RGB8} {
		data, whole := make([]byte, format.Length(size)), make([]uint8, 4*size.X*size.Y)
		_, _ = random.Read(data)
		rows := format.Rows(data, size)
		_ = rows(whole, 0, size.Y)
		for top := 0; top < size.Y; top += 5 {
			want := whole[4*size.X*top : 4*size.X*min(top+7, size.Y)]
			got := make([]uint8, len(want))
			if err := rows(got, top, min(top+7, size.Y)); err != nil || !bytes.Equal(got, want) {
				t.Fatalf("rows from %d differ: %v", top, err)
			}
		}
	}
}
