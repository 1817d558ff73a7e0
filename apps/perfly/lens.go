package main

import (
	"errors"
	"math"

	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/apps/perfly/internal/cli"
	"github.com/reprise3d/reprise/pf"
)

// lensFlags defines the flags of a camera that OpenCV has calibrated.
func lensFlags(f *cli.Flags, p *picture) {
	var intrinsics, distortion []float64
	var fisheye bool
	f.Func("intrinsics", "fx,fy,cx,cy", "OpenCV's focal lengths and centre, in pixels, in place of -fov", func(s string) (err error) {
		intrinsics, err = cli.Finite.ParseList(s)
		if err != nil || len(intrinsics) != 4 || intrinsics[0] <= 0 || intrinsics[1] <= 0 {
			return errors.New("want two positive focal lengths and a centre, as in 600,600,319.5,239.5")
		}
		return nil
	})
	f.Func("distortion", "k1,k2,p1,p2,...", "OpenCV's coefficients, for the picture and every other output", func(s string) (err error) {
		distortion, err = cli.Finite.ParseList(s)
		return err
	})
	f.Bool(&fisheye, "fisheye", "use OpenCV's fisheye model, whose coefficients are k1,k2,k3,k4")

	p.checks = append(p.checks, func() (err error) {
		switch {
		case intrinsics == nil && distortion == nil && !fisheye:
			return nil
		case p.look.OrthoHeight != 0 || p.channels > 1:
			return cli.Usagef("-intrinsics, -distortion and -fisheye cannot be used with -ortho or -channels")
		case intrinsics != nil && f.Given("fov"):
			return cli.Usagef("give -intrinsics or -fov, not both")
		case intrinsics == nil:
			intrinsics = centredIntrinsics(p, fisheye)
		}
		pinhole := pf.Pinhole{Fx: intrinsics[0], Fy: intrinsics[1], Cx: intrinsics[2], Cy: intrinsics[3], Width: p.size.X, Height: p.size.Y}
		switch {
		case fisheye:
			p.look.Lens, err = pf.NewFisheyeLens(pinhole, distortion...)
		case distortion != nil:
			p.look.Lens, err = pf.NewLens(pinhole, distortion...)
		default:
			p.look.Pinhole = &pinhole
		}
		if err != nil {
			return cli.Usagef("-distortion: %w", err)
		}
		return nil
	})
}

// centredIntrinsics returns those that give the vertical field of view, before distortion.
func centredIntrinsics(p *picture, fisheye bool) []float64 {
	halfHeight := mgl64.DegToRad(p.look.FOV) / 2 // in focal lengths
	if !fisheye {
		halfHeight = math.Tan(halfHeight)
	}
	focal := float64(p.size.Y) / 2 / halfHeight
	return []float64{focal, focal, float64(p.size.X-1) / 2, float64(p.size.Y-1) / 2}
}
