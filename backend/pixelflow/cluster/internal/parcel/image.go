package parcel

import (
	"image"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/reprise3d/reprise/backend/pixelflow/cluster/internal/wire"
	"github.com/reprise3d/reprise/pr"
)

// A picture is an image or a panorama as it travels.
type picture[T byte | mgl32.Vec3] struct {
	Width, Height int
	Pix           []T
}

// A decodedSource is what a [pr.ImageSource] holds, as it travels. It is an ImageSource
// itself, so a node builds the same mipmaps from it.
type decodedSource struct {
	ImageInfo pr.ImageInfo
	// Texels has each of the source's own levels, from firstLevel on.
	Texels [][]byte
}

// firstLevel returns the finest of a source's own levels that a renderer reads.
func firstLevel(info pr.ImageInfo) int { return min(info.Dropped, lastLevel(info)) }

func lastLevel(info pr.ImageInfo) int {
	level := 0
	for level+1 < info.Levels && info.LevelSize(level) != image.Pt(1, 1) {
		level++
	}
	return level
}

func decodeSource(source pr.ImageSource) decodedSource {
	s := decodedSource{ImageInfo: source.Info()}
	for level := firstLevel(s.ImageInfo); level <= lastLevel(s.ImageInfo); level++ {
		size := s.ImageInfo.LevelSize(level)
		texels := make([]byte, 4*size.X*size.Y)
		source.Open(level)(texels, 0, size.Y)
		s.Texels = append(s.Texels, texels)
	}
	return s
}

func (s *decodedSource) Info() pr.ImageInfo { return s.ImageInfo }

// Open reads a level that was left out as black. Only [pr.Texture.Pix] asks for one.
func (s *decodedSource) Open(level int) pr.RowReader {
	stride := 4 * s.ImageInfo.LevelSize(level).X
	return func(pix []byte, top, bottom int) {
		if i := level - firstLevel(s.ImageInfo); i >= 0 {
			copy(pix, s.Texels[i][top*stride:bottom*stride])
		}
	}
}

func openSource(data []byte) (*pr.Texture, error) {
	s := new(decodedSource)
	if err := wire.Unmarshal(data, s, nil); err != nil {
		return nil, err
	}
	texture, err := pr.NewLazyTexture(s, pr.Sampler{})
	if err != nil {
		return nil, err
	}
	first := firstLevel(s.ImageInfo)
	if len(s.Texels) != lastLevel(s.ImageInfo)-first+1 {
		return nil, wire.ErrDamaged
	}
	for i, texels := range s.Texels {
		if size := s.ImageInfo.LevelSize(first + i); len(texels) != 4*size.X*size.Y {
			return nil, wire.ErrDamaged
		}
	}
	return texture, nil
}

func openImage(data []byte) (*pr.Texture, error) {
	var p picture[byte]
	if err := wire.Unmarshal(data, &p, nil); err != nil {
		return nil, err
	}
	if min(p.Width, p.Height) < 1 || max(p.Width, p.Height) > pr.MaxImageSize || len(p.Pix) != 4*p.Width*p.Height {
		return nil, wire.ErrDamaged
	}
	return pr.NewTexture(&image.NRGBA{Pix: p.Pix, Stride: 4 * p.Width, Rect: image.Rect(0, 0, p.Width, p.Height)}, pr.Sampler{})
}

func (p *Packer) image(t *pr.Texture) *Blob {
	if t.IsTarget() {
		return p.target(t)
	}
	version := uint64(0)
	if t.Live() != nil {
		version = t.Live().Version(p.stamp)
	}
	blobs, _ := pr.Cached[memo](t.Cache()).get(version, func() ([]*Blob, error) {
		if source := t.Source(); source != nil {
			return []*Blob{plainBlob(p, sourceKind, false, func() decodedSource { return decodeSource(source) })}, nil
		}
		pix := t.Pix(p.stamp)
		size := t.Size()
		return []*Blob{plainBlob(p, imageKind, t.Live() != nil, func() picture[byte] { return picture[byte]{size.X, size.Y, pix} })}, nil
	})
	return blobs[0]
}

func (p *Packer) panorama(source *pr.Panorama) *Blob {
	blobs, _ := pr.Cached[memo](source.Cache()).get(0, func() ([]*Blob, error) {
		return []*Blob{plainBlob(p, panoramaKind, false, func() (sky picture[mgl32.Vec3]) {
			sky.Width, sky.Height, sky.Pix = source.Pix()
			return sky
		})}, nil
	})
	return blobs[0]
}

// target returns the blob of a target texture's picture. That seldom lasts beyond a frame, so it
// is hashed for each view.
func (p *Packer) target(t *pr.Texture) *Blob {
	if p.targets[t.Cache()] == nil {
		size := t.Size()
		now := picture[byte]{size.X, size.Y, p.Resources.Targets.Of(t).Frame.Pix}
		p.targets[t.Cache()] = plainBlob(p, imageKind, true, func() picture[byte] { return now })
	}
	return p.targets[t.Cache()]
}
