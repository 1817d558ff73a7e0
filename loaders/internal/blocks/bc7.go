package blocks

import "math/bits"

// BC7 is the low-range format of BPTC.
var BC7 = Format{Bytes: 16, decodeBlock: decodeBC7}

// A bc7Mode gives the widths in bits of a block's fields, in the order that they
// are stored.
type bc7Mode struct {
	subsets int

	partition, rotation, indexSelection int
	color, alpha                        int // for each channel of each endpoint
	// A P-bit is one more low bit for all channels of an endpoint, or of both
	// endpoints of a subset.
	endpointP, sharedP int
	index, secondIndex int // for each texel
}

var bc7Modes = [8]bc7Mode{
	{subsets: 3, partition: 4, color: 4, endpointP: 1, index: 3},
	{subsets: 2, partition: 6, color: 6, sharedP: 1, index: 3},
	{subsets: 3, partition: 6, color: 5, index: 2},
	{subsets: 2, partition: 6, color: 7, endpointP: 1, index: 2},
	{subsets: 1, rotation: 2, indexSelection: 1, color: 5, alpha: 6, index: 2, secondIndex: 3},
	{subsets: 1, rotation: 2, color: 7, alpha: 8, index: 2, secondIndex: 2},
	{subsets: 1, color: 7, alpha: 7, endpointP: 1, index: 4},
	{subsets: 2, partition: 6, color: 5, alpha: 5, endpointP: 1, index: 2},
}

// bc7Weights gives, for each width of index, the share in 64 of the second endpoint.
var bc7Weights = [...][]int{
	2: {0, 21, 43, 64},
	3: {0, 9, 18, 27, 37, 46, 55, 64},
	4: {0, 4, 9, 13, 17, 21, 26, 30, 34, 38, 43, 47, 51, 55, 60, 64},
}

// An endpoints holds, for each subset of a block's texels, the two colours that
// they lie between.
type endpoints [3][2][4]int

func decodeBC7(out *Block, data []byte) {
	if data[0] == 0 {
		fill(out, Texel{}) // a reserved mode
		return
	}
	number := bits.TrailingZeros8(data[0])
	mode := &bc7Modes[number]
	r := newBitReader(data)
	r.take(number + 1)
	pattern := bc7Patterns[mode.subsets][r.take(mode.partition)]
	rotation := r.take(mode.rotation)
	swapIndices := r.take(mode.indexSelection) == 1
	ends := mode.readEndpoints(&r)

	colorWeights := readBC7Weights(&r, mode.index, pattern)
	alphaWeights := colorWeights
	if mode.secondIndex > 0 {
		alphaWeights = readBC7Weights(&r, mode.secondIndex, pattern)
	}
	if swapIndices {
		colorWeights, alphaWeights = alphaWeights, colorWeights
	}

	for i := range out {
		pair := &ends[pattern.subset(i)]
		texel := &out[i]
		weights := [4]int{colorWeights[i], colorWeights[i], colorWeights[i], alphaWeights[i]}
		for k, w := range weights {
			texel[k] = uint8((pair[0][k]*(64-w) + pair[1][k]*w + 32) >> 6)
		}
		if rotation > 0 {
			texel[rotation-1], texel[3] = texel[3], texel[rotation-1]
		}
	}
}

func (m *bc7Mode) readEndpoints(r *bitReader) (ends endpoints) {
	widths := [4]int{m.color, m.color, m.color, m.alpha}
	for k, width := range widths {
		for s := range m.subsets {
			ends[s][0][k] = r.take(width)
			ends[s][1][k] = r.take(width)
		}
	}
	extra := m.endpointP + m.sharedP
	for s := range m.subsets {
		shared := r.take(m.sharedP)
		for e := range 2 {
			p := shared | r.take(m.endpointP)
			for k, width := range widths {
				if width == 0 {
					ends[s][e][k] = 255
				} else {
					ends[s][e][k] = replicate(ends[s][e][k]<<extra|p, width+extra, 8)
				}
			}
		}
	}
	return ends
}

func readBC7Weights(r *bitReader, width int, p pattern) (weights [Side * Side]int) {
	for i := range weights {
		weights[i] = bc7Weights[width][r.take(p.indexWidth(i, width))]
	}
	return weights
}
