package pr_test

import (
	"fmt"
	"image"

	"github.com/reprise3d/reprise/pr"
)

// A checks is a chequerboard that takes no memory until it is drawn.
type checks struct{ side int }

func (c checks) Info() pr.ImageInfo {
	return pr.ImageInfo{Size: image.Pt(c.side, c.side), Opaque: true}
}

func (c checks) Open(int) pr.RowReader {
	return func(pix []uint8, top, _ int) {
		for i := range len(pix) / 4 {
			x, y := i%c.side, top+i/c.side
			grey := uint8((x/64 + y/64) % 2 * 255)
			copy(pix[4*i:], []uint8{grey, grey, grey, 255})
		}
	}
}

func ExampleNewLazyTexture() {
	texture, err := pr.NewLazyTexture(checks{side: 16384}, pr.Sampler{})
	fmt.Println(texture.Size(), err)
	// Output: (16384,16384) <nil>
}
