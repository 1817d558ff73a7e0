package interp

import (
	"math/bits"
	"unsafe"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir/ir"
)

// A Machine holds the registers of running code. Its zero value is ready.
type Machine struct {
	vectors  []uint64
	scalars  []int64
	pointers []unsafe.Pointer
	bases    [2]unsafe.Pointer // of the vector registers, and of the constants
}

func (m *Machine) prepare(c *Code) {
	const cacheLine = 64
	if n := (c.registers[vectorFile]*vectorSize + cacheLine) / 8; len(m.vectors) < n {
		m.vectors = make([]uint64, n)
		start := unsafe.Pointer(&m.vectors[0])
		m.bases[0] = unsafe.Add(start, -uintptr(start)%cacheLine)
	}
	// Spare room keeps the registers of two machines off one cache line.
	if n := c.registers[scalarFile]; len(m.scalars) < n {
		m.scalars = make([]int64, n, n+cacheLine/8)
	}
	if n := c.registers[pointerFile]; len(m.pointers) < n {
		m.pointers = make([]unsafe.Pointer, n, n+cacheLine/8)
	}
	m.bases[1] = unsafe.Pointer(unsafe.SliceData(c.constants))
}

func (m *Machine) at(r int32) unsafe.Pointer { return unsafe.Add(m.bases[uint32(r)>>31], r^r>>31) }
func (m *Machine) vector(r int32) *vector    { return (*vector)(m.at(r)) }
func (m *Machine) displacement(s *step) int  { return int(m.scalars[s.b] + s.imm) }
func (m *Machine) address(s *step) unsafe.Pointer {
	return unsafe.Add(m.pointers[s.a], m.displacement(s))
}

// Run runs c with the given argument.
func (m *Machine) Run(c *Code, arg unsafe.Pointer) {
	m.prepare(c)
	size, all := max(4*c.lanes, blockSize), ^uint64(0)>>(64-c.lanes)
	r := m.scalars
	for pc := 0; pc < len(c.steps); {
		s := &c.steps[pc]
		pc++
		switch s.op {
		case ir.Arg:
			m.pointers[s.d] = arg
		case ir.ConstS, ir.ConstM:
			r[s.d] = s.imm
		case copyScalar:
			r[s.d] = r[s.a]
		case copyVector:
			copy(m.vector(s.d)[:c.lanes], m.vector(s.a)[:])
		case jump:
			pc = int(s.e)
		case jumpIf:
			if ir.Cond(s.aux).Holds(r[s.a], r[s.b]) {
				pc = int(s.e)
			}
		case ir.AddS:
			r[s.d] = r[s.a] + r[s.b]
		case ir.SubS, ir.MulS, ir.AndS, ir.OrS, ir.XorS, ir.MinS, ir.MaxS, ir.ShlS, ir.ShrS, ir.SarS,
			ir.TrailingZeros, ir.OnesCount, ir.Compare, ir.AndM, ir.OrM, ir.XorM, ir.AndNotM, ir.NotM:
			r[s.d] = scalar(s.op, r[s.a], r[s.b], s.imm, ir.Cond(s.aux))
		case ir.Bits:
			r[s.d] = r[s.a] & int64(all)
		case ir.First:
			r[s.d] = int64(*(*int32)(m.at(s.a)))
		case ir.Splat:
			fill(m.at(s.d), uint32(r[s.a]), size)
		case ir.LtF, ir.LeF, ir.EqF, ir.NeF, ir.LtI, ir.LeI, ir.EqI, ir.NeI:
			r[s.d] = int64(comparisons[s.op](m.at(s.a), m.at(s.b), size))
		case ir.Select:
			blend(m.at(s.d), m.at(s.b), m.at(s.c), uint64(r[s.a]), size)
		case ir.LoadP:
			m.pointers[s.d] = *(*unsafe.Pointer)(m.address(s))
		case ir.LoadS:
			r[s.d] = int64(*(*int32)(m.address(s)))
		case ir.StoreS:
			*(*int32)(m.address(s)) = int32(r[s.c])
		case ir.LoadSplat:
			fill(m.at(s.d), *(*uint32)(m.address(s)), size)
		case ir.Load:
			copy(m.vector(s.d)[:], unsafe.Slice((*uint32)(m.address(s)), c.lanes))
		case ir.Store:
			copy(unsafe.Slice((*uint32)(m.address(s)), c.lanes), m.vector(s.c)[:])
		case ir.StoreMasked:
			storeMasked(m.address(s), m.vector(s.c), uint64(r[s.e])&all)
		case ir.Compress:
			compress(m.address(s), m.vector(s.c), uint64(r[s.e])&all)
		case ir.Permute:
			permute(m.vector(s.d)[:c.lanes], m.address(s), m.vector(s.c), uint32(c.lanes-1))
		case ir.Lookup:
			permute(m.vector(s.d)[:c.lanes], m.address(s), m.vector(s.c), 15)
		case ir.Window:
			window(m.vector(s.d)[:c.lanes], m.pointers[s.a], m.displacement(s), m.vector(s.c))
		case ir.Gather:
			gather(m.vector(s.d)[:c.lanes], m.pointers[s.a], m.displacement(s), m.vector(s.c))
		case ir.LoadColumn:
			gather(m.vector(s.d)[:c.lanes], m.address(s), 4*int(s.aux), &recordOffsets)
		case gather4:
			m.gather4(c, s)
		case ir.Scatter:
			m.scatter(c, s, m.vector(s.c))
		case ir.StoreRecords:
			m.scatter(c, s, &recordOffsets)
		default:
			maps[s.op](m.at(s.d), m.at(s.a), m.at(s.b), m.at(s.c), size, uint32(s.imm))
		}
	}
	clear(m.pointers[:c.registers[pointerFile]])
}

