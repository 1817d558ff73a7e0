package pf

import (
	"image"
	"math"
	"slices"
	"sync"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/internal/precision"
	"github.com/reprise3d/reprise/pr"
)

// An Emitter is a leaf that gives off particles, by the time given to [Scene.App]. Once
// born they move in the world, so one under a moving DCS leaves a trail. If the time
// goes back, it starts again. If several paths lead to it, all show the particles of the
// first; give each instance a [Copy] instead.
//
// Particles face the eye in every channel. They cast no shadows, and are left out of the
// sensor outputs and of intersections.
type Emitter struct {
	node
	config Particles
	square *pr.GeoSet

	particles []particle // alive, the oldest first
	// due is the integral of the rate. Particle n is born as it passes n.
	due float64

	// The last frame that reached it.
	started bool
	frame   uint64
	seconds float64
	toWorld affine
}

// NewEmitter returns an Emitter, which starts with the first frame that reaches it.
func NewEmitter(p Particles) (*Emitter, error) {
	if err := p.validate(); err != nil {
		return nil, err
	}
	e := &Emitter{config: p, square: puff()}
	if p.State != nil {
		e.square = ownGeoSet(litAsABall(uprightQuad(-0.5, -0.5, 0.5, 0.5)), p.State)
	}
	e.init(e)
	return e, nil
}

// SetRate sets the number of particles born in each second, from the last frame on. It is
// held between 0 and what [MaxParticles] allows.
func (e *Emitter) SetRate(rate float64) {
	e.config.Rate = 0
	if rate > 0 {
		e.config.Rate = min(rate, MaxParticles/e.config.Life)
	}
}

// Len returns the number of particles that are alive.
func (e *Emitter) Len() int { return len(e.particles) }

func (*Emitter) kind() kind { return emitterKind }

// copy returns an Emitter that has yet to start.
func (e *Emitter) copy() *Emitter {
	c := &Emitter{config: e.config, square: e.square}
	c.init(c)
	return c
}

// litAsABall gives flat geometry the normal of the upper part of a ball.
func litAsABall(g pr.Geometry) pr.Geometry {
	g.Normals, g.NormalBinding = []mgl32.Vec3{{0, -0.45, 0.9}}, pr.Overall
	return g
}

// puff returns a round blob one unit wide. Blending is most of what particles cost, so it is on
// an octagon, which leaves out a quarter of the square where the blob is all but clear.
var puff = sync.OnceValue(func() *pr.GeoSet {
	const side = 32
	coverage := image.NewAlpha(image.Rect(0, 0, side, side))
	for i := range coverage.Pix {
		x := (float64(i%side)+0.5)*2/side - 1
		y := (float64(i/side)+0.5)*2/side - 1
		inside := max(1-x*x-y*y, 0)
		coverage.Pix[i] = uint8(255*inside*inside + 0.5)
	}
	texture := whiteTexture(coverage, pr.Sampler{WrapU: pr.Clamp, WrapV: pr.Clamp})

	const corners, radius = 8, 0.52
	g := pr.Geometry{Prim: pr.TriangleFans}
	for i := range corners {
		sin, cos := math.Sincos((float64(i) + 0.5) * 2 * math.Pi / corners)
		x, z := float32(radius*cos), float32(radius*sin)
		g.Coords = append(g.Coords, mgl32.Vec3{x, 0, z})
		g.UV[0] = append(g.UV[0], mgl32.Vec2{0.5 + x, 0.5 - z})
	}
	return ownGeoSet(litAsABall(g), pr.NewGeoState(pr.Appearance{
		Material: &pr.Material{Model: pr.Phong, Color: mgl32.Vec4{1, 1, 1, 1}, ColorMap: pr.Map{Texture: texture}},
		Alpha:    pr.AlphaBlend,
		Cull:     pr.CullNone,
	}))
})

func (e *Emitter) update(t *Traversal) {
	now, toWorld := t.Seconds, affineOf(&t.Matrix)
	visited := e.started && t.Frame == e.frame && now == e.seconds
	if visited || !finite(now) || !toWorld.finite() {
		return
	}
	if len(e.particles) > 0 {
		e.touch()
	}
	if !e.started || now < e.seconds {
		e.restart(now, toWorld)
	}
	dead := 0
	for dead < len(e.particles) && e.particles[dead].born <= now-e.config.Life {
		dead++
	}
	e.particles = slices.Delete(e.particles, 0, dead)
	e.emit(now, &toWorld)
	e.frame, e.seconds, e.toWorld = t.Frame, now, toWorld
}

func (e *Emitter) restart(now float64, toWorld affine) {
	e.started = true
	e.particles = e.particles[:0]
	e.seconds, e.toWorld = now, toWorld
	if e.config.Warm {
		e.seconds -= e.config.Life
	}
	e.due = e.config.Rate * e.seconds // so that which particles there are follows from the time alone
}

