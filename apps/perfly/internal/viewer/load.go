package viewer

import (
	"context"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/reprise3d/reprise/apps/perfly/internal/world"
	"github.com/reprise3d/reprise/internal/plain"
	"github.com/reprise3d/reprise/pr"
)

// A loading is a world on its way from another goroutine.
type loading struct {
	name   string
	cancel context.CancelFunc
	share  atomic.Uint64 // the bits of a float64
	done   chan struct{} // closed once the fields below are set

	world *world.World
	box   pr.Box
	err   error
}

// open starts to load files, in place of any that are still loading.
func (v *viewer) open(files []string) {
	v.cancelLoad()
	ctx, cancel := context.WithCancel(v.ctx)
	l := &loading{name: world.NameOf(files), cancel: cancel, done: make(chan struct{})}
	v.loading = l
	v.trouble = nil
	go func() {
		defer close(l.done)
		l.world, l.err = v.Load(ctx, files, func(share float64) { l.share.Store(math.Float64bits(share)) })
		if l.err == nil {
			l.box = l.world.Subject()
		}
	}()
}

func (v *viewer) cancelLoad() {
	if v.loading != nil {
		v.loading.cancel()
		v.loading = nil
	}
}

// finishLoad shows the world that is loading, if it is ready.
func (v *viewer) finishLoad() {
	l := v.loading
	if l == nil {
		return
	}
	select {
	case <-l.done:
	default:
		return
	}
	v.cancelLoad()
	if l.err != nil {
		v.display.loadFailed(l.err)
		return
	}
	for _, warning := range l.world.Warnings {
		fmt.Fprintln(v.Stderr, "perfly: warning:", plain.Line(warning))
	}
	v.show(l.world, l.box)
	v.warnings = l.world.Warnings
	if l.box.Empty() {
		v.warnings = append(v.warnings, l.name+" has nothing to draw")
	}
	v.start()
	v.display.setTitle(l.name + " - perfly")
}

// show replaces the world, and forgets all that referred to the old one.
func (v *viewer) show(w *world.World, box pr.Box) {
	v.world = w
	v.box = box
	v.stale = true
	v.selection = selection{}
	v.tree = newTree(w.Scene)
	v.diagnostics = diagnostics{renderers: v.diagnostics.renderers}
	v.player = player{clip: -1}
	v.variant = 0
	v.flight.poser = nil
	v.defineJointControls()
	v.warningsSeen = len(w.Warnings)
	v.rig.Globe = w.Globe
	v.rig.Fit(box)
	v.takeOver()
	v.rig.Pose = v.home()
	v.homeDistance = v.rig.Distance
	v.rig.SetModel(v.rig.Model)
}

// start sets a new world in motion, as far as the flags that chose it ask.
func (v *viewer) start() {
	if len(v.world.Clips) > 0 {
		v.player = player{playing: v.Time == nil}
		if v.Time != nil {
			v.player.seconds = *v.Time
		}
	}
	if v.Path != nil {
		v.flight = flight{rows: v.Path, poses: v.Poses, playing: true}
		v.bindFlight()
	}
	if v.Camera != "" {
		var err error
		v.camera, err = v.world.FindCamera(v.Camera)
		if err != nil {
			v.fail(err)
		}
	}
}

// drop opens files that were dropped on the window: models, or else a camera path.
func (v *viewer) drop(files []string) {
	models := slices.DeleteFunc(slices.Clone(files), func(name string) bool { return hasExtension(name, sideFiles) })
	if len(models) == 0 && world.IsTerrain(files[0]) { // with no model, a TIFF is no texture
		models = slices.DeleteFunc(slices.Clone(files), func(name string) bool { return !world.IsTerrain(name) })
	}
	switch {
	case len(models) > 0:
		// These flags were meant for the first files.
		v.Eye = nil
		v.At = nil
		v.Path = nil
		v.Camera = ""
		v.Time = nil
		v.open(models)
	case hasExtension(files[0], ".csv"):
		v.openFlight(files[0])
	default:
		v.say("Drop the model itself; it finds its materials and textures")
	}
}

// What may be dropped along with a model, and is no model itself.
const sideFiles = ".csv .mtl .bin .png .jpg .jpeg .bmp .tga .tif .tiff .webp .ktx2 .rgb .rgba .attr .txt .md"

func hasExtension(name, list string) bool {
	return slices.Contains(strings.Fields(list), strings.ToLower(filepath.Ext(name)))
}

// A player is the state of the animation.
type player struct {
	clip    int // or -1 for the rest pose
	seconds float64
	playing bool
}

// animate moves the clip on, round and round.
func (v *viewer) animate(seconds float64) {
	p := &v.player
	if p.clip < 0 {
		return
	}
	clip := v.world.Clips[p.clip]
	if p.playing && clip.Seconds > 0 {
		p.seconds = math.Mod(p.seconds+seconds, clip.Seconds)
		v.stale = true
	}
	if v.stale {
		clip.Pose(p.seconds)
	}
}

func (v *viewer) setClip(clip int) {
	if old := v.player.clip; old >= 0 {
		v.world.Clips[old].Rest()
	}
	v.player = player{clip: clip, playing: clip >= 0}
}
