package pf

import (
	"cmp"
	"image"
	"math"
	"strings"
	"sync"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"
	"golang.org/x/image/font/gofont/goregular"
	"golang.org/x/image/vector"

	"github.com/reprise3d/reprise/pr"
)

// A LabelStyle says how [Sketch.Label] writes. The zero LabelStyle is white text, 16
// pixels high, in front of everything. Letters have a thin edge that contrasts with
// them, so that they can be read against any background.
type LabelStyle struct {
	// Color is white if it is zero.
	Color mgl32.Vec4
	// Size is the font's em in pixels, from 4 to 256: 16.
	Size int
	// Justify says which part of each line lies at the label's point.
	Justify Justify
	// Font is Go Regular if it is nil.
	Font *Font
	// Offset moves the text right and up from its point, in pixels.
	Offset image.Point
	// Occluded leaves the text at its point's depth, so that nearer things hide it.
	Occluded bool
}

const minLabelSize, maxLabelSize = 4, 256

var defaultFont = sync.OnceValue(func() *Font {
	f, err := ParseFont(goregular.TTF)
	if err != nil {
		panic("pf: " + err.Error())
	}
	return f
})

// A labelList is text that is laid out, to be placed on the screen by each channel.
type labelList struct {
	labels  []placedLabel
	letters []letter
	reach   float32       // the most pixels that a letter is from its label's point
	line    []placedGlyph // working memory
}

type placedLabel struct {
	at       mgl64.Vec3
	color    mgl32.Vec4
	occluded bool
	from, to int // its part of letters
}

// A letter is a stamp, that many pixels right of and above its label's point.
type letter struct {
	*stamp
	x, y float64
}

func (l *labelList) clear() {
	l.labels = l.labels[:0]
	l.letters = emptied(l.letters)
	l.reach = 0
}

func (l *labelList) copyFrom(from *labelList) {
	l.labels = append(l.labels[:0], from.labels...)
	l.letters = append(emptied(l.letters), from.letters...)
	l.reach = from.reach
}

func (l *labelList) add(at mgl64.Vec3, text string, style LabelStyle) {
	font := style.Font
	if font == nil {
		font = defaultFont()
	}
	size := min(max(cmp.Or(style.Size, 16), minLabelSize), maxLabelSize)
	from := len(l.letters)
	y := float64(style.Offset.Y)
	for line := range strings.SplitSeq(text, "\n") {
		var width float64
		l.line, width, _ = font.layOut(l.line[:0], strings.TrimSuffix(line, "\r")) // a bad glyph is left out
		left := -width * float64(min(style.Justify, JustifyRight)) / 2
		for _, g := range l.line {
			if len(g.rings) == 0 {
				continue
			}
			x := float64(style.Offset.X) + math.Round((left+g.x)*float64(size))
			l.letters = append(l.letters, letter{font.stamp(g.glyph, size), x, y})
			l.reach = max(l.reach, float32(max(math.Abs(x), math.Abs(y)))+2*float32(size))
		}
		y -= math.Round(font.lineHeight * float64(size))
	}
	color := cmp.Or(style.Color, mgl32.Vec4{1, 1, 1, 1})
	l.labels = append(l.labels, placedLabel{at, color, style.Occluded, from, len(l.letters)})
}

// labelGap is the share of their depth that parts letters from their edges, and from
// the near plane. It is small, but a thousand times the precision of a depth.
const labelGap = 1.0 / 8192

// emitLabel adds a label's letters, whose pixels it makes coincide with the picture's.
func (c *culler) emitLabel(list *labelList, l *placedLabel, m *mgl64.Mat4) {
	cam, at := &c.View.Camera, l.at
	if m != nil {
		at = mgl64.TransformCoordinate(at, *m)
	}
	u, v, depth := project(cam, at)
	size := c.View.Viewport.Size()
	width, height := float64(size.X), float64(size.Y)
	x, y := math.Round(u*width), math.Round(v*height)
	reach := float64(list.reach)
	inView := x > -reach && x < width+reach && y > -reach && y < height+reach
	if !inView || depth < cam.Frustum.Near || depth > cam.Frustum.Far {
		return
	}

	if !l.occluded {
		depth = cam.Frustum.Near
	}
	gap := labelGap * depth
	if cam.Frustum.Ortho {
		gap = labelGap * (cam.Frustum.Far - cam.Frustum.Near)
	}
	if !l.occluded {
		depth += 2 * gap
	}
	// The edges lie behind all the letters, so that none covers a neighbour.
	for _, edges := range [...]bool{true, false} {
		color := l.color
		if edges {
			color = edgeColor(color)
		} else {
			depth -= gap
		}
		extras := c.accented(pr.Accent{Tint: color.Vec3().Vec4(1), Fade: 1 - color[3]})
		origin := cam.Point(x/width, y/height, depth)
		right, up := c.pixelAt(depth)
		for _, letter := range list.letters[l.from:l.to] {
			set := letter.face
			if edges {
				set = letter.edge
			}
			corner := origin.Add(right.Mul(letter.x)).Add(up.Mul(letter.y))
			c.emitAnnotation(set, c.facing(corner, right, up), extras)
		}
	}
}

// edgeColor returns black for light text and white for dark.
func edgeColor(text mgl32.Vec4) mgl32.Vec4 {
	const dark = 0.1
	if max(text[0], text[1], text[2]) < dark {
		return mgl32.Vec4{1, 1, 1, text[3]}
	}
	return mgl32.Vec4{0, 0, 0, text[3]}
}

