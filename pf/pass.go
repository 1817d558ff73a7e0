package pf

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/reprise3d/reprise/pr"
)

// A Pass carries one frame of one channel from APP through CULL to DRAW. Call
// Capture on APP, then Cull and Draw, once each and on any goroutines, and then
// Release. The zero Pass is ready, and one that is reused allocates nothing once
// it has grown. A callback's panic goes to the caller and does the Pass no harm.
type Pass struct {
	snapshot *Snapshot
	channel  Channel // resolved; the View is in list
	list     pr.DispList
	own      viewMemory
	fluxes   []pr.AnyFlux
	split    *splitCull // made at first use
	culler   culler
	drawer   drawer
	queue    batchQueue

	lens   *lensMap // nil unless the channel has a lens
	motion motion
	sensor *sensor // made at first use
}

// viewMemory holds a Pass's copies of what a channel points to.
type viewMemory struct {
	lights     []pr.Light
	params     [][]pr.Param // of each light
	atmosphere []pr.Param
	image      []pr.Param
	clipPlanes []pr.Plane
	sky        pr.Sky
	lut        pr.LUT
	cullCamera pr.Camera
}

// Capture publishes c and its scene as they are now, releasing whatever p held.
// If it fails, p holds nothing.
func (p *Pass) Capture(c *Channel) error {
	p.Release()
	if c == nil {
		return errors.New("cannot capture a nil channel")
	}
	p.channel = c.Resolved()
	c = &p.channel
	if err := c.validate(); err != nil {
		return err
	}
	v := &p.list.View
	*v = c.View
	v.Camera = c.camera()
	v.Viewport = c.viewport()
	p.own.detach(v, c)
	if c.EarthSky != nil {
		c.EarthSky.apply(v, &p.own.sky)
	}

	p.snapshot = p.snapshotWithFluxes()
	v.Stamp, v.Time = p.snapshot.stamp, p.snapshot.seconds
	p.lens = nil
	if c.Lens != nil {
		p.lens = c.Lens.mapFor(v.Viewport.Size())
		p.lens.fitLens(c, &v.Camera, p.snapshot.root.box)
	}
	fitDepth(&v.Camera, p.snapshot.root.box)
	p.motion.hold(c.FlowTo)
	if c.EarthSky != nil && v.Globe.Radius == 0 {
		// Where the ground is seen beyond the scene, it must not seem nearer, and less fogged.
		v.Sky.GroundHeight = min(v.Sky.GroundHeight, p.snapshot.root.box.Min[2])
	}
	prepareEffects(v, c, p.snapshot)
	err := v.Camera.Validate()
	if err == nil && c.CullCamera != nil {
		err = c.CullCamera.Validate()
	}
	if err != nil {
		p.Release()
		return fmt.Errorf("channel: %w", err)
	}
	p.queue.open()
	return nil
}

// detach points v and c at copies of all that APP could change under them.
func (m *viewMemory) detach(v *pr.View, c *Channel) {
	m.lights = append(m.lights[:0], c.Lights...)
	eye := c.axes().Mat4()
	eye.SetCol(3, c.Camera.Eye.Vec4(1))
	for _, l := range c.EyeLights {
		m.lights = append(m.lights, l.Transform(eye))
	}
	m.params = slices.Grow(m.params[:0], len(m.lights))[:len(m.lights)]
	for i := range m.lights {
		m.lights[i].Params = copyParamsInto(&m.params[i], m.lights[i].Params)
	}
	v.Atmosphere.Params = copyParamsInto(&m.atmosphere, v.Atmosphere.Params)
	v.Image.Params = copyParamsInto(&m.image, v.Image.Params)
	m.clipPlanes = append(m.clipPlanes[:0], v.ClipPlanes...)
	v.Lights = m.lights
	v.ClipPlanes = m.clipPlanes
	v.Sky = copyInto(&m.sky, v.Sky)
	v.LUT = copyInto(&m.lut, v.LUT)
	c.CullCamera = copyInto(&m.cullCamera, c.CullCamera)
}

// copyInto copies *p into room and returns that, or returns nil if p is nil.
func copyInto[T any](room, p *T) *T {
	if p == nil {
		return nil
	}
	*room = *p
	return room
}

