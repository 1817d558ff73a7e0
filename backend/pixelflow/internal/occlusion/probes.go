package occlusion

import (
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
)

// probes are the points from which rays are sent. One lies in the middle of each empty cube
// whose coordinates are all even. They are numbered from 1; number 0 stands for none.
type probes struct {
	size [3]int // of their grid
	// numbers has each grid point's number, or 0 where its cube is solid.
	numbers []int32
	// cubes has the index of each probe's cube. It is padded to whole vectors with copies of
	// the last, and so are the arrays that are indexed like it.
	cubes []int32
	count int // with number 0, and without the padding
}

// probeSpacing is the distance between probes, in cubes.
const probeSpacing = 2

func (p *probes) index(x, y, z int) int { return (z*p.size[1]+y)*p.size[0] + x }

// newProbes numbers the probes. Those of a block are numbered together, so that the rays of
// one vector start close to each other and take about as many steps.
func newProbes(v *voxels) *probes {
	const block = 4
	p := &probes{cubes: []int32{0}}
	for axis := range 3 {
		p.size[axis] = v.size[axis] / probeSpacing
	}
	p.numbers = make([]int32, p.size[0]*p.size[1]*p.size[2])
	for z := range p.size[2] {
		for top := 0; top < p.size[1]; top += block {
			for x := range p.size[0] {
				for y := top; y < min(top+block, p.size[1]); y++ {
					i := v.index(probeSpacing*x, probeSpacing*y, probeSpacing*z)
					if v.cubes[i]&solidBit == 0 {
						p.numbers[p.index(x, y, z)] = int32(len(p.cubes))
						p.cubes = append(p.cubes, int32(i))
					}
				}
			}
		}
	}
	p.count = len(p.cubes)
	for len(p.cubes)%vir.MaxLanes != 0 {
		p.cubes = append(p.cubes, p.cubes[p.count-1])
	}
	return p
}

// labelCubes gives each empty cube that touches a solid one the number of a probe in or next
// to it. A ray that ends there takes that probe's light for the surface's. No surface can lie
// between two empty cubes that touch, so no light comes through a wall that way.
func (p *probes) labelCubes(v *voxels, parallel Parallel) {
	parallel(v.size[2], func(z int) {
		for y := range v.size[1] {
			row := v.cubes[v.index(0, y, z):][:v.size[0]]
			for x, c := range row {
				if c == 1 {
					row[x] |= cube(p.beside(x, y, z)) << lowBits
				}
			}
		}
	})

	// A gap one cube wide may have no probe. Its cubes take the label of the next one along.
	strides := [...]int{1, v.size[0], v.size[0] * v.size[1]}
	isLabelled := func(c cube) bool { return c&solidBit == 0 && c>>lowBits != 0 }
	for i := strides[2]; i < len(v.cubes)-strides[2]; i++ {
		for k := 0; k < 2*len(strides) && v.cubes[i] == 1; k++ {
			if next := v.cubes[i+strides[k/2]*(2*(k%2)-1)]; isLabelled(next) {
				v.cubes[i] = next
			}
		}
	}
}

// beside returns the number of a probe that is at most one cube from a cube, or 0.
func (p *probes) beside(x, y, z int) int32 {
	for k := z / 2; k <= min((z+1)/2, p.size[2]-1); k++ {
		for j := y / 2; j <= min((y+1)/2, p.size[1]-1); j++ {
			for i := x / 2; i <= min((x+1)/2, p.size[0]-1); i++ {
				if number := p.numbers[p.index(i, j, k)]; number != 0 {
					return number
				}
			}
		}
	}
	return 0
}
