package jpegrows

import (
	"bytes"
	"image"
	"image/draw"
	"image/jpeg"
	"math/rand/v2"
	"os"
	"path/filepath"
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
