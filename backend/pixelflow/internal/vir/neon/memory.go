package neon

import (
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir/ir"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir/regalloc"
)

// An address is the sum of its parts. An absent index is the zero register.
type address struct {
	base, index uint8
	disp        int32
}

func addressOf(in *ir.Inst, args *arguments) address {
	at := address{base: args[0].Reg, index: zero, disp: int32(in.Imm)}
	if args[1].Kind != regalloc.Absent {
		at.index = args[1].Reg
	}
	return at
}

// resolve returns a register that holds the address.
func (e *emitter) resolve(at address) uint8 {
	if at.index != zero {
		e.op(addX, addrTemp, at.base, at.index)
		at.base = addrTemp
	}
	switch {
	case at.disp == 0:
		return at.base
	case at.disp > -1<<12 && at.disp < 1<<12:
		e.addSmall(0, addrTemp, at.base, int64(at.disp))
	default:
		e.immediate(dispTemp, int64(at.disp))
		e.op(addX, addrTemp, at.base, dispTemp)
	}
	return addrTemp
}

// access loads or stores register r.
func (e *emitter) access(t transfer, r uint8, at address) {
	if at.disp == 0 && at.index != zero {
		e.op(t.opcode|registerOffset, r, at.base, at.index)
		return
	}
	switch base := e.resolve(address{base: at.base, index: at.index}); {
	case at.disp >= 0 && at.disp%t.size == 0 && at.disp/t.size < 1<<12:
		e.op(t.opcode|scaledOffset|uint32(at.disp/t.size)<<10, r, base, 0)
	case at.disp >= -256 && at.disp < 256:
		e.op(t.opcode|uint32(at.disp)&511<<12, r, base, 0)
	default:
		e.immediate(dispTemp, int64(at.disp))
		e.op(t.opcode|registerOffset, r, base, dispTemp)
	}
}

// poolAddress points addrTemp at a constant.
func (e *emitter) poolAddress(offset int) {
	distance := offset - 4*len(e.code)
	if distance >= -nearReach {
		e.op(adr|uint32(distance/4)&(1<<19-1)<<5, addrTemp, 0, 0)
		return
	}
	e.op(adr, addrTemp, 0, 0)
	e.resolve(address{base: addrTemp, index: zero, disp: int32(distance)})
}

// literal loads a vector from the pool.
func (e *emitter) literal(d uint8, offset int) {
	if distance := offset - 4*len(e.code); distance >= -nearReach {
		e.op(ldrLiteral|uint32(distance/4)&(1<<19-1)<<5, d, 0, 0)
		return
	}
	e.poolAddress(offset)
	e.access(loadQ, d, address{base: addrTemp, index: zero})
}

func (e *emitter) load(in *ir.Inst, d uint8, args *arguments) {
	switch at := addressOf(in, args); in.Op {
	case ir.LoadP:
		e.access(loadX, d, at)
	case ir.LoadS:
		e.access(loadSW, d, at)
	case ir.Load:
		e.access(loadQ, d, at)
	case ir.LoadSplat:
		e.op(ld1r, d, e.resolve(at), 0)
	case ir.Lookup:
		e.op(ld1Table, table, e.resolve(at), 0)
		e.op(tbl4, d, table, args[2].Reg)
	case ir.Row:
		e.row(in, d, at, args[2].Reg)
	}
}

func (e *emitter) store(in *ir.Inst, args *arguments) {
	switch at, x := addressOf(in, args), args[2].Reg; in.Op {
	case ir.StoreS:
		e.access(storeW, x, at)
	case ir.Store:
		e.access(storeQ, x, at)
	case ir.StorePiece:
		lane := int(in.Imm >> 32)
		if at = e.laneAddress(at, x, lane); in.Aux == 4 {
			e.access(storeQ, args[3].Reg, at)
		} else {
			e.op(st1Lane|laneBits(lane), args[3].Reg, e.resolve(at), 0)
		}
	}
}

// laneBits names a word in ld1Lane and st1Lane.
func laneBits(lane int) uint32 { return uint32(lane/2<<30 | lane%2<<12) }

// laneAddress returns at plus one lane of the offsets.
func (e *emitter) laneAddress(at address, offsets uint8, lane int) address {
	e.op(umov|uint32(lane)<<19, dispTemp, offsets, 0)
	at.index = dispTemp
	return at
}

func (e *emitter) row(in *ir.Inst, d uint8, at address, offsets uint8) {
	words, part := int(in.Aux), int(in.Imm>>32)
	piece := func(i int) address { return e.laneAddress(at, offsets, ir.RowLane(words, part, i)) }
	if words < 4 && d == offsets {
		e.move(vtemp, offsets)
		offsets = vtemp
	}
	switch words {
	case 4:
		e.access(loadQ, d, piece(0))
	case 2:
		e.access(loadD, d, piece(0))
		e.op(ld1High, d, e.resolve(piece(1)), 0)
	case 1:
		e.access(loadS, d, piece(0))
		for i := 1; i < 4; i++ {
			e.op(ld1Lane|laneBits(i), d, e.resolve(piece(i)), 0)
		}
	}
}
