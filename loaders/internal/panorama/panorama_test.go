package panorama_test

import (
	"bytes"
	"fmt"
	"image"
	"image/png"
	"log"
	"strings"
	"testing"

	"github.com/reprise3d/reprise/loaders/internal/panorama"
)

// radiance is a row of eight pixels, with a run for each channel.
const radiance = "#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y 1 +X 8\n\x02\x02\x00\x08\x88\x80\x88\x40\x88\x20\x88\x85"

func ExampleDecode() {
	p, err := panorama.Decode([]byte(radiance), "sun.hdr")
	if err != nil {
		log.Fatal(err)
	}
	width, height, pix := p.Pix()
	fmt.Printf("%dx%d, starting with %.0f\n", width, height, pix[0])
	// Output: 8x1, starting with [16 8 4]
}

func TestOrdinaryImagesAreSRGB(t *testing.T) {
	var file bytes.Buffer
	if err := png.Encode(&file, &image.Gray{Pix: []uint8{188}, Stride: 1, Rect: image.Rect(0, 0, 1, 1)}); err != nil {
		t.Fatal(err)
	}
	p, err := panorama.Decode(file.Bytes(), "grey.png")
	if err != nil {
		t.Fatal(err)
	}
	if _, _, pix := p.Pix(); pix[0][1] < 0.5 || pix[0][1] > 0.505 {
		t.Errorf("got %v, want a half", pix[0])
	}
}

func TestDamageIsAnErrorThatNamesTheFile(t *testing.T) {
	files := []string{
		strings.Replace(radiance, "-Y 1 +X 8", "-Y 16000 +X 16000", 1),
		strings.Replace(radiance, "\x88\x85", "\xff\x85", 1),
	}
	for n := range len(radiance) {
		files = append(files, radiance[:n])
	}
	for _, file := range files {
		if _, err := panorama.Decode([]byte(file), "sun.hdr"); err == nil || !strings.Contains(err.Error(), "sun.hdr") {
			t.Errorf("%q gave error %v", file, err)
		}
	}
}
