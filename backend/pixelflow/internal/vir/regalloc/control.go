package regalloc

import (
	"cmp"
	"math/bits"
	"slices"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir/ir"
)

// A construct is an If or a Loop that the allocator is inside.
type construct struct {
	isLoop             bool
	start, middle, end ir.Value // middle is the Else, or the start of a loop
	entry              state    // after the If, or at the head of the loop
	promised           [numClasses]uint32
	exits              []exit
	outer              *construct // the loop round a loop
}

// An exit is an edge and the state in which it is taken.
type exit struct {
	at    ir.Value
	state state
}

func (c *construct) holds(class Class, v ir.Value) bool { return c.entry.find(class, v) != home }

func (s *state) find(c Class, v ir.Value) int8 { return int8(slices.Index(s[c][:], v)) }

// each calls f for every value in a register.
func (s *state) each(f func(v ir.Value, r int8)) {
	for c := range s {
		for r, v := range &s[c] {
			if v != ir.None {
				f(v, int8(r))
			}
		}
	}
}

func (a *allocator) restore(s *state) {
	a.now.each(func(v ir.Value, _ int8) { a.release(v) })
	s.each(a.bind)
}

func (a *allocator) control(in *ir.Inst) {
	var top *construct
	if len(a.open) > 0 {
		top = a.open[len(a.open)-1]
	}
	switch in.Op {
	case ir.If:
		a.arguments(in)
		middle := a.live.Partner[a.at]
		a.open = append(a.open, &construct{start: a.at, middle: middle, end: a.live.Partner[middle], entry: a.now})
	case ir.Else:
		top.exits = append(top.exits, exit{a.at, a.now})
		a.restore(&top.entry)
	case ir.EndIf:
		// The second branch is often empty. Let it set the pattern, and need no moves.
		a.open = a.open[:len(a.open)-1]
		a.merge([]exit{{a.at, a.now}, top.exits[0]})
	case ir.Loop:
		a.enterLoop()
	case ir.Break:
		a.arguments(in)
		a.loop.exits = append(a.loop.exits, exit{a.at, a.now})
	case ir.EndLoop:
		a.connect(&exit{a.at, a.now}, &top.entry, top.start)
		a.open = a.open[:len(a.open)-1]
		a.loop = top.outer
		a.merge(top.exits)
	}
	a.now.each(func(v ir.Value, _ int8) {
		if a.needless(v) {
			a.release(v)
		}
	})
}

// connect plans the copies that lead from e to the state to, in which the
// values after position phis are the edge's phis.
func (a *allocator) connect(e *exit, to *state, phis ir.Value) {
	var copies []ir.Copy[site]
	add := func(dst ir.Value, r int8, src ir.Value) {
		copies = append(copies, ir.Copy[site]{To: site{dst, r}, From: site{src, e.state.find(a.class(src), src)}})
	}
	to.each(func(v ir.Value, r int8) {
		if v < phis {
			add(v, r, v)
		}
	})
	for _, m := range a.p.Edge(e.at) {
		add(m.Phi, a.regs[m.Phi].result, m.Src)
	}
	a.edges[a.p.Insts[e.at].Imm] = copies
}

// placePhi gives phi the first free register of the sets, or else its home.
func (a *allocator) placePhi(phi ir.Value, sets ...uint32) bool {
	for _, set := range sets {
		set &= a.free(a.class(phi))
		if set != 0 {
			a.bind(phi, int8(bits.TrailingZeros32(set)))
			break
		}
	}
	a.regs[phi].result = a.reg[phi]
	a.spilled[phi] = a.reg[phi] == home
	return a.reg[phi] != home
}

// source returns the register, as a set, that a move of e reads.
func (a *allocator) source(e *exit, m ir.Move) uint32 {
	if r := e.state.find(a.class(m.Src), m.Src); r != home {
		return 1 << r
	}
	return 0
}

// merge settles the state after a construct, close to that of its first exit.
func (a *allocator) merge(exits []exit) {
	first := &exits[0]
	a.restore(&first.state)
	for i := range exits {
		exits[i].state.each(func(v ir.Value, _ int8) {
			switch {
			case a.live.End[v] <= a.at || a.needless(v):
				a.release(v)
			case slices.ContainsFunc(exits, func(e exit) bool { return e.state.find(a.class(v), v) == home }):
				// Keep what the loop would only fetch again at its end.
				if a.loop == nil || !a.loop.holds(a.class(v), v) || v > a.loop.start {
					a.evict(v)
				}
			}
		})
	}
	for _, m := range a.p.Edge(first.at) {
		a.placePhi(m.Phi, a.source(first, m))
	}
	for i, m := range a.p.Edge(first.at) {
		last := &exits[len(exits)-1]
		if from := a.source(last, a.p.Edge(last.at)[i]); a.reg[m.Phi] == home {
			a.placePhi(m.Phi, a.wanted(m.Phi), from, a.machine.Registers[a.class(m.Phi)])
		}
	}
	for i := range exits {
		a.connect(&exits[i], &a.now, a.at)
	}
}

