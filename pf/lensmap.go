package pf

import (
	"image"
	"math"
	"slices"

	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/pr"
)

// A lensMap says how to make a lens's picture, at one size, from ordinary perspective
// pictures. Most lenses need one of those. A wide one needs several faces of a cube.
type lensMap struct {
	size  image.Point
	faces []lensFace
	taps  []lensTap // for each pixel
}

// A lensFace is one perspective picture. The direction (x, y, 1) in its own optical
// coordinates is at the pixel ((x, y) - corner) · density, whose centre is at halves.
type lensFace struct {
	axes            mgl64.Mat3 // its x, y and z in the lens's coordinates
	corner, density mgl64.Vec2
	size            image.Point
}

// A lensTap is the place in a face that one pixel shows.
type lensTap struct {
	face int32 // or noFace
	x, y float32
}

const noFace = -1

// cubeAxes holds the axes of the faces toward +z, -z, +x, -x, +y and -y.
var cubeAxes = [...]mgl64.Mat3{
	{1, 0, 0, 0, 1, 0, 0, 0, 1},
	{-1, 0, 0, 0, 1, 0, 0, 0, -1},
	{0, 0, -1, 0, 1, 0, 1, 0, 0},
	{0, 0, 1, 0, 1, 0, -1, 0, 0},
	{1, 0, 0, 0, 0, -1, 0, 1, 0},
	{1, 0, 0, 0, 0, 1, 0, -1, 0},
}

const (
	// widestFace is the tangent of the greatest angle, 63°, that one face is used for. Beyond
	// it, a perspective picture spends more pixels on its edges than a cube needs in all.
	widestFace = 2
	// mostFacePixels limits the pixels of a face, for each of the lens's.
	mostFacePixels = 8
	// faceBorder is the pixels from a face's edge to its outermost tap. Every tap then has
	// neighbours on all sides.
	faceBorder = 1.5
)

// mapFor returns the lens's map for a picture of some size.
func (l *Lens) mapFor(size image.Point) *lensMap {
	const mostMaps = 8
	l.mu.Lock()
	defer l.mu.Unlock()
	for _, m := range l.maps {
		if m.size == size {
			return m
		}
	}
	if len(l.maps) == mostMaps {
		l.maps = slices.Delete(l.maps, 0, 1)
	}
	m := newLensMap(l, size)
	l.maps = append(l.maps, m)
	return m
}

func newLensMap(l *Lens, size image.Point) *lensMap {
	rays := make([]mgl64.Vec3, size.X*size.Y) // zero where there is none
	wide := false
	for i := range rays {
		u := (float64(i%size.X) + 0.5) / float64(size.X)
		v := (float64(i/size.X) + 0.5) / float64(size.Y)
		rays[i], _ = l.rayAt(u, v)
		wide = wide || max(math.Abs(rays[i][0]), math.Abs(rays[i][1])) > widestFace*rays[i][2]
	}
	var pixels [len(cubeAxes)][]int
	for i, ray := range rays {
		if ray == (mgl64.Vec3{}) {
			continue
		}
		side := 0
		if wide {
			side = nearestSide(ray)
		}
		pixels[side] = append(pixels[side], i)
	}
	m := &lensMap{size: size, taps: slices.Repeat([]lensTap{{face: noFace}}, len(rays))}
	for side, own := range pixels {
		if len(own) > 0 {
			m.addFace(cubeAxes[side], own, rays)
		}
	}
	return m
}

// nearestSide returns the side of the cube that a ray passes through.
func nearestSide(ray mgl64.Vec3) int {
	best := 0
	for side := range cubeAxes {
		if ray.Dot(cubeAxes[side].Col(2)) > ray.Dot(cubeAxes[best].Col(2)) {
			best = side
		}
	}
	return best
}

