package images

import (
	"bytes"
	"encoding/binary"
	"errors"
	"image"
	"image/color"
	"image/gif"
	"image/jpeg"
	"image/png"
	"io"
	"maps"
	"strings"
	"testing"

	"golang.org/x/image/bmp"
	"golang.org/x/image/tiff"
)

var (
	red   = color.NRGBA{255, 0, 0, 255}
	blue  = color.NRGBA{0, 0, 255, 255}
	white = color.NRGBA{255, 255, 255, 255}
)

// A fixture is a 2×2 image, with its pixels from the top left.
type fixture struct {
	data []byte
	want [4]color.NRGBA
}

func tga(h tgaHeader, body string) []byte {
	h.Width, h.Height = 2, 2
	b, _ := binary.Append(nil, binary.LittleEndian, h)
	return append(b, body...)
}

func sgi(runLength, sampleSize uint8, channels uint16, body string) []byte {
	b := make([]byte, sgiHeaderSize)
	_, _ = binary.Encode(b, binary.BigEndian, sgiHeader{474, runLength, sampleSize, 3, 2, 2, channels})
	return append(b, body...)
}

func encoded(pixels [4]color.NRGBA, encode func(io.Writer, image.Image) error) fixture {
	img := image.NewNRGBA(image.Rect(0, 0, 2, 2))
	for i, c := range pixels {
		img.SetNRGBA(i%2, i/2, c)
	}
	var b bytes.Buffer
	if err := encode(&b, img); err != nil {
		panic(err)
	}
	return fixture{b.Bytes(), pixels}
}

func fixtures() map[string]fixture {
	flag := [4]color.NRGBA{red, blue, white, white}
	blank := [4]color.NRGBA{white, white, white, white}
	gray := [4]color.NRGBA{{1, 1, 1, 5}, {2, 2, 2, 6}, {3, 3, 3, 7}, {3, 3, 3, 7}}
	all := map[string]fixture{
		"png":  encoded(flag, png.Encode),
		"bmp":  encoded(flag, bmp.Encode),
		"gif":  encoded(flag, func(w io.Writer, m image.Image) error { return gif.Encode(w, m, nil) }),
		"tiff": encoded(flag, func(w io.Writer, m image.Image) error { return tiff.Encode(w, m, nil) }),
		"jpeg": encoded(blank, encodeJPEG),

		"tga 24": {tga(tgaHeader{IDLength: 2, Type: 2, Depth: 24}, "id\xff\xff\xff\xff\xff\xff\x00\x00\xff\xff\x00\x00"), flag},
		"tga 16 mirrored": {tga(tgaHeader{Type: 2, Depth: 16, Descriptor: 0x30},
			"\x1f\x00\x00\x7c\xff\x7f\xff\x7f"), flag},
		"tga 32 runs, zero alpha": {tga(tgaHeader{Type: 10, Depth: 32},
			"\x81\xff\xff\xff\x00\x01\x00\x00\xff\x00\xff\x00\x00\x00"), flag},
		"tga mapped": {tga(tgaHeader{HasMap: 1, Type: 1, MapFirst: 4, MapLength: 3, MapDepth: 24, Depth: 8},
			"\x00\x00\xff\xff\x00\x00\xff\xff\xff\x06\x06\x04\x05"), flag},
		"tga gray and alpha": {tga(tgaHeader{Type: 3, Depth: 16, Descriptor: 0x28}, "\x01\x05\x02\x06\x03\x07\x03\x07"), gray},

		"sgi rgb":     {sgi(0, 1, 3, "\xff\xff\xff\x00\xff\xff\x00\x00\xff\xff\x00\xff"), flag},
		"sgi inta 16": {sgi(0, 2, 2, "\x03.\x03.\x01.\x02.\x07.\x07.\x05.\x06."), gray},
		"sgi inta runs": {sgi(1, 1, 2, "\x00\x00\x02\x20\x00\x00\x02\x23\x00\x00\x02\x27\x00\x00\x02\x2a"+
			"\x00\x00\x00\x03\x00\x00\x00\x04\x00\x00\x00\x03\x00\x00\x00\x04"+
			"\x02\x03\x00\x82\x01\x02\x00\x02\x07\x00\x82\x05\x06\x00"), gray},
	}
	maps.Copy(all, lessUsualKinds())
	return all
}

func encodeJPEG(w io.Writer, m image.Image) error {
	return jpeg.Encode(w, m, &jpeg.Options{Quality: 100})
}

func (f fixture) matches(img image.Image) bool {
	for i, want := range f.want {
		if color.NRGBAModel.Convert(img.At(i%2, i/2)) != want {
			return false
		}
	}
	return img.Bounds() == image.Rect(0, 0, 2, 2)
}

func TestDecode(t *testing.T) {
	for name, f := range fixtures() {
		if img, err := Decode(f.data, name); err != nil || !f.matches(img) {
			t.Errorf("%s: got %v, %v", name, img, err)
		}
	}
}

func TestCutAtEveryByte(t *testing.T) {
	for name, f := range fixtures() {
		for n := range f.data {
			img, err := Decode(f.data[:n:n], name)
			if err == nil && !f.matches(img) {
				t.Errorf("%s cut at %d: wrong pixels and no error", name, n)
			}
			if err != nil && (!strings.HasPrefix(err.Error(), name+": ") || strings.Contains(err.Error(), "decoder failed")) {
				t.Errorf("%s cut at %d: %v", name, n, err)
			}
		}
	}
}

func TestErrors(t *testing.T) {
	sized := func(side uint16) string {
		b, _ := binary.Append(nil, binary.LittleEndian, tgaHeader{Type: 10, Depth: 32, Width: side, Height: side})
		return string(b)
	}
	for data, want := range map[string]string{
		"": "empty", "<html>": "not a PNG, JPEG", "DDS |": "DDS images are not supported",
		sized(0): "no pixels", sized(9000): "18 bytes cannot hold 9000×9000", sized(30000): "over the limit",
	} {
		if _, err := Decode([]byte(data), "x"); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", data, err, want)
		}
	}
	_, err := Decode([]byte("\xabKTX 20\xbb\r\n\x1a\n"), "x")
	if e, ok := errors.AsType[*UnsupportedError](err); !ok || e.Format != "KTX2" {
		t.Errorf("KTX2: got %v", err)
	}
}

func TestPanicBecomesError(t *testing.T) {
	f := format{size: func([]byte) (image.Point, error) { panic("index out of range") }}
	if _, err := f.read(nil); err == nil {
		t.Error("no error")
	}
}

// FuzzDecode fuzzes this package's own decoders, which must not rely on recover.
func FuzzDecode(f *testing.F) {
	for _, fix := range fixtures() {
		f.Add(fix.data)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		kind, err := identify(data)
		if err != nil || kind.name == "GIF" || kind.name == "WebP" {
			return
		}
		size, err := kind.size(data)
		if err != nil || min(size.X, size.Y) <= 0 || max(size.X, size.Y) > MaxSide || size.X*size.Y > 1<<20 {
			return
		}
		if img, err := kind.decode(data); err == nil && img.Bounds().Size() != size {
			t.Errorf("declared %v, decoded %v", size, img.Bounds())
		}
	})
}
