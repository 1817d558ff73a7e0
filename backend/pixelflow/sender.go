package pixelflow

import (
	"image"
	"slices"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/raster"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/shade"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/transport"
)

// A sender is a worker as it draws regions for another process to finish.
type sender struct {
	*worker
	out     transport.Encoder
	normals []mgl32.Vec4
}

// send draws a region and passes on its fragments, if it has any.
func (w *worker) send(region int) {
	if w.job.pass.empty(region) {
		return
	}
	if w.sender == nil {
		w.sender = &sender{worker: w}
	}
	fragments := w.sender.encode(region)
	for w.loadMisses() { // what is sent cannot be drawn again
		fragments = w.sender.encode(region)
	}
	if len(fragments) > 0 {
		w.fail(w.job.sender.Region(region, fragments))
	}
}

func (s *sender) encode(region int) []byte {
	j, rect := s.job, s.job.pass.region(region)
	s.takeVisible(region, 0)
	surfaces := slices.DeleteFunc(s.shader.Sort(len(j.list.groups)), func(b shade.Batch) bool {
		return b.Group == 0 // the background is the receiver's
	})
	if j.sender.Normals {
		s.shade(surfaces, shade.ToNormals)
		s.normals = append(s.normals[:0], s.shader.Colors[0][:]...)
	}
	blended := j.pass.collect(s.visits[:0], j.pass.blendedBin(region))
	s.visits = blended
	s.shader.ChooseLights(rect, len(blended) > 0)
	s.shade(surfaces, shade.ToColors)

	s.out.Reset()
	if len(surfaces) > 0 {
		s.addOpaque(rect.Size())
	}
	if len(blended) > 0 {
		s.raster.Divert(s)
		s.draw(&j.pass, blended)
	}
	return s.out.Bytes
}

func (s *sender) addOpaque(size image.Point) {
	for y := range size.Y {
		for x := range size.X {
			s.addPixel(y*raster.Size + x)
		}
	}
}

// addPixel adds a fragment for each surface that a pixel shows.
func (s *sender) addPixel(pixel int) {
	samples := s.buffer
	added := uint8(0) // a bit for each sample
	for first := range samples {
		id := samples[first].ID[pixel]
		if id == 0 || added&(1<<first) != 0 {
			continue
		}
		f := transport.Fragment{Pixel: pixel, Key: s.key(id), Color: s.shader.Colors[first][pixel]}
		end := len(samples)
		if s.code.PerSample { // each sample has a colour of its own
			end = first + 1
		}
		for k := first; k < end; k++ {
			if samples[k].ID[pixel] == id {
				f.Mask |= 1 << k
				f.Z[k] = samples[k].Z[pixel]
			}
		}
		if first == 0 && s.job.sender.Normals {
			f.HasNormal = true
			f.Normal = s.normals[pixel].Vec3()
		}
		added |= f.Mask
		s.out.Add(&f)
	}
}

// Fragments adds blended surfaces. The receiver lays them over the others, since
// only it knows all that may hide them.
func (s *sender) Fragments(list *raster.Fragments) {
	tints := s.shadeFragments(list, shade.ToFragments)
	s.fade(list)
	for i, e := range list.Entries[:list.N] {
		f := transport.Fragment{Pixel: e.Pixel(), Key: s.key(list.IDs[e.Slot()]), Color: s.shader.Fragments[i], Blended: true}
		if tints != nil {
			f.Tint = tints[i].Vec3()
		}
		for k := range s.buffer {
			f.Z[k] = list.Z[k][i]
			if f.Z[k] > 0 {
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
	j := s.job
	number := j.objects.Find(id)
	e := &j.list.entities[number]
	element := id - j.objects.List[number].FirstID
	return e.Order + min(element, j.sender.Keys[e.place]-1)
}
