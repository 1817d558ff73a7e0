package fastjpeg

import (
	"bytes"
	"image"
	"image/color"
	"image/draw"
	"image/jpeg"
	"image/png"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"testing"
)

func TestTransformAgainstItsDefinition(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	basis := func(k, x int) float64 {
		if k == 0 {
			return math.Sqrt(1.0 / 8)
		}
		return math.Cos(float64((2*x+1)*k)*math.Pi/16) / 2
	}
	for trial := range 50 {
		var samples block
		for i := range 64 {
			samples[i/8][i%8] = random.Int32N(256) - 128
			if trial%2 == 0 {
				samples[i/8][i%8] = 255*random.Int32N(2) - 128
			}
		}
		got := samples
		got.transform()
		for i := range 64 {
			v, u, want := i/8, i%8, 0.0
			for j := range 64 {
				want += float64(samples[j/8][j%8]) * basis(v, j/8) * basis(u, j%8)
			}
			if got := float64(got[v][u]) / gain(u) / gain(v); math.Abs(got-want) > 1 {
				t.Fatalf("coefficient %d,%d is %.2f, want %.2f", u, v, got, want)
			}
		}
	}
}

func demoPicture(t testing.TB) *image.RGBA {
	file, err := os.Open("../../../../docs/pictures/demo.png")
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	picture, err := png.Decode(file)
	if err != nil {
		t.Fatal(err)
	}
	img := image.NewRGBA(picture.Bounds())
	draw.Draw(img, img.Rect, picture, image.Point{}, draw.Src)
	return img
}

// errorOf returns the root mean square error of a JPEG file, in steps of 255.
func errorOf(t *testing.T, file []byte, want *image.RGBA) float64 {
	t.Helper()
	got, err := jpeg.Decode(bytes.NewReader(file))
	if err != nil || got.Bounds().Size() != want.Rect.Size() {
		t.Fatalf("a picture of %v does not decode to that size: %v", want.Rect, err)
	}
	sum, size := 0.0, want.Rect.Size()
	for y := range size.Y {
		for x := range size.X {
			p := color.RGBAModel.Convert(got.At(x, y)).(color.RGBA)
			q := want.RGBAAt(want.Rect.Min.X+x, want.Rect.Min.Y+y)
			for _, pair := range [][2]uint8{{p.R, q.R}, {p.G, q.G}, {p.B, q.B}} {
				difference := float64(pair[0]) - float64(pair[1])
				sum += difference * difference
			}
		}
	}
	return math.Sqrt(sum / float64(3*size.X*size.Y))
}

func TestAsGoodAsTheStandardEncoder(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	pictures := map[string]*image.RGBA{}
	for name, pixel := range map[string]func(x, y int) color.RGBA{
		"noise":    func(int, int) color.RGBA { n := uint8(random.Uint32()); return color.RGBA{n, n, n, 255} },
		"extremes": func(x, y int) color.RGBA { n := uint8(255 * ((x/8 + y/8) % 2)); return color.RGBA{n, n, n, 255} },
		"checks":   func(x, y int) color.RGBA { n := uint8(255 * ((x + y) % 2)); return color.RGBA{n, n, n, 255} },
		"primaries": func(x, _ int) color.RGBA {
			return color.RGBA{uint8(255 * (x >> 4 & 1)), uint8(255 * (x >> 5 & 1)), uint8(255 * (x >> 6 & 1)), 255}
		},
	} {
		img := image.NewRGBA(image.Rect(0, 0, 131, 37))
		for y := range 37 {
			for x := range 131 {
				img.SetRGBA(x, y, pixel(x, y))
			}
		}
		pictures[name] = img
	}
	demo := demoPicture(t)
	pictures["demo"] = demo.SubImage(image.Rect(101, 203, 500, 400)).(*image.RGBA)
	pictures["corner"] = demo.SubImage(image.Rectangle{demo.Rect.Max.Sub(image.Pt(1, 1)), demo.Rect.Max}).(*image.RGBA)

	for name, img := range pictures {
		var standard bytes.Buffer
		if err := jpeg.Encode(&standard, img, &jpeg.Options{Quality: 85}); err != nil {
			t.Fatal(err)
		}
		file := Append(nil, img)
		if got, want := errorOf(t, file, img), errorOf(t, standard.Bytes(), img); got > 1.1*want+1 {
			t.Errorf("%s: the error is %.2f, and image/jpeg's %.2f", name, got, want)
		}
		if len(file) > standard.Len()*5/4 {
			t.Errorf("%s: %d bytes, and image/jpeg's %d", name, len(file), standard.Len())
		}
	}
}

func BenchmarkEncode(b *testing.B) {
	img := demoPicture(b)
	b.Run("fastjpeg", func(b *testing.B) {
		b.SetBytes(int64(len(img.Pix)))
		var file []byte
		for b.Loop() {
			file = Append(file[:0], img)
		}
		b.ReportMetric(float64(len(file))/1000, "kB")
	})
	b.Run("standard", func(b *testing.B) {
		b.SetBytes(int64(len(img.Pix)))
		for b.Loop() {
			_ = jpeg.Encode(io.Discard, img, &jpeg.Options{Quality: 85})
		}
	})
}