func copyParamsInto(room *[]pr.Param, params []pr.Param) []pr.Param {
	if params == nil {
		return nil
	}
	*room = copyParams(*room, params)
	return *room
}

// snapshotWithFluxes publishes the scene, fixing the channel's Fluxes with its own.
func (p *Pass) snapshotWithFluxes() *Snapshot {
	c := &p.channel
	p.fluxes = append(p.fluxes[:0], stateFactsOf(c.Global).fluxes...)
	p.fluxes = append(p.fluxes, stateFactsOf(c.Override).fluxes...)
	for i := range p.own.lights {
		p.fluxes = appendParamFluxes(p.fluxes, p.own.lights[i].Params)
	}
	p.fluxes = appendParamFluxes(p.fluxes, p.list.View.Atmosphere.Params)
	p.fluxes = appendParamFluxes(p.fluxes, p.list.View.Image.Params)
	for _, f := range p.fluxes {
		c.Scene.timeline.Track(f)
	}
	snapshot := c.Scene.Snapshot()
	for _, f := range p.fluxes {
		c.Scene.timeline.Untrack(f)
	}
	return snapshot
}

// Snapshot returns the scene as it was captured. It stays p's to release.
func (p *Pass) Snapshot() *Snapshot { return p.snapshot }

// DispList returns the view and, once Cull has returned, the items in it.
func (p *Pass) DispList() *pr.DispList { return &p.list }

// Release ends the frame, once Cull and Draw have returned or will never be
// called. It does nothing if p holds nothing.
func (p *Pass) Release() {
	if p.snapshot != nil {
		p.snapshot.Release()
		p.snapshot = nil
	}
	p.motion.release()
}

// HasCallbacks reports whether Cull or Draw, as s says, may call a function of the
// program's. Passes that call none can run at the same time with no care on its part.
func (p *Pass) HasCallbacks(s Stage) bool {
	switch {
	case p.snapshot == nil:
		return false
	case s == Cull:
		return p.channel.Cull.set() || p.snapshot.root.traits&hasCullCallbacks != 0
	case s == Draw:
		return p.channel.Draw.set() || p.snapshot.root.traits&hasDrawCallbacks != 0
	}
	return false
}

// Cull lists what is in view, in the order of the graph. With overlap, it hands items
// over as it finds them, to a Draw that may already be waiting.
func (p *Pass) Cull(overlap bool) CullStats {
	if p.snapshot == nil {
		return CullStats{}
	}
	defer p.queue.close()
	return p.culler.run(p, overlap)
}

// Draw draws into f what Cull finds, and waits for Cull if it must. It ends
// whatever it has begun on r, even if a callback panics.
func (p *Pass) Draw(r pr.Renderer, f *pr.Frame) (pr.DrawStats, error) {
	if p.snapshot == nil {
		return pr.DrawStats{}, errNotCaptured
	}
	return p.drawer.run(p, p.rendererFor(r, f), f, nil)
}

// Start and [Pass.Wait] take the place of Draw. If r is a [pr.ConcurrentRenderer], and the pass
// has no Draw callbacks, Start returns before the picture is complete, so that other passes
// can be drawn beside it.
func (p *Pass) Start(r pr.Renderer, f *pr.Frame) {
	d := &p.drawer
	target := p.rendererFor(r, f)
	concurrent, ok := pr.Concurrent(target)
	if !ok || p.snapshot == nil || p.HasCallbacks(Draw) {
		d.stats, d.err = p.Draw(r, f)
		return
	}
	d.stats, d.err = d.run(p, target, f, concurrent)
}

// Wait returns what Draw would have, once the picture that Start began is complete. It must
// come before Release, and may be called on any goroutine.
func (p *Pass) Wait() (pr.DrawStats, error) {
	d := &p.drawer
	if d.job != nil {
		d.stats, d.err = d.job.Wait()
		d.job = nil
	}
	return d.stats, d.err
}

func (p *Pass) traversal() Traversal {
	return Traversal{
		Frame:   p.snapshot.frame,
		Seconds: p.snapshot.seconds,
		Data:    p.channel.Data,
		View:    &p.list.View,
		warner:  p.snapshot.warner,
	}
}

func maskOrAll(mask uint32) uint32 { return cmp.Or(mask, allBits) }
