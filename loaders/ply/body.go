package ply

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"math/bits"

	"github.com/reprise3d/reprise/loaders/internal/soup"
	"github.com/reprise3d/reprise/loaders/internal/text"
	"github.com/reprise3d/reprise/loaders/source"
)

var errShort = errors.New("the file ends too soon")

// A body reads the records that follow the header. A copy of it keeps its place.
type body struct {
	file  *source.File
	size  int
	order binary.ByteOrder // nil for text
	lines text.Scanner
	rest  []byte // of the file or, for text, of the line

	// In text, a record usually has a line to itself, and values beyond its end are
	// ignored. If the text is flowing, line ends are like any other blank.
	flowing bool
	// shortLine is the first line that ended in the middle of a record, or 0.
	shortLine int
}

// A record holds the values of one element, by property: a number or a list.
type record struct {
	values []float64
	lists  [][]float64
}

func (b *body) left() int {
	if b.order == nil {
		return b.size - b.lines.Offset() + len(b.rest)
	}
	return len(b.rest)
}

// check refuses a count of records that the rest of the file cannot hold.
func (b *body) check(e *element) error {
	least := 0
	for _, p := range e.properties {
		switch {
		case b.order == nil:
			least += 2
		case p.length.size > 0:
			least += p.length.size
		default:
			least += p.value.size
		}
	}
	if e.count > (b.left()+1)/max(least, 1) {
		return fmt.Errorf("%s: the header declares %d of element %q, but only %d bytes are left: the file is cut short", b.file.Name, e.count, e.name, b.left())
	}
	return nil
}

// each calls use, unless it is nil, with each record of e.
func (b *body) each(e *element, use func(*record) error) error {
	if len(e.properties) == 0 {
		return nil
	}
	if err := b.check(e); err != nil {
		return err
	}
	r := record{make([]float64, len(e.properties)), make([][]float64, len(e.properties))}
	for i := range e.count {
		if i%soup.Stride == 0 {
			if err := b.file.Progress(0.8 * (1 - float64(b.left())/float64(b.size))); err != nil {
				return err
			}
		}
		err := b.read(e, &r)
		if err == nil && use != nil {
			err = use(&r)
		}
		if err != nil {
			place := b.file.Name
			if b.order == nil {
				place = fmt.Sprintf("%s:%d", place, b.lines.Line())
			}
			if b.shortLine > 0 {
				err = fmt.Errorf("%w (line %d is the first with less than a whole element)", err, b.shortLine)
			}
			return fmt.Errorf("%s: %s %d of %d: %w", place, e.name, i+1, e.count, err)
		}
	}
	return nil
}

func (b *body) read(e *element, r *record) (err error) {
	if b.order == nil && (!b.flowing || b.lineIsOver()) && !b.nextLine() {
		return errShort
	}
	for i := range e.properties {
		if p := &e.properties[i]; p.length.size == 0 {
			r.values[i], err = b.number(p.value)
		} else {
			r.lists[i], err = b.list(r.lists[i][:0], p)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// fewerLinesThanRecords reports whether a text body must have several records on a line.
func fewerLinesThanRecords(body []byte, h *header) bool {
	lines := 1 + max(bytes.Count(body, []byte("\n")), bytes.Count(body, []byte("\r")))
	for _, e := range h.elements {
		if len(e.properties) > 0 {
			lines -= min(e.count, lines+1)
		}
		if lines < 0 {
			return true
		}
	}
	return false
}

// end fails if values are left over after lines were joined. Then a value is more likely
// missing from the short line, and all that follows it has been misread.
func (b *body) end() error {
	if b.shortLine > 0 && (!b.lineIsOver() || b.nextLine()) {
		return fmt.Errorf("%s: the values do not add up to the elements: line %d is the first with less than a whole one", b.file.Name, b.shortLine)
	}
	return nil
}

// lineIsOver reports whether only blanks or a comment are left on the line.
func (b *body) lineIsOver() bool {
	rest := text.SkipBlanks(b.rest)
	return len(rest) == 0 || rest[0] == '#'
}

// textNumber reads a number. A record that its line does not finish goes on in the next.
func (b *body) textNumber() (float64, error) {
	v, rest, ok := text.NextFloat(b.rest)
	if !ok && b.lineIsOver() {
		short := b.lines.Line()
		if !b.nextLine() {
			return 0, errShort
		}
		b.flowing = true
		b.shortLine = cmp.Or(b.shortLine, short)
		v, rest, ok = text.NextFloat(b.rest)
	}
	if !ok {
		return 0, fmt.Errorf("expected a number, but found %s", soup.Found(rest))
	}
	b.rest = rest
	return v, nil
}

func (b *body) nextLine() bool {
	for {
		line, ok := b.lines.Next()
		b.rest = text.SkipBlanks(line)
		if !ok || len(b.rest) > 0 && b.rest[0] != '#' {
			return ok
		}
	}
}

func (b *body) list(dst []float64, p *property) ([]float64, error) {
	n, err := b.number(p.length)
	if err == nil && (n < 0 || n != math.Trunc(n)) {
		err = fmt.Errorf("a list has length %g", n)
	}
	for ; n > 0 && err == nil; n-- { // a false length runs out of bytes
		var v float64
		v, err = b.number(p.value)
		dst = append(dst, v)
	}
	return dst, err
}

func (b *body) number(t scalar) (v float64, err error) {
	if b.order == nil {
		return b.textNumber()
	}
	if len(b.rest) < t.size {
		return 0, errShort
	}
	v = t.decode(b.rest, b.order == binary.BigEndian)
	b.rest = b.rest[t.size:]
	return v, nil
}

// decode returns the binary number at the start of data.
func (t scalar) decode(data []byte, bigEndian bool) float64 {
	var word uint64
	switch t.size {
	case 1:
		word = uint64(data[0])
	case 2:
		word = uint64(binary.LittleEndian.Uint16(data))
	case 4:
		word = uint64(binary.LittleEndian.Uint32(data))
	default:
		word = binary.LittleEndian.Uint64(data)
	}
	unused := 64 - 8*t.size
	if bigEndian {
		word = bits.ReverseBytes64(word) >> unused
	}
	switch {
	case t.float && t.size == 4:
		return float64(math.Float32frombits(uint32(word)))
	case t.float:
		return math.Float64frombits(word)
	case t.signed:
		return float64(int64(word<<unused) >> unused)
	}
	return float64(word)
}