// pixelAt returns the steps in the world of one pixel to the right and one up, at a depth.
func (c *culler) pixelAt(depth float64) (right, up mgl64.Vec3) {
	cam, size := &c.View.Camera, c.View.Viewport.Size()
	f := &cam.Frustum
	if f.Ortho {
		depth = 1
	}
	right = cam.Axes.Col(0).Mul(depth * (f.Right - f.Left) / float64(size.X))
	up = cam.Axes.Col(2).Mul(depth * (f.Top - f.Bottom) / float64(size.Y))
	return right, up
}

// facing returns the matrix that takes X to right, Z to up and the origin to at, for a
// flat GeoSet that faces -Y. Both must be across the line of sight. Y is scaled as Z is,
// so that a normal which leans between the two keeps its angle.
func (c *culler) facing(at, right, up mgl64.Vec3) *mgl64.Mat4 {
	m := c.list.NewMatrix()
	forward := c.View.Camera.Axes.Col(1).Mul(up.Len())
	*m = mgl64.Mat4FromCols(right.Vec4(0), forward.Vec4(0), up.Vec4(0), at.Vec4(1))
	return m
}

// A stamp is a glyph at one size in pixels: a white face, and a wider edge to go behind
// it. Each is a textured quad, one unit to a texel, with the glyph's origin at its own.
type stamp struct{ face, edge *pr.GeoSet }

type stampKey struct {
	glyph *glyph
	size  int
}

// stamp returns g at a size, which is made at first use.
func (f *Font) stamp(g *glyph, size int) *stamp {
	f.mu.Lock()
	defer f.mu.Unlock()
	key := stampKey{g, size}
	if f.stamps[key] == nil {
		edgeWidth := 1 + size/32
		face := rasterise(g, size, edgeWidth)
		f.stamps[key] = &stamp{face: quadOf(face), edge: quadOf(dilated(face, edgeWidth))}
	}
	return f.stamps[key]
}

// rasterise returns g's coverage with a clear margin. The image's y runs down from the
// baseline. It holds what is within two ems of the glyph's origin, since a font's
// outlines may claim to be of any size.
func rasterise(g *glyph, size, margin int) *image.Alpha {
	pixel := func(p mgl64.Vec2) (x, y float64) {
		return mgl64.Clamp(p[0], -2, 2) * float64(size), -mgl64.Clamp(p[1], -2, 2) * float64(size)
	}
	var rect image.Rectangle
	for _, ring := range g.rings {
		for _, p := range ring {
			x, y := pixel(p)
			corner := image.Pt(int(math.Floor(x)), int(math.Floor(y)))
			rect = rect.Union(image.Rectangle{Min: corner, Max: corner.Add(image.Pt(1, 1))})
		}
	}
	rect = rect.Inset(-margin)
	r := vector.NewRasterizer(rect.Dx(), rect.Dy())
	for _, ring := range g.rings {
		for i, p := range ring {
			x, y := pixel(p)
			to := r.LineTo
			if i == 0 {
				to = r.MoveTo
			}
			to(float32(x)-float32(rect.Min.X), float32(y)-float32(rect.Min.Y))
		}
		r.ClosePath()
	}
	coverage := image.NewAlpha(rect)
	r.Draw(coverage, rect, image.Opaque, image.Point{})
	return coverage
}

// dilated returns a copy of img in which each pixel has the greatest value within a radius.
func dilated(img *image.Alpha, radius int) *image.Alpha {
	out := image.NewAlpha(img.Rect)
	for y := img.Rect.Min.Y; y < img.Rect.Max.Y; y++ {
		for x := img.Rect.Min.X; x < img.Rect.Max.X; x++ {
			most := &out.Pix[out.PixOffset(x, y)]
			for dy := -radius; dy <= radius; dy++ {
				for dx := -radius; dx <= radius; dx++ {
					if dx*dx+dy*dy <= radius*(radius+1) {
						*most = max(*most, img.AlphaAt(x+dx, y+dy).A)
					}
				}
			}
		}
	}
	return out
}

// quadOf returns a white quad that has the given coverage.
func quadOf(coverage *image.Alpha) *pr.GeoSet {
	texture := whiteTexture(coverage, pr.Sampler{WrapU: pr.Clamp, WrapV: pr.Clamp, Mag: pr.Nearest, Min: pr.Nearest, NoMipmaps: true})
	r := coverage.Rect
	g := uprightQuad(float32(r.Min.X), float32(-r.Max.Y), float32(r.Max.X), float32(-r.Min.Y))
	return ownGeoSet(g, pr.NewGeoState(annotationLook(texture)))
}

// whiteTexture returns a texture with the opacity of coverage, which must not be empty.
func whiteTexture(coverage *image.Alpha, s pr.Sampler) *pr.Texture {
	img := image.NewNRGBA(coverage.Rect)
	for i, alpha := range coverage.Pix {
		copy(img.Pix[4*i:], []uint8{255, 255, 255, alpha})
	}
	t, err := pr.NewTexture(img, s)
	if err != nil {
		panic("pf: " + err.Error())
	}
	return t
}

// uprightQuad returns a rectangle that faces -Y, and shows a whole texture.
func uprightQuad(left, bottom, right, top float32) pr.Geometry {
	return pr.Geometry{
		Prim:   pr.Quads,
		Coords: []mgl32.Vec3{{left, 0, bottom}, {right, 0, bottom}, {right, 0, top}, {left, 0, top}},
		UV:     [2][]mgl32.Vec2{{{0, 1}, {1, 1}, {1, 0}, {0, 0}}},
	}
}
