package viewer

import (
	"cmp"
	"fmt"
	"math"

	"github.com/reprise3d/reprise/apps/perfly/internal/cli"
	"github.com/reprise3d/reprise/apps/perfly/internal/motion"
	"github.com/reprise3d/reprise/apps/perfly/internal/world"
	"github.com/reprise3d/reprise/mp"
	"github.com/reprise3d/reprise/pr"
)

var motionModels = []motion.Model{motion.Trackball, motion.Drive, motion.Fly}

// noTab is that of a section which only the help lists.
const noTab tab = -1

func (v *viewer) defineControls() {
	v.sections = []section{
		{"Camera", viewTab, v.cameraControls()},
		{"Picture", viewTab, v.pictureControls()},
		{"Animation", viewTab, v.animationControls()},
		{"Frames", pipelineTab, v.frameControls()},
		{"Show", pipelineTab, v.diagnosticControls()},
		{"Window", noTab, []*control{
			action("These keys", "?", func() { v.showHelp = !v.showHelp }),
			action("Panel", "Tab", func() { v.panel.hidden = !v.panel.hidden }),
			action("First view", "R", v.reset),
			action("Stop", "Space", v.stop),
			action("Snapshot", "X", v.snapshot),
			action("Record a flight", "F5", v.toggleRecording),
			action("Play it", "F6", v.togglePlayback),
			action("Full screen", "F11", v.display.toggleFullScreen),
			action("Close, or quit", "Esc", v.escape),
		}},
	}
	v.buttons = []*control{
		action("Reset", "", v.reset), action("Snapshot", "", v.snapshot), action("Record", "", v.toggleRecording),
		action("Keys", "", func() { v.showHelp = !v.showHelp }),
	}
}

// escape closes whatever is on top, and in the end the window.
func (v *viewer) escape() {
	switch {
	case v.showHelp:
		v.showHelp = false
	case v.loading != nil:
		v.cancelLoad()
	case v.trouble != nil || v.warnings != nil:
		v.trouble, v.warnings = nil, nil
	case v.selection.path != nil:
		v.choose(nil)
	default:
		v.display.quit()
	}
}

// numbered returns words for the indices of n things, after one for -1 if that has a name.
func numbered(none string, n int, name func(int) string) (words []cli.Word[int]) {
	if none != "" {
		words = append(words, cli.Word[int]{Name: none, Value: -1})
	}
	for i := range n {
		words = append(words, cli.Word[int]{Name: name(i), Value: i})
	}
	return words
}

func (v *viewer) cameraControls() []*control {
	models := func() []cli.Word[motion.Model] { return cli.Words(motionModels...) }
	cameras := func() []cli.Word[int] {
		return numbered("free", len(v.world.Cameras), func(i int) string { return v.world.Cameras[i].Name })
	}
	setCamera := func(i int) {
		v.takeOver()
		v.camera = i
	}
	return []*control{
		cycle("Motion", "M", models, func() motion.Model { return v.rig.Model }, v.setModel),
		cycle("Camera", "C", cameras, func() int { return v.camera }, setCamera).
			unless(func() bool { return len(v.world.Cameras) == 0 }, "The scene has no cameras"),
		either("Stop at walls", "K", &v.rig.Collide, false, true),
	}
}

func (v *viewer) pictureControls() []*control {
	l := &v.Look
	styles := func() []cli.Word[world.Style] { return cli.Words(world.Styles...) }
	backFaces := []cli.Word[pr.CullFace]{
		{Name: "auto"},
		{Name: "shown", Value: pr.CullNone},
		{Name: "culled", Value: pr.CullBack},
	}
	return []*control{
		cycle("Style", "V", styles, l.Style, l.SetStyle),
		either("Textures", "T", &l.Override.Textures, pr.Off, 0),
		choice("Back faces", "B", &l.Override.Cull, backFaces),
		v.lightingControl(),
		toggle("Shadows", "H", func() bool { return l.HasShadows(v.world) }, func(on bool) { l.Shadows = &on }),
		toggle("Occlusion", "", func() bool { return l.HasOcclusion(v.world) }, func(on bool) { l.Occlusion = &on }),
		toggle("Bloom", "", func() bool { return l.Bloom }, func(on bool) { l.Bloom = on }),
		choice("Samples", "N", &v.Renderer.Samples, cli.Words(1, 4, 8)),
		toggle("Fog", "F", func() bool { return l.Visibility > 0 }, v.setFog),
		v.hourControl(),
		v.variantControl(),
	}
}

