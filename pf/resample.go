package pf

import (
	"image"
	"math"

	"github.com/go-gl/mathgl/mgl32"

	"github.com/reprise3d/reprise/pr"
)

// resampleRow makes row y of the viewport from the faces. Colours are interpolated. Labels
// come from the nearest pixel, so that each still belongs to one surface.
func (s *sensor) resampleRow(y int) {
	f, width := s.frame, s.viewport.Dx()
	taps := s.lens.taps[y*width:][:width]
	first := s.firstPixel(y)
	colors := f.Pix[f.PixOffset(s.viewport.Min.X, s.viewport.Min.Y+y):]

	for output := range (f.Outputs() &^ (pr.OutputDepth | pr.OutputRadiance | pr.OutputFlow)).All() {
		s.copyNearest(output, taps, first)
	}
	for x := range taps {
		tap := &taps[x]
		if tap.face == noFace {
			f.Erase(image.Rect(x, y, x+1, y+1).Add(s.viewport.Min))
			continue
		}
		face := &s.faces[tap.face].frame
		four := surrounding(tap, face)
		*(*[4]uint8)(colors[4*x:]) = four.color(face.Pix)
		if len(f.Radiance) > 0 {
			f.Radiance[first+x] = four.radiance(face.Radiance)
		}
		if len(face.Depth) > 0 {
			s.measure(tap, image.Pt(x, y), first+x)
		}
	}
}

// nearest returns the index of the pixel of a face that holds t.
func (t *lensTap) nearest(face *pr.Frame) int { return int(t.y)*face.Rect.Max.X + int(t.x) }

// copyNearest fills one output for a row of taps, which starts at the frame's pixel first.
func (s *sensor) copyNearest(output pr.Outputs, taps []lensTap, first int) {
	var sources [len(cubeAxes)][]uint32
	for i := range s.lens.faces {
		sources[i], _ = s.faces[i].frame.Words(output)
	}
	dst, n := s.frame.Words(output)
	for x := range taps {
		if tap := &taps[x]; tap.face != noFace {
			from := n * tap.nearest(&s.faces[tap.face].frame)
			for k := range n {
				dst[n*(first+x)+k] = sources[tap.face][from+k]
			}
		}
	}
}

// measure fills in the depth and the flow of one pixel of the viewport, whose index in the
// frame is out.
func (s *sensor) measure(tap *lensTap, pixel image.Point, out int) {
	f, face := s.frame, &s.faces[tap.face].frame
	depth := float32(math.Inf(1))
	var flow mgl32.Vec2
	if along := depthAt(tap, face); finite(along) {
		point := s.lens.faces[tap.face].point(tap, along)
		depth = float32(point[2])
		if s.motion != nil {
			flow = s.motion.flow(pixel, point, face.Surfaces[tap.nearest(face)])
		}
	}
	if len(f.Depth) > 0 {
		f.Depth[out] = depth
	}
	if len(f.Flow) > 0 {
		f.Flow[out] = flow
	}
}

// depthAt returns the depth at a tap of the surface that its nearest pixel shows.
//
// Across a plane, 1/depth is a linear function of the place in the picture, so it is carried
// from the pixel's centre to the tap along its slope. Of the slopes toward the neighbours on
// either side, the gentler is the one that does not cross an edge.
func depthAt(tap *lensTap, face *pr.Frame) float64 {
	const steepest = 0.5 // a greater change of 1/depth in one pixel is an edge
	i := tap.nearest(face)
	centre := 1 / float64(face.Depth[i])
	slope := func(step int) float64 {
		gentler := centre - 1/float64(face.Depth[i-step])
		if after := 1/float64(face.Depth[i+step]) - centre; math.Abs(after) < math.Abs(gentler) {
			gentler = after
		}
		if math.Abs(gentler) < steepest*centre {
			return gentler
		}
		return 0
	}
	dx := float64(tap.x-float32(int(tap.x))) - 0.5
	dy := float64(tap.y-float32(int(tap.y))) - 0.5
	return 1 / (centre + dx*slope(1) + dy*slope(face.Rect.Max.X))
}

// A bilinear is the four pixels around a tap, and their weights.
type bilinear struct {
	pixels  [4]int
	weights [4]float32
}

func surrounding(tap *lensTap, face *pr.Frame) bilinear {
	width := face.Rect.Max.X
	left, top := int(tap.x-0.5), int(tap.y-0.5)
	across := tap.x - 0.5 - float32(left)
	down := tap.y - 0.5 - float32(top)
	i := top*width + left
	return bilinear{
		pixels:  [4]int{i, i + 1, i + width, i + width + 1},
		weights: [4]float32{(1 - across) * (1 - down), across * (1 - down), (1 - across) * down, across * down},
	}
}

// color mixes pixels with straight alpha, each counting as much as it is opaque.
func (b *bilinear) color(pix []uint8) [4]uint8 {
	var red, green, blue, alpha float32
	for k, i := range b.pixels {
		p := (*[4]uint8)(pix[4*i:])
		weight := b.weights[k] * float32(p[3])
		red += weight * float32(p[0])
		green += weight * float32(p[1])
		blue += weight * float32(p[2])
		alpha += weight
	}
	if alpha < 0.5 {
		return [4]uint8{}
	}
	scale := 1 / alpha
	return [4]uint8{uint8(red*scale + 0.5), uint8(green*scale + 0.5), uint8(blue*scale + 0.5), uint8(alpha + 0.5)}
}

func (b *bilinear) radiance(values []mgl32.Vec4) (sum mgl32.Vec4) {
	for k, i := range b.pixels {
		sum = sum.Add(values[i].Mul(b.weights[k]))
	}
	return sum
}
