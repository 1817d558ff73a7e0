// Package neon turns a lowered program into AArch64 machine code.
//
// The code gets its argument in X0 and its scratch memory in X1. It may
// overwrite every register but X18, X28 to X30 and the stack pointer.
package neon

import (
	"encoding/binary"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir/ir"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir/native"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir/regalloc"
)

// The registers that have a job.
const (
	argument = 0
	frame    = 1
	copyTemp = 15 // for the allocator
	addrTemp = 16
	dispTemp = 17
	zero     = 31

	table = 28 // the first of the four vectors that hold a table
	vtemp = 31
)

// nearReach is how many bytes a conditional branch or a literal load can span.
const nearReach = 1 << 20

type (
	value     = regalloc.Operand
	arguments = [ir.MaxArgs]value
)

type emitter struct {
	code   []uint32
	pool   native.Pool
	labels map[regalloc.Label]int
	jumps  []jump
	far    bool // the code is too long for a conditional branch to span
}

type jump struct {
	at int
	to regalloc.Label
}

// Compile returns the code for a program of 4 lanes.
func Compile(p *ir.Program) native.Image {
	m := &regalloc.Machine{Argument: argument, VectorSize: 16, Place: place, Overwrites: overwrites}
	m.Registers[regalloc.General] = 0x0ff8_7ffc
	m.Temp[regalloc.General] = copyTemp
	m.Registers[regalloc.Vector] = 1<<table - 1
	m.Temp[regalloc.Vector] = vtemp
	plan := regalloc.Allocate(p, m)
	var e *emitter
	for _, far := range [...]bool{false, true} {
		e = &emitter{labels: map[regalloc.Label]int{}, far: far}
		plan.Emit(e)
		if 4*len(e.code) < nearReach {
			break
		}
	}
	for _, j := range e.jumps {
		if distance := uint32(e.labels[j.to] - j.at); e.code[j.at] == branch {
			e.code[j.at] |= distance & (1<<26 - 1)
		} else {
			e.code[j.at] |= distance & (1<<19 - 1) << 5
		}
	}
	code := make([]byte, 0, 4*len(e.code))
	for _, word := range e.code {
		code = binary.LittleEndian.AppendUint32(code, word)
	}
	return e.pool.Image(code, plan.FrameSize)
}

func place(in *ir.Inst, i int, arg *ir.Inst) regalloc.Place {
	switch in.Op {
	case ir.AddS, ir.Compare, ir.If, ir.Break:
		if i == 1 && arg.IsConst() && arg.Imm > -1<<12 && arg.Imm < 1<<12 {
			return regalloc.AtHome
		}
	}
	return regalloc.InRegister
}

func overwrites(in *ir.Inst) uint8 {
	switch in.Op {
	case ir.MulAdd, ir.NegMulAdd, ir.LoadPiece:
		return 0b100
	case ir.Select:
		return 0b111
	}
	return 0
}

// op writes an instruction with registers in the usual fields.
func (e *emitter) op(opcode uint32, d, n, m uint8) {
	e.code = append(e.code, opcode|uint32(m)<<16|uint32(n)<<5|uint32(d))
}

// Do implements regalloc.Emitter.
func (e *emitter) Do(in *ir.Inst, result value, args *arguments) {
	switch {
	case in.Op.Reads():
		e.load(in, result.Reg, args)
	case in.Op.Writes():
		e.store(in, args)
	case result.Class == regalloc.General:
		e.scalar(in, result.Reg, args[0].Reg, args[1])
	default:
		e.vector(in, result.Reg, args[0].Reg, args[1].Reg, args[2].Reg)
	}
}

// Copy implements regalloc.Emitter.
func (e *emitter) Copy(to, from value) {
	load, store := loadQ, storeQ
	if to.Class == regalloc.General {
		load, store = loadX, storeX
	}
	switch {
	case to.Kind == regalloc.Slot:
		e.access(store, from.Reg, address{base: frame, index: zero, disp: to.Offset})
	case from.Kind == regalloc.Slot:
		e.access(load, to.Reg, address{base: frame, index: zero, disp: from.Offset})
	case from.Kind == regalloc.Floating:
		e.materialise(to.Reg, from.Inst)
	case to.Class == regalloc.General:
		e.op(orrX, to.Reg, zero, from.Reg)
	default:
		e.move(to.Reg, from.Reg)
	}
}

func (e *emitter) materialise(d uint8, in *ir.Inst) {
	switch {
	case in.Op == ir.ConstS:
		e.immediate(d, in.Imm)
	case in.Op == ir.Iota:
		e.literal(d, e.pool.Words(4, uint32(in.Imm), 1))
	case in.Op != ir.ConstV:
		e.load(in, d, &arguments{{Kind: regalloc.Register, Reg: argument}})
	case in.Imm == 0:
		e.op(moviZero, d, 0, 0)
	default:
		e.literal(d, e.pool.Words(4, uint32(in.Imm), 0))
	}
}

// Branch implements regalloc.Emitter.
func (e *emitter) Branch(cond ir.Cond, a, b value, to regalloc.Label) {
	word := uint32(branch)
	if cond != ir.Always {
		e.compare(a.Reg, b)
		if e.far {
			e.code = append(e.code, branchIf|2<<5|conditionCodes[cond.Not()])
		} else {
			word = branchIf | conditionCodes[cond]
		}
	}
	e.jumps = append(e.jumps, jump{len(e.code), to})
	e.code = append(e.code, word)
}

// Mark implements regalloc.Emitter.
func (e *emitter) Mark(l regalloc.Label) { e.labels[l] = len(e.code) }

// Return implements regalloc.Emitter.
func (e *emitter) Return() { e.code = append(e.code, ret) }
