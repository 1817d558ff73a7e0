// Package x86 turns a lowered program into AVX2 or AVX-512 machine code.
//
// The code gets its argument in RDI and its scratch memory in RSI. It may
// overwrite every register but RSP and RBP.
package x86

import (
	"encoding/binary"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir/ir"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir/native"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir/regalloc"
)

// The general registers that have a job.
const (
	rax = 0 // the temporary
	rsp = 4
	rbp = 5
	rsi = 6
	rdi = 7
)

// vtemp is the vector temporary: a low one, for the short encodings.
const vtemp = 0

type (
	value     = regalloc.Operand
	arguments = [ir.MaxArgs]value
)

type emitter struct {
	encoder
	length      int // of a vector
	arithmetics *[ir.NumOps]arithmetic
	pool        native.Pool
	labels      map[regalloc.Label]int
	jumps       []jump
}

// A jump is a displacement that ends at an offset in the code.
type jump struct {
	end int
	to  regalloc.Label
}

// Compile returns the code for a program of 8 or 16 lanes.
func Compile(p *ir.Program) native.Image {
	e := &emitter{length: 4 * p.Lanes, arithmetics: &arithmetics, labels: map[regalloc.Label]int{}}
	m := &regalloc.Machine{Argument: rdi, VectorSize: e.length, Place: e.place, Overwrites: e.overwrites}
	m.Registers[regalloc.General] = 0xffff &^ (1<<rax | 1<<rsp | 1<<rbp | 1<<rsi | 1<<rdi)
	m.Registers[regalloc.Vector] = 0xffff_fffe
	m.Registers[regalloc.Mask] = 0xfe
	if e.length == ymm {
		m.Registers[regalloc.Vector] &= 0xffff
		e.arithmetics = &narrowArithmetics
	}
	plan := regalloc.Allocate(p, m)
	plan.Emit(e)
	for _, j := range e.jumps {
		binary.LittleEndian.PutUint32(e.code[j.end-4:], uint32(e.labels[j.to]-j.end))
	}
	return e.pool.Image(e.code, plan.FrameSize)
}

func (e *emitter) place(in *ir.Inst, i int, arg *ir.Inst) regalloc.Place {
	switch {
	case arg.Type == ir.Scalar:
		return scalarPlace(in, i, arg)
	case arg.Type != ir.Vector:
		return regalloc.InRegister
	case in.Op == ir.Lanes:
		return regalloc.AtHome
	case in.Op == ir.Select && i == 2 && arg.IsConst() && arg.Imm == 0 && e.length == zmm:
		return regalloc.AtHome
	case arg.Op == ir.LoadSplat && arg.Floats() && (e.length == ymm || e.arithmetics[in.Op].noBroadcast):
		return regalloc.InRegister
	case e.takesMemory(in.Op, i):
		return regalloc.Anywhere
	}
	return regalloc.InRegister
}

// takesMemory reports whether argument i of a vector operation can be a memory operand.
func (e *emitter) takesMemory(op ir.Op, i int) bool {
	switch e.arithmetics[op].shape {
	case unary, fused, compared:
		return true
	case binaryOp:
		return i == 1 || op.Commutes()
	case reversed:
		return i == 0
	case shifted:
		return e.length == zmm
	}
	return op == ir.Select && i == 1 || op == ir.Logic3
}

func (e *emitter) overwrites(in *ir.Inst) uint8 {
	switch {
	case e.arithmetics[in.Op].shape == fused || in.Op == ir.Logic3:
		return 0b111
	case in.Type != ir.Scalar || in.Op < ir.SubS || in.Op > ir.SarS:
		return 0
	case in.Op.Commutes():
		return 0b11
	}
	return 0b1
}

// Do implements regalloc.Emitter.
func (e *emitter) Do(in *ir.Inst, result value, args *arguments) {
	switch {
	case in.Op.Reads():
		e.load(in, result.Reg, args)
	case in.Op.Writes():
		e.store(in, args)
	case e.arithmetics[in.Op].shape != special:
		e.arithmetic(in, result.Reg, args)
	case result.Class == regalloc.General:
		e.scalar(in, result, args[0], args[1])
	default:
		e.special(in, result.Reg, args)
	}
}

// operand returns a register or slot as an operand.
func (e *emitter) operand(v value) operand {
	if v.Kind == regalloc.Register {
		return register(v.Reg)
	}
	return memory(rsi, v.Offset)
}

// Copy implements regalloc.Emitter.
func (e *emitter) Copy(to, from value) {
	switch {
	case to == from:
	case to.Class == regalloc.General:
		e.copyScalar(to, from)
	case to.Class == regalloc.Mask:
		e.copyMask(to, from)
	case to.Kind == regalloc.Slot:
		e.vector(vmovupsStore, e.length, from.Reg, 0, e.operand(to))
	case from.Kind == regalloc.Floating && from.Inst.IsConst() && from.Inst.Imm == 0:
		e.vector(vpxor, xmm, to.Reg, to.Reg, register(to.Reg))
	default:
		e.fetch(to.Reg, e.source(from, true))
	}
}

func (e *emitter) copyMask(to, from value) {
	switch {
	case to.Kind == regalloc.Slot:
		e.vex(kmovwStore, xmm, from.Reg, 0, e.operand(to))
	case from.Kind != regalloc.Floating:
		e.vex(kmovw, xmm, to.Reg, 0, e.operand(from))
	case from.Inst.Imm == 0:
		e.vex(kxorw, ymm, to.Reg, 0, register(0))
	default:
		e.vex(kxnorw, ymm, to.Reg, 0, register(0))
	}
}

// Branch implements regalloc.Emitter.
func (e *emitter) Branch(cond ir.Cond, a, b value, to regalloc.Label) {
	short, long := []byte{0xeb}, []byte{0xe9}
	if cond != ir.Always {
		e.compare(a, b)
		short = []byte{0x70 | conditionCodes[cond]}
		long = []byte{0x0f, 0x80 | conditionCodes[cond]}
	}
	if target, ok := e.labels[to]; ok && fitsInt8(int32(target-len(e.code)-2)) {
		e.bytes(short[0], byte(target-len(e.code)-2))
		return
	}
	e.bytes(long...)
	e.int32(0)
	e.jumps = append(e.jumps, jump{len(e.code), to})
}

// Mark implements regalloc.Emitter.
func (e *emitter) Mark(l regalloc.Label) { e.labels[l] = len(e.code) }

// Return implements regalloc.Emitter. Go's own float code is SSE, which is slow
// until the upper halves have been cleared.
func (e *emitter) Return() {
	e.bytes(0xc5, 0xf8, 0x77) // vzeroupper
	e.bytes(0xc3)
}
