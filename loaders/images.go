package loaders

import (
	"context"

	"github.com/reprise3d/reprise/loaders/internal/panorama"
	"github.com/reprise3d/reprise/loaders/source"
	"github.com/reprise3d/reprise/pr"
)

// LoadTexture reads an image of any format that a model may use. Of the options, only FS
// matters.
func LoadTexture(name string, s pr.Sampler, o Options) (*pr.Texture, error) {
	f, err := source.Open(context.Background(), name, o)
	if err != nil {
		return nil, err
	}
	t, err := f.DecodeTexture(f.Data, f.Name)
	if err != nil {
		return nil, err
	}
	return t.WithSampler(s), nil
}

// LoadPanorama reads an equirectangular picture for a [pr.Environment]: a Radiance HDR file,
// or any image that [LoadTexture] reads, taken as sRGB.
func LoadPanorama(name string, o Options) (*pr.Panorama, error) {
	f, err := source.Open(context.Background(), name, o)
	if err != nil {
		return nil, err
	}
	return panorama.Decode(f.Data, f.Name)
}
