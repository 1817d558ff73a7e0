package video

import (
	"fmt"
	"image"
	"io"
	"math"
	"runtime"
	"sync"
)

// A y4m is a YUV4MPEG2 stream: a line of text, and then each frame as planes of Y, Cb and Cr.
type y4m struct {
	Settings
	matrix matrix
	// halveColor gives Cb and Cr one sample for each square of four pixels: 4:2:0.
	halveColor bool
}

// write writes the whole stream. It tells an error of w from one of the source.
func (s y4m) write(w io.Writer, frames Source) (writeErr, sourceErr error) {
	sampling := "444"
	if s.halveColor {
		sampling = "420jpeg" // a sample of colour lies in the middle of its square
	}
	numerator, denominator := fraction(s.Rate)
	_, writeErr = fmt.Fprintf(w, "YUV4MPEG2 W%d H%d F%d:%d Ip A1:1 C%s XCOLORRANGE=LIMITED\n",
		s.Size.X, s.Size.Y, numerator, denominator, sampling)
	if writeErr != nil {
		return writeErr, nil
	}

	const marker = "FRAME\n"
	color := s.colorSize()
	frame := make([]byte, len(marker)+s.Size.X*s.Size.Y+2*color.X*color.Y)
	copy(frame, marker)
	sourceErr = frames(func(img *image.NRGBA) error {
		s.convert(frame[len(marker):], img)
		_, writeErr = w.Write(frame)
		return writeErr
	})
	if writeErr != nil {
		return writeErr, nil
	}
	return nil, sourceErr
}

// fraction returns rate, to three decimals, in its lowest terms.
func fraction(rate float64) (numerator, denominator int) {
	numerator = int(math.Round(rate * 1000))
	denominator = 1000
	divisor, rest := numerator, denominator
	for rest != 0 { // Euclid's algorithm
		divisor, rest = rest, divisor%rest
	}
	return numerator / divisor, denominator / divisor
}

// square returns the side of the square of pixels that share a sample of colour.
func (s y4m) square() int {
	if s.halveColor {
		return 2
	}
	return 1
}

func (s y4m) colorSize() image.Point {
	side := s.square()
	return s.Size.Add(image.Pt(side-1, side-1)).Div(side)
}

// convert fills the planes of a frame from img, on all cores.
func (s y4m) convert(planes []byte, img *image.NRGBA) {
	rows := s.colorSize().Y
	workers := runtime.GOMAXPROCS(0)
	var running sync.WaitGroup
	for i := range workers {
		running.Go(func() {
			for row := rows * i / workers; row < rows*(i+1)/workers; row++ {
				s.convertRow(planes, img, row)
			}
		})
	}
	running.Wait()
}

// convertRow converts one row of squares. Those at the edges may be cut short.
func (s y4m) convertRow(planes []byte, img *image.NRGBA, row int) {
	side, color := s.square(), s.colorSize()
	luma := planes[:s.Size.X*s.Size.Y]
	cb := planes[len(luma)+row*color.X:]
	cr := cb[color.X*color.Y:]
	top, bottom := row*side, min((row+1)*side, s.Size.Y)
	for column := range color.X {
		left, right := column*side, min((column+1)*side, s.Size.X)
		var sum rgb
		for y := top; y < bottom; y++ {
			for x := left; x < right; x++ {
				c := overBlack(img.Pix[y*img.Stride+4*x:])
				luma[y*s.Size.X+x] = s.matrix.luma(c)
				sum = rgb{sum.r + c.r, sum.g + c.g, sum.b + c.b}
			}
		}
		share := 1 / float32((bottom-top)*(right-left))
		cb[column], cr[column] = s.matrix.chroma(rgb{sum.r * share, sum.g * share, sum.b * share})
	}
}

// An rgb is an sRGB colour from 0 to 1.
type rgb struct{ r, g, b float32 }

func overBlack(pixel []byte) rgb {
	scale := float32(pixel[3]) * (1.0 / (255 * 255))
	return rgb{float32(pixel[0]) * scale, float32(pixel[1]) * scale, float32(pixel[2]) * scale}
}

// A matrix turns RGB into Y'CbCr of limited range, as ITU-R BT.601 and BT.709 define it:
//
//	Y' = Kr R + Kg G + Kb B,  Pb = (B - Y') / 2(1 - Kb),  Pr = (R - Y') / 2(1 - Kr),
//
// stored as 16 + 219 Y', 128 + 224 Pb and 128 + 224 Pr.
type matrix struct {
	kr, kg, kb       float32
	cbScale, crScale float32
}

var (
	bt601 = newMatrix(0.299, 0.114)
	bt709 = newMatrix(0.2126, 0.0722)
)

func newMatrix(kr, kb float32) matrix {
	return matrix{kr: kr, kg: 1 - kr - kb, kb: kb, cbScale: 224 / (2 * (1 - kb)), crScale: 224 / (2 * (1 - kr))}
}

// rounding is added before a conversion to an integer, which truncates.
const rounding = 0.5

func (m *matrix) weigh(c rgb) float32 { return m.kr*c.r + m.kg*c.g + m.kb*c.b }

func (m *matrix) luma(c rgb) byte { return byte(16 + rounding + 219*m.weigh(c)) }

func (m *matrix) chroma(c rgb) (cb, cr byte) {
	y := m.weigh(c)
	return byte(128 + rounding + m.cbScale*(c.b-y)), byte(128 + rounding + m.crScale*(c.r-y))
}