// recordOffsets are those of consecutive four-word records.
var recordOffsets = func() (v vector) {
	for i := range v {
		v[i] = 16 * uint32(i)
	}
	return v
}()

func word(p unsafe.Pointer, offset int) *uint32 { return (*uint32)(unsafe.Add(p, offset)) }

func storeMasked(p unsafe.Pointer, v *vector, mask uint64) {
	for ; mask != 0; mask &= mask - 1 {
		i := bits.TrailingZeros64(mask) & 63
		*word(p, 4*i) = v[i]
	}
}

func compress(p unsafe.Pointer, v *vector, mask uint64) {
	for at := 0; mask != 0; at, mask = at+4, mask&(mask-1) {
		*word(p, at) = v[bits.TrailingZeros64(mask)&63]
	}
}

func permute(d []uint32, p unsafe.Pointer, index *vector, last uint32) {
	for i, j := range index[:len(d)] {
		d[i] = *word(p, 4*int(j&last))
	}
}

func window(d []uint32, p unsafe.Pointer, disp int, index *vector) {
	for i, j := range index[:len(d)] {
		d[i] = *word(p, disp+4*int(j))
	}
}

func gather(d []uint32, p unsafe.Pointer, disp int, offsets *vector) {
	for i, offset := range offsets[:len(d)] {
		d[i] = *word(p, disp+int(offset))
	}
}

func (m *Machine) four(c *Code, s *step) (x, y, z, w *vector) {
	r := c.operands[s.e:][:4]
	return m.vector(r[0]), m.vector(r[1]), m.vector(r[2]), m.vector(r[3])
}

func (m *Machine) gather4(c *Code, s *step) {
	x, y, z, w := m.four(c, s)
	p, disp := m.pointers[s.a], m.displacement(s)
	for i, offset := range m.vector(s.c)[:c.lanes] {
		record := (*[4]uint32)(unsafe.Add(p, disp+int(offset)))
		x[i], y[i], z[i], w[i] = record[0], record[1], record[2], record[3]
	}
}

func (m *Machine) scatter(c *Code, s *step, offsets *vector) {
	x, y, z, w := m.four(c, s)
	p, disp := m.pointers[s.a], m.displacement(s)
	if s.aux == 1 {
		for i, offset := range offsets[:c.lanes] {
			*word(p, disp+int(offset)) = x[i]
		}
		return
	}
	for i, offset := range offsets[:c.lanes] {
		record := (*[4]uint32)(unsafe.Add(p, disp+int(offset)))
		record[0], record[1], record[2], record[3] = x[i], y[i], z[i], w[i]
	}
}