func (v *viewer) lightingControl() *control {
	words := func() []cli.Word[world.Lighting] {
		return cli.Words(world.OwnLights, world.Studio, world.Sun, world.Headlight)
	}
	get := func() world.Lighting { return cmp.Or(v.Look.Lighting, v.world.Lighting) }
	set := func(to world.Lighting) { v.Look.Lighting = to }
	return cycle("Lighting", "L", words, get, set)
}

// setFog turns the fog off, or makes it thick enough to show from where the eye is.
func (v *viewer) setFog(on bool) {
	v.Look.Visibility = 0
	if on {
		v.Look.Visibility = min(3*v.rig.Distance, 4*v.box.Sphere().Radius+v.rig.Distance)
	}
}

func (v *viewer) hourControl() *control {
	const hoursInDay = 24
	l := &v.Look
	clock := func() string {
		hour := l.HourIn(v.world)
		return fmt.Sprintf("%d:%02d", int(hour), int(hour*60)%60)
	}
	get := func() float64 { return l.HourIn(v.world) / hoursInDay }
	set := func(share float64) {
		l.Hour = hoursInDay * share
		l.Lighting = world.Sun
	}
	return slider("Time of day", "[ ]", 2*hoursInDay, clock, get, set)
}

func (v *viewer) variantControl() *control {
	words := func() []cli.Word[int] {
		return numbered("", len(v.world.Variants), func(i int) string { return v.world.Variants[i].Name })
	}
	set := func(i int) {
		v.variant = i
		v.world.Variants[i].Select()
	}
	return cycle("Variant", "J", words, func() int { return v.variant }, set).
		unless(func() bool { return len(v.world.Variants) == 0 }, "The scene has no material variants")
}

func (v *viewer) animationControls() []*control {
	p := &v.player
	clips := func() []cli.Word[int] {
		return numbered("rest", len(v.world.Clips), func(i int) string { return v.world.Clips[i].Name })
	}
	length := func() float64 { return max(v.world.Clips[p.clip].Seconds, 1e-9) }
	atRest := func() bool { return p.clip < 0 }
	seconds := func() string { return fmt.Sprintf("%.2f", p.seconds) }
	played := func() float64 { return p.seconds / length() }
	seek := func(share float64) {
		p.seconds = share * length()
		p.playing = false
	}
	return []*control{
		cycle("Clip", "I", clips, func() int { return p.clip }, v.setClip).
			unless(func() bool { return len(v.world.Clips) == 0 }, "The scene has no animations"),
		either("Playing", "Enter", &p.playing, false, true).unless(atRest, "No clip is chosen"),
		slider("Time", ", .", 50, seconds, played, seek).unless(atRest, "No clip is chosen"),
	}
}

func (v *viewer) frameControls() []*control {
	filters := []cli.Word[mp.StressFilter]{
		{Name: "off"},
		{Name: "LOD", Value: mp.StressFilter{Max: 16}},
		{Name: "LOD, pixels", Value: mp.StressFilter{Max: 16, MinResolution: 0.4}},
	}
	return []*control{
		choice("Mode", "O", &v.Mode, cli.Words(world.Modes[1:]...)),
		choice("Phase", "P", &v.Timing.Phase, cli.Words(mp.FreeRun, mp.Limit, mp.Float, mp.Lock)),
		choice("Target rate", "U", &v.Timing.Rate, cli.Words(10.0, 15, 20, 30, 60, 120)),
		choice("Stress", "Y", &v.Timing.Stress, filters),
		v.lodScaleControl(),
	}
}

// lodScaleControl returns a logarithmic slider from 1/16 to 16, with 1 in its middle.
func (v *viewer) lodScaleControl() *control {
	const doublings = 8
	value := func() string { return fmt.Sprintf("%.2g", v.Look.LODScale) }
	get := func() float64 { return math.Log2(v.Look.LODScale)/doublings + 0.5 }
	set := func(share float64) { v.Look.LODScale = math.Exp2(doublings*share - doublings/2) }
	return slider("LOD scale", "- =", 2*doublings, value, get, set)
}

func (v *viewer) diagnosticControls() []*control {
	d := &v.diagnostics
	return []*control{
		either("Statistics", "G", &v.showGraph, false, true),
		choice("Bounds", "1", &d.bounds, []cli.Word[boundsView]{{Name: "off"}, {Name: "boxes", Value: boxBounds}, {Name: "spheres", Value: sphereBounds}}),
		toggle("Frozen frustum", "2", func() bool { return d.frozen != nil }, v.freeze),
		either("LOD levels", "3", &d.levels, false, true),
		either("Renderers", "4", &d.renderers, false, true),
	}
}
