package pixelflow

import (
	"fmt"
	"image"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/raster"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/shade"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/shadow"
)

// maxShadowLights is the most lights in a view that may cast shadows.
const maxShadowLights = 32

// shadows are the depth-only passes that come before a view. Its tasks are the
// regions of the map in hand.
type shadows struct {
	sets    []*shadow.Set // for each light; nil if it casts none
	pool    []*shadow.Set
	pass    pass
	scene   shade.Scene // the view's, as the light sees it; for cut-outs
	current *shadow.Map
}

// plan places the maps of the view's lights.
func (s *shadows) plan(r *Renderer) error {
	s.sets = s.sets[:0]
	used := 0
	for i := range r.view.Lights {
		light := &r.view.Lights[i]
		if s.sets = append(s.sets, nil); !light.Shadows || light.Intensity == 0 {
			continue
		}
		if used == maxShadowLights {
			return fmt.Errorf("more than %d lights cast shadows", maxShadowLights)
		}
		if used == len(s.pool) {
			s.pool = append(s.pool, new(shadow.Set))
		}
		s.sets[i], used = s.pool[used], used+1
		s.sets[i].Plan(light, r.view.Camera, r.config.ShadowSize)
	}
	return nil
}

// draw fills the maps.
func (s *shadows) draw(r *Renderer) error {
	defer s.pass.release()
	for _, set := range s.sets {
		for i := 0; set != nil && i < len(set.Maps); i++ {
			s.current, s.scene = &set.Maps[i], r.scene
			s.scene.Projection = s.current.Projection
			s.pass.casters, s.pass.renderers = true, 1
			if err := s.pass.bin(&r.crew, &r.list, &s.scene, &r.view.Camera.Eye); err != nil {
				return err
			}
			if err := r.crew.run(s, s.pass.regions()); err != nil {
				return err
			}
		}
	}
	return nil
}

func (s *shadows) do(w *worker, region int) {
	m, rect := s.current, s.pass.region(region)
	if !rect.Overlaps(m.Needed) {
		return
	}
	drawn := !s.pass.empty(region)
	if drawn {
		w.rasterise(&s.pass, region, 0)
	}
	for y := range rect.Dy() {
		row := m.Depths[offsetOf(rect.Min.Add(image.Pt(0, y)), m.Projection.Size):][:rect.Dx()]
		if drawn {
			copy(row, w.buffer[0].Z[y*raster.Size:])
		} else {
			clear(row)
		}
	}
}

func offsetOf(p, size image.Point) int { return p.Y*size.X + p.X }
