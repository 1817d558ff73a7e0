package ir

// Clean returns p without the phis that can have only one value and without
// whatever no store depends on, whole constructs included. The values that
// float come first in the result.
func (p *Program) Clean() *Program {
	c := cleaner{
		p:       p,
		alias:   make([]Value, len(p.Insts)),
		owner:   make([]Value, len(p.Insts)),
		live:    make([]bool, len(p.Insts)),
		sources: make([][]Value, len(p.Insts)),
	}
	c.survey()
	for c.aliasPhis() {
	}
	c.mark()
	return c.compact()
}

type cleaner struct {
	p       *Program
	alias   []Value   // what stands for a needless phi
	owner   []Value   // the If or Loop that an instruction needs
	sources [][]Value // of a phi, its inputs; of an If or Loop, its other parts
	phis    []Value
	live    []bool
}

// survey fills in owner, sources and phis.
func (c *cleaner) survey() {
	open, loops := []Value{None}, []Value{None}
	var construct Value // the one that the next phi belongs to
	for i := range c.p.Insts {
		v := Value(i)
		top := open[len(open)-1]
		c.owner[v] = top
		for _, m := range c.p.Edge(v) {
			c.sources[m.Phi] = append(c.sources[m.Phi], m.Src)
		}
		switch c.p.Insts[v].Op {
		case If:
			open = append(open, v)
		case Loop:
			open = append(open, v)
			loops = append(loops, v)
			construct = v
		case Else:
			c.sources[top] = append(c.sources[top], v)
		case Break:
			loop := loops[len(loops)-1]
			c.sources[loop] = append(c.sources[loop], v)
		case EndLoop:
			loops = loops[:len(loops)-1]
			fallthrough
		case EndIf:
			c.sources[top] = append(c.sources[top], v)
			open = open[:len(open)-1]
			construct = top
		case Phi:
			c.owner[v] = construct
			c.phis = append(c.phis, v)
		default:
			if c.p.Insts[v].Floats() {
				c.owner[v] = None
			}
		}
	}
}

func (c *cleaner) resolve(v Value) Value {
	for c.alias[v] != None {
		v = c.alias[v]
	}
	return v
}

// aliasPhis replaces each phi whose inputs are itself and one value from before
// its construct, and reports whether there was any.
func (c *cleaner) aliasPhis() (changed bool) {
	for _, phi := range c.phis {
		if c.alias[phi] != None {
			continue
		}
		only := None
		for _, src := range c.sources[phi] {
			src = c.resolve(src)
			if src == phi || src == only {
				continue
			}
			if only != None {
				only = None
				break
			}
			only = src
		}
		if only != None && (only < c.owner[phi] || c.p.Insts[only].Floats()) {
			c.alias[phi] = only
			changed = true
		}
	}
	return changed
}

func (c *cleaner) mark() {
	var work []Value
	need := func(values ...Value) {
		for _, v := range values {
			v = c.resolve(v)
			if !c.live[v] {
				c.live[v] = true
				work = append(work, v)
			}
		}
	}
	need(None, Argument)
	for v := range c.p.Insts {
		if c.p.Insts[v].Op.Writes() {
			need(Value(v))
		}
	}
	for len(work) > 0 {
		v := work[len(work)-1]
		work = work[:len(work)-1]
		need(c.owner[v])
		need(c.p.Insts[v].Args[:]...)
		need(c.sources[v]...)
	}
}

func (c *cleaner) compact() *Program {
	order := make([]Value, 0, len(c.p.Insts))
	for _, floats := range []bool{true, false} {
		for v := Argument + 1; int(v) < len(c.p.Insts); v++ {
			if c.live[v] && c.p.Insts[v].Floats() == floats {
				order = append(order, v)
			}
		}
	}
	return c.p.rebuild(order, c.resolve)
}

// rebuild returns the program made of the given instructions in that order,
// with each use of a value v turned into one of resolve(v).
func (p *Program) rebuild(order []Value, resolve func(Value) Value) *Program {
	q := NewProgram(p.Lanes)
	q.Insts = append(make([]Inst, 0, len(order)+len(q.Insts)), q.Insts...)
	renamed := make([]Value, len(p.Insts))
	renamed[Argument] = Argument
	for i, v := range order {
		renamed[v] = Argument + 1 + Value(i)
	}
	for _, v := range order {
		in := p.Insts[v]
		for i, a := range in.Args {
			in.Args[i] = renamed[resolve(a)]
		}
		if in.Op.IsControl() {
			var edge Edge
			for _, m := range p.Edge(v) {
				if renamed[m.Phi] != None {
					edge = append(edge, Move{renamed[m.Phi], renamed[resolve(m.Src)]})
				}
			}
			in.Imm = int64(len(q.Edges))
			q.Edges = append(q.Edges, edge)
		}
		q.Append(in)
	}
	return q
}
