package pixelflow

import (
	"image"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/raster"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/shade"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/share"
	"github.com/reprise3d/reprise/pr"
)

func init() {
	share.Assign = func(renderer pr.Renderer, role *share.Role) {
		r := renderer.(*Renderer)
		if r.chain.part = nil; role == nil {
			return
		}
		r.chain.part = &part{Role: role}
		for _, w := range r.crew.workers {
			r.chain.part.senders, r.chain.part.receivers = append(r.chain.part.senders, &sender{worker: w}), append(r.chain.part.receivers, &receiver{worker: w})
		}
	}
}

// A part is a renderer's role in a picture that several processes draw. Its tasks
// are the regions.
type part struct {
	*share.Role
	senders   []*sender // for each worker
	receivers []*receiver
	maps      [][]float32
}

// run takes the place of the chain's.
func (p *part) run(r *Renderer) error {
	p.maps = p.maps[:0]
	for _, set := range r.shadows.sets {
		for i := 0; set != nil && i < len(set.Maps); i++ {
			m := &set.Maps[i]
			clearOutside(m.Depths, m.Projection.Size, m.Needed)
			p.maps = append(p.maps, m.Depths)
		}
	}
	if err := p.Shadows(p.maps); err != nil {
		return err
	}
	return r.crew.run(p, r.pass.regions())
}

func clearOutside(depths []float32, size image.Point, keep image.Rectangle) {
	keep = keep.Intersect(image.Rectangle{Max: size})
	from := 0
	for y := keep.Min.Y; y < keep.Max.Y; y++ {
		clear(depths[from : y*size.X+keep.Min.X])
		from = y*size.X + keep.Max.X
	}
	clear(depths[from:])
}

func (p *part) do(w *worker, region int) {
	var err error
	if p.Send == nil {
		err = p.receivers[w.number].receive(region)
	} else if !w.r.pass.empty(region) {
		err = p.senders[w.number].send(region)
	}
	if err != nil {
		w.r.crew.fail(err)
	}
}

// A sender is a worker as it draws regions for another process to finish.
type sender struct {
	*worker
	out     share.Encoder
	normals []mgl32.Vec4
}

func (s *sender) send(region int) error {
	r, rect := s.r, s.r.pass.region(region)
	s.rasterise(&r.pass, region, 0)
	batches := s.shader.Sort(len(r.list.groups))
	surfaces := batches[:0]
	for _, b := range batches {
		if b.Group != 0 { // the background is the receiver's
			surfaces = append(surfaces, b)
		}
	}
	if r.chain.part.Normals {
		s.shade(surfaces, shade.ToNormals)
		s.normals = append(s.normals[:0], s.shader.Colors[0][:]...)
	}
	s.visits = r.pass.collect(s.visits[:0], r.pass.binOf(region, r.pass.renderers))
	s.shader.ChooseLights(rect, len(s.visits) > 0)
	s.shade(surfaces, shade.ToColors)

	s.out.Reset()
	for y := 0; y < rect.Dy() && len(surfaces) > 0; y++ {
		for x := range rect.Dx() {
			s.addOpaque(y*raster.Size + x)
		}
	}
	if len(s.visits) > 0 {
		s.raster.Divert(s)
		s.draw(&r.pass, s.visits)
	}
	if len(s.out.Bytes) == 0 {
		return nil
	}
	return r.chain.part.Send(region, s.out.Bytes)
}

// addOpaque adds a fragment for each surface that a pixel shows.
func (s *sender) addOpaque(pixel int) {
	buf, done := s.buffer, uint8(0)
	for first := range buf {
		id := buf[first].ID[pixel]
		if id == 0 || done>>first&1 != 0 {
			continue
		}
		f := share.Fragment{Pixel: pixel, Key: s.key(id), Color: s.shader.Colors[first][pixel]}
		for k := first; k < len(buf) && (k == first || !s.r.config.ShadeSamples); k++ {
			if buf[k].ID[pixel] == id {
				f.Mask, f.Z[k] = f.Mask|1<<k, buf[k].Z[pixel]
			}
		}
		if f.HasNormal = first == 0 && s.r.chain.part.Normals; f.HasNormal {
			f.Normal = s.normals[pixel].Vec3()
		}
		done |= f.Mask
		s.out.Add(&f)
	}
}

// Fragments adds blended surfaces. The receiver lays them over the others, since
// only it knows all that may hide them.
func (s *sender) Fragments(list *raster.Fragments) {
	s.shade(s.shader.Split(list), shade.ToFragments)
	s.fade(list)
	for i, e := range list.Entries[:list.N] {
		f := share.Fragment{Pixel: e.Pixel(), Key: s.key(list.IDs[e.Slot()]), Color: s.shader.Fragments[i], Blended: true}
		for k := range s.buffer {
			if f.Z[k] = list.Z[k][i]; f.Z[k] > 0 {
				f.Mask |= 1 << k
			}
		}
		if f.Mask != 0 && f.Color != (mgl32.Vec4{}) {
			s.out.Add(&f)
		}
	}
}

// key turns a surface ID into one that holds for all senders.
func (s *sender) key(id uint32) uint32 {
	objects := s.r.scene.Objects
	i := objects.Find(id)
	e := &s.r.list.entities[i]
	return e.Order + min(id-objects.List[i].FirstID, e.ID-1)
}
