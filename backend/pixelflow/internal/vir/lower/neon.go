package lower

import (
	"math"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir/ir"
)

// neonArithmetic spells out the operations whose NEON instruction is missing, or
// treats NaN or overflow in its own way. It returns None for the rest.
func (l *lowerer) neonArithmetic(in ir.Inst) ir.Value {
	switch a, b, c := in.Args[0], in.Args[1], in.Args[2]; in.Op {
	case ir.MinF:
		return l.op(ir.Select, l.op(ir.LtF, a, b), a, b)
	case ir.MaxF:
		return l.op(ir.Select, l.op(ir.LtF, b, a), a, b)
	case ir.NeF:
		return l.op(ir.NotM, l.op(ir.EqF, a, b))
	case ir.MulSub:
		return l.op(ir.MulAdd, a, b, l.op(ir.Xor, c, l.constant(math.MinInt32)))
	case ir.Trunc, ir.RoundInt:
		fits := l.op(ir.LtF, a, l.constant(int32(math.Float32bits(1<<31))))
		return l.op(ir.Select, fits, l.to.Append(in), l.constant(math.MinInt32))
	case ir.ShlV:
		return l.to.Append(ir.NewInst(ir.ShlV, 0, a, l.op(ir.MinU, b, l.constant(32))))
	case ir.ShrV: // a negative count shifts right
		return l.to.Append(ir.NewInst(ir.ShlV, 0, a, l.op(ir.SubI, l.constant(0), l.op(ir.MinU, b, l.constant(32)))))
	case ir.Permute:
		return l.op(ir.Shuffle, l.byteIndex(c, neon), l.to.Append(ir.NewInst(ir.Load, in.Imm, a, b)))
	}
	return ir.None
}

// byteIndex turns indices of words, modulo n, into those of their bytes.
func (l *lowerer) byteIndex(words ir.Value, n int32) ir.Value {
	spread := l.share(ir.MulI, 0, l.share(ir.And, 0, words, l.constant(n-1)), l.constant(0x04040404))
	return l.share(ir.AddI, 0, spread, l.constant(0x03020100))
}
