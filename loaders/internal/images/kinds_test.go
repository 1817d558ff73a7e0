package images

import (
	"bytes"
	"encoding/binary"
	"image"
	"image/color"
	"image/jpeg"
	"image/png"
	"maps"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/reprise3d/reprise/loaders/internal/lenientjpeg"
	"github.com/reprise3d/reprise/loaders/internal/tifftag"
)

// bmpOf returns a 2×2 BMP. Extra is what follows the header: masks or a palette.
func bmpOf(height int32, depth uint16, compression uint32, extra, pixels string) []byte {
	head := struct {
		Magic                         [2]byte
		_, _, Offset, Size            uint32
		Width, Height                 int32
		Planes, Depth                 uint16
		Compression, _, _, _, _, Last uint32
	}{
		Magic: [2]byte{'B', 'M'}, Offset: uint32(54 + len(extra)), Size: 40, Width: 2, Height: height, Planes: 1,
		Depth: depth, Compression: compression,
	}
	b, _ := binary.Append(nil, binary.LittleEndian, head)
	return append(b, extra+pixels...)
}

// tiffOf returns a 2×2 TIFF whose blocks are given. All its fields are of 16 bits.
func tiffOf(order binary.AppendByteOrder, fields map[uint16][]uint16, blocks ...string) []byte {
	fields[tifftag.Width], fields[tifftag.Height] = []uint16{2}, []uint16{2}
	out := map[bool][]byte{true: []byte("II*\x00...."), false: []byte("MM\x00*....")}[order == binary.LittleEndian]
	for _, b := range blocks {
		fields[tifftag.StripOffsets] = append(fields[tifftag.StripOffsets], uint16(len(out)))
		fields[tifftag.StripByteCounts] = append(fields[tifftag.StripByteCounts], uint16(len(b)))
		out = append(out, b...)
	}
	directory := order.AppendUint16(nil, uint16(len(fields)))
	for _, tag := range slices.Sorted(maps.Keys(fields)) {
		var values []byte
		for _, v := range fields[tag] {
			values = order.AppendUint16(values, v)
		}
		if len(values) > 4 {
			at := len(out)
			out = append(out, values...)
			values = order.AppendUint32(nil, uint32(at))
		}
		directory = order.AppendUint32(order.AppendUint16(order.AppendUint16(directory, tag), 3), uint32(len(fields[tag])))
		directory = append(directory, append(values, 0, 0)[:4]...)
	}
	copy(out[4:], order.AppendUint32(nil, uint32(len(out))))
	return append(out, directory...)
}

