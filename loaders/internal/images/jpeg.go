package images

import (
	"bytes"
	"image"
	"image/jpeg"

	"github.com/reprise3d/reprise/loaders/internal/lenientjpeg"
)

func decodeJPEG(data []byte) (image.Image, error) {
	if img, err := jpeg.Decode(bytes.NewReader(data)); err == nil {
		return img, nil
	}
	// Even a blank image takes a bit for each block of 64 pixels. A file with less is more
	// than slightly damaged, and not worth the memory.
	const mostPixelsInAByte = 8 * 64
	if size, _ := lenientjpeg.Size(data); size.X*size.Y/mostPixelsInAByte > len(data) {
		return nil, errTruncated
	}
	raw, err := lenientjpeg.Decode(data)
	if err != nil {
		return nil, err
	}
	if raw.Damage != "" {
		return raw.Colors(), &DamageError{raw.Damage}
	}
	return raw.Colors(), nil
}

// jpegLooksIntact reports whether the marker for the end of an image follows the last scan.
func jpegLooksIntact(data []byte) bool {
	const endOfImage, startOfScan = "\xff\xd9", "\xff\xda"
	end := bytes.LastIndex(data, []byte(endOfImage))
	return end >= 0 && !bytes.Contains(data[end:], []byte(startOfScan))
}
