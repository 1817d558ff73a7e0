package mp_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/builder"
	"github.com/reprise3d/reprise/mp"
	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

// A road is tiles along +X, 10 units apart, seen from 5 units above. Each is drawn
// within 12 units.
type road struct {
	*mp.Pipe
	pager   *mp.Pager
	channel *pf.Channel
	tiles   []*mp.PagedLOD
}

const tileBytes = 21*21*32 + 20*20*24 + 2*256

func tile(i int) pf.Node {
	return pf.NewSCS(mgl64.Translate3D(10*float64(i), 0, 0), painted(builder.Grid(10, 10, 20, 20), 1, float32(i%5)/4, 0))
}

func newRoad(n, budget int, c mp.Config, load func(context.Context, int) (pf.Node, error)) *road {
	c.Width, c.Height, c.Pager = 16, 16, mp.NewPager(mp.PagerConfig{Budget: int64(budget * tileBytes)})
	r := &road{Pipe: mp.NewPipe(renderer(1), c), pager: c.Pager}
	r.channel = r.NewChannel(pf.NewScene())
	r.channel.LODScale, r.channel.Ambient = 16.0/1024, mgl32.Vec3{1, 1, 1}
	for i := range n {
		r.tiles = append(r.tiles, must(c.Pager.NewLOD(mp.Tile{
			Bound: pr.Sphere{Center: mgl64.Vec3{10 * float64(i), 0, 0}, Radius: 8}, Range: 12,
			Load: func(ctx context.Context) (pf.Node, error) { return load(ctx, i) },
		})))
		_ = r.channel.Scene.AddChild(r.tiles[i])
	}
	return r
}

func (r *road) goTo(x float64) { r.channel.LookAt(mgl64.Vec3{x, 0, 5}, mgl64.Vec3{x, 0, 0}) }

func (r *road) step(t *testing.T, x float64) (loaded []int) {
	r.goTo(x)
	if err := r.Frame(t.Context()); err != nil {
		t.Fatal(err)
	}
	for i, n := range r.tiles {
		if n.Loaded() {
			loaded = append(loaded, i)
		}
	}
	return loaded
}

func (r *road) close() {
	r.Close()
	r.pager.Close()
}

func atOnce(_ context.Context, i int) (pf.Node, error) { return tile(i), nil }

func TestBudgetKeepsTheNearestTiles(t *testing.T) {
	r := newRoad(9, 2, mp.Config{Time: mp.Steps(1)}, atOnce)
	defer r.close()
	for _, c := range []struct {
		x    float64
		want []int
	}{{21, []int{2, 3}}, {21, []int{2, 3}}, {19, []int{1, 2}}, {80, []int{7, 8}}, {500, []int{7, 8}}} {
		if got := r.step(t, c.x); !slices.Equal(got, c.want) {
			t.Errorf("at %g, tiles %v are loaded, want %v", c.x, got, c.want)
		}
	}
	if s := r.pager.Stats(); s.Bytes != 2*tileBytes || s.Loaded != 5 || s.Evicted != 3 {
		t.Errorf("got %+v", s)
	}
}

func TestSteppedPagingRepeatsExactly(t *testing.T) {
	var want []uint32
	for _, mode := range modes {
		synctest.Test(t, func(t *testing.T) {
			var r *road
			r = newRoad(12, 5, mp.Config{Mode: mode, Time: mp.Steps(1)}, func(_ context.Context, i int) (pf.Node, error) {
				time.Sleep(rand.N(time.Second))
				inner := mp.Tile{Bound: tile(i).Bound(), Range: 9, Load: func(ctx context.Context) (pf.Node, error) { return atOnce(ctx, i) }}
				return r.pager.NewLOD(inner)
			})
			defer r.close()
			got := film(t, r.Pipe, 30, func(f mp.Tick) { r.goTo(3.7 * f.Seconds) }, func(f *mp.Frame) uint32 { return checksum(f) * uint32(f.NRGBAAt(8, 8).R) })
			if want == nil {
				want = got
			}
			if !slices.Equal(got, want) || slices.Contains(got, 0) {
				t.Errorf("%v drew %x, want %x with no holes", mode, got, want)
			}
		})
	}
}

