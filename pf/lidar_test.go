package pf_test

import (
	"math"
	"slices"
	"testing"

	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/builder"
	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

// identified returns a node of g that has an ID.
func identified(t testing.TB, g pr.Geometry, id uint32) *pf.DCS {
	t.Helper()
	set, err := pr.NewGeoSet(g, nil)
	if err != nil {
		t.Fatal(err)
	}
	node := pf.NewDCS(pf.NewGeode(set))
	node.SetID(id)
	return node
}

func TestLidarInARoom(t *testing.T) {
	const room, housing, columns = 7, 8, 1000
	sensor := identified(t, builder.Box(0.1, 0.1, 0.1), housing)
	sensor.SetTrans(1, 0, 0)
	sensor.SetRot(90, 0, 0)
	snapshot := pf.NewScene(identified(t, builder.Box(8, 6, 4), room), sensor).Snapshot()
	defer snapshot.Release()

	l := pf.Lidar{Beams: pf.SpinningBeams([]float64{0, 60}, columns), Near: 0.2, Far: 5.5}
	ranges, ids := make([]float32, 2*columns), make([]uint32, 2*columns)
	if err := snapshot.Scan(&l, sensor.Matrix(), ranges, ids); err != nil {
		t.Fatal(err)
	}
	for i, got := range ranges {
		// The sensor's +X is the room's +Y. The walls are at x = -4 and 4, and y = -3 and 3.
		sin, cos := math.Sincos(2 * math.Pi * float64(i) / columns)
		want, wantID := min(3/math.Abs(cos), (4+math.Copysign(1, sin))/math.Abs(sin)), uint32(room)
		if i >= columns {
			want = 2 / math.Sin(math.Pi/3) // the ceiling
		}
		if want > l.Far {
			want, wantID = math.Inf(1), 0
		}
		if ids[i] != wantID || float64(got) != want && !(math.Abs(float64(got)-want) < 1e-5) {
			t.Fatalf("beam %d met %d at %g, want %d at %g", i, ids[i], got, wantID, want)
		}
	}

	alone := make([]float32, len(ranges))
	if err := snapshot.Scan(&l, sensor.Matrix(), alone, nil); err != nil || !slices.Equal(alone, ranges) {
		t.Errorf("without IDs the ranges differ; the error is %v", err)
	}
	l.Near, l.Far = 0, 0
	if err := snapshot.Scan(&l, sensor.Matrix(), ranges, ids); err != nil || ids[0] != housing {
		t.Errorf("with no near limit, the first beam met %d; the error is %v", ids[0], err)
	}
	if snapshot.Scan(&l, mgl64.Mat4{}, ranges, ids) == nil || snapshot.Scan(&l, sensor.Matrix(), ranges[1:], nil) == nil {
		t.Error("a flat pose or a short array gave no error")
	}
}

func TestLidarBeamsWithTheirOwnOrigins(t *testing.T) {
	snapshot := pf.NewScene(identified(t, builder.Box(8, 6, 4), 1)).Snapshot()
	defer snapshot.Release()

	// The sensor's +X is the room's +Y, so the beams start at y = 1 and y = -2. The wall is at y = 3.
	pose := mgl64.HomogRotate3DZ(math.Pi / 2)
	l := pf.Lidar{
		Beams:   []mgl64.Vec3{{10, 0, 0}, {0.1, 0, 0}, {}},
		Origins: []mgl64.Vec3{{1, 0, 0}, {-2, 0, 0}, {}},
		Near:    0.5,
	}
	ranges := make([]float32, len(l.Beams))
	check(snapshot.Scan(&l, pose, ranges, nil))
	if want := []float32{2, 5, float32(math.Inf(1))}; !slices.Equal(ranges, want) {
		t.Errorf("the ranges are %v, want %v", ranges, want)
	}
}

func TestLidarObeysItsQuery(t *testing.T) {
	// From inside a box, only the backs of its faces can be met.
	snapshot := pf.NewScene(identified(t, builder.Box(2, 2, 2), 1)).Snapshot()
	defer snapshot.Release()

	l := pf.Lidar{Beams: []mgl64.Vec3{{1, 0, 0}}, Query: pf.Query{CullBack: true}}
	for _, ids := range [][]uint32{nil, {0}} {
		ranges := []float32{0}
		check(snapshot.Scan(&l, mgl64.Ident4(), ranges, ids))
		if !math.IsInf(float64(ranges[0]), 1) {
			t.Errorf("with the IDs %v, the beam met a back face at %g", ids, ranges[0])
		}
	}
}
