// Package regalloc gives the values of a lowered program machine registers, and
// drives an emitter through the result.
//
// It walks the program once. When registers run out, the value whose next use is
// furthest away loses its own (Belady's rule). Such a value is stored once,
// where it is made, so that its copy in memory is right on every path. At the
// head of a loop the allocator keeps as many of the loop's invariants as fit
// beside the loop's own values, after Braun and Hack, "Register Spilling and
// Live-Range Splitting for SSA-Form Programs", 2009.
package regalloc

import (
	"math"
	"math/bits"
	"slices"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir/ir"
)

// A Class is a kind of register.
type Class uint8

// The classes.
const (
	Vector Class = iota
	Mask
	General
	numClasses
)

// ClassOf returns the class that holds values of type t.
func ClassOf(t ir.Type) Class {
	return [...]Class{ir.Mask: Mask, ir.Scalar: General, ir.Pointer: General}[t]
}

// A Place says where an instruction can take an argument from.
type Place uint8

// The places.
const (
	InRegister Place = iota
	Anywhere         // a register or, for one argument of the instruction, its home
	AtHome           // its spill slot or, for a constant, the instruction itself
)

// A Machine describes an instruction set.
type Machine struct {
	Registers  [numClasses]uint32 // a bit for each that may be given out
	Temp       [numClasses]int8   // one that never is, for Emitter.Copy and the emitter's own use
	Argument   int8               // holds the kernel's argument throughout
	VectorSize int
	// Place says where argument i of in, which is arg, may be.
	Place func(in *ir.Inst, i int, arg *ir.Inst) Place
	// Overwrites returns a bit for each argument that in would like to
	// overwrite with its result, for want of a form that leaves them all.
	Overwrites func(in *ir.Inst) uint8
}

const home = -1 // in place of a register

// A state is the value in each register.
type state [numClasses][32]ir.Value

// A site is a value in a register, or at home.
type site struct {
	value ir.Value
	reg   int8
}

// An assignment is the registers of one instruction.
type assignment struct {
	result  int8
	args    [ir.MaxArgs]int8
	reloads uint8 // a bit for each argument that must first be fetched from home
}

// A Plan is a program with its registers.
type Plan struct {
	p       *ir.Program
	machine *Machine
	live    *ir.Liveness
	regs    []assignment
	edges   [][]ir.Copy[site] // parallel to p.Edges
	spilled []bool
	offset  []int32 // of each spill slot
	// FrameSize is the bytes of scratch memory that the code needs.
	FrameSize int
}

type allocator struct {
	*Plan
	at       ir.Value
	now      state
	used     [numClasses]uint32 // the registers that hold something now
	reg      []int8             // of each value now
	last     []int8             // the register that each value was given last
	feeds    []ir.Value         // a phi that each value goes to
	seen     []int32            // how many of each value's uses are behind
	pressure map[ir.Value][numClasses]int
	open     []*construct
	loop     *construct // the innermost
}

// Allocate plans the clean program p.
func Allocate(p *ir.Program, m *Machine) *Plan {
	n := len(p.Insts)
	a := allocator{
		Plan: &Plan{
			p: p, machine: m, live: p.Liveness(),
			regs: make([]assignment, n), edges: make([][]ir.Copy[site], len(p.Edges)), spilled: make([]bool, n),
		},
		reg: slices.Repeat([]int8{home}, n), last: slices.Repeat([]int8{home}, n),
		feeds: make([]ir.Value, n), seen: make([]int32, n),
	}
	a.reg[ir.Argument] = m.Argument
	for _, edge := range p.Edges {
		for _, m := range edge {
			if !p.Insts[m.Src].Floats() {
				a.feeds[m.Src] = m.Phi
			}
		}
	}
	a.measurePressure()
	for a.at = ir.Argument + 1; int(a.at) < n; a.at++ {
		switch in := &p.Insts[a.at]; {
		case in.Op.IsControl():
			a.control(in)
		case in.Op != ir.Phi && !in.Floats():
			a.instruction(in)
		}
	}
	a.layOutFrame()
	return a.Plan
}

func (p *Plan) class(v ir.Value) Class { return ClassOf(p.p.Insts[v].Type) }

func (a *allocator) free(c Class) uint32 { return a.machine.Registers[c] &^ a.used[c] }

func (a *allocator) bind(v ir.Value, r int8) {
	c := a.class(v)
	a.now[c][r] = v
	a.reg[v] = r
	a.last[v] = r
	a.used[c] |= 1 << r
}

func (a *allocator) release(v ir.Value) {
	if r, c := a.reg[v], a.class(v); r != home && v != ir.Argument {
		a.now[c][r] = ir.None
		a.reg[v] = home
		a.used[c] &^= 1 << r
	}
}

// spill makes sure that v can be had from its home.
func (a *allocator) spill(v ir.Value) { a.spilled[v] = !a.p.Insts[v].Floats() }

