package lazy

import "image"

// Halve returns an image of one level with half the sides of m's first, rounded up.
// Each texel is the mean of the bytes of four.
func (m Image) Halve() Image {
	from, open := m.Size, m.Open
	size := image.Pt((from.X+1)/2, (from.Y+1)/2)
	m.Size = size
	m.Levels = 1
	m.Open = func(int) (Rows, error) {
		rows, err := open(0)
		return func(pix []uint8, top, bottom int) (err error) {
			const batch = 32 // rows at a time
			large := make([]uint8, 4*from.X*2*min(batch, bottom-top))
			for y := top; y < bottom; y += batch {
				height := min(2*min(y+batch, bottom), from.Y) - 2*y
				part := large[:4*from.X*height]
				if fault := rows(part, 2*y, 2*y+height); fault != nil {
					err = fault
				}
				halve(pix[4*size.X*(y-top):], part, from.X, height)
			}
			return err
		}, err
	}
	return m
}

func halve(out, pix []uint8, width, height int) {
	for y := 0; y < height; y += 2 {
		above := pix[4*width*y:]
		below := pix[4*width*min(y+1, height-1):]
		for x := 0; x < width; x += 2 {
			left, right := 4*x, 4*min(x+1, width-1)
			for k := range 4 {
				sum := int(above[left+k]) + int(above[right+k]) + int(below[left+k]) + int(below[right+k])
				out[k] = uint8((sum + 2) / 4)
			}
			out = out[4:]
		}
	}
}
