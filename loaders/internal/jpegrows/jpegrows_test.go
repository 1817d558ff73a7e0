package jpegrows

import (
	"bytes"
	"image"
	"image/draw"
	"image/jpeg"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"testing"
)

// photograph returns a JPEG of gradients and noise, which is 4:2:0 unless it is grey.
func photograph(size image.Point, grey bool, quality int) []byte {
	random := rand.New(rand.NewPCG(1, 1))
	colors := image.NewRGBA(image.Rectangle{Max: size})
	for i := range colors.Pix {
		x, y := i/4%size.X, i/4/size.X
		colors.Pix[i] = uint8([]int{3 * x, 2 * y, 255 * (x / 20 % 2), 255}[i%4])
		if y/16%2 == 1 && i%4 < 3 {
			colors.Pix[i] = uint8(random.Uint32())
		}
	}
	var img image.Image = colors
	if grey {
		greys := image.NewGray(colors.Rect)
		draw.Draw(greys, greys.Rect, colors, image.Point{}, draw.Src)
		img = greys
	}
	var file bytes.Buffer
	_ = jpeg.Encode(&file, img, &jpeg.Options{Quality: quality})
	return file.Bytes()
}

// files holds the kinds that image/jpeg cannot write, as well as some that it can.
func files(t testing.TB) map[string][]byte {
	all := map[string][]byte{
		"4:2:0":   photograph(image.Pt(67, 250), false, 90),
		"best":    photograph(image.Pt(40, 40), false, 100),
		"coarse":  photograph(image.Pt(40, 40), false, 5),
		"grey":    photograph(image.Pt(35, 41), true, 75),
		"a pixel": photograph(image.Pt(1, 1), false, 75),
	}
	names, _ := filepath.Glob("testdata/*.jpg")
	if len(names) == 0 {
		t.Fatal("the fixtures are missing")
	}
	for _, name := range names {
		all[name], _ = os.ReadFile(name)
	}
	return all
}

func TestAgreesWithTheStandardLibrary(t *testing.T) {
	for name, file := range files(t) {
		m, ok := Parse(file)
		if !ok {
			t.Fatalf("%s was declined", name)
		}
		got, err := m.Decode(0)
		if err != nil {
			t.Fatal(name, err)
		}
		reference, err := jpeg.Decode(bytes.NewReader(file))
		if err != nil {
			t.Fatal(name, err)
		}
		want := image.NewRGBA(reference.Bounds())
		draw.Draw(want, want.Rect, reference, image.Point{}, draw.Src)
		for i := range want.Pix {
			// Luma and chroma may each round the other way.
			if d := int(got.Pix[i]) - int(want.Pix[i]); max(d, -d) > 3 {
				t.Fatalf("%s: byte %d is %d, want %d", name, i, got.Pix[i], want.Pix[i])
			}
		}
	}
}

func TestTransformsMatchTheirDefinition(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	d := newDequantizer(slices.Repeat([]uint16{3}, blockArea))
	for _, transform := range []func(*spectrum, []uint8, int){idct, portableIDCT} {
		for range 100 {
			var want [blockArea]float64
			var block []coefficient
			for i, place := range zigzag {
				value := random.IntN(61) - 30
				block = append(block, coefficient(value<<16|i))
				for at := range want {
					basis := func(frequency uint8, x int) float64 {
						return math.Cos(float64(2*x+1)*float64(frequency)*math.Pi/16) / math.Sqrt(float64(8-4*min(frequency, 1)))
					}
					want[at] += 3 * float64(value) * basis(place/blockSide, at%blockSide) * basis(place%blockSide, at/blockSide)
				}
			}
			var s spectrum
			var got [blockArea]uint8
			d.fill(&s, append(block, 0))
			transform(&s, got[:], blockSide)
			for at, v := range want {
				if math.Abs(float64(got[at])-min(max(128+v, 0), 255)) > 0.501 || s[at] != 0 {
					t.Fatalf("sample %d is %d, want %.2f; %v is left", at, got[at], 128+v, s[at])
				}
			}
		}
	}
}

func TestConversionMatchesItsPortableTwin(t *testing.T) {
	const width = 1003
	samples := make([]uint8, 3*width)
	_, _ = rand.NewChaCha8([32]byte{}).Read(samples)
	for shift := range 2 {
		got, want := make([]uint8, 4*width), make([]uint8, 4*width)
		convert(got, samples[:width], samples[width:], samples[2*width:], shift)
		portableConvert(want, samples[:width], samples[width:], samples[2*width:], shift)
		if !bytes.Equal(got, want) {
			t.Errorf("with a shift of %d they differ", shift)
		}
	}
}

func TestRowsInAnyOrderMatchTheWhole(t *testing.T) {
	for name, file := range files(t) {
		m, _ := Parse(file)
		want, _ := m.Decode(0)
		m, _ = Parse(file) // with nothing in its index
		rows, _ := m.Open(0)
		var done sync.WaitGroup
		for top := m.Size.Y - 1; top >= 0; top -= 11 {
			done.Go(func() {
				bottom := min(top+19, m.Size.Y)
				got := make([]uint8, (bottom-top)*want.Stride)
				if err := rows(got, top, bottom); err != nil || !bytes.Equal(got, want.Pix[top*want.Stride:bottom*want.Stride]) {
					t.Errorf("%s: rows from %d differ: %v", name, top, err)
				}
			})
		}
		done.Wait()
	}
}

func TestCutFilesAreDeclinedOrReported(t *testing.T) {
	file := photograph(image.Pt(20, 40), false, 50)
	const endMarker = 2
	for n := range len(file) - endMarker {
		if m, ok := Parse(file[:n]); ok {
			if _, err := m.Decode(0); err == nil {
				t.Errorf("cut at %d of %d, it gave no error", n, len(file))
			}
		}
	}
}

func TestProgressiveFilesAreDeclined(t *testing.T) {
	file := bytes.Replace(photograph(image.Pt(8, 8), false, 50), []byte{0xff, markerBaseline}, []byte{0xff, 0xc2}, 1)
	if _, ok := Parse(file); ok {
		t.Error("it was accepted")
	}
}

func FuzzParse(f *testing.F) {
	for _, file := range files(f) {
		f.Add(file)
	}
	f.Fuzz(func(_ *testing.T, data []byte) {
		if m, ok := Parse(data); ok && m.Size.X*m.Size.Y <= 1<<18 {
			_, _ = m.Decode(0)
		}
	})
}

func BenchmarkDecode(b *testing.B) {
	file := photograph(image.Pt(1024, 1024), false, 85)
	for b.Loop() {
		m, _ := Parse(file)
		_, _ = m.Decode(0)
	}
}
