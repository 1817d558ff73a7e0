package mp_test

import (
	"fmt"
	"image"
	"os"
	"runtime"
	"runtime/debug"
	"strconv"
	"strings"
	"testing"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/backend/pixelflow/pfman"
	"github.com/reprise3d/reprise/builder"
	"github.com/reprise3d/reprise/mp"
	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

// A footprint is the memory that the process holds, in bytes. All but the heap are known
// only on Linux.
type footprint struct{ heap, resident, executable int64 }

func measureFootprint() (f footprint) {
	// Pools, weak pointers and cleanups each take a collection to let go.
	for range 3 {
		runtime.GC()
	}
	debug.FreeOSMemory()
	var m runtime.MemStats
	runtime.ReadMemStats(&m)
	f.heap = int64(m.HeapAlloc)

	statm, _ := os.ReadFile("/proc/self/statm")
	if fields := strings.Fields(string(statm)); len(fields) > 1 {
		pages, _ := strconv.ParseInt(fields[1], 10, 64)
		f.resident = pages * int64(os.Getpagesize())
	}
	maps, _ := os.ReadFile("/proc/self/maps")
	for line := range strings.Lines(string(maps)) {
		var from, to uint64
		var permissions string
		if _, err := fmt.Sscanf(line, "%x-%x %s", &from, &to, &permissions); err == nil && strings.Contains(permissions, "x") {
			f.executable += int64(to - from)
		}
	}
	return f
}

// TestSoak spawns, clones, tints and drops entities, shaders and textures, and does nothing
// to help them go.
func TestSoak(t *testing.T) {
	frames, framesPerShader := 100_000, 200
	if testing.Short() {
		frames = 1000
	}
	body, wheel := must(pr.NewGeoSet(builder.Box(2, 1, 1), nil)), painted(builder.Box(0.5, 0.5, 0.5), 0, 0, 0)
	template := pf.NewDCS(pf.NewGeode(body), pf.NewSCS(mgl64.Translate3D(1, 0, 0), wheel), pf.NewSCS(mgl64.Translate3D(-1, 0, 0), wheel))
	scene := pf.NewScene()
	p := mp.NewPipe(renderer(1), mp.Config{Width: 8, Height: 8, Mode: mp.APPCULL_DRAW, Time: mp.Steps(0.01)})
	defer p.Close()
	view := p.NewChannel(scene)
	view.Ambient = white
	view.LookAt(mgl64.Vec3{0, -6, 2}, mgl64.Vec3{})

	spawn := func(i int) pf.Node {
		switch {
		case i%framesPerShader == 0:
			text := fmt.Sprintf("surface s() { px_rc_co = fract(%d.5 * px_position); }", i)
			look := pr.Appearance{Shader: must(must(pfman.Compile(pfman.Source{Name: "s", Text: text})).Shader("s"))}
			return pf.NewSCS(mgl64.Translate3D(0, -2, 1), pf.NewGeode(body.WithState(pr.NewGeoState(look))))
		case i%20 == 1:
			m := pr.DefaultMaterial()
			m.ColorMap.Texture = must(pr.NewTexture(image.NewGray(image.Rect(0, 0, 32, 32)), pr.Sampler{}))
			return pf.NewSCS(mgl64.Translate3D(0, -2, 0), pf.NewGeode(must(pr.NewGeoSet(builder.Box(1, 1, 1), pr.NewGeoState(pr.Appearance{Material: &m})))))
		case i%20 == 2:
			return pf.Copy(template)
		}
		return pf.Clone(template)
	}
	var settled footprint
	for i := range frames {
		entity := spawn(i)
		entity.SetAccent(pr.Accent{Tint: mgl32.Vec4{float32(i%7) / 7, 1, 1, 1}})
		must(0, scene.AddChild(entity))
		if scene.NumChildren() > 3 {
			scene.RemoveChild(scene.Child(0))
		}
		must(0, p.Frame(t.Context()))
		if i == frames/5 {
			must(0, p.Flush(t.Context()))
			settled = measureFootprint()
		}
	}
	must(0, p.Flush(t.Context()))
	last := measureFootprint()
	t.Logf("after %d frames: %+v; after %d: %+v", frames/5, settled, frames, last)
	const megabyte = 1 << 20
	if last.heap-settled.heap > megabyte || last.executable-settled.executable > megabyte || !testing.Short() && last.resident-settled.resident > 8*megabyte {
		t.Error("memory has grown")
	}
}