// lessUsualKinds are the fixtures of BMP and TIFF that Go's encoders do not write.
func lessUsualKinds() map[string]fixture {
	type fields = map[uint16][]uint16
	le, be := binary.LittleEndian, binary.BigEndian
	flag := [4]color.NRGBA{red, blue, white, white}
	const palette = "\x00\x00\xff\x00\xff\x00\x00\x00\xff\xff\xff\x00"
	one := string(le.AppendUint32(nil, math.Float32bits(1)))
	floats := strings.NewReplacer("1", one, "0", "\x00\x00\x00\x00").Replace("100001111111")
	blank := encoded([4]color.NRGBA{white, white, white, white}, encodeJPEG)
	return map[string]fixture{
		"bmp 4":       {bmpOf(2, 4, bmpPlain, palette, "\x22...\x01"), flag},
		"bmp runs 8":  {bmpOf(2, 8, bmpRuns8, palette, "\x02\x02\x00\x00\x00\x02\x01\x00\x01\x01\x00\x01"), flag},
		"bmp runs 4":  {bmpOf(2, 4, bmpRuns4, palette, "\x00\x03\x22\x20\x00\x00\x02\x01\x00\x01"), flag},
		"bmp 555":     {bmpOf(-2, 16, bmpPlain, "", "\x00\x7c\x1f\x00\xff\x7f\xff\x7f"), flag},
		"bmp 565":     {bmpOf(-2, 16, bmpFields, "\x00\xf8\x00\x00\xe0\x07\x00\x00\x1f\x00\x00\x00", "\x00\xf8\x1f\x00\xff\xff\xff\xff"), flag},
		"bmp 32, gap": {bmpOf(-2, 32, bmpPlain, "gap.", "\x00\x00\xff\x07\xff\x00\x00\x00\xff\xff\xff\x00\xff\xff\xff\x00"), flag},
		"bmp OS/2": {[]byte("BM........\x23\x00\x00\x00\x0c\x00\x00\x00\x02\x00\x02\x00\x01\x00\x08\x00" +
			"\x00\x00\xff\xff\x00\x00\xff\xff\xff" + "\x02\x02..\x00\x01.."), flag},

		"tiff planes": {tiffOf(be, fields{tifftag.BitsPerSample: {8, 8, 8}, tifftag.Photometric: {tifftag.RGB}, tifftag.PlanarConfig: {2}},
			"\xff\x00\xff\xff", "\x00\x00\xff\xff", "\x00\xff\xff\xff"), flag},
		"tiff inks, in strips": {tiffOf(le, fields{tifftag.BitsPerSample: {8, 8, 8, 8}, tifftag.Photometric: {tifftag.CMYK}, tifftag.RowsPerStrip: {1}, tifftag.Compression: {32773}},
			"\x07\x00\xff\xff\x00\xff\xff\x00\x00", "\xf9\x00"), flag},
		"tiff 2-bit map, in a tile": {tiffOf(le, fields{
			tifftag.BitsPerSample: {2}, tifftag.Photometric: {tifftag.Paletted}, tifftag.TileWidth: {8}, tifftag.TileHeight: {8},
			tifftag.ColorMap: {0xffff, 0, 0xffff, 0, 0, 0, 0xffff, 0, 0, 0xffff, 0xffff, 0},
		}, "\x10.\xa0."), flag},
		"tiff from the bottom right": {tiffOf(le, fields{tifftag.BitsPerSample: {8, 8, 8}, tifftag.Photometric: {tifftag.RGB}, tifftag.Orientation: {3}},
			"\xff\xff\xff\xff\xff\xff\x00\x00\xff\xff\x00\x00"), flag},
		"tiff floats": {tiffOf(le, fields{tifftag.BitsPerSample: {32, 32, 32}, tifftag.Photometric: {tifftag.RGB}, tifftag.SampleFormat: {tifftag.Float}}, floats), flag},
		"tiff 16-bit grey and alpha, predicted": {
			tiffOf(be, fields{tifftag.BitsPerSample: {16, 16}, tifftag.ExtraSamples: {2}, tifftag.Predictor: {2}}, "\x01\x01\x05\x05\x01\x01\x01\x01\x03\x03\x07\x07\x00\x00\x00\x00"),
			[4]color.NRGBA{{1, 1, 1, 5}, {2, 2, 2, 6}, {3, 3, 3, 7}, {3, 3, 3, 7}},
		},
		"tiff subsampled": {
			tiffOf(le, fields{tifftag.BitsPerSample: {8, 8, 8}, tifftag.Photometric: {tifftag.YCbCr}}, "\x01\x02\x03\xff\x80\x80"),
			[4]color.NRGBA{{1, 1, 1, 255}, {2, 2, 2, 255}, {3, 3, 3, 255}, white},
		},
		"tiff jpeg": {tiffOf(le, fields{tifftag.BitsPerSample: {8, 8, 8}, tifftag.Photometric: {tifftag.YCbCr}, tifftag.Compression: {7}}, string(blank.data)), blank.want},
	}
}

// ramp returns a picture that is redder to the right and greener to the bottom.
func ramp(side int) *image.NRGBA {
	img := image.NewNRGBA(image.Rect(0, 0, side, side))
	for i := range side * side {
		img.SetNRGBA(i%side, i/side, color.NRGBA{uint8(i % side * 255 / side), uint8(i / side * 255 / side), uint8(i * i % 7), 255})
	}
	return img
}

// difference returns the mean difference of two images' channels in their first rows.
func difference(a, b image.Image, rows int) float64 {
	sum, width := 0.0, a.Bounds().Dx()
	for i := range width * rows {
		p, q := color.NRGBAModel.Convert(a.At(i%width, i/width)).(color.NRGBA), color.NRGBAModel.Convert(b.At(i%width, i/width)).(color.NRGBA)
		sum += math.Abs(float64(p.R)-float64(q.R)) + math.Abs(float64(p.G)-float64(q.G)) + math.Abs(float64(p.B)-float64(q.B))
	}
	return sum / float64(3*width*rows)
}

