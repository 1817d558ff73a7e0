package lazy

import "strings"

// SwizzleLetters are the letters that a swizzle is made of.
const SwizzleLetters = "rgba01"

// Swizzle returns m with its channels rearranged. The four letters say what red,
// green, blue and alpha become: "rrrg" makes grey of red, and alpha of green.
func (m Image) Swizzle(letters string) Image {
	var from [4]int
	for k := range from {
		from[k] = strings.IndexByte(SwizzleLetters, letters[k])
	}
	m.Opaque = letters[3] == '1' || letters[3] == 'a' && m.Opaque
	return m.Map(func(pix []uint8) {
		for ; len(pix) >= 4; pix = pix[4:] {
			choices := [...]uint8{pix[0], pix[1], pix[2], pix[3], 0, 255}
			for k := range from {
				pix[k] = choices[from[k]]
			}
		}
	})
}

// Unpremultiply returns m with its colours divided by their alpha.
func (m Image) Unpremultiply() Image {
	return m.Map(func(pix []uint8) {
		for ; len(pix) >= 4; pix = pix[4:] {
			alpha := int(pix[3])
			if alpha == 0 {
				continue
			}
			for k := range 3 {
				pix[k] = uint8(min((255*int(pix[k])+alpha/2)/alpha, 255))
			}
		}
	})
}
