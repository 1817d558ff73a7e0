package lower

import "github.com/reprise3d/reprise/backend/pixelflow/internal/vir/ir"

// Hardware gathers fetch a word at a time. Here each lane's words come in one
// load of up to 32 bytes, and shuffles sort them into vectors.

// run returns the end of the instructions from v on that differ only in which
// word of one access they yield.
func (l *lowerer) run(v ir.Value) ir.Value {
	end := v + 1
	for ; ; end++ { // a clean program does not end with a load
		last, next := &l.from.Insts[end-1], &l.from.Insts[end]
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

// spillable returns v in a form whose lanes can be read from a spill slot.
func (l *lowerer) spillable(v ir.Value) ir.Value {
	if l.to.Insts[v].Floats() && l.to.Lanes != neon {
		return l.share(ir.Or, 0, v, v)
	}
	return v
}

// gather lowers the run of gathers at v and returns its end.
func (l *lowerer) gather(v ir.Value) ir.Value {
	end := l.run(v)
	base, offsets := l.base(l.inst(v)), l.spillable(l.inst(v).Args[2])
	for v < end {
		first, width := l.from.Insts[v].Imm, l.width(l.from.Insts[v:end])
		var rows [8]ir.Value
		for part := range width {
			row := ir.NewInst(ir.Row, int64(part)<<32|int64(uint32(first)), base, ir.None, offsets)
			row.Aux = uint8(width)
			rows[part] = l.to.Append(row)
		}
		words := l.columns(rows[:width])
		for ; v < end && l.from.Insts[v].Imm < first+4*int64(width); v++ {
			l.renamed[v] = words[(l.from.Insts[v].Imm-first)/4]
		}
	}
	return end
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

// columns turns rows, as ir.RowLane lays them out, into a vector for each word.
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
		low[i], high[i] = l.op(ir.EvenQuads, rows[i], rows[4+i]), l.op(ir.OddQuads, rows[i], rows[4+i])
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
	base, offsets := l.base(in), l.spillable(in.Args[2])
	rows := []ir.Value{l.spillable(in.Args[3])}
	if in.Aux == 4 {
		rows = l.transpose(in.Args[3:])
	}
	for lane := range l.to.Lanes {
		piece := ir.NewInst(ir.StorePiece, int64(lane)<<32|int64(uint32(in.Imm)), base, ir.None, offsets, rows[lane%len(rows)])
		piece.Aux = in.Aux
		l.to.Append(piece)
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
