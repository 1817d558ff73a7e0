package files

import (
	"bytes"
	"errors"
	"fmt"
	"image"
	"log/slog"
	"sync"

	"github.com/reprise3d/reprise/internal/plain"
	"github.com/reprise3d/reprise/internal/straight"
	"github.com/reprise3d/reprise/loaders/internal/dds"
	"github.com/reprise3d/reprise/loaders/internal/images"
	"github.com/reprise3d/reprise/loaders/internal/jpegrows"
	"github.com/reprise3d/reprise/loaders/internal/ktx2"
	"github.com/reprise3d/reprise/loaders/internal/lazy"
	"github.com/reprise3d/reprise/pr"
)

// An image of up to this many texels is decoded as it is loaded. That takes next to no
// time, and any fault in it is then among the model's warnings.
const smallImage = 128 * 128

func isSmall(size image.Point) bool { return size.X*size.Y <= smallImage }

// openImage checks an image file as far as is quick. The result refers to data.
func (f *File) openImage(data []byte, name string) (lazy.Image, error) {
	switch {
	case bytes.HasPrefix(data, []byte(ktx2.Magic[:len("?KTX 20")])): // the rest may be what is damaged
		return openLevels(data, name, "KTX2", ktx2.Parse)
	case bytes.HasPrefix(data, []byte(dds.Magic)):
		return openLevels(data, name, "DDS", dds.Parse)
	}
	jpeg, isCommonJPEG := jpegrows.Parse(data)
	if isCommonJPEG && isOversize(jpeg.Size) {
		return jpeg, nil // it is never decoded whole, so the limits of package images do not apply
	}

	size, err := images.Size(data, name)
	if err != nil {
		return lazy.Image{}, err
	}
	// A GIF's header may give a size that its first picture does not have.
	if isSmall(size) || bytes.HasPrefix(data, []byte("GIF")) {
		img, err := images.Decode(data, name)
		if err := f.tolerateDamage(err); err != nil {
			return lazy.Image{}, err
		}
		return decodedImage(img), nil
	}

	fault := images.Check(data, name)
	if isCommonJPEG && fault == nil {
		return jpeg, nil
	}
	return wholeImage(data, name, size, fault != nil), f.tolerateDamage(fault)
}

// tolerateDamage makes a warning of an error that still lets an image be shown, and
// returns any other.
func (f *File) tolerateDamage(err error) error {
	if images.IsDamage(err) {
		f.Warnf("%v", err)
		return nil
	}
	return err
}

// openLevels opens a format that may hold mipmap levels.
func openLevels(data []byte, name, format string, parse func([]byte) (lazy.Image, error)) (lazy.Image, error) {
	m, err := parse(data)
	for level := 0; err == nil && level < m.Levels; level++ {
		if isSmall(m.LevelSize(level)) {
			_, err = m.Decode(level)
		}
	}
	if err != nil {
		return m, fmt.Errorf("%s: cannot read %s image: %w", name, format, err)
	}
	return m, nil
}

func rowsOf(img image.Image) lazy.Rows {
	rows := straight.Rows(img)
	return func(pix []uint8, top, bottom int) error {
		rows(pix, top, bottom)
		return nil
	}
}

func decodedImage(img image.Image) lazy.Image {
	o, tells := img.(interface{ Opaque() bool })
	return lazy.Image{
		ImageInfo: pr.ImageInfo{Size: img.Bounds().Size(), Opaque: tells && o.Opaque()},
		Open:      func(int) (lazy.Rows, error) { return rowsOf(img), nil },
	}
}

// wholeImage is for a format that can only be decoded all at once. If its damage has been
// reported already, that is not done again.
func wholeImage(data []byte, name string, size image.Point, reported bool) lazy.Image {
	return lazy.Image{
		ImageInfo: pr.ImageInfo{Size: size, Opaque: lacksAlpha(data)},
		Open: func(int) (lazy.Rows, error) {
			img, err := images.Decode(data, name)
			if img == nil {
				return nil, err
			}
			if got := img.Bounds().Size(); got != size {
				return nil, fmt.Errorf("it is %d×%d, but its header says %d×%d", got.X, got.Y, size.X, size.Y)
			}
			if damage, ok := errors.AsType[*images.DamageError](err); ok {
				err = errors.New(damage.Cause) // the warning will name the file
			}
			if reported {
				err = nil
			}
			rows := rowsOf(img)
			return func(pix []uint8, top, bottom int) error {
				_ = rows(pix, top, bottom) // which cannot fail
				return err
			}, nil
		},
	}
}

// lacksAlpha reports whether an image file is a JPEG, or a PNG that has no alpha.
func lacksAlpha(data []byte) bool {
	const pngColorTypeAt, pngAlphaFlag = 25, 4
	if bytes.HasPrefix(data, []byte("\x89PNG")) {
		return data[pngColorTypeAt]&pngAlphaFlag == 0 && !bytes.Contains(data, []byte("tRNS"))
	}
	return bytes.HasPrefix(data, []byte("\xff\xd8"))
}

func isOversize(size image.Point) bool { return max(size.X, size.Y) > pr.MaxImageSize }

// An imageFile is the [pr.ImageSource] of a model's texture. It is decoded long after
// the model was loaded, so a fault is a late warning.
type imageFile struct {
	image  lazy.Image
	name   string
	warn   func(string) // see Config.LateWarning
	warned sync.Once
}

func (m *imageFile) Info() pr.ImageInfo { return m.image.ImageInfo }

func (m *imageFile) Open(level int) pr.RowReader {
	rows, err := m.image.Open(level)
	if err != nil {
		m.warnOnce("a texture is left white", err)
		return func(pix []uint8, _, _ int) {
			for i := range pix {
				pix[i] = 255
			}
		}
	}
	return func(pix []uint8, top, bottom int) {
		if err := rows(pix, top, bottom); err != nil {
			m.warnOnce("a texture is shown as far as it can be read", err)
		}
	}
}

func (m *imageFile) warnOnce(outcome string, cause error) {
	m.warned.Do(func() {
		message := plain.Line(fmt.Sprintf("%s: %s: %v", m.name, outcome, cause))
		if m.warn == nil {
			slog.Warn(message)
			return
		}
		m.warn(message)
	})
}
