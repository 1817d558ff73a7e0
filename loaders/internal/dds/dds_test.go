package dds

import (
	"bytes"
	"encoding/binary"
	"slices"
	"strings"
	"testing"
)

func encode(h header, rest ...any) []byte {
	copy(h.Magic[:], Magic)
	var file []byte
	for _, part := range append([]any{h}, rest...) {
		file, _ = binary.Append(file, binary.LittleEndian, part)
	}
	return file
}

func fourCC(name string) pixelFormat {
	return pixelFormat{Flags: hasFourCC, FourCC: [4]byte([]byte(name))}
}

var (
	redBlock, blueBlock = []byte{0, 0xf8, 0, 0, 0, 0, 0, 0}, []byte{0x1f, 0, 0, 0, 0, 0, 0, 0}

	twoLevels = encode(header{Width: 5, Height: 2, Levels: 2, Format: fourCC("DXT1")}, redBlock, redBlock, blueBlock)
	extended  = header{Width: 1, Height: 1, Format: fourCC("DX10")}
)

func TestFormats(t *testing.T) {
	one := func(f pixelFormat) header { return header{Width: 1, Height: 1, Format: f} }
	channel := func(v byte) []byte { return []byte{v, 0, 0, 0, 0, 0, 0, 0} }
	for name, c := range map[string]struct {
		file   []byte
		want   []uint8
		opaque bool
	}{
		"opaque BC1":      {twoLevels, []uint8{255, 0, 0, 255}, true},
		"transparent BC1": {encode(one(fourCC("DXT1")), []byte{0, 0, 9, 9, 3, 0, 0, 0}), []uint8{0, 0, 0, 0}, false},
		"BGR":             {encode(one(pixelFormat{Flags: isRGB, Bits: 24, Masks: [4]uint32{0xff0000, 0xff00, 0xff, 0xff}}), []byte{1, 2, 3}), []uint8{3, 2, 1, 255}, true},
		"grey and alpha":  {encode(one(pixelFormat{Flags: isGrey | hasAlpha, Bits: 16, Masks: [4]uint32{0xff, 0, 0, 0xff00}}), []byte{1, 2}), []uint8{1, 1, 1, 2}, false},
		"premultiplied":   {encode(extended, header10{Format: 28, AlphaMode: premultipliedAlpha}, []byte{10, 20, 51, 51}), []uint8{50, 100, 255, 51}, false},
		"alpha unused":    {encode(extended, header10{Format: 87, AlphaMode: opaqueAlpha}, []byte{1, 2, 3, 4}), []uint8{3, 2, 1, 255}, true},
		// 0.6 and 0 leave 0.8 for z.
		"BC5 normals":     {encode(one(fourCC("ATI2")), channel(204), channel(128)), []uint8{204, 128, 229, 255}, true},
		"BC5 not normals": {encode(extended, header10{Format: 83}, channel(255), channel(255)), []uint8{255, 255, 0, 255}, true},
	} {
		m, err := Parse(c.file)
		if err != nil {
			t.Errorf("%s: %v", name, err)
			continue
		}
		if img, err := m.Decode(0); err != nil || !bytes.Equal(img.Pix[:4], c.want) || m.Opaque != c.opaque {
			t.Errorf("%s: got %v, %v, opaque %v; want %v", name, img.Pix[:4], err, m.Opaque, c.want)
		}
	}
}

func TestLevels(t *testing.T) {
	m, err := Parse(twoLevels)
	if err != nil {
		t.Fatal(err)
	}
	if img, err := m.Decode(1); err != nil || !bytes.Equal(img.Pix, slices.Repeat([]uint8{0, 0, 255, 255}, 2)) {
		t.Errorf("level 1 is %v, %v", img.Pix, err)
	}
	for n := range len(twoLevels) {
		hasTop := n >= len(twoLevels)-len(blueBlock)
		if m, err := Parse(twoLevels[:n]); (err == nil) != hasTop || hasTop && m.Levels != 1 {
			t.Errorf("cut at %d: %d levels, %v", n, m.Levels, err)
		}
	}
}

func TestErrorsGiveTheCause(t *testing.T) {
	for want, file := range map[string][]byte{
		"cube maps":        encode(header{Width: 1, Height: 1, Caps2: isCubeMap}),
		"arrays":           encode(extended, header10{ArraySize: 2}),
		"BC6H":             encode(extended, header10{Format: 95}),
		`"YUY2"`:           encode(header{Width: 1, Height: 1, Format: fourCC("YUY2")}),
		"limit of 16384":   encode(header{Width: 1 << 31, Height: 1}),
		"allow only 3":     encode(header{Width: 4, Height: 1, Levels: 4}),
		"need 268435456 b": encode(header{Width: 16384, Height: 16384, Format: fourCC("DXT5")}),
	} {
		if _, err := Parse(file); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add(twoLevels)
	f.Add(encode(extended, header10{Format: 98}, redBlock, blueBlock))
	f.Add(encode(header{Width: 2, Height: 1, Format: pixelFormat{Flags: isRGB, Bits: 16, Masks: [4]uint32{0xf800, 0x7e0, 0x1f}}}, redBlock))
	f.Fuzz(func(t *testing.T, data []byte) {
		m, err := Parse(data)
		for level := 0; err == nil && level < m.Levels; level++ {
			if _, err := m.Decode(level); err != nil {
				t.Fatalf("a file with a good header failed: %v", err)
			}
		}
	})
}
