package tiffcodec

import (
	"bytes"
	"errors"
	"fmt"
	"image"
	"image/color"
	"image/jpeg"
	"slices"

	"golang.org/x/image/webp"

	"github.com/reprise3d/reprise/loaders/internal/lenientjpeg"
	"github.com/reprise3d/reprise/loaders/internal/webpfile"
)

// withTables returns a whole JPEG from the tables that all blocks share and one block.
// Each of those has markers of two bytes for the start and the end of an image.
func withTables(tables, block []byte) []byte {
	if len(tables) < 4 || len(block) < 2 {
		return block
	}
	return slices.Concat(tables[:len(tables)-2], block[2:])
}

// checkPicture checks the size of the picture that is to fill some rows of a block.
func (c *Codec) checkPicture(size image.Point, rows int) error {
	const largestUnit = 16 // to which an encoder may round a block up
	if size.X < c.Width || size.X > c.Width+largestUnit || size.Y < rows || size.Y > c.Height+largestUnit {
		return fmt.Errorf("it holds a picture of %dx%d, not %dx%d", size.X, size.Y, c.Width, rows)
	}
	return nil
}

func (c *Codec) decodeJPEG(to, file []byte) error {
	size, err := lenientjpeg.Size(file)
	if err != nil {
		return err
	}
	if err := c.checkPicture(size, len(to)/c.RowSize()); err != nil {
		return err
	}
	// Package jpeg is the faster, but knows only grey and colour.
	decoded, _ := jpeg.Decode(bytes.NewReader(file))
	if planes, ok := decoded.(*image.YCbCr); ok && c.Bands == 3 {
		c.interleave(to, planes)
		return nil
	}
	if _, isInk := decoded.(*image.CMYK); decoded != nil && !isInk && c.Bands%2 == 1 {
		c.copyColors(to, decoded)
		return nil
	}

	raw, err := lenientjpeg.Decode(file)
	switch {
	case err != nil:
		return err
	case raw.Damage != "":
		return errors.New(raw.Damage)
	case raw.Components != c.Bands:
		return fmt.Errorf("it holds a picture of %d bands, not %d", raw.Components, c.Bands)
	}
	for y := range len(to) / c.RowSize() {
		copy(to[y*c.RowSize():][:c.RowSize()], raw.Pix[y*size.X*c.Bands:])
	}
	for at := 0; c.YCbCr && c.Bands >= 3 && at < len(to); at += c.Bands {
		to[at], to[at+1], to[at+2] = color.YCbCrToRGB(to[at], to[at+1], to[at+2])
	}
	return nil
}

// interleave fills rows with red, green and blue. A JPEG that holds those has no marker to
// say so, and package jpeg takes them for luma and chroma; only the TIFF knows.
func (c *Codec) interleave(to []byte, p *image.YCbCr) {
	shift := 0 // from a pixel's column to its chroma's
	for p.COffset(4, 0)<<shift < 4 {
		shift++
	}
	for y := range len(to) / c.RowSize() {
		row := to[y*c.RowSize():]
		luma := p.Y[p.YOffset(0, y):]
		blue := p.Cb[p.COffset(0, y):]
		red := p.Cr[p.COffset(0, y):]
		for x := range c.Width {
			r, g, b := luma[x], blue[x>>shift], red[x>>shift]
			if c.YCbCr {
				r, g, b = color.YCbCrToRGB(r, g, b)
			}
			row[3*x], row[3*x+1], row[3*x+2] = r, g, b
		}
	}
}

func (c *Codec) decodeWebP(to, file []byte) error {
	size, err := webp.DecodeConfig(bytes.NewReader(file))
	if err != nil {
		return err
	}
	if err := c.checkPicture(image.Pt(size.Width, size.Height), len(to)/c.RowSize()); err != nil {
		return err
	}
	decoded, err := webpfile.Decode(bytes.NewReader(file))
	if err != nil {
		return err
	}
	c.copyColors(to, decoded)
	return nil
}

// copyColors fills rows with the first of red, green, blue and alpha.
func (c *Codec) copyColors(to []byte, from image.Image) {
	for i := range len(to) / c.Bands {
		p := color.NRGBAModel.Convert(from.At(i%c.Width, i/c.Width)).(color.NRGBA)
		copy(to[i*c.Bands:][:c.Bands], []byte{p.R, p.G, p.B, p.A})
	}
}
