package spatial

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/go-gl/mathgl/mgl32"
)

func positionsOf(points []mgl32.Vec3) Positions {
	return func(i uint32) (x, y, z float32) { return points[i].Elem() }
}

func backward(n int, task func(int)) {
	for i := n - 1; i >= 0; i-- {
		task(i)
	}
}

func TestPiecesAreEvenAndDoNotOverlap(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	points := make([]mgl32.Vec3, 16_000)
	for i := range points {
		size := []float32{1, 1e6}[i%2] // half of them crowd into a corner
		points[i] = mgl32.Vec3{rng.Float32(), rng.Float32(), rng.Float32()}.Mul(size)
	}
	d := Divide(len(points), 1000, positionsOf(points), backward)
	var all []uint32
	var boxes []Box
	for i := range d.Len() {
		piece := d.Take(i)
		if len(piece) < 500 || len(piece) > 2000 || !slices.IsSorted(piece) {
			t.Errorf("piece %d has %d things, or is out of order", i, len(piece))
		}
		box := EmptyBox()
		for _, thing := range piece {
			box.Extend(&points[thing])
		}
		for _, other := range boxes {
			apart := false
			for axis := range 3 {
				apart = apart || other.Max[axis] < box.Min[axis] || box.Max[axis] < other.Min[axis]
			}
			if !apart {
				t.Errorf("%v overlaps %v", box, other)
			}
		}
		boxes = append(boxes, box)
		all = append(all, piece...)
	}
	slices.Sort(all)
	if len(slices.Compact(all)) != len(points) {
		t.Error("some things are in no piece")
	}
}

func TestTheCurveVisitsACubesCornersInZOrder(t *testing.T) {
	var points []mgl32.Vec3
	var keys []Key
	for i := range 16 {
		corner := 7 - i%8
		points = append(points, mgl32.Vec3{float32(corner & 1), float32(corner >> 1 & 1), float32(corner >> 2)})
		keys = append(keys, Key(i))
	}
	new(Sorter).Sort(keys, positionsOf(points))
	for place, key := range keys {
		if want := uint32(7 - place/2 + place%2*8); key.Thing() != want {
			t.Fatalf("place %d has thing %d, want %d", place, key.Thing(), want)
		}
	}
}
