package lenientjpeg

import (
	"errors"
	"fmt"
)

// A scan is one pass over some components. In a progressive file it has only a band of
// their coefficients, or one more bit of each in the band.
type scan struct {
	*decoder
	parts       []scanPart
	first, last int  // coefficient of the band
	shift       int  // of the bits that it has
	refines     bool // whether earlier scans had the higher bits
	emptyRun    int  // how many more blocks have no new coefficients in the band
}

type scanPart struct {
	*component
	dc, ac   *huffman
	lastMean int
}

func (d *decoder) scan(header []byte) error {
	s, err := d.newScan(header)
	if err != nil {
		return err
	}
	d.scans++
	if d.scans > maxScans {
		return fmt.Errorf("it has more than %d scans", maxScans)
	}
	columns := ceilDiv(d.size.X, 8*d.mostAcross)
	rows := ceilDiv(d.size.Y, 8*d.mostDown)
	if d.scans == 1 {
		for _, c := range d.components {
			c.columns, c.rows = columns*c.across, rows*c.down
			c.blocks = make([]block, c.columns*c.rows)
			c.known = make([]bool, len(c.blocks))
		}
	}
	if c := s.parts[0]; len(s.parts) == 1 {
		// With one component a unit is one block, and those wholly outside are left out.
		columns = ceilDiv(d.size.X*c.across, 8*d.mostAcross)
		rows = ceilDiv(d.size.Y*c.down, 8*d.mostDown)
	}

	s.reset()
	for i := range columns * rows {
		if d.interval > 0 && i > 0 && i%d.interval == 0 {
			s.restart(i/d.interval - 1)
		}
		if !d.ended {
			s.unit(i%columns, i/columns)
		}
		if d.ended {
			d.noteDamage("its data ends early")
		}
	}
	if d.invalid {
		d.noteDamage("its data has invalid codes")
	}
	return nil
}

func (d *decoder) newScan(header []byte) (*scan, error) {
	errBad := errors.New("a scan's header is bad")
	if len(header) == 0 || header[0] == 0 || int(header[0]) > len(d.components) || len(header) < 4+2*int(header[0]) {
		return nil, errBad
	}
	s := &scan{decoder: d, last: 63}
	count := int(header[0])
	for i := range count {
		id, tables := header[1+2*i], header[2+2*i]
		part := scanPart{component: d.components[i], dc: d.dc[tables>>4&3], ac: d.ac[tables&3]}
		for _, c := range d.components {
			if c.id == id && count < len(d.components) { // some encoders give all one ID
				part.component = c
			}
		}
		s.parts = append(s.parts, part)
	}
	if band := header[1+2*count:]; d.progressive {
		s.first, s.last = int(band[0]), int(band[1])
		s.shift = int(band[2] & 15)
		s.refines = band[2]>>4 != 0
	}
	if s.first > s.last || s.last > 63 {
		return nil, errBad
	}
	for _, part := range s.parts {
		if s.first == 0 && !s.refines && part.dc == nil || s.last > 0 && part.ac == nil {
			return nil, errors.New("a Huffman table is missing")
		}
	}
	return s, nil
}

func (s *scan) reset() {
	s.left = 0
	s.emptyRun = 0
	s.ended = false
	for i := range s.parts {
		s.parts[i].lastMean = 0
	}
}

// restart passes the marker that ends interval n. Markers count from 0 to 7 and round
// again, so the one that is found tells whether any intervals were lost.
func (s *scan) restart(n int) {
	s.reset()
	for {
		marker, ok := s.findMarker()
		ahead := (int(marker) - firstRestart - n) & 7
		switch isRestart := marker >= firstRestart && marker <= lastRestart; {
		case ok && marker < baselineFrame, isRestart && ahead >= 6:
			s.at += 2 // it is noise, or belongs to an interval that is past
			s.noteDamage("its data has stray markers")
		case !isRestart, ahead == 1, ahead == 2:
			s.ended = true // it belongs to something yet to come
			return
		default:
			s.at += 2
			return
		}
	}
}

// unit reads the minimum coded unit at a column and row.
func (s *scan) unit(column, row int) {
	for i := range s.parts {
		part := &s.parts[i]
		across, down := part.across, part.down
		if len(s.parts) == 1 {
			across, down = 1, 1
		}
		for k := range across * down {
			s.block(part, (row*down+k/across)*part.columns+column*across+k%across)
		}
	}
}

func (s *scan) block(part *scanPart, index int) {
	b := &part.blocks[index]
	switch {
	case s.first > 0:
	case s.refines:
		b[0] |= int16(s.bit() << s.shift)
	default:
		part.lastMean += s.signed(s.symbol(part.dc) & 15)
		b[0] = int16(part.lastMean << s.shift)
		part.known[index] = !s.ended
	}
	switch {
	case s.last == 0:
	case s.refines:
		s.refineBand(b, part.ac)
	case s.emptyRun > 0:
		s.emptyRun--
	default:
		s.readBand(b, part.ac)
	}
}

// A symbol for the band gives a run of zeros and the size of the coefficient after it.
// With no size, the longest run is 16 zeros, and any other ends the band.
const longestRun = 15

func (s *scan) readBand(b *block, h *huffman) {
	for k := max(s.first, 1); k <= s.last; k++ {
		symbol := s.symbol(h)
		run, size := symbol>>4, symbol&15
		if size == 0 && run < longestRun {
			if s.progressive {
				s.emptyRun = 1<<run + s.bits(run) - 1
			}
			return
		}
		k += run
		value := s.signed(size)
		if s.ended || k > s.last {
			s.invalid = s.invalid || !s.ended
			return
		}
		b[k] = int16(value << s.shift)
	}
}

// refineBand reads one more bit of each coefficient. A run counts only those that are
// still zero, and each other one that it passes has a bit that may make it larger.
func (s *scan) refineBand(b *block, h *huffman) {
	step := int16(1) << s.shift
	for k := max(s.first, 1); k <= s.last && !s.ended; k++ {
		run := len(b) // which passes all that are left
		value := int16(0)
		if s.emptyRun == 0 {
			symbol := s.symbol(h)
			switch size := symbol & 15; {
			case size != 0:
				run = symbol >> 4
				value = step * int16(2*s.bit()-1)
			case symbol>>4 == longestRun:
				run = longestRun
			default:
				s.emptyRun = 1<<(symbol>>4) + s.bits(symbol>>4)
			}
		}
		for ; k <= s.last && (b[k] != 0 || run > 0); k++ {
			switch {
			case b[k] == 0:
				run--
			case s.bit() == 0:
			case b[k] > 0:
				b[k] += step
			default:
				b[k] -= step
			}
		}
		if k <= s.last && !s.ended {
			b[k] = value
		}
	}
	s.emptyRun = max(s.emptyRun-1, 0)
}
