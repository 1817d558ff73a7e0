package ply

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"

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
}

// A record holds the values of one element, by property: a number or a list.
type record struct {
	values []float64
	lists  [][]float64
}

func (b *body) left() int {
	if b.order == nil {
		return b.size - b.lines.Offset()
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
			return fmt.Errorf("%s: %s %d of %d: %w", place, e.name, i+1, e.count, err)
		}
	}
	return nil
}

func (b *body) read(e *element, r *record) (err error) {
	if b.order == nil && !b.nextLine() {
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

func (b *body) nextLine() bool {
	for {
		line, ok := b.lines.Next()
		if b.rest = text.SkipBlanks(line); !ok || len(b.rest) > 0 && b.rest[0] != '#' {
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
		var ok bool
		if v, b.rest, ok = text.NextFloat(b.rest); !ok {
			err = fmt.Errorf("expected a number, but found %s", soup.Found(b.rest))
		}
		return v, err
	}
	if len(b.rest) < t.size {
		return 0, errShort
	}
	var bits uint64
	switch t.size {
	case 1:
		bits = uint64(b.rest[0])
	case 2:
		bits = uint64(b.order.Uint16(b.rest))
	case 4:
		bits = uint64(b.order.Uint32(b.rest))
	default:
		bits = b.order.Uint64(b.rest)
	}
	b.rest = b.rest[t.size:]
	switch unused := 64 - 8*t.size; {
	case t.float && t.size == 4:
		return float64(math.Float32frombits(uint32(bits))), nil
	case t.float:
		return math.Float64frombits(bits), nil
	case t.signed:
		return float64(int64(bits<<unused) >> unused), nil
	}
	return float64(bits), nil
}
