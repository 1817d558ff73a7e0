package pixelflow

import (
	"github.com/reprise3d/reprise/backend/pixelflow/internal/raster"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/shade"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/shadow"
	"github.com/reprise3d/reprise/pr"
)

// maxShadowLights is the most lights in a view that may cast shadows.
const maxShadowLights = 32

func hasShadows(light *pr.Light) bool { return light.Shadows && light.Intensity != 0 && light.Finite() }

// shadowLights returns how many of a view's lights cast shadows.
func shadowLights(v *pr.View) (n int) {
	for i := range v.Lights {
		if hasShadows(&v.Lights[i]) {
			n++
		}
	}
	return n
}

// shadows are the depth-only passes that a view needs before it is shaded.
type shadows struct {
	sets []*shadow.Set // indexed like the lights; nil for one that casts none
	maps []*shadowMap  // of all the sets

	allSets []*shadow.Set
}

// A shadowMap is one map and the pass that draws it.
type shadowMap struct {
	*shadow.Map
	light     int         // its place among the view's
	scene     shade.Scene // the view's, as the light sees it; for cut-outs
	pass      pass
	firstTask int // its regions are the tasks from here on
}

// plan places the maps of the lights, for what a camera sees.
func (s *shadows) plan(lights []pr.Light, camera pr.Camera, size int) {
	s.sets = resized(s.sets, len(lights))
	clear(s.sets)
	s.maps = s.maps[:0]
	used := 0
	for i := range lights {
		if !hasShadows(&lights[i]) {
			continue
		}
		if used == len(s.allSets) {
			s.allSets = append(s.allSets, new(shadow.Set))
		}
		set := s.allSets[used]
		used++
		set.Plan(&lights[i], camera, size)
		s.sets[i] = set
		for k := range set.Maps {
			s.addMap(&set.Maps[k], i)
		}
	}
}

func (s *shadows) addMap(m *shadow.Map, light int) {
	last := len(s.maps)
	s.maps = resized(s.maps, last+1)
	if s.maps[last] == nil {
		s.maps[last] = new(shadowMap)
	}
	s.maps[last].Map = m
	s.maps[last].light = light
}

func (s *shadows) resetPasses(j *job) {
	for _, m := range s.maps {
		m.scene = j.scene
		m.scene.Projection = m.Projection
		m.pass.casters = true
		m.pass.reset(j, &m.scene, 1)
	}
}

// planShadows makes a task of each region of each map.
func (j *job) planShadows() (int, error) {
	tasks := 0
	for _, m := range j.shadows.maps {
		m.firstTask = tasks
		tasks += m.pass.regions()
	}
	return tasks, nil
}

func (j *job) drawShadowRegion(w *worker, task int) {
	var m *shadowMap
	for _, candidate := range j.shadows.maps {
		if candidate.firstTask <= task {
			m = candidate
		}
	}
	region := task - m.firstTask
	rect := m.pass.region(region)

	// What no surface in view can read may stay as it is, unless other processes are sent it.
	needed := rect.Overlaps(m.Needed)
	if !needed && j.sender == nil && j.receiver == nil {
		return
	}
	drawn := needed && !m.pass.empty(region)
	if drawn {
		w.rasterise(&m.pass, region, 0)
		for j.sender != nil && w.loadMisses() {
			w.rasterise(&m.pass, region, 0)
		}
	}
	for y := range rect.Dy() {
		row := m.Depths[(rect.Min.Y+y)*m.Projection.Size.X+rect.Min.X:][:rect.Dx()]
		if drawn {
			copy(row, w.buffer[0].Z[y*raster.Size:])
		} else {
			clear(row)
		}
	}
}

// depths returns the texels of every map.
func (s *shadows) depths() [][]float32 {
	var all [][]float32
	for _, m := range s.maps {
		all = append(all, m.Depths)
	}
	return all
}
