package ir

// Liveness says where the values of a clean program are needed. A position is
// the index of an instruction.
type Liveness struct {
	// End is the last position at which each value is needed. A value that a
	// loop uses but does not make is needed to the end of that loop.
	End []Value
	// Partner leads from an If to its Else, from there to the EndIf, and
	// from a Loop or Break to the EndLoop.
	Partner []Value

	p     *Program
	first []int32 // of each value's run in uses
	uses  []Value
}

// EachUse calls f for every value that the instruction at reads.
func (p *Program) EachUse(at Value, f func(Value)) {
	for _, a := range &p.Insts[at].Args {
		if a != None {
			f(a)
		}
	}
	for _, m := range p.Edge(at) {
		f(m.Src)
	}
}

// Liveness analyses p.
func (p *Program) Liveness() *Liveness {
	n := Value(len(p.Insts))
	l := &Liveness{p: p, End: make([]Value, n), Partner: p.partners(), first: make([]int32, n+2)}
	// The uses are grouped by a counting sort. The count for v goes in first[v+2], so that after
	// the running sum first[v+1] is where v's run starts. Filling that run moves first[v+1] to its
	// end, which is where the run of v+1 starts.
	var loops []Value
	for at := range n {
		l.End[at] = max(l.End[at], at)
		p.EachUse(at, func(v Value) {
			l.first[v+2]++
			end := at
			for i := len(loops) - 1; i >= 0 && loops[i] > v; i-- {
				end = l.Partner[loops[i]]
			}
			l.End[v] = max(l.End[v], end)
		})
		switch p.Insts[at].Op {
		case Loop:
			loops = append(loops, at)
		case EndLoop:
			loops = loops[:len(loops)-1]
		}
	}
	for v := range n {
		l.first[v+2] += l.first[v+1]
	}
	l.uses = make([]Value, l.first[n+1])
	for at := range n {
		p.EachUse(at, func(v Value) {
			l.uses[l.first[v+1]] = at
			l.first[v+1]++
		})
	}
	return l
}

func (p *Program) partners() []Value {
	partner := make([]Value, len(p.Insts))
	var open, loops, breaks []Value
	for i := range p.Insts {
		switch v, top := Value(i), len(open)-1; p.Insts[v].Op {
		case If:
			open = append(open, v)
		case Loop:
			open = append(open, v)
			loops = append(loops, v)
		case Else:
			partner[open[top]] = v
			open[top] = v
		case Break:
			partner[v] = loops[len(loops)-1]
			breaks = append(breaks, v)
		case EndLoop:
			loops = loops[:len(loops)-1]
			fallthrough
		case EndIf:
			partner[open[top]] = v
			open = open[:top]
		}
	}
	for _, v := range breaks {
		partner[v] = partner[partner[v]]
	}
	return partner
}

// Uses returns the positions that read v, in order.
func (l *Liveness) Uses(v Value) []Value { return l.uses[l.first[v]:l.first[v+1]] }

// Slots gives a numbered place to every value that wants one, such that no two
// that are needed at once share a place, and returns how many places there are.
// A result never shares with the arguments of its instruction.
func (l *Liveness) Slots(wants func(Value) bool) (slot []int32, count int) {
	n := Value(len(l.p.Insts))
	// A phi holds its place from the first edge that writes it to the last.
	end := append([]Value(nil), l.End...)
	for at := range n {
		for _, m := range l.p.Edge(at) {
			end[m.Phi] = max(end[m.Phi], at)
		}
	}
	slot = make([]int32, n)
	placed := make([]bool, n)
	expiring, next := make([]Value, n), make([]Value, n) // a linked list for each position
	var free []int32
	place := func(v Value) {
		if placed[v] || !wants(v) {
			return
		}
		if len(free) == 0 {
			free = append(free, int32(count))
			count++
		}
		slot[v] = free[len(free)-1]
		free = free[:len(free)-1]
		placed[v] = true
		next[v] = expiring[end[v]]
		expiring[end[v]] = v
	}
	for at := Argument; at < n; at++ {
		place(at)
		for _, m := range l.p.Edge(at) {
			place(m.Phi)
		}
		for v := expiring[at]; v != None; v = next[v] {
			free = append(free, slot[v])
		}
	}
	return slot, count
}

// A Copy moves the contents of one place to another.
type Copy[Place comparable] struct{ To, From Place }

// Sequence orders copies that are meant to happen at once, so that none
// overwrites what a later one reads. It breaks cycles through spare.
func Sequence[Place comparable](copies []Copy[Place], spare Place) []Copy[Place] {
	if len(copies) == 0 {
		return nil
	}
	source := make(map[Place]Place, len(copies))
	readers := make(map[Place]int, len(copies))
	for _, c := range copies {
		if c.To != c.From {
			source[c.To] = c.From
			readers[c.From]++
		}
	}
	var out []Copy[Place]
	// unwind fills to, and then each place that this sets free.
	unwind := func(to, saved Place) {
		for from, ok := source[to]; ok && readers[to] == 0; from, ok = source[to] {
			delete(source, to)
			if from == saved {
				out = append(out, Copy[Place]{to, spare})
				return
			}
			out = append(out, Copy[Place]{to, from})
			readers[from]--
			to = from
		}
	}
	for _, c := range copies {
		unwind(c.To, spare)
	}
	for _, c := range copies {
		if _, inCycle := source[c.To]; inCycle {
			out = append(out, Copy[Place]{spare, c.To})
			readers[c.To] = 0
			unwind(c.To, c.To)
		}
	}
	return out
}
