package flt

import (
	"cmp"
	"math"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/builder"
	"github.com/reprise3d/reprise/internal/precision"
	"github.com/reprise3d/reprise/loaders/internal/soup"
	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

// A lightSystem is what the light points below one record have in common.
type lightSystem struct {
	brightness float32
	steady     bool // whether their animation is off
}

// lightSystem returns a Switch of b's light points, which is off unless b is enabled.
func (c *converter) lightSystem(b *bead) (pf.Node, error) {
	const intensityAt, animationAt, flagsAt = 12, 16, 20
	const animationOff, enabled = 1, 0
	outer := c.system
	isWhole := len(b.record) >= flagsAt+4
	if isWhole {
		c.system = lightSystem{mgl32.Clamp(b.f32(intensityAt), 0, 1), b.i32(animationAt) == animationOff}
	}
	children, err := c.children(b)
	c.system = outer

	s := pf.NewSwitch(children...)
	if isWhole && !b.flag(flagsAt, enabled) {
		s.Select(pf.SwitchOff)
	}
	return named(s, b), err
}

// The fields of a light point. Those up to lightAmbientAt are an appearance's too.
const (
	backColorAt      = 16
	lightIntensityAt = 24
	fogPunchModeAt   = 44
	minPixelsAt      = 56
	maxPixelsAt      = 60
	actualSizeAt     = 64
	fadePixelsAt     = 68
	fadeExponentAt   = 72
	fadeScaleAt      = 76
	fadeClampAt      = 80
	fogScaleAt       = 84
	directionalityAt = 96
	lobeWidthAt      = 100
	lobeHeightAt     = 104
	lobeRollAt       = 108
	lobeFalloffAt    = 112
	lightAmbientAt   = 116
	flashPeriodAt    = 120
	flashDelayAt     = 124
	flashOnAt        = 128
	lightFlagsAt     = 140

	appearanceFlagsAt = 124
)

// lightPoint converts a light point, whose appearance is its own or in a palette.
func (c *converter) lightPoint(b *bead) (pf.Node, error) {
	const flashing, rotating = 9, 10
	appearance := b.record
	flags := lightFlagsAt
	var rhythm []pulse
	var delay float32
	if b.op() == opIndexedLightPoint {
		const appearanceAt, animationAt = 12, 16
		appearance = (*c.palettes.lights)[b.i32(appearanceAt)]
		flags = appearanceFlagsAt
		rhythm, delay = animation((*c.palettes.flashes)[b.i32(animationAt)])
	} else if b.flag(flags, flashing) || b.flag(flags, rotating) {
		rhythm = strobe(b.f32(flashPeriodAt), b.f32(flashOnAt))
		delay = b.f32(flashDelayAt)
	}
	vertices, err := c.listed(b)
	if err != nil {
		return nil, c.errorAt(b, err)
	}
	brightness := mgl32.Clamp(appearance.f32(lightIntensityAt), 0, 1)
	if appearance == nil {
		brightness = 1
	}
	if c.system.steady {
		rhythm = nil
	}
	node, err := lamps(c.lightState(appearance, flags), vertices, brightness*c.system.brightness)
	if err != nil {
		return nil, c.errorAt(b, err)
	}
	for v := range pf.Walk(node) {
		if _, ok := v.Node.(*pf.LightPoint); ok {
			named(v.Node, b)
		}
	}
	return flash(node, rhythm, float64(delay)), c.count(b, int64(len(rhythm)))
}

func (c *converter) lightState(r record, flags int) pr.LightPointState {
	const noBackColor = 1
	at := func(offset int) float32 { return max(r.f32(offset), 0) }
	s := pr.LightPointState{
		MinPixels:    at(minPixelsAt),
		MaxPixels:    at(maxPixelsAt),
		Size:         at(actualSizeAt),
		FadePixels:   at(fadePixelsAt),
		FadeExponent: at(fadeExponentAt),
		FadeScale:    at(fadeScaleAt),
		FadeClamp:    at(fadeClampAt),
		Lobes:        map[int]pr.Lobes{1: pr.OneWay, 2: pr.TwoWay}[r.i32(directionalityAt)],
		LobeWidth:    at(lobeWidthAt),
		LobeHeight:   at(lobeHeightAt),
		LobeRoll:     r.f32(lobeRollAt),
		Falloff:      at(lobeFalloffAt),
		Ambient:      at(lightAmbientAt),
	}
	if punchesFog := r.i32(fogPunchModeAt) == 0; punchesFog {
		s.FogScale = at(fogScaleAt)
	}
	if s.Lobes == pr.TwoWay && !r.flag(flags, noBackColor) {
		s.BackColor = c.palettes.color(r.i32(backColorAt)).Vec3()
	}
	return s
}

// lamps returns a LightPoint, below an SCS if it is too far out for a float32.
func lamps(state pr.LightPointState, vertices []builder.Vertex, brightness float32) (pf.Node, error) {
	const farOut = 1 << 13 // from here on, a float32 has steps of about a thousandth
	var origin mgl64.Vec3
	if p := soup.At(vertices, 0).Position; p.Len() > farOut {
		origin = p
	}
	all := make([]pf.Lamp, len(vertices))
	for i, v := range vertices {
		color := cmp.Or(v.Color, soup.White).Vec3().Vec4(brightness)
		all[i] = pf.Lamp{Position: precision.Narrow(v.Position.Sub(origin)), Color: color, Direction: v.Normal}
	}
	node, err := pf.NewLightPoint(state, all...)
	switch {
	case err != nil:
		return nil, err
	case origin == mgl64.Vec3{}:
		return node, nil
	}
	return pf.NewSCS(mgl64.Translate3D(origin[0], origin[1], origin[2]), node), nil
}

// A pulse is a time for which a light is on or off.
type pulse struct {
	on      bool
	seconds float64
}

func strobe(period, on float32) []pulse {
	if !(on > 0 && on < period) {
		return nil
	}
	return []pulse{{true, float64(on)}, {false, float64(period - on)}}
}

// animation reads an entry of the light point animation palette. A rotating
// beacon flashes as it seems to from one place, and Morse code shines steadily.
func animation(r record) (rhythm []pulse, delay float32) {
	const sequence, rotating, strobing, off = 0, 1, 2, 1
	const periodAt, delayAt, onAt, kindAt = 268, 272, 276, 296
	switch r.i32(kindAt) {
	case rotating, strobing:
		rhythm = strobe(r.f32(periodAt), r.f32(onAt))
	case sequence:
		const stepCountAt, stepsAt, stepSize = 1336, 1340, 12
		const stateAt, secondsAt = 0, 4 // within a step
		const most = 256
		for i := range min(r.i32(stepCountAt), (len(r)-stepsAt)/stepSize, most) {
			if step := r[stepsAt+stepSize*i:]; step.f32(secondsAt) > 0 {
				rhythm = append(rhythm, pulse{step.i32(stateAt) != off, float64(step.f32(secondsAt))})
			}
		}
	}
	return rhythm, r.f32(delayAt)
}

// flash returns a Sequence that shows a node in a rhythm that runs late by delay.
func flash(node pf.Node, rhythm []pulse, delay float64) pf.Node {
	if len(rhythm) < 2 {
		return node
	}
	period := 0.0
	for _, p := range rhythm {
		period += p.seconds
	}
	// The cycle starts part of the way through one lap, and ends as far into the next.
	start := math.Mod(period-math.Mod(delay, period), period)
	var steps []pf.Node
	var times []float64
	for i, at := 0, 0.0; i < 2*len(rhythm); i++ {
		p := rhythm[i%len(rhythm)]
		if seconds := min(at+p.seconds, start+period) - max(at, start); seconds > 0 {
			step := node
			if !p.on {
				step = pf.NewGroup()
			}
			steps = append(steps, step)
			times = append(times, seconds)
		}
		at += p.seconds
	}
	s := pf.NewSequence(steps...)
	s.SetTimes(times...)
	s.SetRepeats(-1)
	return s
}
