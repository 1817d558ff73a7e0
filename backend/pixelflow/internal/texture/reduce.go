package texture

import "encoding/binary"

// A wide is a texel while levels are made from one another: red, green, blue and
// alpha, all linear, in fields of 16 bits. A channel has wideBits, so that four texels
// can be summed without one field spilling into the next.
type wide uint64

const (
	wideBits = 14
	wideOne  = 255 << (wideBits - 8)

	everyField wide = 0x0001_0001_0001_0001
	wideMask        = 1<<wideBits - 1
)

// Each texel of a level is the mean of the area that it covers in the level before.
// That is done in two steps, across and then down. Where a side is even, a texel
// covers two. Where it is odd, so that n texels cover 2n+1, texel i covers parts of
// three:
//
//	(n - i) / (2n + 1),   n / (2n + 1),   (i + 1) / (2n + 1).

// shareBits is the precision of those shares.
const shareBits = 16

// oddShares returns the shares for texel i of n. They sum to exactly one.
func oddShares(i, n int) [3]uint64 {
	first := uint64(n-i) << shareBits / uint64(2*n+1)
	last := uint64(i+1) << shareBits / uint64(2*n+1)
	return [3]uint64{first, 1<<shareBits - first - last, last}
}

// blend returns the weighted sum of three texels, times 2^scale.
func blend(a, b, c wide, shares [3]uint64, scale int) wide {
	// The products need 32 bits, so two fields are done at a time.
	const alternate = 0x0000_ffff_0000_ffff
	shift := shareBits - scale
	half := uint64(0x0000_0001_0000_0001) << (shift - 1)
	low := uint64(a&alternate)*shares[0] + uint64(b&alternate)*shares[1] + uint64(c&alternate)*shares[2]
	high := uint64(a>>16&alternate)*shares[0] + uint64(b>>16&alternate)*shares[1] + uint64(c>>16&alternate)*shares[2]
	mask := uint64(0x0000_0001_0000_0001) * (1<<(wideBits+1) - 1)
	return wide((low+half)>>shift&mask | (high+half)>>shift&mask<<16)
}

// sumAcross sets each of sums to twice the mean of the texels that it covers in row.
func sumAcross(sums, row []wide) {
	switch {
	case len(row) == 1:
		sums[0] = 2 * row[0]
	case len(row)%2 == 0:
		for x := range sums {
			pair := row[2*x : 2*x+2]
			sums[x] = pair[0] + pair[1]
		}
	default:
		for x := range sums {
			sums[x] = blend(row[2*x], row[2*x+1], row[2*x+2], oddShares(x, len(sums)), 1)
		}
	}
}

// meanOfTwo sets row from two rows of sums. Ties round to even, so that levels do not
// grow brighter.
func meanOfTwo(row, above, below []wide) {
	above, below = above[:len(row)], below[:len(row)]
	for x := range row {
		sum := above[x] + below[x]
		row[x] = (sum + everyField + sum>>2&everyField) >> 2 & (everyField * wideMask)
	}
}

// meanOfThree sets row from three rows of sums.
func meanOfThree(row, above, middle, below []wide, shares [3]uint64) {
	for x := range row {
		row[x] = blend(above[x], middle[x], below[x], shares, -1)
	}
}

// widen converts a row of an image's bytes.
func widen(row []wide, pix []uint8, table *[4][256]wide) {
	for x := range row {
		t := pix[4*x : 4*x+4]
		row[x] = table[0][t[0]] | table[1][t[1]] | table[2][t[2]] | table[3][t[3]]
	}
}

// sumBytesAcross is widen and then sumAcross, for an even width. Most of the time that
// it takes to make a large image's coarse levels is spent here.
func sumBytesAcross(sums []wide, pix []uint8, table *[4][256]wide) {
	red, green, blue, alpha := &table[0], &table[1], &table[2], &table[3]
	for x := range sums {
		t := pix[8*x : 8*x+8]
		sums[x] = red[t[0]] + green[t[1]] + blue[t[2]] + alpha[t[3]] + red[t[4]] + green[t[5]] + blue[t[6]] + alpha[t[7]]
	}
}

// sumDataAcross is like sumBytesAcross for an image that is linear already, and needs no table.
func sumDataAcross(sums []wide, pix []uint8) {
	const evenBytes = 0x00ff_00ff
	for x := range sums {
		pair := binary.LittleEndian.Uint64(pix[8*x : 8*x+8])
		redBlue := pair&evenBytes + pair>>32&evenBytes
		greenAlpha := pair>>8&evenBytes + pair>>40&evenBytes
		// Each has two sums, 16 bits apart. In a wide they are 32 bits apart.
		const alternate = 0x0000_ffff_0000_ffff
		sum := (redBlue|redBlue<<16)&alternate | (greenAlpha|greenAlpha<<16)&alternate<<16
		sums[x] = wide(sum << (wideBits - 8))
	}
}

// allOpaque reports whether every texel of some rows of bytes is.
func allOpaque(pix []uint8) bool {
	for i := 3; i < len(pix); i += 4 {
		if pix[i] != 255 {
			return false
		}
	}
	return true
}

// encodeBytes fills all of out but its border from a row of an image's bytes.
func encodeBytes(out storedRow, pix []uint8, color bool) {
	texels, alphas := out.texels[1:][:len(pix)/4], out.alphas[1:][:len(pix)/4]
	if !color {
		for x := range texels {
			word := binary.LittleEndian.Uint32(pix[4*x : 4*x+4])
			texels[x] = word // of which only three bytes are stored
			alphas[x] = uint8(word >> 24)
		}
		return
	}
	roots := &tables().byteToRoot
	for x := range texels {
		word := binary.LittleEndian.Uint32(pix[4*x : 4*x+4])
		texels[x] = roots[0][uint8(word)] | roots[1][uint8(word>>8)] | roots[2][uint8(word>>16)]
		alphas[x] = uint8(word >> 24)
	}
}

// encodeWides is like encodeBytes for a row that was made from a finer level.
func encodeWides(out storedRow, row []wide, color bool) {
	const extraBits = wideBits - 8
	texels, alphas := out.texels[1:][:len(row)], out.alphas[1:][:len(row)]
	root11, root10 := &tables().wideToRoot[0], &tables().wideToRoot[1]
	for x, w := range row {
		bytes := (w + everyField<<(extraBits-1)) >> extraBits // the low byte of each field
		if color {
			texels[x] = uint32(root11[w&wideMask]) | uint32(root11[w>>16&wideMask])<<11 | uint32(root10[w>>32&wideMask])<<22
		} else {
			texels[x] = uint32(bytes&0xff | bytes>>8&0xff00 | bytes>>16&0xff0000)
		}
		alphas[x] = uint8(bytes >> 48)
	}
}
