// Package interp runs a vector program in portable Go, one operation at a time
// over all of its lanes.
package interp

import (
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir/ir"
)

// Code is a program ready to run. It is never changed, so goroutines may share it.
type Code struct {
	steps     []step
	constants []vector
	operands  []int32 // of the steps that have more than fit in them
	lanes     int
	registers [numFiles]int
}

// A step is an instruction whose values have been given registers. A vector
// register is named by its offset in bytes, and a constant by its offset's
// complement. Scalar register 0 is always zero.
type step struct {
	op         ir.Op
	aux        uint8
	d, a, b, c int32
	e          int32 // a fourth argument, an index into operands, or where to jump
	imm        int64
}

// Steps that are not instructions.
const (
	copyVector = ir.NumOps + iota
	copyScalar
	jumpIf
	jump
	gather4
)

// The register files. A mask is a scalar with a bit for each lane.
const (
	vectorFile = iota
	scalarFile
	pointerFile
	numFiles
)

var fileOf = [...]int{ir.Void: -1, ir.Vector: vectorFile, ir.Mask: scalarFile, ir.Scalar: scalarFile, ir.Pointer: pointerFile}

type compiler struct {
	*Code
	p       *ir.Program
	live    *ir.Liveness
	reg     []int32
	spare   [numFiles]int32
	waiting map[ir.Value][]int // the jumps to just after each instruction
}

// Compile prepares a clean program.
func Compile(p *ir.Program) *Code {
	c := compiler{Code: &Code{lanes: p.Lanes}, p: p, live: p.Liveness(), waiting: map[ir.Value][]int{}}
	c.assignRegisters()
	var heads []int32
	for v := ir.Argument; int(v) < len(p.Insts); v++ {
		switch in := &p.Insts[v]; in.Op {
		case ir.Phi, ir.ConstV, ir.Iota:
		case ir.If:
			c.wait(c.live.Partner[v], c.branch(in, ir.Cond(in.Aux).Not()))
		case ir.Else:
			c.moves(v)
			if end := c.live.Partner[v]; end > v+1 || len(p.Edge(end)) > 0 {
				c.wait(end, c.add(step{op: jump}))
			}
		case ir.EndIf:
			c.moves(v)
		case ir.Loop:
			c.moves(v)
			heads = append(heads, int32(len(c.steps)))
		case ir.Break:
			c.leave(v)
		case ir.EndLoop:
			c.moves(v)
			c.add(step{op: jump, e: heads[len(heads)-1]})
			heads = heads[:len(heads)-1]
		case ir.Gather:
			v += c.gather(v) - 1
		default:
			c.add(c.translate(v))
		}
		for _, from := range c.waiting[v] {
			c.steps[from].e = int32(len(c.steps))
		}
	}
	return c.Code
}

func (c *compiler) assignRegisters() {
	c.reg = make([]int32, len(c.p.Insts))
	for file, scale := range [numFiles]int32{int32(vectorSize), 1, 1} {
		wants := func(v ir.Value) bool {
			in := &c.p.Insts[v]
			return fileOf[in.Type] == file && in.Op != ir.ConstV && in.Op != ir.Iota
		}
		slots, n := c.live.Slots(wants)
		for v, slot := range slots {
			if wants(ir.Value(v)) {
				c.reg[v] = (slot + 1) * scale
			}
		}
		c.spare[file], c.registers[file] = int32(n+1)*scale, n+2
	}
	for v, in := range c.p.Insts {
		if in.Op != ir.ConstV && in.Op != ir.Iota {
			continue
		}
		var k vector
		for i := range k {
			k[i] = uint32(in.Imm) + uint32(i)*uint32(bit(in.Op == ir.Iota))
		}
		c.reg[v] = ^int32(len(c.constants) * vectorSize)
		c.constants = append(c.constants, k)
	}
}

func (c *compiler) add(s step) int {
	c.steps = append(c.steps, s)
	return len(c.steps) - 1
}

func (c *compiler) wait(target ir.Value, from int) {
	c.waiting[target] = append(c.waiting[target], from)
}

func (c *compiler) translate(v ir.Value) step {
	in := &c.p.Insts[v]
	r := func(i int) int32 { return c.reg[in.Args[i]] }
	s := step{op: in.Op, aux: in.Aux, imm: in.Imm, d: c.reg[v], a: r(0), b: r(1), c: r(2), e: r(3)}
	if in.Op == ir.Scatter || in.Op == ir.StoreRecords {
		s.e = int32(len(c.operands))
		c.operands = append(c.operands, r(3), r(4), r(5), r(6))
	}
	return s
}

// gather translates the Gather at v, along with the next three if they fetch
// the next words, and returns how many it took.
func (c *compiler) gather(v ir.Value) ir.Value {
	s, first := c.translate(v), &c.p.Insts[v]
	for i := ir.Value(1); i < 4; i++ {
		// A clean program does not end with a load, so v+i is in range.
		if in := &c.p.Insts[v+i]; in.Op != ir.Gather || in.Args != first.Args || in.Imm != first.Imm+4*int64(i) {
			c.add(s)
			return 1
		}
	}
	s.op, s.e = gather4, int32(len(c.operands))
	c.operands = append(c.operands, c.reg[v:v+4]...)
	c.add(s)
	return 4
}

func (c *compiler) branch(in *ir.Inst, cond ir.Cond) int {
	return c.add(step{op: jumpIf, aux: uint8(cond), a: c.reg[in.Args[0]], b: c.reg[in.Args[1]]})
}

// leave translates a Break.
func (c *compiler) leave(v ir.Value) {
	in, end := &c.p.Insts[v], c.live.Partner[v]
	cond := ir.Cond(in.Aux)
	if len(c.p.Edge(v)) == 0 {
		c.wait(end, c.branch(in, cond))
		return
	}
	if cond != ir.Always {
		c.wait(v, c.branch(in, cond.Not()))
	}
	c.moves(v)
	c.wait(end, c.add(step{op: jump}))
}

func (c *compiler) moves(v ir.Value) {
	for file, op := range [...]ir.Op{vectorFile: copyVector, scalarFile: copyScalar} {
		var copies []ir.Copy[int32]
		for _, m := range c.p.Edge(v) {
			if fileOf[c.p.Insts[m.Phi].Type] == file {
				copies = append(copies, ir.Copy[int32]{To: c.reg[m.Phi], From: c.reg[m.Src]})
			}
		}
		for _, m := range ir.Sequence(copies, c.spare[file]) {
			c.add(step{op: op, d: m.To, a: m.From})
		}
	}
}