func TestRealTimePagingNeverWaitsAndCancelsStaleTiles(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRoad(9, 9, mp.Config{Timing: mp.Timing{Phase: mp.Limit, Rate: 10}}, func(ctx context.Context, i int) (pf.Node, error) {
			if i < 4 {
				<-ctx.Done()
			}
			return tile(i), nil
		})
		defer r.close()
		start := time.Now()
		var loaded []int
		for _, x := range []float64{0, 0, 0, 80, 80, 80, 80} {
			loaded = r.step(t, x)
		}
		if s := r.pager.Stats(); !slices.Equal(loaded, []int{7, 8}) || s.Cancelled != 2 || time.Since(start) != 600*time.Millisecond {
			t.Errorf("after %v, tiles %v are loaded, with %+v", time.Since(start), loaded, s)
		}
	})
}

func TestBadTilesAreSurvivedAndRetriedLater(t *testing.T) {
	r := newRoad(3, 9, mp.Config{Time: mp.Steps(1)}, func(_ context.Context, i int) (pf.Node, error) {
		switch i {
		case 0:
			return nil, errors.New("missing")
		case 2:
			panic("damaged")
		}
		return tile(i), nil
	})
	defer r.close()
	for _, x := range []float64{10, 10, 99, 10, 10} {
		r.step(t, x)
	}
	if !r.tiles[1].Loaded() || r.pager.Stats().Failed != 4 || r.tiles[0].Err() == nil || !strings.Contains(r.tiles[2].Err().Error(), "DBASE: damaged") {
		t.Errorf("got %+v, with errors %v and %v", r.pager.Stats(), r.tiles[0].Err(), r.tiles[2].Err())
	}
}

func TestMemoryStaysFlatOverALongRun(t *testing.T) {
	frames := 100_000
	if testing.Short() {
		frames = 2000
	}
	r := newRoad(40, 4, mp.Config{Mode: mp.APPCULL_DRAW}, atOnce)
	defer r.close()
	var heap [5]int64
	for i := range frames {
		r.goTo(float64(i%800) / 2)
		must(0, r.Frame(t.Context()))
		if (i+1)%(frames/5) == 0 {
			var m runtime.MemStats
			runtime.GC()
			runtime.ReadMemStats(&m)
			heap[i/(frames/5)] = int64(m.HeapAlloc)
		}
	}
	if s := r.pager.Stats(); heap[4]-heap[1] > 1<<20 || s.Bytes > 4*tileBytes || s.Evicted < uint64(frames/100) {
		t.Errorf("the heap went through %v, with %+v", heap, s)
	}
}

func TestHoldLoadsTheGroundFarFromAnyCamera(t *testing.T) {
	r := newRoad(9, 3, mp.Config{Time: mp.Steps(1)}, atOnce)
	defer r.close()
	vehicle := mgl64.Vec3{71, 0, 2}
	hold := r.pager.Hold(vehicle, 2)

	// The bounds of tiles 7 and 8 are within reach. The camera gets what budget is left.
	if got := r.step(t, 0); !slices.Equal(got, []int{0, 7, 8}) {
		t.Errorf("tiles %v are loaded", got)
	}
	now := r.channel.Scene.Snapshot()
	defer now.Release()
	if height, ok := now.HeightAboveTerrain(vehicle, pf.Query{}); !ok || math.Abs(height-2) > 1e-9 {
		t.Errorf("the vehicle is %g above the ground (%v), want 2", height, ok)
	}
	hold.Center[0] = 39
	if got := r.step(t, 0); !slices.Equal(got, []int{0, 3, 4}) {
		t.Errorf("once the hold has moved, tiles %v are loaded", got)
	}
	hold.Release()
	if got := r.step(t, 10); !slices.Equal(got, []int{0, 1, 2}) {
		t.Errorf("once the hold is released, tiles %v are loaded", got)
	}
}

func TestHoldCanDrawItsTilesBeyondTheirRange(t *testing.T) {
	r := newRoad(1, 9, mp.Config{Time: mp.Steps(1)}, atOnce)
	defer r.close()
	r.channel.LODScale = 1 // so that the picture is too small for any tile
	hold := r.pager.Hold(mgl64.Vec3{}, 1)
	r.goTo(0)
	got := film(t, r.Pipe, 3, func(f mp.Tick) { hold.Draw = f.Number == 1 }, func(f *mp.Frame) uint8 { return f.NRGBAAt(8, 8).A })
	if !slices.Equal(got, []uint8{0, 255, 0}) {
		t.Errorf("the ground's opacity is %v", got)
	}
}
