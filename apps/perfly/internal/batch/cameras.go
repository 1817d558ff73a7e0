package batch

import (
	"errors"
	"fmt"
	"image"

	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

// A camera takes a picture of every copy of the scene.
type camera struct {
	sensor
	// channel is set up anew for each copy, since a batch captures it before it goes on.
	channel    pf.Channel
	first      pf.Pinhole
	intrinsics []pf.Pinhole
	marks      []*pf.Moment // where flow leads; nil until there has been a "mark"
}

func (s *server) addCamera(_ *request, a struct {
	Width, Height int
	Intrinsics    [4]float64 // fx, fy, cx, cy
	Distortion    []float64
	Fisheye       bool
	Near, Far     float64
	Mount         int
}) (reply, error) {
	if min(a.Width, a.Height) < 1 || max(a.Width, a.Height) > pr.MaxImageSize {
		return reply{}, fmt.Errorf("the camera is %dx%d; each side must be from 1 to %d", a.Width, a.Height, pr.MaxImageSize)
	}
	mounted, err := s.mountOn(a.Mount)
	if err := errors.Join(err, checkRange(a.Near, a.Far), checkFocalLengths(a.Intrinsics[:])); err != nil {
		return reply{}, err
	}
	c := &camera{sensor: mounted}
	c.channel.Size = image.Pt(a.Width, a.Height)
	c.channel.Camera.Frustum = pr.Frustum{Near: a.Near, Far: a.Far}
	c.first = c.pinhole(a.Intrinsics[:])
	if a.Fisheye {
		c.channel.Lens, err = pf.NewFisheyeLens(c.first, a.Distortion...)
	} else if len(a.Distortion) > 0 {
		c.channel.Lens, err = pf.NewLens(c.first, a.Distortion...)
	}
	if err != nil {
		return reply{}, err
	}
	return s.add(c)
}

func checkFocalLengths(v []float64) error {
	if v[0] <= 0 || v[1] <= 0 {
		return fmt.Errorf("the focal lengths %g and %g must be positive", v[0], v[1])
	}
	return nil
}

func (c *camera) pinhole(v []float64) pf.Pinhole {
	return pf.Pinhole{Fx: v[0], Fy: v[1], Cx: v[2], Cy: v[3], Width: c.channel.Size.X, Height: c.channel.Size.Y}
}

func (c *camera) resize(stages []*stage) error {
	if len(stages) != len(c.marks) {
		for _, m := range c.marks {
			m.Release()
		}
		c.marks = nil
	}
	c.intrinsics = resized(c.intrinsics, len(stages), c.first)
	return c.sensor.resize(stages)
}

func (c *camera) property(name string) property {
	if name != "intrinsics" {
		return c.sensor.property(name)
	}
	check := checkFocalLengths
	if c.channel.Lens != nil {
		check = func([]float64) error { return errors.New("those of a camera with distortion are fixed") }
	}
	return property{width: 4, check: check, set: func(i int, v []float64) { c.intrinsics[i] = c.pinhole(v) }}
}

// aim makes the camera's channel view one copy of the scene.
func (s *server) aim(c *camera, stage int) error {
	pose, err := c.worldPose(stage)
	ch := &c.channel
	ch.Scene = s.stages[stage].scene
	ch.Camera.Eye = pose.Col(3).Vec3()
	ch.Camera.Axes = mgl64.Mat3FromCols(pose.Col(0).Vec3(), pose.Col(2).Vec3(), pose.Col(1).Vec3().Mul(-1))
	ch.SetPinhole(c.intrinsics[stage])
	ch.FlowTo = nil
	return err
}

// mark makes later flow lead to the present state.
func (s *server) mark(_ *request, a handleOnly) (reply, error) {
	c, err := find[*camera](s, a.Handle)
	if err != nil {
		return reply{}, err
	}
	for len(c.marks) < len(s.stages) {
		c.marks = append(c.marks, new(pf.Moment))
	}
	for i, m := range c.marks {
		if err := s.aim(c, i); err != nil {
			return reply{}, err
		}
		if err := m.Capture(&c.channel); err != nil {
			return reply{}, fmt.Errorf("copy %d: %w", i, err)
		}
	}
	return reply{}, nil
}

// render draws every copy. It fills "rgba", any arrays that are named as [pr.Outputs] are, and
// "boxes" with "pixel_counts".
func (s *server) render(r *request, a handleOnly) (reply, error) {
	c, err := find[*camera](s, a.Handle)
	if err != nil {
		return reply{}, err
	}
	s.bindFrame(r, c.channel.Size)
	wantsFlow := len(s.frame.Flow) > 0
	if wantsFlow && c.marks == nil {
		r.fail(errors.New("flow needs another state to lead to; call the camera's mark first"))
	}
	if r.err != nil {
		return reply{}, r.err
	}
	if err := s.aim(c, 0); err != nil { // if one copy has its mount, all have
		return reply{}, err
	}
	_, err = s.batch.DrawFunc(&s.frame, len(s.stages), func(i int) *pf.Channel {
		r.fail(s.aim(c, i))
		s.illuminate(&c.channel, i)
		if wantsFlow {
			c.channel.FlowTo = c.marks[i]
		}
		return &c.channel
	})
	if _, wanted := r.Arrays["boxes"]; wanted && err == nil {
		s.findBoxes(r, c.channel.Size.Y)
	}
	return reply{}, errors.Join(err, r.err)
}

// bindFrame makes s.frame of the request's arrays.
func (s *server) bindFrame(r *request, size image.Point) {
	rect := image.Rect(0, 0, size.X, size.Y*len(s.stages))
	pixels := rect.Dx() * rect.Dy()
	s.frame = pr.Frame{NRGBA: &image.NRGBA{Pix: array[uint8](r, "rgba", 4*pixels), Stride: 4 * size.X, Rect: rect}}
	for output := range (^pr.Outputs(0)).All() {
		_, perPixel := s.frame.Words(output)
		s.frame.SetWords(output, optionalArray[uint32](r, output.Names()[0], perPixel*pixels))
	}
}

// findBoxes fills in the x, y, width and height, and the pixels, of each ID in each copy.
func (s *server) findBoxes(r *request, height int) {
	ids := int(s.lastID) + 1
	boxes := array[[4]int32](r, "boxes", len(s.stages)*ids)
	counts := array[int32](r, "pixel_counts", len(s.stages)*ids)
	if r.err != nil {
		return
	}
	clear(boxes)
	clear(counts)
	for i := range s.stages {
		s.picture.SetRows(&s.frame, i*height, height)
		s.objects = s.picture.AppendObjects(s.objects[:0])
		for _, o := range s.objects {
			if int(o.ID) < ids {
				boxes[i*ids+int(o.ID)] = [4]int32{int32(o.Box.Min.X), int32(o.Box.Min.Y), int32(o.Box.Dx()), int32(o.Box.Dy())}
				counts[i*ids+int(o.ID)] = int32(o.Pixels)
			}
		}
	}
}
