package transport

import (
	"slices"
	"testing"

	"github.com/go-gl/mathgl/mgl32"
	"pgregory.net/rapid"
)

func TestFragmentsRoundTrip(t *testing.T) {
	want := []Fragment{
		{Pixel: 4095, Mask: 0b1001, Z: [8]float32{0: 0.3, 3: 1e-9}, Key: 1 << 31, Color: mgl32.Vec4{0.5, 0, 96, 1}, HasNormal: true, Normal: mgl32.Vec3{0.6, -0.8, 0}},
		{Pixel: 2, Mask: 0b1111, Z: [8]float32{1, 2, 3, 4}, Key: 7, Color: mgl32.Vec4{0.25, 0.25, 0, 0.25}, Blended: true, Tint: mgl32.Vec3{0.25, 0, -0.25}},
	}
	var e Encoder
	e.Add(&want[0])
	boundary := len(e.Bytes)
	e.Add(&want[1])
	want[1].Normal = want[0].Normal // left over, and not valid
	var got []Fragment
	if err := Decode(e.Bytes, 4, func(f *Fragment) { got = append(got, *f) }); err != nil || !slices.Equal(got, want) {
		t.Errorf("got %v, %v", got, err)
	}
	for n := 1; n < len(e.Bytes); n++ {
		if err := Decode(e.Bytes[:n], 4, func(*Fragment) {}); (err == nil) != (n == boundary) {
			t.Errorf("the first %d bytes gave %v", n, err)
		}
	}
	if Decode(e.Bytes, 1, func(*Fragment) {}) == nil {
		t.Error("a sample that pixels do not have was accepted")
	}
}

func TestDepthsMergeToTheNearest(t *testing.T) {
	depths := rapid.SliceOfN(rapid.SampledFrom([]float32{0, 0, 0, 1, 1.25, 1.5, 1.75, 1e-7}), 30, 30)
	rapid.Check(t, func(t *rapid.T) {
		a, b := depths.Draw(t, "a"), depths.Draw(t, "b")
		got, data := slices.Clone(a), AppendDepths(nil, b)
		if err := MergeDepths(got, data); err != nil {
			t.Fatal(err)
		}
		for i := range got {
			if got[i] != max(a[i], b[i]) {
				t.Fatalf("got %v", got)
			}
		}
		if MergeDepths(got, data[:len(data)-1]) == nil || MergeDepths(got[:10], data) == nil {
			t.Fatal("maps of another size were accepted")
		}
	})
}
