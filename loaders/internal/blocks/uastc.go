package blocks

// UASTC is the subset of ASTC that Basis Universal uses.
var UASTC = Format{Bytes: 16, decodeBlock: decodeUASTC}

// errorColor is what the specification makes of an invalid block.
var errorColor = Texel{255, 0, 255, 255}

// A uastcMode is the layout of a block. Its fields are stored in this order.
type uastcMode struct {
	code, codeBits int
	hintBits       int // for transcoders only

	patternBits int
	patterns    []pattern // nil if it has one subset
	subsets     int

	// With two planes, one channel has weights of its own. A block with three or
	// four channels says which; with two it is alpha.
	twoPlanes bool

	channels   int // 2 is grey and alpha
	endpoint   *quantizer
	weightBits int
}

const uastcSolid = 8

var uastcModes = [...]uastcMode{
	0:  {0x01, 4, 15, 0, nil, 1, false, 3, range192, 4},
	1:  {0x35, 6, 15, 0, nil, 1, false, 3, range256, 2},
	2:  {0x1d, 5, 15, 5, uastcTwoSubsets, 2, false, 3, range16, 3},
	3:  {0x03, 5, 15, 4, uastcThreeSubsets, 3, false, 3, range12, 2},
	4:  {0x13, 5, 15, 5, uastcTwoSubsets, 2, false, 3, range40, 2},
	5:  {0x0b, 5, 15, 0, nil, 1, false, 3, range256, 3},
	6:  {0x1b, 5, 15, 0, nil, 1, true, 3, range160, 2},
	7:  {0x07, 5, 15, 5, uastcMode7Subsets, 2, false, 3, range40, 2},
	8:  {code: 0x17, codeBits: 5},
	9:  {0x0f, 5, 23, 5, uastcTwoSubsets, 2, false, 4, range16, 2},
	10: {0x02, 3, 17, 0, nil, 1, false, 4, range48, 4},
	11: {0x00, 2, 17, 0, nil, 1, true, 4, range48, 2},
	12: {0x06, 3, 17, 0, nil, 1, false, 4, range192, 3},
	13: {0x1f, 5, 23, 0, nil, 1, true, 4, range256, 1},
	14: {0x0d, 5, 23, 0, nil, 1, false, 4, range256, 2},
	15: {0x05, 7, 23, 0, nil, 1, false, 2, range256, 4},
	16: {0x15, 6, 23, 5, uastcTwoSubsets, 2, false, 2, range256, 2},
	17: {0x25, 6, 23, 0, nil, 1, true, 2, range256, 2},
	18: {0x09, 4, 15, 0, nil, 1, false, 3, range32, 5},
}

// uastcModeOf gives the mode for each first byte of a block, or nil.
var uastcModeOf = func() (table [256]*uastcMode) {
	for i := range uastcModes {
		mode := &uastcModes[i]
		for b := mode.code; b < len(table); b += 1 << mode.codeBits {
			table[b] = mode
		}
	}
	return table
}()

func decodeUASTC(out *Block, data []byte) {
	mode := uastcModeOf[data[0]]
	if mode == nil {
		fill(out, errorColor)
		return
	}
	r := newBitReader(data)
	r.take(mode.codeBits + mode.hintBits)
	if mode == &uastcModes[uastcSolid] {
		fill(out, Texel{uint8(r.take(8)), uint8(r.take(8)), uint8(r.take(8)), uint8(r.take(8))})
		return
	}

	pattern := oneSubset[0]
	if mode.patterns != nil {
		number := r.take(mode.patternBits)
		if number >= len(mode.patterns) {
			fill(out, errorColor)
			return
		}
		pattern = mode.patterns[number]
	}
	secondPlane := 3
	if mode.twoPlanes && mode.channels > 2 {
		secondPlane = r.take(2)
	}
	ends := mode.readEndpoints(&r)

	table := &astcWeights[mode.weightBits]
	for i := range out {
		width := pattern.indexWidth(i, mode.weightBits)
		first := table[r.take(width)]
		weights := [4]int{first, first, first, first}
		if mode.twoPlanes {
			weights[secondPlane] = table[r.take(width)]
		}
		// Endpoints are widened to 16 bits, which multiplies them by 257, and the top 8
		// bits of the blend are kept.
		pair := &ends[pattern.subset(i)]
		for k, w := range weights {
			out[i][k] = uint8((257*(pair[0][k]*(64-w)+pair[1][k]*w) + 32) >> 14)
		}
	}
}

