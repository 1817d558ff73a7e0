package mp_test

import (
	"context"
	"errors"
	"fmt"
	"image"
	"math"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"
	"weak"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/builder"
	"github.com/reprise3d/reprise/mp"
	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

// A quilt is a quadtree of flat squares over 64 by 64 units, with levels from 0 to 4. A
// tile's name has a digit for each level, its error is its side, and it is as many
// thousandths of a unit high as its level. Frames are 32 pixels high with a field of 90°, so
// at the default error a tile is refined within a distance of its own side.
type quilt struct {
	*mp.Pipe
	pager    *mp.Pager
	tree     *mp.TileTree
	view     *pf.Channel
	add      bool
	before   func(ctx context.Context, name string) error // each load
	warnings []string

	mu    sync.Mutex
	loads []string
	made  []weak.Pointer[pr.GeoSet]
}

const quiltTileBytes = 1 << 20

func newQuilt(t *testing.T, tiles int, c mp.Config) *quilt {
	// A quarter of a budget is not for tiles.
	q := &quilt{pager: mp.NewPager(mp.PagerConfig{Budget: int64(tiles) * quiltTileBytes * 4 / 3})}
	c.Width, c.Height, c.Pager, c.Outputs, c.Mode = 32, 32, q.pager, pr.OutputDepth, mp.APPCULLDRAW
	q.Pipe = mp.NewPipe(renderer(1), c)
	q.Finished()
	q.view = q.NewChannel(nil)
	q.view.FOV, q.view.Ambient = 90, mgl32.Vec3{1, 1, 1}
	q.plant()
	t.Cleanup(func() {
		q.Close()
		q.pager.Close()
	})
	return q
}

func (q *quilt) plant() {
	q.view.Scene = pf.NewScene()
	q.tree = q.pager.NewTree(mp.TreeConfig{Root: q.branch("r", mgl64.Vec3{}, 64)})
	q.tree.Warn = func(message string) { q.warnings = append(q.warnings, message) }
	_ = q.view.Scene.AddChild(q.tree)
}

func (q *quilt) branch(name string, center mgl64.Vec3, side float64) mp.Branch {
	b := mp.Branch{Volume: pr.Volume{Center: center, Half: mgl64.Vec3{side / 2, side / 2, 0.005}}, Error: side, Add: q.add}
	b.Load = func(ctx context.Context) (mp.Content, error) {
		q.mu.Lock()
		q.loads = append(q.loads, name)
		q.mu.Unlock()
		if q.before != nil {
			if err := q.before(ctx, name); err != nil {
				return mp.Content{}, err
			}
		}
		square := painted(builder.Grid(side, side, 1, 1), float32(len(name))/5, 0, 0)
		square.SetName(name)
		q.mu.Lock()
		defer q.mu.Unlock()
		q.made = append(q.made, weak.Make(square.GeoSets()[0]))
		return mp.Content{Node: pf.NewSCS(mgl64.Translate3D(center[0], center[1], float64(len(name)-1)/1000), square), Bytes: quiltTileBytes - 8192}, nil
	}
	if side > 4 {
		b.Children = func() (all []mp.Branch) {
			for i := range 4 {
				all = append(all, q.branch(fmt.Sprint(name, i), center.Add(mgl64.Vec3{float64(i&1) - 0.5, float64(i>>1) - 0.5, 0}.Mul(side/2)), side/2))
			}
			return all
		}
	}
	return b
}

// levels draws a frame from above a point, and returns the level that each pixel shows, or -1.
func (q *quilt) levels(t *testing.T, x, y, height float64) []int {
	t.Helper()
	q.view.LookAt(mgl64.Vec3{x, y, height}, mgl64.Vec3{x, y, 0})
	if err := q.Frame(t.Context()); err != nil {
		t.Fatal(err)
	}
	f := <-q.Finished()
	defer f.Release()
	levels := make([]int, len(f.Depth))
	for i, depth := range f.Depth {
		levels[i] = int(max(math.Round((height-float64(depth))*1000), -1))
	}
	return levels
}

const middlePixel = 16*32 + 16

// levelAt returns the level that an intersection finds at a point.
func (q *quilt) levelAt(x, y float64) int {
	now := q.view.Scene.Snapshot()
	defer now.Release()
	drop, _ := now.HeightAboveTerrain(mgl64.Vec3{x, y, 1}, pf.Query{})
	return int(math.Round((1 - drop) * 1000))
}

func stepped() mp.Config { return mp.Config{Time: mp.Steps(1)} }

func TestTilesAreChosenByErrorOnScreen(t *testing.T) {
	q := newQuilt(t, 1000, stepped())
	for _, c := range []struct {
		height, maxError, stress float64
		level                    int
	}{{65, 16, 1, 0}, {63, 16, 1, 1}, {17, 16, 1, 2}, {15, 16, 1, 3}, {15, 16, 2, 2}, {15, 8, 1, 4}, {65, 0, 1, 4}} {
		q.tree.SetMaxError(c.maxError)
		q.view.Stress = c.stress
		if got := q.levels(t, 10, 10, c.height)[middlePixel]; got != c.level {
			t.Errorf("%+v: the level is %d", c, got)
		}
	}
}

func TestEachChannelDrawsItsOwnLevels(t *testing.T) {
	q := newQuilt(t, 1000, stepped())
	inset := q.NewChannel(q.view.Scene)
	inset.FOV, inset.Viewport = 10, image.Rect(0, 0, 8, 8)
	inset.LookAt(mgl64.Vec3{-20, -20, 10}, mgl64.Vec3{-20, -20, 0})
	levels := q.levels(t, 0, 0, 70)
	if inInset := levels[0] - 60000; levels[middlePixel+4*32-4] != 0 || inInset != 4 { // the inset is 60 units lower
		t.Errorf("the levels are %d and, in the inset, %d; want 0 and 4", levels[middlePixel], inInset)
	}
}

func TestASteppedFrameDoesNotDependOnThoseBefore(t *testing.T) {
	for _, budget := range []int{1000, 14} {
		fresh, travelled := newQuilt(t, budget, stepped()), newQuilt(t, budget, stepped())
		for x := -30.0; x < 30; x += 7 {
			travelled.levels(t, x, x/2, 3)
			if bytes := travelled.pager.Stats().Bytes; bytes > int64(budget)*quiltTileBytes {
				t.Fatalf("%d bytes are held", bytes)
			}
		}
		want := fresh.levels(t, 3, 5, 6)
		if !slices.Equal(travelled.levels(t, 3, 5, 6), want) || slices.Contains(want, -1) {
			t.Errorf("with a budget of %d, the frames differ or have holes", budget)
		}
		if short := budget < 1000; (slices.Max(want) < 4) != short || (len(fresh.warnings) == 1) != short {
			t.Errorf("with a budget of %d, the finest level is %d and the warnings are %q", budget, slices.Max(want), fresh.warnings)
		}
	}
}

func TestEvictedTilesAreCollected(t *testing.T) {
	q := newQuilt(t, 60, stepped())
	for x := -30.0; x < 30; x += 2 {
		q.levels(t, x, 25*math.Sin(x/5), 1)
	}
	for range 4 { // for the frames in flight, and their lists
		q.levels(t, 30, 0, 1)
	}
	runtime.GC()
	alive := len(slices.DeleteFunc(q.made, func(p weak.Pointer[pr.GeoSet]) bool { return p.Value() == nil }))
	if s := q.pager.Stats(); alive > s.Tiles+2 || s.Evicted < 50 {
		t.Errorf("%d tiles are alive, and the counts are %+v", alive, s)
	}
}

func TestARealTimeFrameNeverWaitsAndHasNoHole(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		q := newQuilt(t, 1000, mp.Config{})
		q.before = func(_ context.Context, name string) error {
			time.Sleep(time.Duration(name[len(name)-1]%4+1) * 3 * time.Millisecond)
			return nil
		}
		start, shown := time.Now(), slices.Repeat([]int{-1}, 32*32)
		for frame := range 200 {
			levels := q.levels(t, 3, 5, 6)
			if time.Since(start) != time.Duration(frame)*2*time.Millisecond {
				t.Fatal("a frame waited")
			}
			for i, level := range levels {
				if level < shown[i] || level < 0 && slices.Max(levels) >= 0 {
					t.Fatalf("in frame %d, pixel %d goes from level %d to %d", frame, i, shown[i], level)
				}
			}
			shown = levels
			time.Sleep(2 * time.Millisecond)
		}
		// The children of the tile below the eye are the most needed.
		if firstOfLevel3 := q.loads[slices.IndexFunc(q.loads, func(name string) bool { return len(name) == 4 })]; shown[middlePixel] != 4 || !strings.HasPrefix(firstOfLevel3, "r30") {
			t.Errorf("the level is %d, after loading %v", shown[middlePixel], q.loads)
		}
	})
}

