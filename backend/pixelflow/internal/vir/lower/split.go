package lower

import "github.com/reprise3d/reprise/backend/pixelflow/internal/vir/ir"

// MaxParts is the most machine vectors that a value may span.
const MaxParts = 4

// parts are the machine vectors of a value. Those of a scalar are all the same,
// and so are those of a splat.
type parts [MaxParts]ir.Value

type splitter struct {
	lowerer
	n     int
	parts []parts
}

// split returns p with each vector and mask cut into parts of the given lanes.
// The instructions of the parts alternate, so that each waits in the shadow of
// the others.
func split(p *ir.Program, lanes int) *ir.Program {
	s := splitter{lowerer: newLowerer(p, lanes), n: p.Lanes / lanes, parts: make([]parts, len(p.Insts))}
	for part := range s.n {
		s.parts[ir.Argument][part] = ir.Argument
	}
	for v := ir.Argument + 1; int(v) < len(p.Insts); {
		end := s.stretch(v)
		for part := range s.n {
			for w := v; w < end; w++ {
				s.parts[w][part] = s.part(w, part)
			}
		}
		v = end
	}
	s.to.Edges = make([]ir.Edge, len(p.Edges))
	for i, edge := range p.Edges {
		for _, m := range edge {
			for part, phi := range s.parts[m.Phi][:s.n] {
				if part == 0 || p.Insts[m.Phi].Type != ir.Scalar {
					s.to.Edges[i] = append(s.to.Edges[i], ir.Move{Phi: phi, Src: s.parts[m.Src][part]})
				}
			}
		}
	}
	return s.to
}

// stretch returns the end of the instructions from v on that one part goes
// through before the next has its turn. Longer turns need fewer registers,
// but leave more for the processor to reorder.
func (s *splitter) stretch(v ir.Value) ir.Value {
	limit := 20
	if s.to.Lanes == avx512 {
		limit = 1
	}
	for start, cost := v, 0; ; {
		switch op := s.from.Insts[v].Op; {
		case op.Writes() || op.IsControl() || op == ir.Phi || op == ir.Bits:
			return max(v, start+1)
		case op == ir.Gather || op == ir.LoadColumn:
			v = s.run(v) // its words must stay together
			cost += s.to.Lanes
		default:
			v++
			cost++
		}
		if cost >= limit {
			return v
		}
	}
}

// with returns an instruction of the source, on one part of its arguments.
func (s *splitter) with(v ir.Value, part int) ir.Inst {
	in := s.from.Insts[v]
	for i, a := range in.Args {
		in.Args[i] = s.parts[a][part]
	}
	return in
}

// part writes one part of the instruction v.
func (s *splitter) part(v ir.Value, part int) ir.Value {
	in := s.with(v, part)
	lanes := int64(s.to.Lanes)
	switch in.Op {
	case ir.Iota:
		in.Imm = int64(part) * lanes
	case ir.Load, ir.Store, ir.StoreMasked:
		in.Imm += 4 * int64(part) * lanes
	case ir.LoadColumn, ir.StoreRecords:
		in.Imm += 16 * int64(part) * lanes
	case ir.Compress:
		for _, mask := range s.parts[s.from.Insts[v].Args[3]][:part] {
			in.Args[1] = s.advance(in.Args[1], s.share(ir.OnesCount, 0, s.share(ir.Bits, 0, mask)))
		}
	case ir.Permute:
		return s.permute(in)
	case ir.Window:
		first := s.share(ir.First, 0, in.Args[2])
		in.Op = ir.Permute
		in.Args[1] = s.advance(in.Args[1], first)
		in.Args[2] = s.share(ir.SubI, 0, in.Args[2], s.share(ir.Splat, 0, first))
	case ir.Scatter:
	case ir.Else, ir.EndIf, ir.EndLoop:
		s.forget()
		fallthrough
	default:
		switch isPhi := in.Op == ir.Phi && in.Type != ir.Scalar; {
		case part > 0 && !isPhi && (in.Type == ir.Scalar || in == s.with(v, 0)):
			return s.parts[v][0]
		case in.Op == ir.Bits:
			return s.bits(&s.parts[s.from.Insts[v].Args[0]])
		}
	}
	return s.to.Append(in)
}

// advance returns a byte index, which may be absent, moved on by some words.
func (s *splitter) advance(index, words ir.Value) ir.Value {
	bytes := s.share(ir.ShlS, 2, words)
	if index == ir.None {
		return bytes
	}
	return s.share(ir.AddS, 0, index, bytes)
}

func (s *splitter) bits(masks *parts) ir.Value {
	all := s.share(ir.Bits, 0, masks[0])
	for part := 1; part < s.n; part++ {
		all = s.share(ir.OrS, 0, all, s.share(ir.ShlS, int64(part*s.to.Lanes), s.share(ir.Bits, 0, masks[part])))
	}
	return all
}

// permute looks in each part of the table in turn.
func (s *splitter) permute(in ir.Inst) ir.Value {
	result := s.to.Append(in)
	lanes := s.to.Lanes
	for part := 1; part < s.n; part++ {
		in.Imm += 4 * int64(lanes)
		which := s.share(ir.And, 0, in.Args[2], s.constant(int32((s.n-1)*lanes)))
		here := s.share(ir.EqI, 0, which, s.constant(int32(part*lanes)))
		result = s.to.Append(ir.NewInst(ir.Select, 0, here, s.to.Append(in), result))
	}
	return result
}