// addFace adds a face that just holds the rays of some pixels, and is nowhere coarser than
// the lens's picture.
func (m *lensMap) addFace(axes mgl64.Mat3, pixels []int, rays []mgl64.Vec3) {
	toFace := axes.Transpose()
	onFace := func(pixel int) mgl64.Vec2 {
		d := toFace.Mul3x1(rays[pixel])
		return d.Vec2().Mul(1 / d[2]) // NaN if there is no ray
	}
	f := lensFace{axes: axes, density: mgl64.Vec2{1, 1}}
	low, high := onFace(pixels[0]), onFace(pixels[0])
	for _, i := range pixels {
		p := onFace(i)
		neighbours := [2]int{i + 1, i + m.size.X}
		inside := [2]bool{(i+1)%m.size.X != 0, i+m.size.X < len(rays)}
		for k := range p {
			low[k] = min(low[k], p[k])
			high[k] = max(high[k], p[k])
			if !inside[k] {
				continue
			}
			if density := 1 / onFace(neighbours[k]).Sub(p).Len(); density > f.density[k] && finite(density) {
				f.density[k] = density
			}
		}
	}

	extent := high.Sub(low)
	width, height := extent[0]*f.density[0], extent[1]*f.density[1]
	const longestSide = pr.MaxImageSize - 4*faceBorder
	shrink := min(1, math.Sqrt(mostFacePixels*float64(len(rays))/(width*height)), longestSide/max(width, height))
	f.density = f.density.Mul(shrink)
	f.corner = low.Sub(mgl64.Vec2{faceBorder / f.density[0], faceBorder / f.density[1]})
	f.size = image.Pt(int(width*shrink+2*faceBorder)+1, int(height*shrink+2*faceBorder)+1)
	for _, i := range pixels {
		p := onFace(i).Sub(f.corner)
		m.taps[i] = lensTap{int32(len(m.faces)), float32(p[0] * f.density[0]), float32(p[1] * f.density[1])}
	}
	m.faces = append(m.faces, f)
}

// camera returns the face's camera, for a lens that is placed as cam is.
func (f *lensFace) camera(cam pr.Camera) pr.Camera {
	axes := opticalAxes(&cam).Mul3(f.axes)
	cam.Axes = mgl64.Mat3FromCols(axes.Col(0), axes.Col(2), axes.Col(1).Mul(-1))
	cam.Frustum = pr.Frustum{
		Left:   f.corner[0],
		Right:  f.corner[0] + float64(f.size.X)/f.density[0],
		Top:    -f.corner[1],
		Bottom: -f.corner[1] - float64(f.size.Y)/f.density[1],
		Near:   cam.Frustum.Near,
		Far:    cam.Frustum.Far,
	}
	return cam
}

// point returns, in the lens's coordinates, what a tap shows at a depth along the face's axis.
func (f *lensFace) point(t *lensTap, depth float64) mgl64.Vec3 {
	x := f.corner[0] + float64(t.x)/f.density[0]
	y := f.corner[1] + float64(t.y)/f.density[1]
	return f.axes.Mul3x1(mgl64.Vec3{x * depth, y * depth, depth})
}

// fitLens readies a captured channel to be culled for its lens, in a scene with that box.
func (m *lensMap) fitLens(c *Channel, cam *pr.Camera, box pr.Box) {
	if len(m.faces) == 1 && m.faces[0].axes == cubeAxes[0] {
		*cam = m.faces[0].camera(*cam)
	} else {
		// No frustum holds what the lens sees, so the renderer culls for each face.
		c.NoCull = true
		cam.Frustum = pr.Frustum{Left: -1, Right: 1, Bottom: -1, Top: 1, Near: cam.Frustum.Near, Far: cam.Frustum.Far}
		fitDepthAllRound(cam, box)
	}

	// Levels of detail go by the pixels for each unit of the frustum's height. Make that the
	// figure of a face.
	if len(m.faces) > 0 {
		if c.LODScale == 0 {
			c.LODScale = 1
		}
		c.LODScale *= float64(m.size.Y) / (cam.Frustum.Top - cam.Frustum.Bottom) / m.faces[0].density[1]
	}
}
