package main

import (
	"errors"
	"fmt"
	"image"
	"strconv"
	"strings"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/apps/perfly/internal/cli"
	"github.com/reprise3d/reprise/internal/srgb"
	"github.com/reprise3d/reprise/pr"
)

// setPoint returns a flag's function that points *p at the value of "x,y,z".
func setPoint(p **mgl64.Vec3) func(string) error {
	return func(s string) error {
		v, err := cli.Finite.ParseList(s)
		if err != nil || len(v) != 3 {
			return errors.New("want three numbers, as in 0,-10,1.5")
		}
		*p = (*mgl64.Vec3)(v)
		return nil
	}
}

// setSize returns a flag's function that sets *p from "WxH".
func setSize(p *image.Point) func(string) error {
	return func(s string) error {
		w, h, _ := strings.Cut(strings.NewReplacer("X", "x", "×", "x", ",", "x").Replace(s), "x")
		width, errW := strconv.Atoi(w)
		height, errH := strconv.Atoi(h)
		if errW != nil || errH != nil || min(width, height) < 1 || max(width, height) > pr.MaxImageSize {
			return fmt.Errorf("want a width and height from 1 to %d, as in 1280x720", pr.MaxImageSize)
		}
		*p = image.Pt(width, height)
		return nil
	}
}

// setBackground returns a flag's function that points *p at the linear colour
// of the sRGB "r,g,b", or at transparent black for "none".
func setBackground(p **mgl32.Vec4) func(string) error {
	return func(s string) error {
		*p = new(mgl32.Vec4)
		if strings.EqualFold(s, "none") {
			return nil
		}
		v, err := cli.Range{Most: 1}.ParseList(s)
		if err != nil || len(v) != 3 {
			return errors.New("want three numbers from 0 to 1, as in 1,1,1 for white, or none")
		}
		**p = mgl32.Vec4{float32(srgb.Decode(v[0])), float32(srgb.Decode(v[1])), float32(srgb.Decode(v[2])), 1}
		return nil
	}
}
