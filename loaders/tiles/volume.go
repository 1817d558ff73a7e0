package tiles

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/pf/earth"
	"github.com/reprise3d/reprise/pr"
)

// A volume is the JSON of a bounding volume. Of those that it has, the first is used.
type volume struct {
	// Box is a centre and three half-axes.
	Box []float64 `json:"box,omitzero"`
	// Region is west, south, east and north in radians, then the least and greatest heights.
	Region []float64 `json:"region,omitzero"`
	// Sphere is a centre and a radius.
	Sphere []float64 `json:"sphere,omitzero"`
}

func (v *volume) check() error {
	for _, shape := range []struct {
		name    string
		numbers []float64
		want    int
	}{{"box", v.Box, 12}, {"region", v.Region, 6}, {"sphere", v.Sphere, 4}} {
		const farthest = 1e15
		switch {
		case shape.numbers == nil:
			continue
		case len(shape.numbers) != shape.want:
			return fmt.Errorf("a %s has %d numbers, not %d", shape.name, shape.want, len(shape.numbers))
		case slices.Max(shape.numbers) > farthest || slices.Min(shape.numbers) < -farthest:
			return fmt.Errorf("the %s reaches beyond %g", shape.name, farthest)
		case shape.name == "region" && (slices.Max(v.Region[:4]) > 2*math.Pi+0.01 || slices.Min(v.Region[:4]) < -2*math.Pi-0.01):
			return errors.New("the region's angles are not in radians")
		}
		return nil
	}
	return errors.New("it has no box, region or sphere")
}

// corners returns the south-west bottom and north-east top of a region.
func (v *volume) corners() (low, high earth.Place) {
	r := v.Region
	return earth.Place{Lon: mgl64.RadToDeg(r[0]), Lat: mgl64.RadToDeg(r[1]), Height: r[4]},
		earth.Place{Lon: mgl64.RadToDeg(r[2]), Lat: mgl64.RadToDeg(r[3]), Height: r[5]}
}

// place returns v in the world. A box or a sphere goes by its tile's matrix, and a region
// by the frame alone. With no frame, the world is Earth-centred.
func (v *volume) place(m mgl64.Mat4, frame *earth.Frame) pr.Volume {
	switch {
	case v.Box != nil:
		return boxVolume(mgl64.TransformCoordinate(mgl64.Vec3(v.Box), m), m.Mat3().Mul3(mgl64.Mat3(v.Box[3:])))
	case v.Region == nil:
		return pr.Volume{Center: mgl64.TransformCoordinate(mgl64.Vec3(v.Sphere), m), Radius: math.Abs(v.Sphere[3]) * scaleOf(m)}
	case frame != nil:
		return frame.Region(v.corners())
	}
	anywhere := earth.NewFrame(earth.Place{})
	box := anywhere.Region(v.corners())
	back := anywhere.FromCentered().Inv()
	box.Center = mgl64.TransformCoordinate(box.Center, back)
	box.Axes = back.Mat3().Mul3(box.Axes)
	return box
}

// scaleOf returns the length of m's longest axis.
func scaleOf(m mgl64.Mat4) float64 {
	return max(m.Col(0).Vec3().Len(), m.Col(1).Vec3().Len(), m.Col(2).Vec3().Len())
}

// boxVolume returns a Volume around a box, whose half-axes may be zero or not at right angles.
func boxVolume(center mgl64.Vec3, halfAxes mgl64.Mat3) pr.Volume {
	halves := []mgl64.Vec3{halfAxes.Col(0), halfAxes.Col(1), halfAxes.Col(2)}
	slices.SortStableFunc(halves, func(a, b mgl64.Vec3) int { return cmp.Compare(b.LenSqr(), a.LenSqr()) })

	// The Gram-Schmidt process, on the longest first, with the world's axes to fall back on.
	var axes []mgl64.Vec3
	for _, candidate := range append(slices.Clip(halves), mgl64.Vec3{1, 0, 0}, mgl64.Vec3{0, 1, 0}, mgl64.Vec3{0, 0, 1}) {
		rest := candidate
		for _, axis := range axes {
			rest = rest.Sub(axis.Mul(axis.Dot(rest)))
		}
		if len(axes) < 3 && rest.Len() > 1e-6*candidate.Len() {
			axes = append(axes, rest.Normalize())
		}
	}
	v := pr.Volume{Center: center}
	for i, axis := range axes {
		v.Axes.SetCol(i, axis)
		for _, half := range halves {
			v.Half[i] += math.Abs(axis.Dot(half))
		}
	}
	return v
}

// part returns the cell of a box or region that has some place among counts along each axis.
func (v *volume) part(place, counts mgl64.Vec3) volume {
	if v.Box != nil {
		center := mgl64.Vec3(v.Box)
		halves := mgl64.Mat3(v.Box[3:])
		for i := range 3 {
			center = center.Add(halves.Col(i).Mul((2*place[i]+1)/counts[i] - 1))
			halves.SetCol(i, halves.Col(i).Mul(1/counts[i]))
		}
		return volume{Box: append(center[:], halves[:]...)}
	}
	region := slices.Clone(v.Region)
	if region[2] < region[0] {
		region[2] += 2 * math.Pi
	}
	for i, ends := range [3][2]int{{0, 2}, {1, 3}, {4, 5}} {
		low := region[ends[0]]
		size := (region[ends[1]] - region[ends[0]]) / counts[i]
		region[ends[0]], region[ends[1]] = low+place[i]*size, low+(place[i]+1)*size
	}
	return volume{Region: region}
}
