package envmap

import (
	"math"

	"github.com/go-gl/mathgl/mgl32"
)

// A picture is an equirectangular panorama, laid out as pr.Panorama is.
type picture struct {
	width, height int
	pix           []mgl32.Vec3
}

func (p picture) row(y int) []mgl32.Vec3 { return p.pix[y*p.width:][:p.width] }

// Limits on a map's peak, between which no sum of light over- or underflows.
const (
	minPeak = 1e-15
	maxPeak = 1e15
)

// peak returns the brightest part of any pixel, within those limits.
func (p picture) peak() float32 {
	peak := float32(minPeak)
	for i := range p.pix {
		for _, light := range &p.pix[i] {
			if light > peak {
				peak = light
			}
		}
	}
	return min(peak, maxPeak)
}

// A tap is the share that one old pixel has in a new one, along one axis.
type tap struct {
	from   int
	weight float32
}

// taps returns, for each of n new pixels, the old ones that it is the mean of. A new pixel
// takes the length that it covers, so no light is lost, however small its source. If that
// is less than one old pixel it takes that much, which is linear interpolation, and
// keeps the light if n is a multiple of old.
func taps(old, n int, wraps bool) [][]tap {
	step := float64(old) / float64(n)
	length := max(step, 1)
	all := make([][]tap, n)
	for i := range all {
		start := (float64(i)+0.5)*step - length/2
		for x := math.Floor(start); x < start+length; x++ {
			from := min(max(int(x), 0), old-1)
			if wraps {
				from = (int(x) + old) % old
			}
			overlap := min(x+1, start+length) - max(x, start)
			all[i] = append(all[i], tap{from, float32(overlap / length)})
		}
	}
	return all
}

// resized returns the picture at another size.
func (p picture) resized(width, height int, parallel Parallel) picture {
	if width == p.width && height == p.height {
		return p
	}
	const rowsPerTask = 16
	out := picture{width, height, make([]mgl32.Vec3, width*height)}
	across, down := taps(p.width, width, true), taps(p.height, height, false)
	parallel((height+rowsPerTask-1)/rowsPerTask, func(task int) {
		for y := task * rowsPerTask; y < min((task+1)*rowsPerTask, height); y++ {
			for _, vertical := range down[y] {
				addRow(out.row(y), p.row(vertical.from), across, vertical.weight)
			}
		}
	})
	return out
}

// addRow resizes a row and adds it to another, with a weight.
func addRow(to, from []mgl32.Vec3, across [][]tap, weight float32) {
	for x := range to {
		var sum vec
		for _, t := range across[x] {
			sum = sum.plus(colorAt(from, t.from), t.weight)
		}
		sum = colorAt(to, x).plus(sum, weight)
		to[x][0], to[x][1], to[x][2] = sum.x, sum.y, sum.z
	}
}

func colorAt(row []mgl32.Vec3, x int) vec { return vec{row[x][0], row[x][1], row[x][2]} }
