package lower

import "github.com/reprise3d/reprise/backend/pixelflow/internal/vir/ir"

// Hardware gathers fetch a word at a time. Here each lane's words come in one
// load of up to 32 bytes, and shuffles sort them into vectors.

// run returns the end of the instructions from v on that differ only in which
// word of one access they yield.
func (l *lowerer) run(v ir.Value) ir.Value {
	end := v + 1
	for ; ; end++ { // a clean program does not end with a load
		last := &l.from.Insts[end-1]
		next := &l.from.Insts[end]
		if next.Op != last.Op || next.Args != last.Args {
			return end
		}
		if next.Op == ir.Gather && (next.Imm <= last.Imm || (next.Imm-last.Imm)%4 != 0) ||
			next.Op == ir.LoadColumn && next.Imm != last.Imm {
			return end
		}
	}
}

// base returns the pointer of an access with its index added.
func (l *lowerer) base(in ir.Inst) ir.Value {
	if in.Args[1] == ir.None {
		return in.Args[0]
	}
	return l.share(ir.AddP, 0, in.Args[0], in.Args[1])
}

// lanes returns a function that is to be called for each lane of v in turn, and
// yields it as a scalar. Only the low half counts, unless extend is set.
//
// On x86 the lanes are read from a spill slot, two at a time. That keeps the
// vector units free, and a store can feed only about one load a cycle.
func (l *lowerer) lanes(v ir.Value, extend bool) func(lane int) ir.Value {
	if l.to.Lanes != neon && l.to.Insts[v].Floats() {
		v = l.share(ir.Or, 0, v, v) // a copy that can have a slot
	}
	var pair ir.Value
	return func(lane int) ir.Value {
		if l.to.Lanes != neon && lane%2 == 1 {
			return l.to.Append(ir.NewInst(ir.ShrS, 32, pair))
		}
		pair = l.to.Append(ir.NewInst(ir.Lanes, int64(lane), v))
		if extend && l.to.Lanes != neon {
			return l.op(ir.Low32, pair)
		}
		return pair
	}
}

// piece appends a LoadPiece or StorePiece.
func (l *lowerer) piece(op ir.Op, base, offset ir.Value, disp int64, x ir.Value, lane, words int) ir.Value {
	in := ir.NewInst(op, int64(lane)<<32|int64(uint32(disp)), base, offset, x)
	in.Aux = uint8(words)
	return l.to.Append(in)
}

// gather lowers the run of gathers at v and returns its end.
func (l *lowerer) gather(v ir.Value) ir.Value {
	end := l.run(v)
	base := l.base(l.inst(v))
	offsets := l.inst(v).Args[2]
	for v < end {
		first := l.from.Insts[v].Imm
		width := l.width(l.from.Insts[v:end])
		words := l.columns(l.rows(base, offsets, first, width))
		for ; v < end && l.from.Insts[v].Imm < first+4*int64(width); v++ {
			l.renamed[v] = words[(l.from.Insts[v].Imm-first)/4]
		}
	}
	return end
}

// rows loads width words for each lane into as many vectors. Up to a width of 4,
// quad q of the rows, read one row after another, holds the lanes of quad q.
func (l *lowerer) rows(base, offsets ir.Value, disp int64, width int) []ir.Value {
	rows := make([]ir.Value, width)
	offset := l.lanes(offsets, true)
	var quad ir.Value // being put together from smaller pieces
	for lane := range l.to.Lanes {
		load := func(into ir.Value, at int) ir.Value {
			if at == 0 {
				into = ir.None
			}
			return l.piece(ir.LoadPiece, base, offset(lane), disp, into, at, width)
		}
		switch q, at := lane/4, lane*width%4; width {
		case 8:
			row := &rows[q/2*4+lane%4]
			*row = load(*row, q%2*8)
		case 4:
			rows[lane%4] = load(rows[lane%4], 4*q)
		default:
			row := &rows[lane%4*width/4]
			quad = load(quad, at)
			if q == 0 {
				*row = quad
			} else if at+width == 4 {
				*row = l.to.Append(ir.NewInst(ir.PutQuad, int64(q), *row, quad))
			}
		}
	}
	return rows
}

