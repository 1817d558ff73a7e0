package x86

import (
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir/ir"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir/regalloc"
)

func address(in *ir.Inst, base, index value) operand {
	at := memory(base.Reg, int32(in.Imm))
	if index.Kind != regalloc.Absent {
		at.index = index.Reg
	}
	return at
}

func (e *emitter) load(in *ir.Inst, d uint8, args *arguments) {
	switch at := address(in, args[0], args[1]); in.Op {
	case ir.LoadP:
		e.legacy(mov, d, at)
	case ir.LoadS:
		e.legacy(movsxd, d, at)
	case ir.Load:
		e.fetch(d, at)
	case ir.LoadSplat:
		e.fetch(d, at.broadcast())
	case ir.Permute:
		e.vector(vpermps, e.length, d, args[2].Reg, at)
	case ir.Row:
		e.row(in, d, at, args[2])
	}
}

func (e *emitter) store(in *ir.Inst, args *arguments) {
	switch at, x := address(in, args[0], args[1]), args[2].Reg; in.Op {
	case ir.StoreS:
		e.legacy(store32, x, at)
	case ir.Store:
		e.vector(vmovupsStore, e.length, x, 0, at)
	case ir.StoreMasked:
		e.evex(vmovupsStore, zmm, writeMask(args[3].Reg), x, 0, at)
	case ir.StorePiece:
		e.storePiece(in, at, args[2], args[3])
	}
}

// laneAddress returns at plus one lane of the spilled offsets.
func (e *emitter) laneAddress(at operand, offsets value, lane, words int) operand {
	e.legacy(mov32, rax, memory(rsi, offsets.Offset+4*int32(lane)))
	return at.plus(rax).sized(4 * words)
}

func (e *emitter) row(in *ir.Inst, d uint8, at operand, offsets value) {
	words, part := int(in.Aux), int(in.Imm>>32)
	piece := func(i int) operand { return e.laneAddress(at, offsets, ir.RowLane(words, part, i), words) }
	switch words {
	case 8:
		e.vector(vmovups, ymm, d, 0, piece(0))
		e.vector(vinsertf32x8, zmm, d, d, piece(1), 1)
		return
	case 4:
		e.vector(vmovups, xmm, d, 0, piece(0))
		for q := 1; q < e.length/xmm; q++ {
			e.vector(vinsertf128, e.reach(q), d, d, piece(q), byte(q))
		}
		return
	}
	for q, to := 0, d; q < e.length/xmm; q, to = q+1, vtemp {
		if words == 2 {
			e.vector(vmovq, xmm, to, 0, piece(2*q))
			e.vector(vmovhps, xmm, to, to, piece(2*q+1))
		} else {
			e.vector(vmovd, xmm, to, 0, piece(4*q))
			for i := 1; i < 4; i++ {
				e.vector(vpinsrd, xmm, to, to, piece(4*q+i), byte(i))
			}
		}
		if q > 0 {
			e.vector(vinsertf128, e.reach(q), d, d, register(vtemp), byte(q))
		}
	}
}

// reach returns the length of the shortest vector that has quad q, above the first.
func (e *emitter) reach(q int) int { return min(ymm*q, zmm) }

func (e *emitter) storePiece(in *ir.Inst, at operand, offsets, x value) {
	lane := int(in.Imm >> 32)
	at = e.laneAddress(at, offsets, lane, int(in.Aux))
	switch q := lane / 4; {
	case in.Aux == 1:
		e.vex(vmovd, xmm, vtemp, 0, memory(rsi, x.Offset+4*int32(lane)))
		e.vex(vmovdStore, xmm, vtemp, 0, at)
	case q == 0:
		e.vector(vmovupsStore, xmm, x.Reg, 0, at)
	default:
		e.vector(vextractf128, e.reach(q), x.Reg, 0, at, byte(q))
	}
}
