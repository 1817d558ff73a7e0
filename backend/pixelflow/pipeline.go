package pixelflow

import (
	"slices"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/pool"
)

// A pipelineStage is one step in drawing a view.
type pipelineStage struct {
	name string
	// plan returns the stage's number of tasks, which may be 0. It runs on one goroutine,
	// so it must not loop over the view's items or pixels.
	plan func(j *job) (tasks int, err error)
	// do runs one task. Tasks run in any order, and at the same time.
	do func(j *job, w *worker, task int)

	// repeats has the stage planned again and again, until it has no tasks.
	repeats bool
	// inTurn keeps a job out of the stage until earlier jobs have passed it.
	inTurn bool
	// again, if set, is asked as the job comes to the stage. It sends the job back to the
	// stage named backTo.
	again  func(j *job) bool
	backTo string
}

// pipeline is the stages of a job, in order.
var pipeline = []pipelineStage{
	// Find each item's geometry and material.
	{name: "submit", plan: (*job).planSubmit, do: (*job).submit},
	// Cut the meshes and build the mipmaps that are new or have changed. Jobs take turns,
	// since a later one would mostly ask for the same ones, and block a worker on each.
	{name: "prepare", plan: (*job).planPrepare, do: (*job).prepare, inTurn: true},
	// Subdivide procedural primitives as finely as the view needs.
	{name: "subdivide", plan: (*job).planSubdivide, do: (*job).subdivide},
	// Count what each chunk of items holds, where submit could not yet tell.
	{name: "count", plan: (*job).planCount, do: (*job).count},
	// Fill the draw list, and give every element a surface ID.
	{name: "list", plan: (*job).planList, do: (*job).fillList},
	// Sort clusters into the regions that they touch.
	{name: "bin", plan: (*job).planBins, do: (*job).bin},
	// With shadows, rasterise the regions first, to learn which pages of the maps they need.
	{name: "visibility", plan: (*job).planVisibility, do: (*job).findVisible},
	// If those are too many, ask again for coarser ones.
	{name: "coarsen", again: (*job).coarsenShadows, backTo: "visibility"},
	// List each page's casters.
	{name: "casters", plan: (*job).planCasters, do: (*job).listCasters},
	// Draw the pages that no earlier view has drawn with the same casters.
	{name: "pages", plan: (*job).planPages, do: (*job).drawPage},
	// Find how much of the light from all around reaches each surface, if the view asks.
	{name: "occlusion", plan: (*job).planOcclusion, do: (*job).occlude, repeats: true},
	// If the view has glass that refracts, draw what lies behind that.
	{name: "backdrop", plan: (*job).planBackdrop, do: (*job).drawBackdrop},
	// Take each region from visibility to pixels: rasterise, composite, shade, blend, tone-map.
	{name: "regions", plan: (*job).planRegions, do: (*job).drawRegions},
	// Build the mipmap levels that shading needed and did not find.
	{name: "textures", plan: (*job).planTextures, do: (*job).loadTexture},
	// If there were any, draw the view again.
	{name: "again", again: (*job).beginAgain, backTo: "visibility"},
	// Run the passes of effects that read neighbouring pixels.
	{name: "effects", plan: (*job).planEffect, do: (*job).runEffect, repeats: true},
	// Draw lines around the items that ask for them, over the finished picture.
	{name: "outlines", plan: (*job).planOutlines, do: (*job).drawOutlines},
	// Forget the items, so as to keep nothing of the scene alive.
	{name: "release", plan: (*job).planRelease, do: (*job).release},
}

// stages is a job as the pool sees it.
type stages job

// Next plans stages until one has tasks.
func (s *stages) Next() (int, error) {
	j := (*job)(s)
	at := int(j.stage.Load())
	if j.jobBuffers == nil {
		if err := j.setUp(); err != nil {
			return 0, err
		}
	} else if !pipeline[at].repeats {
		at++
	}
	for ; at < len(pipeline); at++ {
		if stage := &pipeline[at]; stage.again != nil {
			if !stage.again(j) {
				continue
			}
			at = slices.IndexFunc(pipeline, func(s pipelineStage) bool { return s.name == stage.backTo })
		}
		j.stage.Store(int32(at))
		tasks, err := pipeline[at].plan(j)
		if tasks > 0 || err != nil {
			return tasks, err
		}
	}
	j.stage.Store(int32(len(pipeline)))
	return 0, nil
}

// Do runs a task of the stage in hand.
func (s *stages) Do(number, task int) error {
	j := (*job)(s)
	w := j.r.worker(number)
	w.beginTask(j, number)
	pipeline[j.stage.Load()].do(j, w, task)
	return w.endTask()
}

// WaitsFor reports whether the job must stand still for an earlier one.
func (s *stages) WaitsFor(other pool.Job) bool {
	earlier, isView := other.(*stages)
	if !isView {
		return false
	}
	at := s.stage.Load()
	return s.dependsOn(&earlier.request) || pipeline[at].inTurn && earlier.stage.Load() <= at
}

// Finish gives back the job's memory.
func (s *stages) Finish(err error) { (*job)(s).tearDown(err) }
