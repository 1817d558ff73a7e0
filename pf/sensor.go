package pf

import (
	"cmp"
	"fmt"
	"image"

	"github.com/reprise3d/reprise/internal/parallel"
	"github.com/reprise3d/reprise/pr"
)

// A sensor stands between DRAW and its renderer, for a view that has a lens or needs optical
// flow. It has the renderer draw ordinary perspective pictures, and works the rest out from
// those. So both work with any renderer that gives depths and surface IDs.
type sensor struct {
	pass     *Pass
	renderer pr.Renderer
	lens     *lensMap // or nil
	motion   *motion  // nil unless the frame has flow and the channel says where it leads

	frame    *pr.Frame
	view     *pr.View
	viewport image.Rectangle
	batches  [][]pr.Item
	// faces are the pictures that the renderer draws. Without a lens there is one, which is
	// the frame itself with any outputs added that flow needs.
	faces [len(cubeAxes)]sensorFace
	spare pr.Frame // holds those outputs

	rows        parallel.Loop
	rowsPerTurn int
	err         error // from Start, for Wait
}

type sensorFace struct {
	frame pr.Frame
	view  pr.View
	job   pr.Job // while it is in flight
}

// PostProcesses reports whether the pass works on the picture after the renderer has, for a
// lens or for f's optical flow. [Pass.Wait] does that work, so such a pass must not be in flight
// together with another that overlaps it in f.
func (p *Pass) PostProcesses(f *pr.Frame) bool {
	return p.lens != nil || f != nil && len(f.Flow) > 0 && p.channel.Target == nil && p.channel.Overlay == pr.NoOverlay
}

// rendererFor returns what the pass should submit to, in order to draw into f with r.
func (p *Pass) rendererFor(r pr.Renderer, f *pr.Frame) pr.Renderer {
	if !p.PostProcesses(f) {
		return r
	}
	if p.sensor == nil {
		p.sensor = &sensor{pass: p}
	}
	s := p.sensor
	s.renderer = r
	s.lens = p.lens
	s.motion = nil
	if f != nil && len(f.Flow) > 0 && p.motion.then != nil {
		s.motion = &p.motion
	}
	return s
}

// flowInputs are the outputs that flow is worked out from.
const flowInputs = pr.OutputDepth | pr.OutputSurfaces

// Begin is part of [pr.Renderer].
func (s *sensor) Begin(f *pr.Frame, v *pr.View) error {
	if err := f.Validate(); err != nil {
		return err
	}
	if !v.Viewport.In(f.Rect) {
		return fmt.Errorf("viewport %v is not inside the frame, %v", v.Viewport, f.Rect)
	}
	s.frame = f
	s.view = v
	s.viewport = cmp.Or(v.Viewport, f.Rect)
	s.batches = s.batches[:0]
	if s.lens == nil {
		s.shareFrame()
		return nil
	}
	if s.viewport.Size() != s.lens.size { // a callback has changed it
		s.lens = s.pass.channel.Lens.mapFor(s.viewport.Size())
	}
	outputs := f.Outputs() &^ pr.OutputFlow
	if s.motion != nil {
		outputs |= flowInputs
	}
	if len(f.Flow) > 0 {
		outputs |= pr.OutputDepth // so that measure clears the flow
	}
	for i := range s.lens.faces {
		plan, face := &s.lens.faces[i], &s.faces[i]
		face.frame.Reshape(plan.size.X, plan.size.Y, outputs)
		face.view = *v
		face.view.Camera = plan.camera(v.Camera)
		face.view.Viewport = face.frame.Rect
	}
	return nil
}

// shareFrame makes the one face of a view with no lens.
func (s *sensor) shareFrame() {
	face := &s.faces[0]
	face.view = *s.view
	face.frame = *s.frame
	face.frame.Flow = nil
	if s.motion == nil {
		return
	}
	missing := flowInputs &^ s.frame.Outputs()
	s.spare.Reshape(s.frame.Rect.Dx(), s.frame.Rect.Dy(), missing)
	for output := range missing.All() {
		words, _ := s.spare.Words(output)
		face.frame.SetWords(output, words)
	}
}

func (s *sensor) faceCount() int {
	if s.lens == nil {
		return 1
	}
	return len(s.lens.faces)
}

// Submit is part of [pr.Renderer].
func (s *sensor) Submit(items []pr.Item) { s.batches = append(s.batches, items) }

// submitFace begins one face on the renderer, and gives it all the items.
func (s *sensor) submitFace(face *sensorFace) error {
	if err := s.renderer.Begin(&face.frame, &face.view); err != nil {
		return err
	}
	for _, items := range s.batches {
		s.renderer.Submit(items)
	}
	return nil
}

// End is part of [pr.Renderer].
func (s *sensor) End() (stats pr.DrawStats, err error) {
	defer s.forget()
	for i := range s.faceCount() {
		if err := s.submitFace(&s.faces[i]); err != nil {
			return stats, err
		}
		drawn, err := s.renderer.End()
		if err != nil {
			return stats, err
		}
		stats = stats.Add(drawn)
	}
	s.finish()
	return stats, nil
}

// Self is part of [pr.ConcurrentRenderer], which a sensor is if its renderer is.
func (s *sensor) Self() pr.Renderer {
	if _, ok := pr.Concurrent(s.renderer); !ok {
		return nil
	}
	return s
}

// Start is part of [pr.ConcurrentRenderer]. The sensor is its own job.
func (s *sensor) Start() pr.Job {
	concurrent, _ := pr.Concurrent(s.renderer)
	s.err = nil
	for i := 0; i < s.faceCount() && s.err == nil; i++ {
		s.err = s.submitFace(&s.faces[i])
		if s.err == nil {
			s.faces[i].job = concurrent.Start()
		}
	}
	return s
}

// Wait is part of [pr.Job].
func (s *sensor) Wait() (stats pr.DrawStats, err error) {
	defer s.forget()
	for i := range s.faces {
		if job := s.faces[i].job; job != nil {
			drawn, jobErr := job.Wait()
			s.faces[i].job = nil
			stats = stats.Add(drawn)
			err = cmp.Or(err, jobErr)
		}
	}
	if err = cmp.Or(err, s.err); err == nil {
		s.finish()
	}
	return stats, err
}

// finish fills the frame from the faces, which have been drawn.
func (s *sensor) finish() {
	const pixelsPerTurn = 4096
	if s.motion != nil {
		s.motion.prepare(s.view, s.viewport.Size(), s.pass.list.Items())
	}
	s.rowsPerTurn = max(pixelsPerTurn/s.viewport.Dx(), 1)
	s.rows.Run((s.viewport.Dy()+s.rowsPerTurn-1)/s.rowsPerTurn, s)
}

// Turn fills some rows of the viewport. It is part of [parallel.Body].
func (s *sensor) Turn(i int) {
	for y := i * s.rowsPerTurn; y < min((i+1)*s.rowsPerTurn, s.viewport.Dy()); y++ {
		if s.lens != nil {
			s.resampleRow(y)
		} else {
			s.flowRow(y)
		}
	}
}

// firstPixel returns the index in the frame's outputs at which row y of the viewport starts.
func (s *sensor) firstPixel(y int) int {
	corner := s.viewport.Min.Sub(s.frame.Rect.Min)
	return (corner.Y+y)*s.frame.Rect.Dx() + corner.X
}

// forget lets go of the caller's frame, which the next view must not take for its own.
func (s *sensor) forget() {
	if s.lens == nil {
		s.faces[0].frame = pr.Frame{}
	}
	s.frame = nil
	clear(s.batches)
}
