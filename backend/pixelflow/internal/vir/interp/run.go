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
	base     unsafe.Pointer // vectors, aligned
	packing  packing
}

func (m *Machine) prepare(c *Code) {
	const cacheLine = 64
	if n := (c.registers[vectorFile]*vectorSize + cacheLine) / 8; len(m.vectors) < n {
		m.vectors = make([]uint64, n)
		start := unsafe.Pointer(&m.vectors[0])
		m.base = unsafe.Add(start, -uintptr(start)%cacheLine)
	}
	// Spare room keeps the registers of two machines off one cache line.
	if n := c.registers[scalarFile]; len(m.scalars) < n {
		m.scalars = make([]int64, n, n+cacheLine/8)
	}
	if n := c.registers[pointerFile]; len(m.pointers) < n {
		m.pointers = make([]unsafe.Pointer, n, n+cacheLine/8)
	}
}

func (m *Machine) at(r int32) unsafe.Pointer { return unsafe.Add(m.base, r) }
func (m *Machine) vector(r int32) *vector    { return (*vector)(m.at(r)) }
func (m *Machine) displacement(s *step) int  { return int(m.scalars[s.b] + s.imm) }
func (m *Machine) address(s *step) unsafe.Pointer {
	return unsafe.Add(m.pointers[s.a], m.displacement(s))
}

// Run runs c with the given argument.
func (m *Machine) Run(c *Code, arg unsafe.Pointer) {
	m.prepare(c)
	m.pointers[argumentRegister] = arg
	for rest := c.steps; len(rest) > 0; {
		s := &rest[0]
		rest = rest[1:]
		switch r := m.scalars; {
		case s.op == vectorLoop:
			s.loop(m.at(s.d), m.at(s.a), m.at(s.b), m.at(s.c), int(s.size), uint32(s.imm))
		case s.op != jumpIf:
			m.step(c, s)
		case ir.Cond(s.aux).Holds(r[s.a], r[s.b]):
			rest = c.steps[s.e:]
		}
	}
	clear(m.pointers[:c.registers[pointerFile]])
}

func (m *Machine) step(c *Code, s *step) {
	r := m.scalars
	size := int(s.size)
	all := ^uint64(0) >> ((64 - c.lanes) & 63)
	switch s.op {
	case ir.ConstV:
		fill(m.at(s.d), uint32(s.imm), size)
	case spread:
		fill(m.at(s.d), m.vector(s.d)[0], size)
	case ir.Iota:
		*m.vector(s.d) = laneNumbers
	case ir.ConstS, ir.ConstM:
		r[s.d] = s.imm
	case copyScalar:
		r[s.d] = r[s.a]
	case copyVector:
		copy(m.vector(s.d)[:c.lanes], m.vector(s.a)[:])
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
	case maskLoop:
		s.loop(unsafe.Pointer(&r[s.d]), m.at(s.a), m.at(s.b), nil, size, 0)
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
		m.packing.compress(m.address(s), m.vector(s.c), uint64(r[s.e])&all)
	case ir.Permute:
		permute(m.vector(s.d)[:c.lanes], m.address(s), m.vector(s.c), uint32(c.lanes-1))
	case ir.Lookup:
		permute(m.vector(s.d)[:c.lanes], m.address(s), m.vector(s.c), 15)
	case ir.Window:
		window(m.vector(s.d)[:c.lanes], m.address(s), m.vector(s.c))
	case ir.LoadColumn:
		gather(m.vector(s.d)[:c.lanes], m.address(s), 4*int(s.aux), &recordOffsets)
	case gatherWords:
		m.gather(c, s)
	case ir.Scatter:
		m.scatter(c, s, m.vector(s.c))
	case ir.StoreRecords:
		m.scatter(c, s, &recordOffsets)
	}
}

// laneNumbers is Iota, and recordOffsets leads to consecutive four-word records.
var laneNumbers, recordOffsets = func() (lanes, records vector) {
	for i := range uint32(len(lanes)) {
		lanes[i] = i
		records[i] = 16 * i
	}
	return lanes, records
}()

func word(p unsafe.Pointer, offset int) *uint32 { return (*uint32)(unsafe.Add(p, offset)) }

func storeMasked(p unsafe.Pointer, v *vector, mask uint64) {
	for ; mask != 0; mask &= mask - 1 {
		i := bits.TrailingZeros64(mask) & 63
		*word(p, 4*i) = v[i]
	}
}

// A packing lists the lanes of a mask. Several vectors are usually packed by one.
type packing struct {
	mask  uint64
	lanes [len(vector{})]uint8
}

func (k *packing) compress(p unsafe.Pointer, v *vector, mask uint64) {
	if mask != k.mask {
		k.mask = mask
		for i, m := 0, mask; m != 0; i, m = i+1, m&(m-1) {
			k.lanes[i&63] = uint8(bits.TrailingZeros64(m))
		}
	}
	for i := range (bits.OnesCount64(mask) + 3) / 4 {
		d, from := (*[4]uint32)(unsafe.Add(p, 16*i)), (*[4]uint8)(k.lanes[i&15*4:])
		d[0], d[1], d[2], d[3] = v[from[0]&63], v[from[1]&63], v[from[2]&63], v[from[3]&63]
	}
}

func permute(d []uint32, p unsafe.Pointer, index *vector, last uint32) {
	for i, j := range index[:len(d)] {
		d[i] = *word(p, 4*int(j&last))
	}
}

func window(d []uint32, p unsafe.Pointer, index *vector) {
	for i := range len(d) / 4 {
		d, j := (*[4]uint32)(d[4*i:]), (*[4]uint32)(index[i&15*4:])
		d[0], d[1], d[2], d[3] = *word(p, 4*int(j[0])), *word(p, 4*int(j[1])), *word(p, 4*int(j[2])), *word(p, 4*int(j[3]))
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

func (m *Machine) gather(c *Code, s *step) {
	x, y, z, w := m.four(c, s)
	p := m.pointers[s.a]
	disp := m.displacement(s)
	offsets := m.vector(s.c)
	switch s.aux {
	case 1:
		gather(x[:c.lanes], p, disp, offsets)
	case 2:
		for i, offset := range offsets[:c.lanes] {
			record := (*[2]uint32)(unsafe.Add(p, disp+int(offset)))
			x[i], y[i] = record[0], record[1]
		}
	case 3:
		for i, offset := range offsets[:c.lanes] {
			record := (*[3]uint32)(unsafe.Add(p, disp+int(offset)))
			x[i], y[i], z[i] = record[0], record[1], record[2]
		}
	case 4:
		for i, offset := range offsets[:c.lanes] {
			record := (*[4]uint32)(unsafe.Add(p, disp+int(offset)))
			x[i], y[i], z[i], w[i] = record[0], record[1], record[2], record[3]
		}
	}
}

func (m *Machine) scatter(c *Code, s *step, offsets *vector) {
	x, y, z, w := m.four(c, s)
	p := m.pointers[s.a]
	disp := m.displacement(s)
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
