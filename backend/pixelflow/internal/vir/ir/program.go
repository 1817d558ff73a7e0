// Package ir holds the data that the stages of package vir hand to each other:
// a list of instructions in static single assignment form, with structured
// control. It also has the analyses that the interpreter and the native back
// ends share.
package ir

import (
	"fmt"
	"strings"
)

// A Value names an instruction, and its result, by its index.
type Value int32

// Every program starts with these two instructions.
const (
	None     Value = iota // an absent argument
	Argument              // the kernel's pointer
)

// MaxArgs is the most arguments that an instruction has.
const MaxArgs = 7

// An Inst is one instruction. Equal instructions without effects have equal
// results, so an Inst is its own key when expressions are shared.
type Inst struct {
	Imm   int64
	Args  [MaxArgs]Value
	Op    Op
	Type  Type
	Aux   uint8
	Fixed bool // the memory read does not change during a run
}

// NewInst returns an instruction with the result type of its operation.
func NewInst(op Op, imm int64, args ...Value) Inst {
	in := Inst{Op: op, Type: op.Result(), Imm: imm}
	copy(in.Args[:], args)
	return in
}

// IsConst reports whether every lane of the result is Imm.
func (in *Inst) IsConst() bool { return in.Op == ConstV || in.Op == ConstM || in.Op == ConstS }

// Floats reports whether the result can be had anywhere in the program by one
// instruction that needs only the kernel's argument. It is never spilled.
func (in *Inst) Floats() bool {
	switch in.Op {
	case ConstV, ConstM, ConstS, Iota:
		return true
	case LoadP, LoadS, LoadSplat:
		return in.Fixed && in.Args[0] == Argument && in.Args[1] == None
	}
	return false
}

// Disp returns the displacement of a memory operation.
func (in *Inst) Disp() int32 { return int32(in.Imm) }

// Lane returns the first lane of a LoadPiece or StorePiece.
func (in *Inst) Lane() int { return int(in.Imm >> 32) }

// A Move gives a Phi its value.
type Move struct{ Phi, Src Value }

// An Edge is the moves that happen, all at once, as control passes from an Else
// or EndIf to the phis after the EndIf, from a Loop or EndLoop to those after
// the Loop, or from a Break to those after the EndLoop.
type Edge []Move

// A Program is a kernel. A value is used only inside the body that made it;
// phis carry values out.
type Program struct {
	Lanes int
	Insts []Inst
	Edges []Edge
}

// NewProgram returns a program that does nothing.
func NewProgram(lanes int) *Program {
	return &Program{Lanes: lanes, Insts: []Inst{{}, NewInst(Arg, 0)}, Edges: []Edge{nil}}
}

// Append adds an instruction and returns its value.
func (p *Program) Append(in Inst) Value {
	p.Insts = append(p.Insts, in)
	return Value(len(p.Insts) - 1)
}

// Edge returns the moves of the instruction v; only control has any.
func (p *Program) Edge(v Value) Edge {
	if in := &p.Insts[v]; in.Op.IsControl() {
		return p.Edges[in.Imm]
	}
	return nil
}

// String lists the program, an instruction a line.
func (p *Program) String() string {
	var s strings.Builder
	depth := 0
	for v := Argument; int(v) < len(p.Insts); v++ {
		op := p.Insts[v].Op
		if op == Else || op == EndIf || op == EndLoop {
			depth--
		}
		fmt.Fprintf(&s, "%s%s\n", strings.Repeat("  ", depth), p.format(v))
		if op == If || op == Else || op == Loop {
			depth++
		}
	}
	return s.String()
}

func (p *Program) format(v Value) string {
	in := &p.Insts[v]
	s := in.Op.String()
	if in.Type != Void {
		s = fmt.Sprintf("v%d = %s", v, s)
	}
	switch {
	case in.Op == If || in.Op == Break || in.Op == Compare:
		s += "." + Cond(in.Aux).String()
	case in.Aux != 0:
		s += fmt.Sprintf(".%d", in.Aux)
	case in.Fixed:
		s += ".const"
	}
	for _, a := range in.Args {
		if a != None {
			s += fmt.Sprintf(" v%d", a)
		}
	}
	switch {
	case in.Op == ConstV:
		s += fmt.Sprintf(" %#x", uint32(in.Imm))
	case in.IsConst() || in.Imm != 0 && !in.Op.IsControl():
		s += fmt.Sprintf(" %d", in.Imm)
	}
	for _, m := range p.Edge(v) {
		s += fmt.Sprintf(" v%d<-v%d", m.Phi, m.Src)
	}
	return s
}