// astcWeights gives, for each width of index, the share in 64 of the second endpoint.
var astcWeights = func() (tables [6][32]int) {
	for width := 1; width < len(tables); width++ {
		for index := range 1 << width {
			weight := replicate(index, width, 6)
			if weight > 32 {
				weight++
			}
			tables[width][index] = weight
		}
	}
	return tables
}()

func (m *uastcMode) readEndpoints(r *bitReader) (ends endpoints) {
	var storage [3 * 2 * 3]int
	values := storage[:m.subsets*m.channels*2]
	m.endpoint.read(r, values)
	for s := range m.subsets {
		for e := range 2 {
			v := values[s*m.channels*2+e:] // its channels are at 0, 2, 4 and 6
			switch m.channels {
			case 2:
				ends[s][e] = [4]int{v[0], v[0], v[0], v[2]}
			case 3:
				ends[s][e] = [4]int{v[0], v[2], v[4], 255}
			default:
				ends[s][e] = [4]int{v[0], v[2], v[4], v[6]}
			}
		}
	}
	return ends
}

// A quantizer is one of ASTC's ranges of endpoint values. A value is some low bits,
// below a digit in base 3 (a trit), base 5 (a quint) or base 1 (nothing).
type quantizer struct {
	base, bits int
	// bundleBits gives the bits that hold a number of digits, up to the most that
	// are stored together.
	bundleBits []int
	bytes      [256]uint8 // what each value stands for
}

var (
	range16  = plainQuantizer(4)
	range32  = plainQuantizer(5)
	range256 = plainQuantizer(8)
	range12  = digitQuantizer(3, 2, 93, "b000b0bb0")
	range40  = digitQuantizer(5, 3, 26, "cb0000cbc")
	range48  = digitQuantizer(3, 4, 22, "dcb000dcb")
	range160 = digitQuantizer(5, 5, 6, "edcb0000e")
	range192 = digitQuantizer(3, 6, 5, "fedcb000f")
)

func plainQuantizer(bits int) *quantizer {
	q := &quantizer{base: 1, bits: bits}
	for value := range 1 << bits {
		q.bytes[value] = uint8(replicate(value, bits, 8))
	}
	return q
}

// digitQuantizer follows ASTC's endpoint unquantisation. A 9-bit number is made of
// the digit times step, plus the value's bits as layout arranges them: b is bit 1,
// c is bit 2, and so on. Bit 0 mirrors the result about the middle of the range.
func digitQuantizer(base, bits, step int, layout string) *quantizer {
	q := &quantizer{base: base, bits: bits, bundleBits: []int{0, 2, 4, 5, 7, 8}}
	if base == 5 {
		q.bundleBits = []int{0, 3, 5, 7}
	}
	for value := range base << bits {
		arranged := 0
		for _, letter := range layout {
			arranged <<= 1
			if letter != '0' {
				arranged |= value >> (letter - 'a') & 1
			}
		}
		q.bytes[value] = uint8((value>>bits*step + arranged) >> 2)
		if value&1 == 1 {
			q.bytes[value] = 255 - q.bytes[value]
		}
	}
	return q
}

// read fills values with numbers from 0 to 255. All their digits are stored first,
// in bundles, and then all their low bits.
func (q *quantizer) read(r *bitReader, values []int) {
	for rest := values; q.base > 1 && len(rest) > 0; {
		n := min(len(rest), len(q.bundleBits)-1)
		bundle := r.take(q.bundleBits[n])
		for i := range n {
			rest[i] = bundle % q.base
			bundle /= q.base
		}
		rest = rest[n:]
	}
	for i, digit := range values {
		values[i] = int(q.bytes[digit<<q.bits|r.take(q.bits)])
	}
}
