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
	at := address{base: args[0].Reg, index: zero, disp: in.Disp()}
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
		e.op(t.opcode|scaledOffset|uint32(at.disp/t.size)<<imm12At, r, base, 0)
	case at.disp >= -256 && at.disp < 256:
		e.op(t.opcode|uint32(at.disp)&511<<imm9At, r, base, 0)
	default:
		e.immediate(dispTemp, int64(at.disp))
		e.op(t.opcode|registerOffset, r, base, dispTemp)
	}
}

// distanceBits returns the field of an adr or a literal load that reaches that many bytes.
func distanceBits(distance int) uint32 { return uint32(distance/4) & (1<<19 - 1) << imm19At }

// poolAddress points addrTemp at a constant.
func (e *emitter) poolAddress(offset int) {
	distance := offset - 4*len(e.code)
	if distance >= -nearReach {
		e.op(adr|distanceBits(distance), addrTemp, 0, 0)
		return
	}
	e.op(adr, addrTemp, 0, 0)
	e.resolve(address{base: addrTemp, index: zero, disp: int32(distance)})
}

// literal loads a vector from the pool.
func (e *emitter) literal(d uint8, offset int) {
	if distance := offset - 4*len(e.code); distance >= -nearReach {
		e.op(ldrLiteral|distanceBits(distance), d, 0, 0)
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
	case ir.LoadPiece:
		e.loadPiece(in, d, args[2].Reg, at)
	}
}

func (e *emitter) store(in *ir.Inst, args *arguments) {
	switch at, x := addressOf(in, args), args[2].Reg; in.Op {
	case ir.Prefetch:
		e.access(prefetch, 0, at)
	case ir.StoreS:
		e.access(storeW, x, at)
	case ir.Store:
		e.access(storeQ, x, at)
	case ir.StorePiece:
		if in.Aux == 4 {
			e.access(storeQ, x, at)
		} else {
			e.op(st1Lane|laneBits(in.Lane()), x, e.resolve(at), 0)
		}
	}
}

// laneBits names a word in ld1Lane and st1Lane.
func laneBits(lane int) uint32 { return uint32(lane/2<<30 | lane%2<<12) }

func (e *emitter) loadPiece(in *ir.Inst, d, into uint8, at address) {
	if in.Lane() == 0 {
		e.access([...]transfer{1: loadS, 2: loadD, 4: loadQ}[in.Aux], d, at)
		return
	}
	e.move(d, into)
	if in.Aux == 2 {
		e.op(ld1High, d, e.resolve(at), 0)
	} else {
		e.op(ld1Lane|laneBits(in.Lane()), d, e.resolve(at), 0)
	}
}
