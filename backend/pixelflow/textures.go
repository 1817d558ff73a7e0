package pixelflow

import (
	"sync"
	"sync/atomic"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/texture"
	"github.com/reprise3d/reprise/pr"
)

// textureMisses are the mipmap levels that a job's kernels needed and did not find.
type textureMisses struct {
	mu   sync.Mutex
	list []texture.Miss
	// places gives the place in list of each mipmap's miss.
	places map[*texture.Mipmap]int
	// loaded says that list has been loaded, so that the view must be drawn again.
	loaded bool
	// streamed counts the mipmaps that the latest view left to the background.
	streamed int
}

// take moves a worker's misses to m.
func (m *textureMisses) take(w *worker) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.places == nil {
		m.places = map[*texture.Mipmap]int{}
	}
	for _, miss := range w.shader.Misses {
		if i, known := m.places[miss.Mipmap]; known {
			m.list[i].Level = min(m.list[i].Level, miss.Level)
		} else {
			m.places[miss.Mipmap] = len(m.list)
			m.list = append(m.list, miss)
		}
	}
	w.shader.Misses = nil
}

func (m *textureMisses) reset() {
	clear(m.list)
	clear(m.places)
	m.list = m.list[:0]
	m.loaded = false
}

// textureLoading is how a renderer comes by mipmap levels.
type textureLoading struct {
	texture.Loader
	// shown is set once a view with anything in it has been drawn.
	shown atomic.Bool
}

// streamsTextures reports whether a view that begins now should make do with the levels that
// there are. The first one waits, so that a scene does not open grey.
func (r *Renderer) streamsTextures() bool { return r.config.StreamTextures && r.textures.shown.Load() }

// planTextures makes a task of each mipmap that was missed, unless they are streamed.
func (j *job) planTextures() (int, error) {
	r, misses := j.r, &j.textureMisses
	if j.resources.StreamsTextures {
		misses.streamed = len(misses.list)
		// Drawing comes first, so half the threads are enough.
		err := r.textures.LoadInBackground(misses.list, (r.config.Threads+1)/2)
		misses.reset()
		return 0, err
	}
	misses.streamed = 0
	misses.loaded = len(misses.list) > 0
	if !misses.loaded && len(j.list.spans) > 0 && r.config.StreamTextures {
		r.textures.shown.Store(true)
	}
	return len(misses.list), nil
}

func (j *job) loadTexture(_ *worker, task int) {
	j.r.textures.Load(j.textureMisses.list[task], j.r.parallel)
}

// beginAgain reports whether the view must be drawn again with finer textures, and if so
// readies the job for that. Levels are never lost, so this comes to an end; it takes more
// than two rounds only where one cut-out hides another.
func (j *job) beginAgain() bool {
	if !j.textureMisses.loaded {
		return false
	}
	j.textureMisses.reset()
	j.shaded.Store(0)
	j.composition.reset(&j.r.config)
	return true
}

// cannotDrawAgain reports whether levels must be built as soon as they are missed. An overlay is
// laid over what the frame holds, so a second attempt would be laid over the first.
func (j *job) cannotDrawAgain() bool {
	return j.view.Overlay != pr.NoOverlay && !j.resources.StreamsTextures
}

// loadMisses builds the levels that the worker's kernels have missed in this task, and
// reports whether there were any. It is for work that cannot wait to be drawn again.
func (w *worker) loadMisses() bool {
	misses := w.shader.Misses
	w.shader.Misses = nil
	for _, miss := range misses {
		w.job.r.textures.Load(miss, w.job.r.parallel)
	}
	return len(misses) > 0
}
