package shadow

import (
	"math"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/internal/precision"
	"github.com/reprise3d/reprise/pr"
)

// A Light is one light's maps, as one view addresses them.
type Light struct {
	// These are what kernels read. Points are relative to the eye.

	// frame has, for a directional light, the directions of columns, of rows, and toward the
	// light. For a cube it has the axes, of which the last is a spot light's direction.
	frame [3]mgl32.Vec3
	// At a distance d from the eye, a texel's side should be at most the root of
	// texelLimit[0]·d² + texelLimit[1].
	texelLimit [2]float32
	upperKey   int32 // the bits of a key's upper word that name this light
	table      *table

	// A directional light's level i has texels 2^(firstLevel + i) on a side. In those texels, the
	// eye lies eyeOffset[k][i] past the start of its page or zone, along frame[k].
	firstLevel int32
	eyeOffset  [3][maxLevels]float32
	// Its shadows fade out as fade·(p, 1) falls from 1 to 0.
	fade mgl32.Vec4

	// A cube is at position, and lights what is within a range and a cone.
	position     mgl32.Vec3
	rangeSquared float32
	coneLimit    float32 // a cosine times its absolute value

	// Number is the light's place among the view's.
	Number      int
	directional bool
	axes        [3]mgl64.Vec3 // frame, in full precision
	// origin is the eye for a directional light, and otherwise the light's own position.
	origin    mgl64.Vec3
	reach     float64
	signature Signature // of all that places its pages
	grids     []grid
}

// maxCubeLevel is the finest level of a cube, where a face is about 30,000 texels wide. Any
// finer, and a float32 could no longer tell a caster's depth from its own shadow's.
const maxCubeLevel = 8

// coneMargin, in degrees, and rangeMargin, a ratio, cover the distance between a sample and the
// point that is shaded for it.
const (
	coneMargin  = 3
	rangeMargin = 1.05
)

// plan places l for a camera. A texel should be no larger than texelSide, which is an angle
// unless the camera is orthographic.
func (l *Light) plan(from *pr.Light, camera *pr.Camera, texelSide float64) {
	l.texelLimit = [2]float32{float32(texelSide * texelSide), 0}
	if camera.Frustum.Ortho {
		l.texelLimit = [2]float32{0, float32(texelSide * texelSide)}
	}

	direction := from.Direction
	if from.Kind == pr.PointLight || !(direction.Len() > 0) {
		direction = mgl64.Vec3{0, 0, -1}
	}
	axes := pr.LookAt(mgl64.Vec3{}, direction, pr.Frustum{}).Axes
	right, forward, up := axes.Col(0), axes.Col(1), axes.Col(2)
	l.directional = from.Kind == pr.DirectionalLight
	if l.directional {
		l.axes = [3]mgl64.Vec3{right, up.Mul(-1), forward.Mul(-1)}
		l.planDirectional(from, camera, texelSide)
	} else {
		l.axes = [3]mgl64.Vec3{right, up, forward}
		l.planCube(from, camera.Eye)
	}
	for k, axis := range l.axes {
		l.frame[k] = precision.Narrow(axis)
		l.signature = l.signature.WithFloats(axis[:])
	}
}

func (l *Light) planDirectional(from *pr.Light, camera *pr.Camera, texelSide float64) {
	l.origin = camera.Eye
	l.signature = 0

	f := &camera.Frustum
	levelOf := func(side float64) int {
		const widest = 50 // whose square, and those of 32 more levels, a float32 can hold
		return min(max(math.Ilogb(side), -widest), widest-maxLevels)
	}
	first := levelOf(texelSide)
	if !f.Ortho {
		// If there are too few levels for the whole view, it is the finest that go.
		first = levelOf(texelSide * f.Near)
		if !math.IsInf(f.Far, 0) {
			first = max(first, levelOf(texelSide*f.Far)+2-maxLevels)
		}
	}
	l.firstLevel = int32(first)
	for level := range maxLevels {
		for k := range l.eyeOffset {
			_, offset := l.eyeCell(k, level)
			l.eyeOffset[k][level] = float32(offset)
		}
	}

	l.fade = mgl32.Vec4{3: 1}
	if reach := from.Range; reach > max(f.Near, 0) && reach < f.Far {
		const steepness = 10 // they fade over the last tenth
		l.fade = precision.Narrow(camera.Axes.Col(1).Mul(-steepness / reach)).Vec4(steepness)
	}
}

