package pixelflow

import (
	"cmp"
	"fmt"
	"runtime"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/raster"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
)

// Config describes a [Renderer]. The zero Config is the fastest one for this
// machine, without antialiasing.
type Config struct {
	// Samples is the number of samples in a pixel: 1, 4 or 8.
	Samples int
	// ShadeSamples shades every sample at its own position. Otherwise the samples
	// of a pixel that show one surface share its shading at the pixel's centre.
	ShadeSamples bool
	// Anisotropy is the most probes, up to 16, that a texture is filtered with
	// where it is seen at a slant. The default is 1.
	Anisotropy int
	// StreamTextures is for drawing in real time. A view then never waits for a material's
	// texture to be decoded: it shows a coarser level, or plain grey, while that is done in
	// the background. Only the first view with anything in it waits. Otherwise every view does,
	// and so is the same whatever was drawn before it.
	StreamTextures bool
	// ShadowSize sets how sharp shadows are, from 64 to 8192. At the default of 1024, a
	// texel of a shadow map covers 1.4 to 2.8 pixels of a picture that is 1280 wide.
	// Twice the size makes it half as wide.
	ShadowSize int
	// AutoLOD, if it is positive, is about how many pixels a surface may stray by so as to
	// be drawn with fewer triangles. A mesh that never changes then gets a hierarchy of
	// simpler levels at first use, and its cost follows its size on screen.
	AutoLOD float64
	// ShadowLOD is the same for what casts shadows, in texels of a shadow map. It lets the
	// picture and its labels stay exact while shadows are cheap. It is never less than AutoLOD.
	// With either at 1 or more, a texel may cover a whole pixel even in a small picture.
	ShadowLOD float64

	// Threads is the number of goroutines that draw. The default is one for each
	// processor.
	Threads int
	// Renderers is the number of units that each rasterise a share of the
	// geometry, to be composited by depth. The default is 1, which needs no
	// composition; all threads work for it, on different regions.
	Renderers int
	// Shaders is the number of units that regions are dealt to for shading, each
	// taking one at a time. By default every thread is one.
	Shaders int
	// ShowRenderers tints each pixel by the renderer that drew it.
	ShowRenderers bool

	// SIMD is the vector tier: "avx512", "avx2", "neon", or "none" for portable Go
	// that generates no machine code. The default, "auto", is the best that the
	// processor has.
	SIMD string
}

const maxAutoLOD = 1000

const defaultShadowSize = 1024

// maxUnits limits Threads, Renderers and Shaders.
const maxUnits = 256

// complete returns c with its defaults filled in, and its tier.
func (c Config) complete() (Config, vir.Tier, error) {
	c.Samples = cmp.Or(c.Samples, 1)
	c.ShadeSamples = c.ShadeSamples && c.Samples > 1
	c.Anisotropy = cmp.Or(c.Anisotropy, 1)
	c.ShadowSize = cmp.Or(c.ShadowSize, defaultShadowSize)
	c.Renderers = cmp.Or(c.Renderers, 1)
	c.Threads = cmp.Or(c.Threads, min(runtime.GOMAXPROCS(0), maxUnits))

	if raster.Pattern(c.Samples) == nil {
		return c, 0, fmt.Errorf("cannot draw with %d samples; use 1, 4 or 8", c.Samples)
	}
	if c.ShadowSize < 64 || c.ShadowSize > 8192 {
		return c, 0, fmt.Errorf("shadow size is %d; it must be from 64 to 8192", c.ShadowSize)
	}
	if !(c.ShadowLOD >= 0 && c.ShadowLOD <= maxAutoLOD) {
		return c, 0, fmt.Errorf("ShadowLOD is %v texels; it must be from 0 to %d", c.ShadowLOD, maxAutoLOD)
	}
	if !(c.AutoLOD >= 0 && c.AutoLOD <= maxAutoLOD) {
		return c, 0, fmt.Errorf("AutoLOD is %v pixels; it must be from 0 to %d", c.AutoLOD, maxAutoLOD)
	}
	counts := []struct {
		name        string
		value, most int
	}{
		{"anisotropy", c.Anisotropy, 16},
		{"threads", c.Threads, maxUnits},
		{"renderers", c.Renderers, maxUnits},
		{"shaders", c.Shaders, maxUnits},
	}
	for _, count := range counts {
		if count.value < 0 || count.value > count.most {
			return c, 0, fmt.Errorf("%s is %d; it must be from 1 to %d", count.name, count.value, count.most)
		}
	}
	tier, err := findTier(c.SIMD)
	c.SIMD = tier.String()
	return c, tier, err
}

// shaderUnits returns the number of units that shade regions.
func (c *Config) shaderUnits() int { return cmp.Or(c.Shaders, c.Threads) }

func findTier(name string) (vir.Tier, error) {
	if name == "" || name == "auto" {
		return vir.Best(), nil
	}
	for _, t := range []vir.Tier{vir.AVX512, vir.AVX2, vir.NEON, vir.None} {
		switch {
		case t.String() != name:
		case t.Supported():
			return t, nil
		default:
			return 0, fmt.Errorf("this processor has no %s; its best vector tier is %s", name, vir.Best())
		}
	}
	return 0, fmt.Errorf("unknown vector tier %q; use auto, avx512, avx2, neon or none", name)
}
