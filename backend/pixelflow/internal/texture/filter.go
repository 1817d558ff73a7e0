package texture

import (
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vmath"
)

// A square is the four texels of a level that lie around a point.
type square struct {
	first       vir.I // the number of the top left one
	right, down vir.F // the weights of its right column and its lower row
}

func (s *sampler) square(uv [2]vir.F, level vir.I, nearest vir.M) square {
	// Texel i has its centre at i + ½, and is number i + 1 when the border is counted. So
	// adding ½ puts centres at whole numbers. The nearest texel is taken as the second
	// of a pair, which keeps the pair inside the border.
	locate := func(t vir.F, size *[maxLevels]float32) (first, weight vir.F) {
		at := t.MulAdd(s.at(size).LookupF(level), nearest.Select(s.F(0), s.F(0.5)))
		return at.Floor(), nearest.Select(s.F(1), at.Sub(at.Floor()))
	}
	x, right := locate(uv[0], &s.levels.width)
	y, down := locate(uv[1], &s.levels.height)

	// This is y / stripRows. Adding ½ to y keeps rounding from moving a row to the strip above.
	perStrip := 1 / float32(s.layout.stripRows())
	strip := y.MulAdd(s.F(perStrip), s.F(perStrip/2)).Trunc()
	within := x.MulAdd(s.F(float32(int(1)<<s.layout.columnBits())), y).Trunc()
	first := strip.Mul(s.at(&s.levels.stripStep).LookupI(level)).Add(s.at(&s.levels.start).LookupI(level).Add(within))
	return square{first, right, down}
}

// corners returns how many texels after a square's first each of its four is: top
// left, bottom left, top right, bottom right.
func (s *sampler) corners() [4]int {
	column := 1 << s.layout.columnBits()
	return [4]int{0, 1, column, column + 1}
}

// addTexels returns sums plus a share of the square's bilinear blend, in units that
// normalize undoes.
func (s *sampler) addTexels(sums vmath.Vec3, q square, share vir.F) vmath.Vec3 {
	bottom := share.Mul(q.down)
	top := share.Sub(bottom)
	topRight, bottomRight := top.Mul(q.right), bottom.Mul(q.right)
	weights := [4]vir.F{top.Sub(topRight), bottom.Sub(bottomRight), topRight, bottomRight}

	offset := q.first.Shl(2)
	if !s.layout.Color {
		offset = offset.Sub(q.first) // three bytes to a texel
	}
	words := s.at(&s.levels.texels).LoadP().Const().Gather(offset, loadBytes/4)
	for i, corner := range s.corners() {
		for k := range sums {
			if s.layout.Color {
				root := s.root(words[corner], rootFields[k])
				sums[k] = root.Mul(weights[i]).MulAdd(root, sums[k])
			} else {
				sums[k] = s.byteAt(words, corner*dataBytes+k).MulAdd(weights[i], sums[k])
			}
		}
	}
	return sums
}

// root returns a field of a word of colour, times rootScale(f).
func (s *sampler) root(word vir.I, f rootField) vir.F {
	if f.shift+f.bits == 32 {
		return word.Shr(f.shift).Float()
	}
	return word.And(s.I(int32(f.largest() << f.shift))).Float() // which spares a shift
}

// rootScale returns what root gives for a channel that is 1.
func rootScale(f rootField) float64 {
	if f.shift+f.bits == 32 {
		return float64(f.largest())
	}
	return float64(f.largest() << f.shift)
}

// byteAt returns byte i of some words.
func (s *sampler) byteAt(words []vir.I, i int) vir.F {
	b := words[i/4].Shr(8 * (i % 4))
	if i%4 < 3 {
		b = b.And(s.I(0xff))
	}
	return b.Float()
}

// normalize brings the sums of addTexels into the range from 0 to 1.
func (s *sampler) normalize(sums vmath.Vec3) vmath.Vec3 {
	for k := range sums {
		one := 255.0
		if s.layout.Color {
			one = rootScale(rootFields[k]) * rootScale(rootFields[k])
		}
		sums[k] = sums[k].Mul(s.F(float32(1 / one)))
	}
	return sums
}

// filterAlpha returns the square's bilinear blend of alpha, from 0 to 255. Where all
// four texels are equal it is exactly their value, so that what is opaque stays so.
func (s *sampler) filterAlpha(q square) vir.F {
	corners := s.corners()
	words := s.at(&s.levels.alphas).LoadP().Const().Gather(q.first, corners[3]/4+1)
	left := lerp(s.byteAt(words, corners[0]), s.byteAt(words, corners[1]), q.down)
	right := lerp(s.byteAt(words, corners[2]), s.byteAt(words, corners[3]), q.down)
	return lerp(left, right, q.right)
}

func lerp(a, b, t vir.F) vir.F { return b.Sub(a).MulAdd(t, a) }