// cellSides are the texels from one of a directional light's columns, rows and zones to the next.
var cellSides = [3]float64{pageStep, pageStep, zoneDepth}

// cellPhases shift the cells, in texels, so that a floor through the origin does not lie
// exactly between two zones.
var cellPhases = [3]float64{0, 0, 0.382 * zoneDepth}

// texel returns the side of a directional light's texels at a level.
func (l *Light) texel(level int) float64 {
	const bias, mantissaBits = 1023, 52
	return math.Float64frombits(uint64(int(l.firstLevel)+level+bias) << mantissaBits)
}

// eyeCell returns the column, row or zone that the eye is in, counted from the world's origin,
// and how many texels into it the eye is.
func (l *Light) eyeCell(axis, level int) (cell, offset float64) {
	texels := l.axes[axis].Dot(l.origin)/l.texel(level) + cellPhases[axis]
	cell = math.Floor(texels / cellSides[axis])
	return cell, texels - cell*cellSides[axis]
}

func (l *Light) planCube(from *pr.Light, eye mgl64.Vec3) {
	l.origin = from.Position
	l.position = precision.Narrow(from.Position.Sub(eye))
	l.reach = math.Inf(1)
	if from.Range > 0 {
		l.reach = from.Range * rangeMargin
	}
	l.rangeSquared = float32(l.reach * l.reach)
	l.coneLimit = -2
	if cone := from.OuterCone + coneMargin; from.Kind == pr.SpotLight && cone < 180 {
		cosine := math.Cos(mgl64.DegToRad(cone))
		l.coneLimit = float32(cosine * math.Abs(cosine))
	}
	l.signature = Signature(1).WithFloats(from.Position[:]).WithFloats([]float64{l.reach})
}

// cubeScale returns the texels from the middle of a cube's face to its edge.
func cubeScale(level int) float64 { return float64(int(pageStep) << level) }

// A place is where a page is in the world, whatever the view.
type place struct {
	level, face int
	cell        [3]float64 // the column, row and zone, which are whole numbers
}

func (l *Light) placeOf(k Key) place {
	p := place{level: k.level(), face: k.face(), cell: [3]float64{float64(k.column()), float64(k.row()), float64(k.zone())}}
	for axis := 0; l.directional && axis < len(p.cell); axis++ {
		eye, _ := l.eyeCell(axis, p.level)
		p.cell[axis] += eye
	}
	return p
}

func (l *Light) signatureOf(p place) Signature {
	level := p.level
	if l.directional {
		level += int(l.firstLevel)
	}
	return l.signature.With(uint64(level)).With(uint64(p.face)).WithFloats(p.cell[:])
}

// cameraOf returns the camera that draws a page. Its eye depends only on the page's place.
func (l *Light) cameraOf(p place) pr.Camera {
	if l.directional {
		return l.directionalCamera(p)
	}
	axis, side := p.face/2, float64(1-p.face%2*2)
	right, down, forward := l.axes[(axis+1)%3], l.axes[(axis+2)%3], l.axes[axis].Mul(side)
	texel := 1 / cubeScale(p.level)
	left := (p.cell[0]*pageStep - pageBorder) * texel
	top := -(p.cell[1]*pageStep - pageBorder) * texel
	return pr.Camera{
		Eye:  l.origin,
		Axes: mgl64.Mat3FromCols(right, forward, down.Mul(-1)),
		Frustum: pr.Frustum{
			Left: left, Right: left + pageSide*texel, Top: top, Bottom: top - pageSide*texel,
			Near: 1e-3 * min(1, l.reach), Far: l.reach,
		},
	}
}

func (l *Light) directionalCamera(p place) pr.Camera {
	// The eye is at the page's first texel inside its border, and halfway up its zone.
	texel := l.texel(p.level)
	p.cell[2] += 0.5
	var eye mgl64.Vec3
	for k, axis := range l.axes {
		eye = eye.Add(axis.Mul((p.cell[k]*cellSides[k] - cellPhases[k]) * texel))
	}
	const before, after = pageBorder, pageSide - pageBorder
	const everything = 1e12 // casters count however far toward the light they are
	return pr.Camera{
		Eye:  eye,
		Axes: mgl64.Mat3FromCols(l.axes[0], l.axes[2].Mul(-1), l.axes[1].Mul(-1)),
		Frustum: pr.Frustum{
			Left: -before * texel, Right: after * texel, Top: before * texel, Bottom: -after * texel,
			Near: -everything, Far: (zoneDepth/2 + zoneMargin) * texel, Ortho: true,
		},
	}
}
