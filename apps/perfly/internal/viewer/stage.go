package viewer

import (
	"cmp"
	"io"

	"github.com/reprise3d/reprise/apps/perfly/internal/outfile"
	"github.com/reprise3d/reprise/apps/perfly/internal/world"
	"github.com/reprise3d/reprise/backend/pixelflow"
	"github.com/reprise3d/reprise/mp"
	"github.com/reprise3d/reprise/pr"
)

// A stage is the pipe, with what it was made for.
type stage struct {
	pipe     *mp.Pipe
	renderer pr.Renderer
	config   pixelflow.Config
	world    *world.World
	failed   bool
	// texturesStreamed is the renderer's count when it was last asked.
	texturesStreamed int
	// previous is shown until picture has a frame.
	picture, previous picture
}

// hasFinerTextures reports whether any have arrived since it was last asked.
func (s *stage) hasFinerTextures() bool {
	r, ok := s.renderer.(*pixelflow.Renderer)
	if !ok {
		return false
	}
	before := s.texturesStreamed
	s.texturesStreamed = r.Stats().TexturesStreamed
	return s.texturesStreamed != before
}

func (s *stage) shown() picture {
	if s.picture.Frame() == nil && s.previous != nil {
		return s.previous
	}
	return s.picture
}

func (s *stage) close() {
	s.pipe.Close()
	if c, ok := s.renderer.(io.Closer); ok {
		c.Close()
	}
}

// restage makes a new pipe if the old one has failed, or the world or the renderer
// has changed.
func (v *viewer) restage() error {
	old, config := v.stage, v.Renderer
	config.StreamTextures = true
	config.ShowRenderers = v.diagnostics.renderers
	if config.ShowRenderers && config.Renderers < 2 {
		config.Renderers = 4
	}
	if old.pipe != nil && !old.failed && old.world == v.world && old.config == config {
		return nil
	}
	next := stage{renderer: old.renderer, config: config, world: v.world}
	if old.pipe == nil || old.config != config {
		var err error
		next.renderer, err = v.NewRenderer(config)
		if err != nil {
			return err
		}
	}
	if old.pipe != nil {
		if next.renderer == old.renderer {
			old.renderer = nil
		}
		old.close()
		if old.world != v.world {
			old.world.Close()
		}
		next.previous = old.shown()
	}
	next.pipe = mp.NewPipe(next.renderer, mp.Config{Mode: v.Mode, Pager: v.world.Pager()})
	next.picture = v.display.newPicture(next.pipe)
	v.channels = nil
	for range v.Channels {
		v.channels = append(v.channels, next.pipe.NewChannel(v.world.Scene))
	}
	v.stage = next
	v.Mode = next.pipe.Mode()
	return nil
}

// frame starts a frame if one is needed, and reports whether it did. After a failure
// it waits for the user, or a file, to change something.
func (v *viewer) frame() bool {
	if err := v.stage.pipe.Err(); err != nil && !v.stage.failed {
		v.stage.failed = true
		v.stale = false
		v.fail(err)
	}
	moving := v.world.Demo != nil || v.isPaging() || v.showGraph || v.Timing.Phase >= mp.Float || v.Timing.Stress.Max > 1
	moving = v.stage.hasFinerTextures() || moving
	if !v.stale && (!moving || v.stage.failed) {
		return false
	}
	v.stale = false
	if err := v.restage(); err != nil {
		v.fail(err)
		return false
	}
	pipe := v.stage.pipe
	size := v.ui.Pixels(v.picture).Size()
	timing := v.Timing
	if timing.Phase == mp.FreeRun && timing.Stress.Max <= 1 {
		timing.Rate = 0 // the panel keeps it for the other phases
	}
	pipe.SetTiming(timing)
	err := pipe.Resize(max(size.X, v.Channels), size.Y)
	if pipe.Mode() != v.Mode {
		err = cmp.Or(err, pipe.SetMode(v.ctx, v.Mode))
	}
	var tick mp.Tick
	if err == nil {
		tick, err = pipe.Sync(v.ctx)
	}
	if err == nil {
		if v.world.Demo != nil { // its light and its cameras follow what moves
			v.world.Scene.App(tick.Number, tick.Seconds)
		}
		v.rig.FOV = v.Look.FOV
		v.Look.Apply(v.channels[0], v.world)
		v.aim(v.channels[0])
		v.channels[0].Globe = v.world.Globe(v.channels[0].Camera.Eye)
		world.Wall(v.channels)
		v.diagnose(v.channels[0])
		err = pipe.Frame(v.ctx)
	}
	if err != nil && v.ctx.Err() == nil {
		v.fail(err)
	}
	return true
}

func (v *viewer) snapshot() {
	if f := v.stage.shown().Frame(); f != nil {
		name := freeName("snapshot-%03d.png")
		v.saved(name, outfile.PNG(name, f.NRGBA))
	}
}