// measurePressure finds, for each loop, the most registers that the values
// made in it need at once.
func (a *allocator) measurePressure() {
	type count = [numClasses]int
	type span struct {
		start        ir.Value
		before, most count
	}
	a.pressure = map[ir.Value]count{}
	dying := make([]count, len(a.p.Insts))
	open := []span{{}}
	var now count
	for v := ir.Argument + 1; int(v) < len(a.p.Insts); v++ {
		in := &a.p.Insts[v]
		if in.Type != ir.Void && !in.Floats() {
			now[a.class(v)]++
			dying[a.live.End[v]][a.class(v)]++
		}
		top := &open[len(open)-1]
		for c := range now {
			now[c] -= dying[v][c]
			top.most[c] = max(top.most[c], now[c])
		}
		switch in.Op {
		case ir.Loop:
			open = append(open, span{v, now, now})
		case ir.EndLoop:
			open = open[:len(open)-1]
			outer := &open[len(open)-1]
			for c := range now {
				outer.most[c] = max(outer.most[c], top.most[c])
				top.most[c] -= top.before[c]
			}
			a.pressure[top.start] = top.most
		}
	}
}

// invariants returns the values from before the loop that it would like in
// registers, those that it uses most first.
func (a *allocator) invariants(loop *construct) []ir.Value {
	var values []ir.Value
	scores := map[ir.Value]float32{}
	weight := float32(1)
	for at := loop.start + 1; at < loop.end; at++ {
		in := &a.p.Insts[at]
		for i, v := range &in.Args {
			if v <= ir.Argument || v > loop.start {
				continue
			}
			gain := [...]float32{InRegister: 2, Anywhere: 1, AtHome: 0}[a.machine.Place(in, i, &a.p.Insts[v])]
			if gain > 0 && scores[v] == 0 {
				values = append(values, v)
			}
			scores[v] += gain * weight
		}
		switch in.Op {
		case ir.Loop:
			weight *= 4
		case ir.EndLoop:
			weight /= 4
		case ir.If:
			weight *= 0.75
		case ir.EndIf:
			weight /= 0.75
		}
	}
	slices.SortStableFunc(values, func(x, y ir.Value) int { return cmp.Compare(scores[y], scores[x]) })
	return values
}

// residents returns the values from before the loop that stay in registers:
// first those that it uses, then those that only pass through.
func (a *allocator) residents(loop *construct) []ir.Value {
	candidates := a.invariants(loop)
	var room [numClasses]int
	for c := range room {
		room[c] = bits.OnesCount32(a.machine.Registers[c]) - a.pressure[loop.start][c]
	}
	left := room
	for _, v := range candidates {
		// If some do not fit, they need a register to pass through.
		left[a.class(v)]--
		if left[a.class(v)] == -1 {
			room[a.class(v)]--
		}
	}
	used := len(candidates)
	a.now.each(func(v ir.Value, _ int8) {
		if a.live.End[v] >= loop.end && !a.needless(v) && !slices.Contains(candidates[:used], v) {
			candidates = append(candidates, v)
		}
	})
	slices.SortStableFunc(candidates[used:], func(x, y ir.Value) int { return cmp.Compare(a.nextUse(x), a.nextUse(y)) })
	return slices.DeleteFunc(candidates, func(v ir.Value) bool {
		room[a.class(v)]--
		return room[a.class(v)] < 0
	})
}

func (a *allocator) enterLoop() {
	loop := &construct{isLoop: true, start: a.at, middle: a.at, end: a.live.Partner[a.at], outer: a.loop}
	entry := &exit{a.at, a.now}
	residents := a.residents(loop)
	entry.state.each(func(v ir.Value, _ int8) {
		if a.live.End[v] <= a.at {
			a.release(v)
		} else if !slices.Contains(residents, v) {
			a.evict(v)
		}
	})
	moves := a.p.Edge(a.at)
	for _, m := range moves {
		a.placePhi(m.Phi, a.source(entry, m))
	}
	for _, m := range moves {
		if a.reg[m.Phi] == home {
			a.placePhi(m.Phi, a.machine.Registers[a.class(m.Phi)])
		}
	}
	for _, v := range residents {
		if a.reg[v] == home && a.free(a.class(v)) != 0 {
			a.bind(v, a.choose(v, 0, 0))
		}
	}
	loop.entry, loop.promised = a.now, a.used
	a.connect(entry, &a.now, a.at)
	a.open = append(a.open, loop)
	a.loop = loop
}
