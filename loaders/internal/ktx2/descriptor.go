package ktx2

import (
	"fmt"

	"github.com/reprise3d/reprise/loaders/internal/blocks"
)

// A descriptor is what matters of a file's data format descriptor. It is the only
// thing that tells the formats of Basis Universal apart.
type descriptor struct {
	model         int
	premultiplied bool
	channels      []int // what each sample holds
}

// Colour models, and their channels.
const (
	modelETC1S = 163
	etc1sGGG   = 4

	modelUASTC = 166
	uastcRGB   = 0
	uastcRRR   = 4
	uastcRRRG  = 5
	uastcRG    = 6
)

// parseDescriptor reads the first descriptor block. One that is too short says nothing.
func parseDescriptor(data []byte) (d descriptor) {
	// These count bytes, from the length that comes before the block.
	const (
		modelAt, flagsAt, samplesAt = 12, 15, 28
		sampleBytes, channelAt      = 16, 3
		maxSamples                  = 2 // that any format needs to be told apart
	)
	if len(data) < samplesAt {
		return d
	}
	d.model = int(data[modelAt])
	d.premultiplied = data[flagsAt]&1 != 0
	for i := range min((len(data)-samplesAt)/sampleBytes, maxSamples) {
		d.channels = append(d.channels, int(data[samplesAt+i*sampleBytes+channelAt]&0x0f))
	}
	return d
}

// uastc returns that format, and the swizzle that its channels need.
func (d descriptor) uastc() (format blocks.Format, swizzle string, err error) {
	if d.model != modelUASTC || len(d.channels) == 0 {
		return format, "", fmt.Errorf("it has no VkFormat, and colour model %d is not supported", d.model)
	}
	switch d.channels[0] {
	case uastcRGB, uastcRRR:
		swizzle = "rgb1"
	case uastcRG:
		swizzle = "rg01"
	case uastcRRRG:
		swizzle = redGreenInAlpha
	}
	return blocks.UASTC, swizzle, nil
}

// redGreenInAlpha is the swizzle for two channels that are stored as grey and alpha.
const redGreenInAlpha = "ra01"
