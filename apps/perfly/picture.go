package main

import (
	"image"
	"io"
	"strings"

	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/apps/perfly/internal/cli"
	"github.com/reprise3d/reprise/apps/perfly/internal/table"
	"github.com/reprise3d/reprise/apps/perfly/internal/world"
	"github.com/reprise3d/reprise/backend/pixelflow"
	"github.com/reprise3d/reprise/loaders"
	"github.com/reprise3d/reprise/mp"
	"github.com/reprise3d/reprise/pr"
)

// pictureFlags define the flags of the commands that draw: the window, render
// and bench. A feature with flags of its own adds a function here.
var pictureFlags = []func(*cli.Flags, *picture){
	cameraFlags,
	earthCameraFlags,
	lensFlags,
	imageFlags,
	lightFlags,
	shaderFlags,
	machineFlags,
	clusterFlags,
}

const maxThreads = 256

// A picture is what the flags say about drawing.
type picture struct {
	*source
	eye, at      *mgl64.Vec3
	camera, path string
	size         image.Point
	channels     int
	look         world.Look
	mode         mp.Mode
	renderer     pixelflow.Config
	// newRenderer makes a renderer, which is closed if it is an [io.Closer].
	newRenderer func(pixelflow.Config) (pr.Renderer, error)
	remote      *remote // nil without -cluster
	// checks run once all flags are set, before anything is loaded. They may
	// read files and change the fields above.
	checks []func() error
	// watch, if set, brings a look up to date with the files that it was made from.
	watch func(*world.Look) (changed bool, err error)
	// lenient leaves mistakes in those files for watch to report.
	lenient bool

	// views holds the rows of the path, once prepare has read it.
	views []pr.Segment
	poses table.Poses
	// poser gives those poses to the world, once that is loaded.
	poser *world.Poser
}

func newPicture(f *cli.Flags) *picture {
	p := &picture{
		source: newSource(f), size: image.Pt(1280, 720), channels: 1, look: world.DefaultLook(),
		renderer:    pixelflow.Config{Samples: 4, ShadowSize: 1024, Anisotropy: 1, SIMD: "auto"},
		newRenderer: func(c pixelflow.Config) (pr.Renderer, error) { return pixelflow.New(c) },
	}
	for _, define := range pictureFlags {
		define(f, p)
	}
	return p
}

// prepare finds the mistakes that need no scene, so that none waits for a long load.
func (p *picture) prepare() (err error) {
	for _, check := range p.checks {
		if err := check(); err != nil {
			return err
		}
	}
	if edits := &p.edits; edits.AutoLOD {
		// The renderer chooses a level for each part of a mesh, which levels in the graph cannot.
		edits.AutoLOD = false
		p.renderer.AutoLOD = 1
	}
	if p.path != "" {
		p.views, p.poses, err = table.ReadPath(p.path)
	}
	return err
}

func closeRenderer(r pr.Renderer) {
	if c, ok := r.(io.Closer); ok {
		c.Close()
	}
}

func cameraFlags(f *cli.Flags, p *picture) {
	f.Section("Camera")
	f.Func("eye", "x,y,z", "where the camera is, with Z up; by default it frames the scene", setPoint(&p.eye))
	f.Func("at", "x,y,z", "what it looks at; by default the middle of the scene", setPoint(&p.at))
	f.String(&p.camera, "camera", "NAME", "one of the file's cameras, by name or by number from 1")
	f.String(&p.path, "path", "P.csv", "a camera a row, under the header "+table.Path.String()+"; a column joint:NAME poses that joint")
	f.Float(&p.look.FOV, cli.Range{Least: 1e-6, Most: 179.9, Want: "an angle between 0 and 180"}, "fov", "DEG", "the vertical field of view")
	f.Float(&p.look.OrthoHeight, cli.Positive, "ortho", "HEIGHT", "an orthographic view of that height")
	f.Float(&p.look.Near, cli.Finite, "near", "N", "the near distance; by default it fits the scene")
	f.Float(&p.look.Far, cli.Positive, "far", "F", "the far distance; by default it fits the scene")
	f.Int(&p.channels, 1, 8, "channels", "N", "channels side by side, as on a wall of screens")
	p.checks = append(p.checks, p.checkCamera)
}

func (p *picture) checkCamera() error {
	placed := p.eye != nil || p.at != nil
	l := &p.look
	switch {
	case placed && p.path != "" || p.camera != "" && (placed || p.path != ""):
		return cli.Usagef("the camera comes from -eye and -at, or -path, or -camera; give only one of them")
	case p.eye != nil && p.at != nil && *p.eye == *p.at:
		return cli.Usagef("-eye and -at are the same point")
	case p.flags.Given("near") && l.Near <= 0 && l.OrthoHeight == 0:
		return cli.Usagef("-near must be positive, unless the view is orthographic")
	case l.Far != 0 && l.Near >= l.Far:
		return cli.Usagef("-near %g is not less than -far %g", l.Near, l.Far)
	case p.channels > p.size.X:
		return cli.Usagef("%d channels do not fit a width of %d", p.channels, p.size.X)
	}
	return nil
}

