package occlusion

import (
	"math"
	"slices"
	"unsafe"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"
)

// A Volume is a grid of probes that fills a scene. It never changes.
type Volume struct {
	origin  mgl64.Vec3 // the first probe's place in the world
	spacing float64
	size    [3]int
	records []record
}

// channels is the number of floats in a gathered.
const channels = int(unsafe.Sizeof(gathered{}) / 4)

func (g *gathered) floats() *[channels]float32 { return (*[channels]float32)(unsafe.Pointer(g)) }

// A record is a gathered with its floats cut to their top halves, two to a word.
type record [channels / 2]uint32

// packHalves returns two floats in one word, each rounded to 8 significant bits.
func packHalves(low, high float32) uint32 {
	const round = 1 << 15
	return (math.Float32bits(low)+round)>>16 | (math.Float32bits(high)+round)&^0xffff
}

func newVolume(v *voxels, p *probes, byNumber []gathered, parallel Parallel) *Volume {
	g := probeGrid{probes: p, voxels: v, parallel: parallel}
	g.values = make([]gathered, len(p.numbers))
	for i, number := range p.numbers {
		if number != 0 {
			g.values[i] = byNumber[number]
			g.values[i].balance()
		}
	}
	for axis := range 3 {
		g.alongLines(axis, g.blur)
	}
	g.fill()

	half := v.side / 2
	out := &Volume{origin: v.origin.Add(mgl64.Vec3{half, half, half}), spacing: probeSpacing * v.side, size: p.size}
	out.records = make([]record, len(g.values))
	for i := range g.values {
		floats := g.values[i].floats()
		for k := range out.records[i] {
			out.records[i][k] = packHalves(floats[2*k], floats[2*k+1])
		}
	}
	return out
}

// A probeGrid has a value for each point of the probes' grid. It is zero where there is no probe.
type probeGrid struct {
	*probes
	voxels   *voxels
	values   []gathered
	parallel Parallel
}

// A line is a row of grid points along one axis.
type line struct {
	before []gathered // a copy of their values
	values []gathered // the grid's, from the line's first point on
	stride int
	// firstCube is the first point's cube, and the next cube along is cubeStride further.
	firstCube, cubeStride int
}

// alongLines calls change for every line along an axis.
func (g *probeGrid) alongLines(axis int, change func(line)) {
	strides := [3]int{1, g.size[0], g.size[0] * g.size[1]}
	cubeStrides := [3]int{1, g.voxels.size[0], g.voxels.size[0] * g.voxels.size[1]}
	inner, outer := min((axis+1)%3, (axis+2)%3), max((axis+1)%3, (axis+2)%3)
	g.parallel(g.size[outer], func(j int) {
		l := line{before: make([]gathered, g.size[axis]), stride: strides[axis], cubeStride: cubeStrides[axis]}
		for i := range g.size[inner] {
			l.values = g.values[i*strides[inner]+j*strides[outer]:]
			l.firstCube = probeSpacing * (i*cubeStrides[inner] + j*cubeStrides[outer])
			for k := range l.before {
				l.before[k] = l.values[k*l.stride]
			}
			change(l)
		}
	})
}

// blur makes each probe half itself and half its neighbours, which have the other pattern of
// rays. A neighbour counts only if no surface lies between.
func (g *probeGrid) blur(l line) {
	sees := func(k, next int) bool {
		if next < 0 || next == len(l.before) || l.before[next].weight == 0 {
			return false
		}
		between := l.firstCube + (k+next)*l.cubeStride
		return g.voxels.cubes[between]&solidBit == 0
	}
	for k := range l.before {
		if l.before[k].weight == 0 {
			continue
		}
		left, right := k-1, k+1
		switch seesLeft, seesRight := sees(k, left), sees(k, right); {
		case !seesLeft && !seesRight:
			continue
		case !seesLeft:
			left = right
		case !seesRight:
			right = left
		}
		out, a, b := l.values[k*l.stride].floats(), l.before[left].floats(), l.before[right].floats()
		for c := range out {
			out[c] = out[c]/2 + (a[c]+b[c])/4
		}
	}
}

// fill gives values to the points that have no probe, and to the sealed probes, which no light
// reaches. A sealed probe lies either inside a solid, where it must not darken the surfaces
// outside, or in a closed room, which is dark. Only the place of the eye tells which, so it is
// marked by a negative weight; see Field.
func (g *probeGrid) fill() {
	var sealed []int
	for i := range g.values {
		if g.values[i].sealed() {
			g.values[i] = gathered{}
			sealed = append(sealed, i)
		}
	}
	const depth = 2
	for pass := range 3 * depth {
		g.alongLines(pass%3, fillSolids)
	}
	for _, i := range sealed {
		g.values[i].weight = -max(g.values[i].weight, leastWeight)
	}
}

func (g *gathered) sealed() bool {
	const noLight = 1e-8 // guards against division by zero leave a little
	return g.weight > 0 && g.open == 0 && slices.Max(g.bounced[:]) < noLight
}

// leastWeight keeps a division by the weight finite.
const leastWeight = 1e-12

// fillSolids gives each point that has no probe its neighbours' values, at a small weight.
// Values are divided by the weight after they are interpolated, so these matter only in a
// crevice with no probe near.
func fillSolids(l line) {
	const fading = 1.0 / 64
	for k := range l.before {
		if l.before[k].weight != 0 {
			continue
		}
		out := l.values[k*l.stride].floats()
		for _, next := range [2]int{max(k-1, 0), min(k+1, len(l.before)-1)} {
			for c, v := range l.before[next].floats() {
				out[c] += fading * v
			}
		}
	}
}

// sealedShare returns how far a point of the grid is among sealed probes, from 0 to 1.
func (v *Volume) sealedShare(point mgl32.Vec3) (share float32) {
	for corner := range 8 {
		weight, index, stride := float32(1), 0, 1
		for axis, size := range v.size {
			if !(point[axis] >= 0 && point[axis] < float32(size-1)) {
				return 0
			}
			at := int(point[axis]) + corner>>axis&1
			weight *= 1 - mgl32.Abs(point[axis]-float32(at))
			index += at * stride
			stride *= size
		}
		if isNegative := int32(v.records[index][len(record{})-1]) < 0; isNegative {
			share += weight
		}
	}
	return share
}
