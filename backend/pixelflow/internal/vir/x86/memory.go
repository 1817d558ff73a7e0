package x86

import (
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir/ir"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir/regalloc"
)

func address(in *ir.Inst, base, index value) operand {
	at := memory(base.Reg, in.Disp())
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
	case ir.LoadPiece:
		e.loadPiece(in, d, args[2].Reg, at.sized(4*int(in.Aux)))
	}
}

func (e *emitter) store(in *ir.Inst, args *arguments) {
	switch at, x := address(in, args[0], args[1]), args[2].Reg; in.Op {
	case ir.Prefetch:
		e.legacy(prefetch, 1, at) // into every level
	case ir.StoreS:
		e.legacy(store32, x, at)
	case ir.Store:
		e.vector(vmovupsStore, e.length, x, 0, at)
	case ir.StoreMasked:
		e.evex(vmovupsStore, zmm, writeMask(args[3].Reg), x, 0, at)
	case ir.StorePiece:
		if q := in.Lane() / 4; q == 0 {
			e.vector(vmovupsStore, xmm, x, 0, at)
		} else {
			e.vector(vextractf128, reach(q), x, 0, at.sized(xmm), byte(q))
		}
	}
}

func (e *emitter) loadPiece(in *ir.Inst, d, into uint8, at operand) {
	switch lane := in.Lane(); {
	case lane == 0 && in.Aux == 1:
		e.vector(vmovd, xmm, d, 0, at)
	case lane == 0 && in.Aux == 2:
		e.vector(vmovq, xmm, d, 0, at)
	case lane == 0:
		e.vector(vmovups, int(at.size), d, 0, at)
	case in.Aux == 1:
		e.vector(vpinsrd, xmm, d, into, at, byte(lane))
	case in.Aux == 2:
		e.vector(vmovhps, xmm, d, into, at)
	case in.Aux == 4:
		e.vector(vinsertf128, reach(lane/4), d, into, at, byte(lane/4))
	default:
		e.vector(vinsertf32x8, zmm, d, into, at, 1)
	}
}

// reach returns the length of the shortest vector that has quad q, above the first.
func reach(q int) int { return min(ymm*q, zmm) }