func (a *allocator) evict(v ir.Value) {
	a.spill(v)
	a.release(v)
}

const never = math.MaxInt32

// nextUse returns the first position after the current one that reads v.
func (a *allocator) nextUse(v ir.Value) ir.Value {
	uses := a.live.Uses(v)
	for ; int(a.seen[v]) < len(uses); a.seen[v]++ {
		if use := uses[a.seen[v]]; use > a.at {
			return use
		}
	}
	return never
}

// needless reports whether v's register is of no more use on this path.
func (a *allocator) needless(v ir.Value) bool {
	end := a.live.End[v]
	if end <= a.at {
		return true
	}
	next := a.nextUse(v)
	for _, c := range slices.Backward(a.open) {
		switch {
		case c.isLoop && v < c.start:
			// What was fetched during the loop is fetched again next time round.
			return next > c.end && !c.holds(a.class(v), v)
		case !c.isLoop && a.at < c.middle && next > c.middle && end <= c.end:
			return true // only the other branch uses it
		case next <= c.middle || next <= c.end && a.at >= c.middle:
			return false
		}
	}
	return false
}

// victim evicts the value that will be missed least, and returns its register.
func (a *allocator) victim(c Class, locked uint32) int8 {
	best := 0
	furthest := -1
	for set := a.used[c] &^ locked; set != 0; set &= set - 1 {
		r := bits.TrailingZeros32(set)
		v := a.now[c][r]
		next := a.nextUse(v)
		if a.loop != nil {
			next = min(next, a.loop.end+1)
		}
		distance := int(next - a.at)
		if a.spilled[v] || a.p.Insts[v].Floats() {
			distance *= 2 // it costs no store
		}
		if distance > furthest {
			best, furthest = r, distance
		}
	}
	a.evict(a.now[c][best])
	return int8(best)
}

// wanted returns the register, as a set, in which v would save a later move.
func (a *allocator) wanted(v ir.Value) uint32 {
	for range 8 {
		if a.last[v] != home {
			return 1 << a.last[v]
		}
		v = a.feeds[v]
		if v == ir.None {
			break
		}
	}
	return 0
}

// choose returns a register for v, from among the preferred ones if possible.
func (a *allocator) choose(v ir.Value, preferred, locked uint32) int8 {
	c := a.class(v)
	free, wanted := a.free(c), a.wanted(v)
	var promised uint32
	if a.loop != nil {
		promised = a.loop.promised[c]
	}
	for _, set := range [...]uint32{wanted & preferred, preferred, wanted, ^promised, math.MaxUint32} {
		if set&free != 0 {
			return int8(bits.TrailingZeros32(set & free))
		}
	}
	return a.victim(c, locked)
}

// soon is how near a use must be for a value to be worth a spare register.
const soon = 12

// arguments puts the arguments of in where it can take them from.
func (a *allocator) arguments(in *ir.Inst) {
	var locked [numClasses]uint32
	out := &a.regs[a.at]
	var places [ir.MaxArgs]Place
	folded := ir.None // the argument left in memory
	for i, v := range &in.Args {
		if v == ir.None {
			continue
		}
		places[i] = a.machine.Place(in, i, &a.p.Insts[v])
		if r := a.reg[v]; r != home && places[i] != AtHome {
			locked[a.class(v)] |= 1 << r
		} else if places[i] == Anywhere && !repeated(in, i) && (folded == ir.None || a.nextUse(v) >= a.nextUse(folded)) {
			folded = v
		}
	}
	if folded != ir.None && a.nextUse(folded)-a.at < soon && bits.OnesCount32(a.free(a.class(folded))) > 2 {
		folded = ir.None
	}
	for i, v := range &in.Args {
		switch {
		case v == ir.None || v == folded:
			out.args[i] = home
			continue
		case places[i] == AtHome:
			a.spill(v)
			out.args[i] = home
			continue
		case a.reg[v] == home:
			a.bind(v, a.choose(v, 0, locked[a.class(v)]))
			locked[a.class(v)] |= 1 << a.reg[v]
			out.reloads |= 1 << i
		}
		out.args[i] = a.reg[v]
	}
}

func repeated(in *ir.Inst, i int) bool {
	return slices.Contains(in.Args[:i], in.Args[i]) || slices.Contains(in.Args[i+1:], in.Args[i])
}

func (a *allocator) instruction(in *ir.Inst) {
	a.arguments(in)
	out := &a.regs[a.at]
	overwrites := a.machine.Overwrites(in)
	var preferred uint32
	for i, v := range &in.Args {
		if v == ir.None {
			continue
		}
		if a.reg[v] != home && a.needless(v) {
			a.release(v)
		}
		if overwrites>>i&1 != 0 && out.args[i] != home {
			preferred |= 1 << out.args[i]
		}
	}
	if in.Type != ir.Void {
		// The result may take the register of any argument, even by evicting it.
		out.result = a.choose(a.at, preferred, 0)
		a.bind(a.at, out.result)
	}
}
