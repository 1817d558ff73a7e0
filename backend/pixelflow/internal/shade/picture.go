package shade

import (
	"image"
	"unsafe"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/lang"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vmath"
	"github.com/reprise3d/reprise/pr"
)

// A picture is the planes of a whole view that an image function reads.
type picture struct {
	color    *uint8
	radiance *mgl32.Vec4
	depth    *float32
	// The planes may reach beyond the viewport, whose first pixel lies at corner.
	corner, size  mgl32.Vec2 // of the viewport
	width, height int32      // of the planes
}

// ImageReads returns the outputs that an image function reads beside the colour.
func ImageReads(shader pr.Shader) (outputs pr.Outputs) {
	f := lang.FunctionOf(shader)
	if f == nil {
		return 0
	}
	if f.Uses("frame_depth") {
		outputs |= pr.OutputDepth
	}
	if f.Uses("frame_radiance") {
		outputs |= pr.OutputRadiance
	}
	return outputs
}

// ImageRoams reports whether an image function may read other pixels than its own.
func ImageRoams(shader pr.Shader) bool {
	f := lang.FunctionOf(shader)
	return f != nil && (f.Uses("frame") || ImageReads(shader) != 0)
}

// SetPicture gives the view's image function the finished picture, and returns the key
// of the program that runs it. The frame's rows have no gaps between them, and it has the
// outputs that [ImageReads] names.
func (s *Scene) SetPicture(f *pr.Frame, viewport image.Rectangle) Key {
	vec := func(p image.Point) mgl32.Vec2 { return mgl32.Vec2{float32(p.X), float32(p.Y)} }
	s.picture = picture{
		color:    unsafe.SliceData(f.Pix),
		radiance: unsafe.SliceData(f.Radiance),
		depth:    unsafe.SliceData(f.Depth),
		corner:   vec(viewport.Min),
		size:     vec(viewport.Size()),
		width:    int32(f.Rect.Dx()),
		height:   int32(f.Rect.Dy()),
	}
	return Key{Output: ToPixels, Scene: s.Key, image: true}
}

// readPicture carries out pfman's frame, frame_radiance or frame_depth. The viewport runs
// from 0 to 1 in u and v.
func (s *Surface) readPicture(name string, u, v vir.F) []vir.F {
	p := &s.view.picture
	x := u.MulAdd(s.inView(&p.size[0]).SplatF(), s.inView(&p.corner[0]).SplatF())
	y := v.MulAdd(s.inView(&p.size[1]).SplatF(), s.inView(&p.corner[1]).SplatF())
	switch name {
	case "frame_depth": // a mean of depths would lie on no surface
		depth := s.inView(&p.depth).LoadP().Gather(s.pixelNumber(x, y).Shl(2), 1)
		return []vir.F{depth[0].AsFloat()}
	case "frame_radiance":
		return s.bilinear(x, y, func(pixel vir.I) color {
			words := s.inView(&p.radiance).LoadP().Gather(pixel.Shl(4), 4)
			return colorOf(vmath.Floats(words), words[3].AsFloat())
		})
	}
	return s.bilinear(x, y, func(pixel vir.I) color {
		return colorOf(vmath.DecodePixel(s.inView(&p.color).LoadP().Gather(pixel.Shl(2), 1)[0]))
	})
}

// pixelNumber returns the place in the planes of the pixel that holds a point, or of the
// nearest pixel to it.
func (s *Surface) pixelNumber(x, y vir.F) vir.I {
	p := &s.view.picture
	clamp := func(v vir.F, size vir.I) vir.I {
		return v.Max(s.F(0)).Min(size.Sub(s.I(1)).Float()).Trunc()
	}
	width := s.inView(&p.width).SplatI()
	height := s.inView(&p.height).SplatI()
	return clamp(y, height).Mul(width).Add(clamp(x, width))
}

// bilinear interpolates between the four pixels whose centres surround a point.
func (s *Surface) bilinear(x, y vir.F, load func(pixel vir.I) color) []vir.F {
	// Snapping to 1/256 pixel lets a centre that rounding has moved read one pixel alone.
	split := func(v vir.F) (first, fraction vir.F) {
		v = v.Sub(s.F(0.5)).Mul(s.F(256)).Round().Mul(s.F(1.0 / 256))
		return v.Floor(), vmath.Saturate(v.Sub(v.Floor()))
	}
	left, across := split(x)
	top, down := split(y)
	mix := func(a, b color, share vir.F) color {
		for i := range a {
			a[i] = a[i].Lerp(b[i], share)
		}
		return a
	}
	row := func(y vir.F) color {
		return mix(load(s.pixelNumber(left, y)), load(s.pixelNumber(left.Add(s.F(1)), y)), across)
	}
	mean := mix(row(top), row(top.Add(s.F(1))), down)
	return mean[:]
}

// image returns the colour that the view's image function gives a pixel.
func (s *Surface) image() color {
	pixel, size := s.input("px_pixel"), s.input("px_size")
	uv := []lang.Dual{pixel[0].Div(size[0]), pixel[1].Div(size[1])}
	before := s.call("frame", uv)
	values := map[string][]lang.Dual{"px_shader_texcoord": uv, "px_rc_co": before[:3], "px_rc_alpha": before[3:]}
	for name, v := range s.run(s.procedures.image, values) {
		values[name] = v
	}
	alpha := vmath.Saturate(values["px_rc_alpha"][0].V)
	return colorOf(values3(values["px_rc_co"]).Map(vmath.Saturate).Scale(alpha), alpha)
}
