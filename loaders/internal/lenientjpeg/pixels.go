package lenientjpeg

import (
	"image"
	"image/color"
	"math"
)

// zigzag gives the place, row by row, of each coefficient in a block. The order runs
// along the diagonals, alternately up and down.
var zigzag = func() (places [64]int) {
	k := 0
	for diagonal := range 15 {
		for i := range diagonal + 1 {
			x, y := i, diagonal-i
			if diagonal%2 == 1 {
				x, y = y, x
			}
			if x < 8 && y < 8 {
				places[k] = 8*y + x
				k++
			}
		}
	}
	return places
}()

// cosines[u][x] is the weight of frequency u at sample x in the inverse transform:
//
//	C(u)/2 · cos((2x + 1) u π / 16),  where C(0) = 1/√2 and otherwise C(u) = 1.
var cosines = func() (table [8][8]float32) {
	for u := range table {
		for x := range table[u] {
			weight := math.Cos(float64((2*x+1)*u)*math.Pi/16) / 2
			if u == 0 {
				weight /= math.Sqrt2
			}
			table[u][x] = float32(weight)
		}
	}
	return table
}()

// samples writes the block's 8×8 samples, with stride bytes from one row to the next.
func (b *block) samples(to []uint8, stride int, quant *[64]float32) {
	// Transform the rows of frequencies, of which most are zero, and then the columns.
	var rows [8][8]float32
	for k, coefficient := range b {
		if coefficient == 0 {
			continue
		}
		u, v := zigzag[k]%8, zigzag[k]/8
		for x, weight := range cosines[u] {
			rows[v][x] += weight * float32(coefficient) * quant[k]
		}
	}
	for y := range 8 {
		for x := range 8 {
			sum := float32(128.5) // the middle of the range, and a half for rounding
			for v := range 8 {
				sum += cosines[v][y] * rows[v][x]
			}
			to[y*stride+x] = uint8(min(max(sum, 0), 255))
		}
	}
}

// plane returns the component's samples at its own size, and their stride.
func (c *component) plane(quant *[64]float32) (samples []uint8, stride int) {
	stride = 8 * c.columns
	samples = make([]uint8, stride*8*c.rows)
	for i := range c.blocks {
		switch {
		case c.known[i]:
		case i >= c.columns:
			c.blocks[i] = block{c.blocks[i-c.columns][0]} // the mean of the one above
		case i > 0:
			c.blocks[i] = block{c.blocks[i-1][0]}
		}
		c.blocks[i].samples(samples[8*(i/c.columns*stride+i%c.columns):], stride, quant)
	}
	return samples, stride
}

func (d *decoder) image() *Image {
	n := len(d.components)
	img := &Image{Size: d.size, Components: n, Pix: make([]uint8, n*d.size.X*d.size.Y), Damage: d.damage}
	for k, c := range d.components {
		samples, stride := c.plane(&d.quant[c.quant])
		for y := range d.size.Y {
			from := samples[y*c.down/d.mostDown*stride:]
			to := img.Pix[n*y*d.size.X+k:]
			for x := range d.size.X {
				to[n*x] = from[x*c.across/d.mostAcross]
			}
		}
	}
	const transformAt = 11
	if d.adobe != nil {
		img.Transformed = n >= 3 && d.adobe[transformAt] != 0
	} else {
		img.Transformed = n == 3 && d.components[0].id != 'R'
	}
	return img
}

// Colors returns the image as its own file means it: grey, colour, or inks stored
// inverted, as Adobe's programs do.
func (img *Image) Colors() *image.NRGBA {
	out := image.NewNRGBA(image.Rectangle{Max: img.Size})
	for i := range img.Size.X * img.Size.Y {
		p := img.Pix[i*img.Components:]
		r, g, b := p[0], p[0], p[0]
		switch {
		case img.Transformed:
			r, g, b = color.YCbCrToRGB(p[0], p[1], p[2])
		case img.Components >= 3:
			g, b = p[1], p[2]
		}
		switch {
		case img.Components == 4 && img.Transformed:
			r, g, b = color.CMYKToRGB(r, g, b, ^p[3])
		case img.Components == 4:
			r, g, b = color.CMYKToRGB(^r, ^g, ^b, ^p[3])
		}
		*(*[4]uint8)(out.Pix[4*i:]) = [4]uint8{r, g, b, 255}
	}
	return out
}