func TestLoadsThatAreNoLongerNeededAreCancelled(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		q := newQuilt(t, 1000, mp.Config{})
		q.before = func(ctx context.Context, name string) error {
			if name != "r" {
				<-ctx.Done()
			}
			return ctx.Err()
		}
		for _, height := range []float64{10, 10, 10, 500} {
			q.levels(t, 0, 0, height)
			synctest.Wait()
		}
		if s := q.pager.Stats(); s.Cancelled == 0 || s.Pending != 0 || s.Failed != 0 {
			t.Errorf("the counts are %+v", s)
		}
	})
}

func TestABadTileLeavesItsParentShowing(t *testing.T) {
	q := newQuilt(t, 1000, stepped())
	q.before = func(_ context.Context, name string) error {
		switch name {
		case "r3333":
			return errors.New("gone")
		case "r0": // which its children can stand in for
			panic("broken")
		}
		return nil
	}
	q.tree.SetMaxError(0)
	for range 2 {
		if levels := q.levels(t, 0, 0, 32); levels[31] != 3 || levels[3] != 4 || levels[31*32] != 4 {
			t.Errorf("the levels are %d, %d and %d; want 3, 4 and 4", levels[31], levels[3], levels[31*32])
		}
	}
	count := 0
	if err := q.tree.Finest(t.Context(), func(pf.Node) { count++ }); err != nil || count != 256-3 || len(q.warnings) != 2 {
		t.Errorf("the finest level has %d tiles, and the warnings are %q; %v", count, q.warnings, err)
	}
}

