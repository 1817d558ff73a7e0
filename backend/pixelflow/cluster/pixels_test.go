package cluster

import (
	"image"
	"math/rand/v2"
	"reflect"
	"testing"

	"github.com/reprise3d/reprise/pr"
)

func TestPixelsArriveUnchanged(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for width := 1; width < 12; width++ {
		// Row y is opaque but for pixel y, so that each place gets its turn, and the last row has none.
		sent := pr.NewFrame(width, width+1, pr.OutputIDs)
		for i := range sent.IDs {
			sent.IDs[i] = random.Uint32()
			copy(sent.Pix[4*i:], []byte{byte(random.Uint32()), byte(random.Uint32()), byte(random.Uint32()), 255})
			if i%width == i/width {
				sent.Pix[4*i+3] = 254
			}
		}
		newReader := func() *pixelReader {
			return &pixelReader{frame: pr.NewFrame(width, width+1, pr.OutputIDs), outputs: pr.OutputIDs, awaited: []image.Rectangle{sent.Rect}}
		}
		reader := newReader()
		for area := sent.Rect; !area.Empty(); {
			if message := appendRows(nil, sent, &area, 100); len(message) > 100 || reader.read(message) != nil {
				t.Fatalf("a message of %d bytes is too long, or was refused", len(message))
			}
		}
		if !reflect.DeepEqual(reader.frame, sent) || len(reader.awaited) > 0 {
			t.Errorf("a frame %d wide has changed", width)
		}

		area := sent.Rect
		whole := appendRows(nil, sent, &area, 1<<20)
		for n := range whole {
			if reader := newReader(); reader.read(whole[:n]) == nil && len(reader.awaited) == 0 {
				t.Fatalf("%d of %d bytes passed for a whole frame", n, len(whole))
			}
		}
		if newReader().read(append(whole, 3)) == nil {
			t.Error("a row too many was taken")
		}
	}
}