// emit adds the particles born since the last frame. Each starts from where the emitter
// was at that moment, on the straight way from there to toWorld, so a trail has no gaps.
func (e *Emitter) emit(now float64, toWorld *affine) {
	p, elapsed := &e.config, now-e.seconds
	wasDue := e.due
	e.due += p.Rate * elapsed
	// After a long pause, most of those that were due have died already.
	first := math.Ceil(max(wasDue, e.due-p.Rate*p.Life))
	for i := range int(min(math.Ceil(e.due)-first, MaxParticles)) {
		n := first + float64(i)
		q := p.newParticle(uint64(int64(n)))
		q.born = e.seconds + (n-wasDue)/p.Rate
		share := (q.born - e.seconds) / elapsed
		var place affine
		for k := range place {
			place[k] = e.toWorld[k] + share*(toWorld[k]-e.toWorld[k])
		}
		q.position = place.point(q.position)
		q.velocity = place.vector(q.velocity)
		e.particles = append(e.particles, q)
		e.touch()
	}
}

// A sprite is a particle in one frame, in the world.
type sprite struct {
	at     mgl64.Vec3
	streak mgl32.Vec3
	size   float32
	color  mgl32.Vec4
}

// fadeIn is the share of its life over which a particle appears.
const fadeIn = 0.1

// fill gives r the sprites, and as its matrix the transform from the world that they are
// in to the parent's coordinates.
func (e *Emitter) fill(r *record, _ int) {
	r.traits |= hasApp
	d := r.details()
	d.fluxes = append(d.fluxes, stateFactsOf(e.square.State()).fluxes...)
	if len(d.fluxes) > 0 {
		r.traits |= hasFluxes
	}
	rare := r.rarities()
	rare.square = e.square
	rare.sprites = rare.sprites[:0]
	if !e.toWorld.invert(&r.matrix) {
		return
	}

	p, box := &e.config, pr.EmptyBox()
	for i := range e.particles {
		age := e.seconds - e.particles[i].born
		share := age / p.Life
		at, velocity := p.move(&e.particles[i], age)
		size := p.Size[0] + share*(p.Size[1]-p.Size[0])
		color := p.Color[0].Add(p.Color[1].Sub(p.Color[0]).Mul(float32(share)))
		color[3] *= float32(min(share/fadeIn, 1))
		streak := velocity.Mul(p.Streak)
		rare.sprites = append(rare.sprites, sprite{at, precision.Narrow(streak), float32(size), color})

		around := boxAround(pr.Sphere{Center: at, Radius: size + streak.Len()/2})
		grow(&box, &around)
	}
	r.box = r.matrix.box(&box)
	r.reach = leastSpritePixels
}

// leastSpritePixels is the least width of a sprite. A thinner one would flicker as it
// crossed pixels, so it is widened, and made as much fainter.
const leastSpritePixels = 2

func (c *culler) visitEmitter(r *record, s *space, sides planeSet) {
	if sides == outside {
		return
	}
	// This is the identity, unless a transform above has changed since App.
	var m mgl64.Mat4
	r.matrix.under(&m, s.matrix)
	toWorld := affineOf(&m)
	c.dropHighlight()
	outer := c.extras
	for i := range r.detail.rare.sprites {
		sp := &r.detail.rare.sprites[i]
		if placed, opacity := c.placeSprite(sp, toWorld.point(sp.at), sides != 0); placed != nil {
			c.extras = c.accented(pr.Accent{Tint: sp.color.Vec3().Vec4(1), Fade: 1 - opacity})
			c.extras.CastsFor = -1
			c.emit(r.detail.rare.square, placed, c.object.id, false)
			c.extras = outer
		}
	}
}

// placeSprite returns the matrix of a sprite's square and its opacity, or nil if it
// cannot be seen. With test, it may be out of view.
func (c *culler) placeSprite(sp *sprite, at mgl64.Vec3, test bool) (*mgl64.Mat4, float32) {
	const faintest = 1.0 / 512
	cam, size, streak := &c.View.Camera, float64(sp.size), precision.Widen(sp.streak)
	if test {
		box := boxAround(pr.Sphere{Center: at, Radius: size + streak.Len()/2})
		if _, inside := c.world.test(&box, c.worldSides); !inside {
			return nil, 0
		}
	}
	forward := cam.Axes.Col(1)
	depth := at.Sub(cam.Eye).Dot(forward)
	pixel, _ := c.pixelAt(depth)
	width := max(size, leastSpritePixels*pixel.Len())

	right, up := cam.Axes.Col(0), cam.Axes.Col(2)
	across, along := streak.Dot(right), streak.Dot(up)
	length := math.Sqrt(across*across + along*along)
	if length > 0 { // turn the square in the picture, so that its Z is along the streak
		sin, cos := across/length, along/length
		if cos < 0 {
			sin, cos = -sin, -cos // either way will do, and this one keeps its top lit
		}
		right, up = right.Mul(cos).Sub(up.Mul(sin)), up.Mul(cos).Add(right.Mul(sin))
	}

	// Widening must not add to the area that it covers. And it fades as the eye comes
	// within its own size, rather than filling the picture and then vanishing.
	opacity := float64(sp.color[3]) * size * (size + length) / (width * (width + length))
	opacity *= min(depth/(size+length), 1)
	if !(opacity > faintest) {
		return nil, 0
	}
	return c.facing(at, right.Mul(width), up.Mul(width+length)), float32(opacity)
}
