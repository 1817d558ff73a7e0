package ktx2

import (
	"errors"
	"fmt"
)

// A reference is an ETC1S block, as places in the codebooks.
type reference struct{ endpoint, selector uint16 }

// A block's prediction says where its endpoint comes from.
const (
	fromLeft = iota
	fromAbove
	fromAboveLeft
	fromDelta // a coded difference from that of the block before
)

const (
	// repeatPredictions is the symbol for a run of groups with the same predictions.
	repeatPredictions = 256
	// longSelectorRun is the symbol for a run whose length is stored in chunks.
	longSelectorRun = 63
	shortestRun     = 3
)

var errBadReference = errors.New("it refers to an endpoint or selector that does not exist")

// A sliceDecoder holds what carries over from one block to the next.
type sliceDecoder struct {
	*codebooks
	bitStream

	predictions   int // of the latest group of 2×2 blocks, two bits for each
	predictionRun int // the groups left that repeat them

	// history holds selectors that were used lately, the commonest toward the front.
	// New ones go round its second half.
	history     []uint16
	nextHistory int
	selectorRun int // the blocks left that use the first of them
}

// decodeSlice returns the blocks of a slice, a row after a row.
func (c *codebooks) decodeSlice(data []byte, across, down int) ([]reference, error) {
	d := sliceDecoder{codebooks: c, bitStream: bitStream{data: data}}
	d.history = make([]uint16, c.historySize)
	d.nextHistory = c.historySize / 2
	groups := make([]uint8, (across+1)/2) // the predictions for two rows of blocks

	var out []reference // grown as rows prove to be there
	endpoint := uint16(0)
	for y := range down {
		for x := range across {
			if x%2 == 0 && y%2 == 0 {
				groups[x/2] = d.nextPredictions()
			}
			switch prediction := groups[x/2] >> (4*(y%2) + 2*(x%2)) & 3; {
			case prediction == fromLeft && x > 0:
			case prediction == fromAbove && y > 0:
				endpoint = out[len(out)-across].endpoint
			case prediction == fromAboveLeft && x > 0 && y > 0:
				endpoint = out[len(out)-across-1].endpoint
			case prediction == fromDelta:
				endpoint = uint16((int(endpoint) + d.decode(c.deltaCodes)) % len(c.endpoints))
			default:
				d.fail(errBadReference)
			}
			out = append(out, reference{endpoint, d.nextSelector()})
		}
		if d.err != nil {
			return nil, fmt.Errorf("row %d of its blocks: %w", y, d.err)
		}
	}
	return out, nil
}

func (d *sliceDecoder) nextPredictions() uint8 {
	if d.predictionRun == 0 {
		if symbol := d.decode(d.predictionCodes); symbol == repeatPredictions {
			d.predictionRun = shortestRun + d.takeChunks(4)
		} else {
			d.predictions = symbol
			d.predictionRun = 1
		}
	}
	d.predictionRun--
	return uint8(d.predictions)
}

// nextSelector decodes a block's selector. The symbols stand for each selector,
// then for each place in the history, and then for a run.
func (d *sliceDecoder) nextSelector() uint16 {
	if d.selectorRun == 0 {
		symbol := d.decode(d.selectorCodes)
		place := symbol - len(d.selectors)
		if place < 0 {
			d.remember(uint16(symbol))
			return uint16(symbol)
		}
		if place != len(d.history) {
			return d.recall(place)
		}
		length := d.decode(d.runCodes)
		if length == longSelectorRun {
			length = d.takeChunks(7)
		}
		d.selectorRun = shortestRun + length
	}
	d.selectorRun--
	return d.recall(0)
}

func (d *sliceDecoder) remember(selector uint16) {
	if len(d.history) == 0 {
		return
	}
	d.history[d.nextHistory] = selector
	d.nextHistory++
	if d.nextHistory == len(d.history) {
		d.nextHistory = len(d.history) / 2
	}
}

// recall returns a selector from the history, and moves it halfway to the front.
func (d *sliceDecoder) recall(place int) uint16 {
	if place >= len(d.history) {
		d.fail(errBadReference)
		return 0
	}
	d.history[place], d.history[place/2] = d.history[place/2], d.history[place]
	return d.history[place/2]
}
