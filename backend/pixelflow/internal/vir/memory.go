package vir

import "github.com/reprise3d/reprise/backend/pixelflow/internal/vir/ir"

// P is an address. Nothing checks an access: the kernel's author keeps each
// within the object that the base pointer points into.
type P struct {
	// The address is base + index + disp.
	base  value
	index S // may be unset
	disp  int
	fixed bool // see Const
}

// maxDisp bounds the displacement of an instruction, well inside 32 bits.
const maxDisp = 1 << 30

// Builder returns the builder that made p, or nil for the zero value.
func (p P) Builder() *Builder { return p.base.b }

// Off returns the address that many bytes after p.
func (p P) Off(bytes int) P {
	p.disp += bytes
	return p
}

// Add returns the address that many bytes after p.
func (p P) Add(bytes S) P {
	if k, ok := bytes.Const(); ok {
		return p.Off(k)
	}
	p.base.b.use(bytes.value) // only to check it
	if p.index.b != nil {
		bytes = p.index.Add(bytes)
	}
	p.index = bytes
	return p
}

// Const returns p with the promise that the memory read through it does not
// change during a run, so that loads may be shared, moved and repeated. The
// promise does not extend to pointers loaded through p. Fields read through
// Arg().Const() at a constant offset may be read even if control never reaches them.
func (p P) Const() P {
	p.fixed = true
	return p
}

// access returns the instruction that does op at p.
func (p P) access(op ir.Op, aux int, args ...value) ir.Inst {
	b := p.base.b
	if p.disp < -maxDisp || p.disp > maxDisp {
		b.fail("displacement %d is too large", p.disp)
	}
	in := ir.NewInst(op, int64(p.disp), b.use(p.base))
	in.Aux = uint8(aux)
	in.Fixed = p.fixed && op.Reads()
	if p.index.b != nil {
		in.Args[1] = b.use(p.index.value)
	}
	for i, x := range args {
		in.Args[2+i] = b.use(x)
	}
	return in
}

func (p P) load(op ir.Op, aux int, args ...value) value {
	if p.fixed {
		return p.base.b.share(p.access(op, aux, args...))
	}
	return p.base.b.emit(p.access(op, aux, args...))
}

func (p P) store(op ir.Op, args ...value) { p.base.b.emit(p.access(op, 0, args...)) }

// Prefetch starts to bring the 64 bytes round p into the cache. p may be any
// address at all. The interpreter ignores it.
func (p P) Prefetch() { p.store(ir.Prefetch) }

// LoadP loads a pointer.
func (p P) LoadP() P { return P{base: p.load(ir.LoadP, 0)} }

// LoadS loads an int32.
func (p P) LoadS() S { return S{p.load(ir.LoadS, 0)} }

// StoreS stores x as an int32.
func (p P) StoreS(x S) { p.store(ir.StoreS, x.value) }

// LoadF loads a vector, which need not be aligned.
func (p P) LoadF() F { return F(p.LoadI()) }

// LoadI loads a vector, which need not be aligned.
func (p P) LoadI() I { return I{p.load(ir.Load, 0)} }

// SplatF loads one float32 into every lane.
func (p P) SplatF() F { return F(p.SplatI()) }

// SplatI loads one int32 into every lane.
func (p P) SplatI() I { return I{p.load(ir.LoadSplat, 0)} }

// StoreF stores a vector.
func (p P) StoreF(x F) { p.StoreI(I(x)) }

// StoreI stores a vector.
func (p P) StoreI(x I) { p.store(ir.Store, x.value) }

// StoreMaskedF stores the lanes of x that m selects. It may read and rewrite the others.
func (p P) StoreMaskedF(x F, m M) { p.StoreMaskedI(I(x), m) }

// StoreMaskedI stores the lanes of x that m selects. It may read and rewrite the others.
func (p P) StoreMaskedI(x I, m M) { p.storeSome(ir.StoreMasked, x, m) }

// CompressF stores the lanes of x that m selects one after another. It may
// overwrite the rest of a whole vector.
func (p P) CompressF(x F, m M) { p.CompressI(I(x), m) }

// CompressI stores the lanes of x that m selects one after another. It may
// overwrite the rest of a whole vector.
func (p P) CompressI(x I, m M) { p.storeSome(ir.Compress, x, m) }

func (p P) storeSome(op ir.Op, x I, m M) {
	all, known := m.Const()
	switch {
	case !known:
		p.store(op, x.value, m.value)
	case all:
		p.StoreI(x)
	}
}

// PermuteF reads a vector and returns its elements index, taken modulo Lanes.
func (p P) PermuteF(index I) F { return F(p.PermuteI(index)) }

// PermuteI reads a vector and returns its elements index, taken modulo Lanes.
func (p P) PermuteI(index I) I { return I{p.load(ir.Permute, 0, index.value)} }

// WindowF returns the elements index of the array at p. The indices are not
// negative, and each is the same as that of the lane before or one more. It
// costs no more than PermuteF, and may read a vector beyond the last index.
func (p P) WindowF(index I) F { return F{p.load(ir.Window, 0, index.value)} }

// LookupF reads a table of 16 and returns its elements index, taken modulo 16.
func (p P) LookupF(index I) F { return F(p.LookupI(index)) }

// LookupI reads a table of 16 and returns its elements index, taken modulo 16.
func (p P) LookupI(index I) I { return I{p.load(ir.Lookup, 0, index.value)} }

// Gather returns, for each lane, the n consecutive words at p plus its offset,
// which is not negative. n is at most 32; above 2 it is rounded up to a multiple
// of 4 for reading. Only the results that are used are fetched.
func (p P) Gather(byteOffsets I, n int) []I {
	readable := n
	if n < 1 || n > 32 {
		p.base.b.fail("gather of %d words", n)
	} else if n > 2 {
		readable = (n + 3) &^ 3
	}
	words := make([]I, max(n, 0))
	k, uniform := byteOffsets.Const()
	for i := range words {
		if uniform {
			words[i] = p.Off(int(k) + 4*i).SplatI()
		} else {
			words[i] = I{p.Off(4*i).load(ir.Gather, readable-i, byteOffsets.value)}
		}
	}
	return words
}

// Scatter stores, for each lane in order, one or four consecutive words at p
// plus its offset, which is not negative.
func (p P) Scatter(byteOffsets I, words ...I) {
	if len(words) != 1 && len(words) != 4 {
		p.base.b.fail("scatter of %d words", len(words))
		return
	}
	p.storeWords(ir.Scatter, p.base.b.use(byteOffsets.value), words)
}

// StoreInterleaved stores four vectors as a record of four words for each lane.
func (p P) StoreInterleaved(words ...I) {
	if len(words) != 4 {
		p.base.b.fail("interleaved store of %d words", len(words))
		return
	}
	p.storeWords(ir.StoreRecords, ir.None, words)
}

func (p P) storeWords(op ir.Op, offsets ir.Value, words []I) {
	in := p.access(op, len(words))
	in.Args[2] = offsets
	for i, w := range words {
		in.Args[3+i] = p.base.b.use(w.value)
	}
	p.base.b.emit(in)
}

// LoadInterleaved is the inverse of StoreInterleaved. n must be 4.
func (p P) LoadInterleaved(n int) []I {
	if n != 4 {
		p.base.b.fail("interleaved load of %d words", n)
	}
	words := make([]I, max(n, 0))
	for i := range words {
		words[i] = I{p.load(ir.LoadColumn, i)}
	}
	return words
}