// width returns how many words to fetch at once for the first of the gathers:
// the most that may be read, provided that its second half is wanted.
func (l *lowerer) width(gathers []ir.Inst) int {
	width := 1
	for _, in := range gathers {
		word := int(in.Imm-gathers[0].Imm) / 4
		for _, w := range [...]int{2, 4, 8} {
			if word >= w/2 && word < w && w <= int(gathers[0].Aux) && (w < 8 || l.to.Lanes == avx512) {
				width = w
			}
		}
	}
	return width
}

// columns turns rows into a vector for each word.
func (l *lowerer) columns(rows []ir.Value) []ir.Value {
	switch len(rows) {
	case 1:
		return rows
	case 2:
		return []ir.Value{l.op(ir.EvenLanes, rows...), l.op(ir.OddLanes, rows...)}
	case 4:
		return l.transpose(rows)
	}
	var low, high [4]ir.Value
	for i := range low {
		low[i] = l.op(ir.EvenQuads, rows[i], rows[4+i])
		high[i] = l.op(ir.OddQuads, rows[i], rows[4+i])
	}
	return append(l.transpose(low[:]), l.transpose(high[:])...)
}

// transpose transposes each quad of four vectors.
func (l *lowerer) transpose(r []ir.Value) []ir.Value {
	a, b := l.op(ir.ZipLo32, r[0], r[1]), l.op(ir.ZipHi32, r[0], r[1])
	c, d := l.op(ir.ZipLo32, r[2], r[3]), l.op(ir.ZipHi32, r[2], r[3])
	return []ir.Value{l.op(ir.ZipLo64, a, c), l.op(ir.ZipHi64, a, c), l.op(ir.ZipLo64, b, d), l.op(ir.ZipHi64, b, d)}
}

// deal deals the quads of four vectors, taken in order, into four new ones as
// cards are dealt: even and odd, as many times as asked.
func (l *lowerer) deal(r []ir.Value, rounds int) []ir.Value {
	for range rounds {
		r = []ir.Value{
			l.op(ir.EvenQuads, r[0], r[1]), l.op(ir.EvenQuads, r[2], r[3]),
			l.op(ir.OddQuads, r[0], r[1]), l.op(ir.OddQuads, r[2], r[3]),
		}
	}
	return r
}

func (l *lowerer) scatter(in ir.Inst) {
	base := l.base(in)
	offset := l.lanes(in.Args[2], true)
	if in.Aux == 1 && l.to.Lanes != neon {
		word := l.lanes(in.Args[3], false)
		for lane := range l.to.Lanes {
			l.to.Append(ir.NewInst(ir.StoreS, in.Imm, base, offset(lane), word(lane)))
		}
		return
	}
	rows := in.Args[3:4]
	if in.Aux == 4 {
		rows = l.transpose(in.Args[3:])
	}
	for lane := range l.to.Lanes {
		l.piece(ir.StorePiece, base, offset(lane), in.Imm, rows[lane%len(rows)], lane-lane%len(rows), len(rows))
	}
}

// loadRecords lowers the run of column loads at v and returns its end.
func (l *lowerer) loadRecords(v ir.Value) ir.Value {
	in, end := l.inst(v), l.run(v)
	rows := make([]ir.Value, 4)
	for i := range rows {
		rows[i] = l.to.Append(ir.NewInst(ir.Load, in.Imm+int64(4*l.to.Lanes*i), in.Args[:2]...))
	}
	switch l.to.Lanes {
	case avx512:
		rows = l.deal(rows, 2)
	case avx2: // records 0 1, 2 3, 4 5, 6 7 become 0 4, 1 5, 2 6, 3 7
		r := l.deal([]ir.Value{rows[0], rows[2], rows[1], rows[3]}, 1)
		rows = []ir.Value{r[0], r[2], r[1], r[3]}
	}
	for words := l.transpose(rows); v < end; v++ {
		l.renamed[v] = words[l.from.Insts[v].Aux]
	}
	return end
}

func (l *lowerer) storeRecords(in ir.Inst) {
	rows := l.deal(l.transpose(in.Args[3:]), l.to.Lanes/avx2)
	for i, row := range rows {
		l.to.Append(ir.NewInst(ir.Store, in.Imm+int64(4*l.to.Lanes*i), in.Args[0], in.Args[1], row))
	}
}