func TestDamagedImagesAreShownWithAWarning(t *testing.T) {
	const side = 160 // too large for Check to decode unasked
	var j, p bytes.Buffer
	if jpeg.Encode(&j, ramp(side), nil) != nil || png.Encode(&p, ramp(side)) != nil {
		t.Fatal("cannot encode")
	}
	jpg, pic := j.String(), p.String()
	flipped := func(s string, at int) string { return s[:at] + string([]byte{^s[at]}) + s[at+1:] }
	for name, c := range map[string]struct {
		data     string
		goodRows int
		hidden   bool // from Check
	}{
		"jpeg with no end":      {jpg[:len(jpg)-2], side, false},
		"jpeg with a short end": {jpg[:len(jpg)-9] + "\xff\xd9", side, true},
		"jpeg cut in half":      {jpg[:len(jpg)*3/4], side / 3, false},
		"png with no end":       {pic[:len(pic)-12], side, false},
		"png checksum":          {flipped(pic, len(pic)-13), side, false},
		"png zlib checksum":     {flipped(pic, len(pic)-17), side, false},
		"png header checksum":   {flipped(pic, 30), side, false},
		"png cut in half":       {pic[:len(pic)*3/4], side / 3, false},
	} {
		img, err := Decode([]byte(c.data), name)
		if !IsDamage(err) || img == nil || difference(ramp(side), img, c.goodRows) > 3 || difference(ramp(side), img, side) > 25 {
			t.Errorf("%s: the picture is wrong, or the error is %v", name, err)
		}
		if err := Check([]byte(c.data), name); !c.hidden && !IsDamage(err) {
			t.Errorf("%s: Check gives %v", name, err)
		}
	}
	if _, err := Decode([]byte(pic[:45]), "x"); err == nil || IsDamage(err) {
		t.Errorf("a PNG with no rows gives %v", err)
	}
}

// testdata/progressive.jpg is a pattern of our own, as libjpeg encodes it.
func TestLenientJPEGAgreesWithTheLibrary(t *testing.T) {
	progressive, err := os.ReadFile("testdata/progressive.jpg")
	var baseline bytes.Buffer
	if err != nil || jpeg.Encode(&baseline, ramp(37), nil) != nil {
		t.Fatal(err)
	}
	whole := baseline.Bytes()
	tables, scan := bytes.Index(whole, []byte("\xff\xc4")), bytes.Index(whole, []byte("\xff\xda"))
	for i, c := range [][2][]byte{{progressive, progressive}, {whole, whole}, {whole, slices.Concat(whole[:tables], whole[scan:])}} {
		want, _ := jpeg.Decode(bytes.NewReader(c[0]))
		got, err := lenientjpeg.Decode(c[1])
		if err != nil || got.Damage != "" || difference(want, got.Colors(), want.Bounds().Dy()) > 0.5 {
			t.Errorf("file %d is decoded wrongly, with the error %v", i, err)
		}
	}
	for n := range progressive {
		if _, err := Decode(progressive[:n], "x"); err == nil || strings.Contains(err.Error(), "decoder failed") {
			t.Errorf("cut at %d, the error is %v", n, err)
		}
	}
}

func TestJPEGResumesAtRestartMarkers(t *testing.T) {
	// Three grey blocks in a row, each an interval of its own.
	var head, scans []byte
	for i, grey := range []uint8{40, 120, 200} {
		var file bytes.Buffer
		if err := jpeg.Encode(&file, &image.Gray{Pix: bytes.Repeat([]byte{grey}, 64), Stride: 8, Rect: image.Rect(0, 0, 8, 8)}, nil); err != nil {
			t.Fatal(err)
		}
		const scanHeader = 10
		data := file.Bytes()
		start := bytes.Index(data, []byte("\xff\xda")) + scanHeader
		head = data[:start]
		if i != 1 { // the second is lost, with its marker
			scans = append(append(scans, data[start:len(data)-2]...), 0xff, 0xd1)
		}
	}
	head[bytes.Index(head, []byte("\xff\xc0"))+8] = 24 // the width
	img, err := Decode(slices.Concat(head[:2], []byte("\xff\xdd\x00\x04\x00\x01"), head[2:], scans, []byte("\xff\xd9")), "x")
	if !IsDamage(err) {
		t.Fatal(err)
	}
	for x, want := range map[int]uint8{0: 40, 8: 40, 16: 200} {
		if got := img.(*image.NRGBA).NRGBAAt(x, 0).R; got != want {
			t.Errorf("pixel %d is %d, want %d", x, got, want)
		}
	}
}
