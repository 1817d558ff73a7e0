package lower

import "github.com/reprise3d/reprise/backend/pixelflow/internal/vir/ir"

// near is how many instructions apart two may be and still count as neighbours:
// moving one to the other then holds no register for long.
const near = 24

func countUses(p *ir.Program) []int32 {
	uses := make([]int32, len(p.Insts))
	for v := range p.Insts {
		p.EachUse(ir.Value(v), func(a ir.Value) { uses[a]++ })
	}
	return uses
}

// absorbable returns argument i of v if it is a neighbour that nothing else uses.
func (l *lowerer) absorbable(v ir.Value, i int) (ir.Inst, bool) {
	a := l.from.Insts[v].Args[i]
	return l.to.Insts[l.renamed[a]], l.uses[a] == 1 && a > l.lastControl && v-a < near
}

// combine merges the instruction v with one of its arguments, where AVX-512 has
// an instruction for the two. Otherwise it returns in.
func (l *lowerer) combine(v ir.Value, in ir.Inst) ir.Inst {
	if in.Op != ir.AndM && !isLogic(in.Op) {
		return in
	}
	for _, i := range [...]int{1, 0} {
		switch inner, ok := l.absorbable(v, i); {
		case !ok:
		case in.Op == ir.AndM && inner.Op >= ir.LtF && inner.Op <= ir.NeI && inner.Args[2] == ir.None:
			inner.Args[2] = in.Args[1-i]
			return inner
		case isLogic(in.Op) && isLogic(inner.Op):
			const a, b, c = 0xf0, 0xcc, 0xaa // the columns of a truth table
			tables := [2]uint8{c, c}
			tables[i] = logic(inner.Op, a, b)
			return ir.NewInst(ir.Logic3, int64(logic(in.Op, tables[0], tables[1])), inner.Args[0], inner.Args[1], in.Args[1-i])
		}
	}
	return in
}

func isLogic(op ir.Op) bool { return op >= ir.And && op <= ir.AndNot }

func logic(op ir.Op, a, b uint8) uint8 {
	return [...]uint8{a & b, a | b, a ^ b, a &^ b}[op-ir.And]
}

// refresh returns the value v of the source for use here. A splat of constant
// memory is loaded again if it is no longer near, which beats spilling it; but
// not inside a loop that it was loaded before, where it may get a register.
func (l *lowerer) refresh(v ir.Value) ir.Value {
	in := &l.from.Insts[v]
	if in.Op != ir.LoadSplat || !in.Fixed || in.Floats() || len(l.loops) > 0 && v < l.loops[len(l.loops)-1] {
		return l.renamed[v]
	}
	load := l.to.Insts[l.renamed[v]]
	if latest, ok := l.shared[load]; !ok || len(l.to.Insts)-int(latest) > near {
		l.shared[load] = l.to.Append(load)
	}
	return l.shared[load]
}
