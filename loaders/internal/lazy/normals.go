package lazy

import "math"

// CompleteNormals takes an image that has only red and green. If those are the x
// and y of a normal map, as they nearly always are, it returns the image with z in
// blue. Any other image is returned as it is.
func (m Image) CompleteNormals() Image {
	if !m.holdsNormals() {
		return m
	}
	return m.Map(func(pix []uint8) {
		for i := 0; i < len(pix); i += 4 {
			x, y := signed(pix[i]), signed(pix[i+1])
			z := math.Sqrt(max(1-x*x-y*y, 0))
			pix[i+2] = uint8(128 + 127.5*z)
		}
	})
}

// signed returns the number from -1 to 1 that a byte of a normal map stands for.
func signed(b uint8) float64 { return float64(b)/127.5 - 1 }

// holdsNormals reports whether, in some rows spread over a small level, nearly all
// texels have an x and y that a unit vector could have.
func (m Image) holdsNormals() bool {
	const (
		enoughTexels = 64 // on a side
		sampledRows  = 16
		slack        = 1.1 // in length squared, for the errors of compression
		strays       = 50  // one texel in this many may be longer still
	)
	level := 0
	for level+1 < m.Levels && m.LevelSize(level+1).X >= enoughTexels {
		level++
	}
	rows, err := m.Open(level)
	if err != nil {
		return false
	}
	size := m.LevelSize(level)
	row := make([]uint8, 4*size.X)
	tooLong := 0
	for i := range sampledRows {
		top := i * size.Y / sampledRows
		if rows(row, top, top+1) != nil {
			return false
		}
		for k := 0; k < len(row); k += 4 {
			x, y := signed(row[k]), signed(row[k+1])
			if x*x+y*y > slack {
				tooLong++
			}
		}
	}
	return tooLong*strays <= sampledRows*size.X
}
