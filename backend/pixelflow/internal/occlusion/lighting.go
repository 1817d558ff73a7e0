package occlusion

import (
	"cmp"
	"math"
	"sync"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/internal/precision"
	"github.com/reprise3d/reprise/pr"
)

// Lighting is a view's distant light, as the probes need it.
type Lighting struct {
	// sectors has the radiance of an even sky in each sector that would light the scene as the
	// view's environment, ambient light and directional lights do.
	sectors [sectors]mgl32.Vec3
	// slope says how the environment's brightness varies. On a white surface with normal n it
	// is about 1 + slope·n, times its mean.
	slope mgl32.Vec3
}

func (l *Lighting) set(view *pr.View) {
	*l = Lighting{}
	for i := range l.sectors {
		l.sectors[i] = view.Ambient
	}
	if view.Environment.Panorama != nil {
		l.addEnvironment(&view.Environment)
	}
	for i := range view.Lights {
		light := &view.Lights[i]
		if light.Kind == pr.DirectionalLight && light.Direction.Len() > 0 {
			l.addSun(light.Direction.Normalize().Mul(-1), light.Color.Mul(light.Intensity))
		}
	}
}

// These are the integrals of the direction ω over a sector: the irradiance vector that it gives
// at radiance 1. A sixth of the sphere gives 1.741 toward its middle, and so the upper half of
// one gives half of that, and 0.350 upward. (The five upper sectors must add up to π.)
const (
	overheadUp  = 1.741
	sidewaysOut = overheadUp / 2
	sidewaysUp  = (math.Pi - overheadUp) / 4
	belowDown   = math.Pi
)

// addSun spreads a directional light over the sectors around it, so that together they give
// the same irradiance vector. As much light then comes through a window or an open roof.
func (l *Lighting) addSun(toLight mgl64.Vec3, irradiance mgl32.Vec3) {
	var shares [sectors]float64
	shares[east] = max(toLight[0], 0) / sidewaysOut
	shares[west] = max(-toLight[0], 0) / sidewaysOut
	shares[north] = max(toLight[1], 0) / sidewaysOut
	shares[south] = max(-toLight[1], 0) / sidewaysOut
	shares[below] = max(-toLight[2], 0) / belowDown
	up := sidewaysUp * (shares[east] + shares[west] + shares[north] + shares[south])
	shares[overhead] = max(toLight[2]-up, 0) / overheadUp

	// The side sectors stand higher than a low sun does, and would light the ground too well.
	// Split the difference between the ground and the walls.
	sideways := 1.0
	if up > toLight[2] {
		sideways = math.Sqrt(max(toLight[2], 0) / max(up, 1e-9))
	}
	for sector, share := range shares {
		if sector != below {
			share *= sideways
		}
		l.sectors[sector] = l.sectors[sector].Add(irradiance.Mul(float32(share)))
	}
}

func (l *Lighting) addEnvironment(e *pr.Environment) {
	small := pr.Cached[smallPanorama](e.Panorama.Cache())
	small.once.Do(func() { small.shrink(e.Panorama) })

	var sums [sectors]mgl32.Vec3
	var areas [sectors]float32
	var brightness float32
	var moment mgl32.Vec3
	sin, cos := math.Sincos(mgl64.DegToRad(e.Heading))
	for i := range small.patches {
		p := &small.patches[i]
		d := mgl64.Vec3{p.direction[0]*cos - p.direction[1]*sin, p.direction[0]*sin + p.direction[1]*cos, p.direction[2]}
		sector := sectorOf(d)
		sums[sector] = sums[sector].Add(p.light)
		areas[sector] += p.area
		grey := p.light[0] + p.light[1] + p.light[2]
		brightness += grey
		moment = moment.Add(precision.Narrow(d).Mul(grey))
	}
	for sector, sum := range sums {
		l.sectors[sector] = l.sectors[sector].Add(sum.Mul(cmp.Or(e.Intensity, 1) / areas[sector]))
	}

	// To first order, irradiance goes as mean(L) + 2 n·mean(Lω). It must stay positive.
	const steepest = 0.9
	if brightness > 0 {
		l.slope = moment.Mul(2 / brightness)
		l.slope = l.slope.Mul(steepest / max(l.slope.Len(), steepest))
	}
}

// A smallPanorama is what a panorama's cache holds: its light in a few patches.
type smallPanorama struct {
	once    sync.Once
	patches [patchColumns * patchRows]patch
}

const patchColumns, patchRows = 16, 8

type patch struct {
	direction mgl64.Vec3
	area      float32    // as a solid angle
	light     mgl32.Vec3 // radiance times area
}

func (s *smallPanorama) shrink(p *pr.Panorama) {
	width, height, pix := p.Pix()
	for i := range s.patches {
		column, row := i%patchColumns, i/patchColumns
		var sum mgl32.Vec3
		var count float32
		top, left := row*height/patchRows, column*width/patchColumns
		for y := top; y < max((row+1)*height/patchRows, top+1); y++ {
			weight := float32(math.Sin(math.Pi * (float64(y) + 0.5) / float64(height)))
			for x := left; x < max((column+1)*width/patchColumns, left+1); x++ {
				sum = sum.Add(pix[y*width+x].Mul(weight))
				count += weight
			}
		}

		azimuth := 2 * math.Pi * ((float64(column)+0.5)/patchColumns - 0.5)
		fromZenith := math.Pi * (float64(row) + 0.5) / patchRows
		level := math.Sin(fromZenith)
		area := float32(level * 2 * math.Pi * math.Pi / float64(len(s.patches)))
		s.patches[i] = patch{
			direction: mgl64.Vec3{level * math.Sin(azimuth), level * math.Cos(azimuth), math.Cos(fromZenith)},
			area:      area,
			light:     sum.Mul(area / count),
		}
	}
}
