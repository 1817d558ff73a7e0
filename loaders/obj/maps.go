package obj

import (
	"image"
	"strings"

	"github.com/go-gl/mathgl/mgl32"

	"github.com/reprise3d/reprise/loaders/internal/soup"
	"github.com/reprise3d/reprise/loaders/internal/text"
	"github.com/reprise3d/reprise/pr"
)

// A textureMap is a map statement: options, and then the name of an image.
type textureMap struct {
	name          string
	line          int
	scale, offset [3]float64
	strength      [1]float64
	sampler       pr.Sampler
}

func parseMap(b []byte, line int) textureMap {
	t := textureMap{line: line, scale: [3]float64{1, 1, 1}, strength: [1]float64{1}}
	b = t.options(b)
	t.name = fileName(b)
	// Some exporters put the options last.
	if i := strings.Index(t.name, " -"); i > 0 {
		if with := t; ended(with.options([]byte(t.name[i:]))) {
			with.name = trimName(t.name[:i])
			return with
		}
	}
	return t
}

// options reads the options at the start of b, and returns what follows them.
func (t *textureMap) options(b []byte) []byte {
	var unused [3]float64
	for {
		option, rest := text.Field(b)
		word, afterWord := text.Field(rest)
		switch strings.ToLower(string(option)) {
		case "-s":
			_, b = soup.Numbers(t.scale[:], rest)
		case "-o":
			_, b = soup.Numbers(t.offset[:], rest)
		case "-bm":
			_, b = soup.Numbers(t.strength[:], rest)
		case "-t", "-mm", "-boost", "-texres":
			_, b = soup.Numbers(unused[:], rest)
		case "-clamp":
			b = afterWord
			if strings.EqualFold(string(word), "on") {
				t.sampler.WrapU, t.sampler.WrapV = pr.Clamp, pr.Clamp
			}
		case "-blendu", "-blendv", "-cc", "-imfchan", "-type", "-colorspace":
			b = afterWord
		default:
			return b
		}
	}
}

// load returns the map that a keyword names, or the zero Map.
func (m *material) load(keyword string) pr.Map {
	t := m.maps[keyword]
	if t.name == "" || t.name == "." {
		return pr.Map{}
	}
	texture, err := m.file.Texture(t.name, t.sampler)
	if err != nil {
		m.file.Warnf("%s:%d: texture: %v", m.file.Name, t.line, err)
		return pr.Map{}
	}
	out := pr.Map{Texture: texture, Strength: float32(t.strength[0])}
	if out.Strength*0 != 0 {
		out.Strength = 1
	}
	// The options work on coordinates whose v runs upward.
	su, sv := float32(t.scale[0]), float32(t.scale[1])
	ou := float32(t.offset[0])
	ov := 1 - sv - float32(t.offset[1])
	if move := (mgl32.Mat3{su, 0, 0, 0, sv, 0, ou, ov, 1}); move != mgl32.Ident3() && (su+sv+ou+ov)*0 == 0 {
		out.Transform = move
	}
	return out
}

// holdsNormals reports whether a texture is on the whole the pale blue of a
// normal map.
func holdsNormals(t *pr.Texture) bool {
	pix := t.Pix(pr.Stamp{})
	var sum mgl32.Vec3
	n := 0
	for i := 0; i < len(pix); i += 4 * (len(pix)/4/1021 + 1) {
		sum = sum.Add(mgl32.Vec3{float32(pix[i]), float32(pix[i+1]), float32(pix[i+2])})
		n++
	}
	mean := sum.Mul(1 / float32(n))
	return mean[2] > 1.4*max(mean[0], mean[1]) && mgl32.Abs(mean[0]-mean[1]) < 32
}

// pack returns one map with the roughness in green and the metal in blue, at the
// size of the first that there is.
func pack(rough, metal pr.Map) pr.Map {
	out := rough
	if metal.Texture == nil {
		return out // a grey image serves as it is
	}
	if out.Texture == nil {
		out = metal
	}
	size := out.Texture.Size()
	img := image.NewNRGBA(image.Rectangle{Max: size})
	for i := range img.Pix {
		img.Pix[i] = 255
	}
	for channel, t := range map[int]*pr.Texture{1: rough.Texture, 2: metal.Texture} {
		if t == nil {
			continue
		}
		pix := t.Pix(pr.Stamp{})
		from := t.Size()
		for y := range size.Y {
			for x := range size.X {
				img.Pix[img.PixOffset(x, y)+channel] = pix[4*(y*from.Y/size.Y*from.X+x*from.X/size.X)+channel]
			}
		}
	}
	out.Texture, _ = pr.NewTexture(img, out.Texture.Sampler()) // a texture has this size already
	return out
}
