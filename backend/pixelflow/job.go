package pixelflow

import (
	"image"
	"sync/atomic"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/pool"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/resource"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/shade"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/transport"
	"github.com/reprise3d/reprise/pr"
)

// A job is one view on its way through the pipeline.
type job struct {
	r *Renderer
	request
	batches batches

	ticket pool.Ticket
	stage  atomic.Int32 // its place in the pipeline
	// A job has buffers only while it is being drawn, so one that waits its turn is small.
	*jobBuffers

	stats   pr.DrawStats
	err     error
	awaited atomic.Bool
}

// A request is what a job was asked to draw. It does not change while the job is in flight.
type request struct {
	view     *pr.View
	frame    *pr.Frame
	viewport image.Rectangle
	target   *resource.Target // nil unless the view has one

	// One of these is set if other processes share the picture.
	sender   *transport.Sender
	receiver *transport.Receiver
	part     *transport.Part
}

// dependsOn reports whether the picture could differ if r were drawn beside an earlier view
// and not after it. Which views read a target is not known until their items have been found.
func (r *request) dependsOn(earlier *request) bool {
	if r.target != nil || earlier.target != nil {
		return true
	}
	return r.frame.NRGBA == earlier.frame.NRGBA && r.viewport.Overlaps(earlier.viewport)
}

// jobBuffers are the working memory of a job, which later jobs reuse.
type jobBuffers struct {
	resources   resource.View
	scene       shade.Scene
	objects     shade.Objects
	list        drawList
	pass        pass          // the view's own
	regions     transport.Run // those of the pass that are drawn
	shadows     shadows
	backdrop    backdrop
	composition composition
	effects     effects
	occlusion   *occlusionStage // made at first use

	textureMisses textureMisses
	// destinations are the frames that regions are delivered to.
	destinations []destination
	outputs      pr.Outputs // of any of them
	shaded       atomic.Int64
}

// setUp gives j its buffers, and fills in what does not depend on its items.
func (j *job) setUp() error {
	r, view := j.r, j.view
	j.jobBuffers = takeSpare(&r.mu, &r.spareBuffers)
	if j.jobBuffers == nil {
		j.jobBuffers = new(jobBuffers)
	}
	j.shaded.Store(0)
	j.resources.Begin(&r.settings, view.Stamp)
	j.resources.StreamsTextures = r.streamsTextures()
	j.composition.reset(&r.config)

	j.effects.choose(j)
	camera, size := withMargin(view.Camera, j.viewport.Size(), j.effects.margin)
	j.scene.Projection.Set(camera, camera.Eye, size, view.ClipPlanes)
	j.scene.Objects = &j.objects
	j.chooseDestinations()
	j.setUpBloom()

	j.planShadows(camera, size)
	samplesShaded := 0
	if r.config.ShadeSamples {
		samplesShaded = r.config.Samples
	}
	j.scene.Set(view, samplesShaded, j.shadows.Lights)
	if err := j.setUpOcclusion(); err != nil {
		return err
	}
	return j.resources.BindScene(&j.scene, view)
}

// tearDown keeps j's results, and gives back its buffers.
func (j *job) tearDown(err error) {
	j.err = err
	if j.target != nil {
		j.target.Drawn()
	}
	j.stats = j.list.stats()
	j.stats.Shaded = int(j.shaded.Load())
	j.r.recordStats(j)
	j.shadows.Release(&j.r.shadowPages)
	j.resources.Release()
	clear(j.destinations)

	// A job that failed has left its buffers in an unknown state.
	if err == nil {
		putSpare(&j.r.mu, &j.r.spareBuffers, j.jobBuffers)
	}
	j.jobBuffers = nil
}

// Wait returns when the picture is complete.
func (j *job) Wait() (pr.DrawStats, error) {
	if j.awaited.Swap(true) {
		panic("pixelflow: Wait was called twice for one job")
	}
	j.r.pool.Wait(&j.ticket)
	return j.collect()
}

// collect returns the results of a job that has finished, and recycles it.
func (j *job) collect() (pr.DrawStats, error) {
	stats, err := j.stats, j.err
	j.request = request{}
	j.batches.reset()
	j.stage.Store(0)
	putSpare(&j.r.mu, &j.r.spareJobs, j)
	return stats, err
}
