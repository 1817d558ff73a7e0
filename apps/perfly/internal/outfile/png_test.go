package outfile

import (
	"bytes"
	"image"
	"image/color"
	"image/png"
	"math/rand/v2"
	"testing"
)

func TestPNGDecodesToTheSamePixels(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for _, part := range []image.Rectangle{image.Rect(0, 0, 1, 1), image.Rect(0, 0, 40, bandRows), image.Rect(3, 5, 36, 3*bandRows)} {
		for _, opaque := range []bool{false, true} {
			whole := image.NewNRGBA(image.Rect(0, 0, 40, 3*bandRows))
			for i := range whole.Pix {
				if whole.Pix[i] = byte(rng.Uint32()); opaque && i%4 == 3 {
					whole.Pix[i] = 255
				}
			}
			var file bytes.Buffer
			if err := encodePNG(&file, whole.SubImage(part).(*image.NRGBA)); err != nil {
				t.Fatal(err)
			}
			got, err := png.Decode(&file)
			if err != nil || got.Bounds().Size() != part.Size() {
				t.Fatalf("%v does not come back at its size: %v", part, err)
			}
			for i := range part.Dx() * part.Dy() {
				x, y := i%part.Dx(), i/part.Dx()
				if got, want := color.NRGBAModel.Convert(got.At(x, y)), whole.NRGBAAt(part.Min.X+x, part.Min.Y+y); got != want {
					t.Fatalf("%v: pixel %d,%d is %v, want %v", part, x, y, got, want)
				}
			}
		}
	}
}