func imageFlags(f *cli.Flags, p *picture) {
	f.Section("Image")
	f.Func("size", "WxH", "the size in pixels (default 1280x720)", setSize(&p.size))
	cli.Choice(f, &p.renderer.Samples, cli.Words(1, 4, 8), "samples", "samples in a pixel, for smooth edges")
	f.Int(&p.renderer.Anisotropy, 1, 16, "anisotropy", "N", "the most probes for a texture that is seen at a slant")
	f.Func("background", "r,g,b|none", "an sRGB colour from 0 to 1, or transparent", setBackground(&p.look.Background))
	var style world.Style
	var twoSided bool
	cli.Choice(f, &style, cli.Words(world.Styles...), "shading", "the draw style; unlit shows base colour")
	f.Bool(&twoSided, "two-sided", "cull no back faces; by default only OBJ, STL and PLY show theirs, and with =false they do not")
	p.edits.SizePoints = true
	f.Func("point-size", "PIXELS|auto", "the size of points that the file gives none; auto, the default, follows their spacing", p.setPointSize)
	f.Float(&p.look.LODScale, cli.Positive, "lod-scale", "S", "multiplies LOD ranges; larger is coarser")
	p.checks = append(p.checks, func() error {
		p.look.SetStyle(style)
		p.options.TwoSided = twoSided || !f.Given("two-sided")
		if twoSided {
			p.look.Override.Cull = pr.CullNone
		}
		return nil
	})
}

func (p *picture) setPointSize(text string) error {
	p.edits.SizePoints = strings.EqualFold(text, "auto")
	p.look.PointSize = 0
	if p.edits.SizePoints {
		return nil
	}
	pixels, err := cli.Range{Least: 0.1, Most: 64, Want: "pixels from 0.1 to 64, or auto"}.Parse(text)
	p.look.PointSize = float32(pixels)
	return err
}

func (p *picture) setExposure(text string) (err error) {
	if strings.EqualFold(text, "auto") {
		p.look.Exposure = 0
		p.look.Metering = world.MeterAlways
		return nil
	}
	p.look.Metering = world.MeterNever
	p.look.Exposure, err = cli.Range{Least: -30, Most: 30, Want: "stops from -30 to 30, or auto"}.Parse(text)
	return err
}

func lightFlags(f *cli.Flags, p *picture) {
	f.Section("Light")
	cli.Choice(f, &p.look.Lighting, cli.Words(0, world.OwnLights, world.Studio, world.Sun, world.Headlight), "lighting",
		"light to add; auto is none if the scene has lights, and otherwise studio")
	f.Func("ambient", "A", "the ambient level; by default it suits the lighting", func(s string) (err error) {
		p.look.Ambient, err = cli.Range{Most: 1e6, Want: "a number from 0 up"}.Parse(s)
		return err
	})
	f.Func("hour", "H", "the time of day; it turns the sun on", func(s string) (err error) {
		p.look.Hour, err = cli.Range{Most: 24, Want: "an hour from 0 to 24"}.Parse(s)
		return err
	})
	var shadows bool
	var env string
	f.Bool(&shadows, "shadows", "let the main light and the scene's own cast shadows")
	f.Int(&p.renderer.ShadowSize, 64, 8192, "shadow-size", "N", "how sharp shadows are; twice the size halves their blur")
	p.effectFlags(f)
	f.String(&env, "env", "FILE|studio", "light from an equirectangular panorama: Radiance HDR, or an ordinary image")
	f.Bool(&p.look.Environment.Visible, "env-visible", "show that light as the background")
	f.Float(&p.look.Environment.Heading, cli.Finite, "env-heading", "DEG", "turn it")
	f.Float(&p.look.Visibility, cli.Positive, "fog", "DISTANCE", "fog that hides what is that far away")
	f.Func("exposure", "STOPS|auto", "brighten the picture, or darken it if negative; auto suits the scene's lights, and is the default if they would burn it out", p.setExposure)
	cli.Choice(f, &p.look.ToneMap, []cli.Word[pr.ToneMap]{
		{Name: "none", Value: pr.NoToneMap}, {Name: "neutral", Value: pr.NeutralToneMap},
		{Name: "agx", Value: pr.AgXToneMap}, {Name: "aces", Value: pr.ACESToneMap},
	}, "tonemap", "what becomes of bright light: clamped, Khronos PBR Neutral, or a filmic curve")
	p.checks = append(p.checks, func() (err error) {
		p.edits.MeasureLights = p.look.Metering != world.MeterNever
		if f.Given("shadows") {
			p.look.Shadows = &shadows
		}
		if env == "studio" {
			p.look.Environment.Panorama = world.StudioPanorama()
		} else if env != "" {
			p.look.Environment.Panorama, err = loaders.LoadPanorama(env, loaders.Options{})
		}
		if f.Given("hour") && p.look.Lighting == 0 {
			p.look.Lighting = world.Sun
		}
		return err
	})
}

func machineFlags(f *cli.Flags, p *picture) {
	f.Section("Machine")
	cli.Choice(f, &p.mode, cli.Words(world.Modes...), "mp", "the multiprocess mode; the default suits the core count")
	f.Int(&p.renderer.Threads, 1, maxThreads, "threads", "N", "workers that draw; by default one for each core")
	f.Int(&p.renderer.Renderers, 1, 64, "renderers", "N", "renderers whose images are composited")
	cli.Choice(f, &p.renderer.SIMD, cli.Words("auto", "avx512", "avx2", "neon", "none"), "simd", "the vector tier")
}