func TestARealTimeRunTriesAgainLater(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		q, mended := newQuilt(t, 1000, mp.Config{}), time.Now().Add(10*time.Second)
		q.before = func(context.Context, string) error {
			if time.Now().Before(mended) {
				return errors.New("offline")
			}
			return nil
		}
		var levels []int
		for range 60 {
			levels = q.levels(t, 10, 10, 40)
			time.Sleep(time.Second)
		}
		if levels[middlePixel] != 1 || len(q.loads) > 12 || len(q.warnings) != 1 {
			t.Errorf("the level is %d, after loading %v with the warnings %q", levels[middlePixel], q.loads, q.warnings)
		}
	})
}

func TestAddKeepsTheParentAndLoadsOnlyWhatIsInView(t *testing.T) {
	q := newQuilt(t, 1000, stepped())
	q.add = true
	q.plant()
	q.levels(t, 30, 30, 1)
	var drawn []string
	for v := range pf.Walk(q.tree) {
		if v.Drawn && v.Node.Name() != "" {
			drawn = append(drawn, v.Node.Name())
		}
	}
	if want := []string{"r", "r3", "r33", "r333", "r3333"}; !slices.Equal(drawn, want) || !slices.Equal(q.loads, want) {
		t.Errorf("%v are drawn and %v were loaded, want %v", drawn, q.loads, want)
	}
}

func TestQueriesAndHoldsGetTheFinestLevel(t *testing.T) {
	q := newQuilt(t, 40, stepped())
	far := q.levels(t, 0, 0, 100)
	plumb := pr.Segment{From: mgl64.Vec3{21, 9, 1}, To: mgl64.Vec3{21, 9, -1}}
	if err := q.tree.LoadAlong(t.Context(), plumb); err != nil || q.levelAt(21, 9) != 4 || q.levelAt(-21, 9) != 1 {
		t.Errorf("the levels are %d and %d, want 4 and 1; %v", q.levelAt(21, 9), q.levelAt(-21, 9), err)
	}
	if err := q.tree.LoadAlong(t.Context(), pr.Segment{From: mgl64.Vec3{-32, -31, 0}, To: mgl64.Vec3{32, 31, 0}}); !errors.Is(err, mp.ErrOverBudget) {
		t.Errorf("a long segment gives %v", err)
	}

	hold := q.pager.Hold(mgl64.Vec3{-21, 9, 0}, 0.5)
	if !slices.Equal(q.levels(t, 0, 0, 100), far) || q.levelAt(-21, 9) != 4 || q.levelAt(21, 9) != 1 {
		t.Errorf("with a hold the picture changes, or the levels are %d and %d, not 4 and 1", q.levelAt(-21, 9), q.levelAt(21, 9))
	}
	hold.Draw = true
	if got := q.levels(t, -24, 12, 100)[middlePixel]; got != 4 {
		t.Errorf("the held level that is drawn is %d", got)
	}
}

func TestATreeFollowsItsTransform(t *testing.T) {
	q := newQuilt(t, 1000, stepped())
	q.view.Scene.RemoveChild(q.tree)
	_ = q.view.Scene.AddChild(pf.NewSCS(mgl64.Translate3D(500, 0, 0).Mul4(mgl64.Scale3D(3, 3, 3)), q.tree))
	if got := q.levels(t, 530, 30, 45)[middlePixel]; got != 3*3 {
		t.Errorf("the level is %g, want 3", float64(got)/3)
	}
	plumb := pr.Segment{From: mgl64.Vec3{430, 40, 1}, To: mgl64.Vec3{430, 40, -1}}
	if err := q.tree.LoadAlong(t.Context(), plumb); err != nil || q.levelAt(430, 40) != 3*4 {
		t.Errorf("a query finds level %g; %v", float64(q.levelAt(430, 40))/3, err)
	}
}

func TestASteadyTreeAllocatesNothing(t *testing.T) {
	q := newQuilt(t, 1000, stepped())
	frame := func() {
		_ = q.Frame(t.Context())
		(<-q.Finished()).Release()
	}
	q.levels(t, 3, 5, 6)
	for range 5 {
		frame()
	}
	if n := testing.AllocsPerRun(20, frame); n > 0 {
		t.Errorf("a frame allocates %g times", n)
	}
}
