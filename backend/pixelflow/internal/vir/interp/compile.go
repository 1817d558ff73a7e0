// Package interp runs a vector program in portable Go, one operation at a time
// over all of its lanes.
package interp

import (
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir/ir"
)

// Code is a program ready to run. It is never changed, so goroutines may share it.
type Code struct {
	steps     []step
	operands  []int32 // of the steps that have more than fit in them
	lanes     int
	registers [numFiles]int
}

// A step is an instruction whose values have been given registers. A vector
// register is named by its offset in bytes. Scalar register 0 is always zero.
type step struct {
	loop       loop
	imm        int64
	d, a, b, c int32
	e          int32 // a fourth argument, an index into operands, or where to jump
	size       int16 // the bytes of the result to write
	op         ir.Op
	aux        uint8
}

// Steps that are not instructions.
const (
	vectorLoop = ir.NumOps + iota
	maskLoop
	spread // from the first lane to the rest
	copyVector
	copyScalar
	jumpIf
	gatherWords
)

// The register files. A mask is a scalar with a bit for each lane.
const (
	vectorFile = iota
	scalarFile
	pointerFile
	numFiles
)

// argumentRegister is the first pointer register to be given out.
const argumentRegister = 1

var fileOf = [...]int{ir.Void: -1, ir.Vector: vectorFile, ir.Mask: scalarFile, ir.Scalar: scalarFile, ir.Pointer: pointerFile}

type compiler struct {
	*Code
	p       *ir.Program
	live    *ir.Liveness
	forms   []form
	reg     []int32
	spare   [numFiles]int32
	waiting map[ir.Value][]int // the jumps to just after each instruction
}

// Compile prepares a clean program.
func Compile(p *ir.Program) *Code {
	c := compiler{Code: &Code{lanes: p.Lanes}, p: p, live: p.Liveness(), waiting: map[ir.Value][]int{}}
	c.chooseForms()
	c.assignRegisters()
	var heads []int32
	for v := ir.Argument + 1; int(v) < len(p.Insts); v++ {
		switch in := &p.Insts[v]; in.Op {
		case ir.Phi, ir.Prefetch:
		case ir.If:
			c.wait(c.live.Partner[v], c.branch(in, ir.Cond(in.Aux).Not()))
		case ir.Else:
			c.moves(v)
			if end := c.live.Partner[v]; end > v+1 || len(p.Edge(end)) > 0 {
				c.wait(end, c.add(step{op: jumpIf, aux: uint8(ir.Always)}))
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
			c.add(step{op: jumpIf, aux: uint8(ir.Always), e: heads[len(heads)-1]})
			heads = heads[:len(heads)-1]
		case ir.Gather:
			v += c.gather(v) - 1
		default:
			c.instruction(v)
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
		wants := func(v ir.Value) bool { return fileOf[c.p.Insts[v].Type] == file }
		slots, n := c.live.Slots(wants)
		for v, slot := range slots {
			if wants(ir.Value(v)) {
				c.reg[v] = (slot + 1) * scale
			}
		}
		c.spare[file] = int32(n+1) * scale
		c.registers[file] = n + 2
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

func (c *compiler) instruction(v ir.Value) {
	s := c.translate(v)
	form := c.forms[v]
	in := &c.p.Insts[v]
	whole := int16(max(4*c.lanes, blockSize))
	s.size = whole
	if form.uniform && !form.whole {
		s.size = int16(blockSize)
	}
	if loops, shift := loopsOf(in); loops != nil {
		s.op = vectorLoop
		s.loop = loops[form.version]
		s.imm = int64(shift)
		if form.swap {
			s.a, s.b = s.b, s.a
		}
		if in.Type == ir.Mask {
			s.op = maskLoop
		} else if form.uniform && form.whole {
			s.size = int16(blockSize)
			c.add(s)
			s = step{op: spread, d: s.d, size: whole}
		}
	}
	c.add(s)
}

// gather translates the Gather at v, along with up to three more that fetch the
// next words, and returns how many it took.
func (c *compiler) gather(v ir.Value) (n ir.Value) {
	s := c.translate(v)
	first := &c.p.Insts[v]
	for n = 1; n < 4; n++ {
		// A clean program does not end with a load, so v+n is in range.
		if in := &c.p.Insts[v+n]; in.Op != ir.Gather || in.Args != first.Args || in.Imm != first.Imm+4*int64(n) {
			break
		}
	}
	s.op = gatherWords
	s.aux = uint8(n)
	s.e = int32(len(c.operands))
	for i := range ir.Value(4) {
		c.operands = append(c.operands, c.reg[v+min(i, n-1)])
	}
	c.add(s)
	return n
}

func (c *compiler) branch(in *ir.Inst, cond ir.Cond) int {
	return c.add(step{op: jumpIf, aux: uint8(cond), a: c.reg[in.Args[0]], b: c.reg[in.Args[1]]})
}

// leave translates a Break.
func (c *compiler) leave(v ir.Value) {
	in := &c.p.Insts[v]
	end := c.live.Partner[v]
	cond := ir.Cond(in.Aux)
	if len(c.p.Edge(v)) == 0 {
		c.wait(end, c.branch(in, cond))
		return
	}
	if cond != ir.Always {
		c.wait(v, c.branch(in, cond.Not()))
	}
	c.moves(v)
	c.wait(end, c.add(step{op: jumpIf, aux: uint8(ir.Always)}))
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
