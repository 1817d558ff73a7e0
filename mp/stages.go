package mp

import (
	"context"
	"fmt"
	"runtime/debug"
	"runtime/pprof"
	"runtime/trace"
)

// A stage names work in execution traces, where it is a region, and in profiles,
// where it is the label "stage".
type stage struct {
	name   string
	labels context.Context
}

func newStage(name string) *stage {
	return &stage{name, pprof.WithLabels(context.Background(), pprof.Labels("stage", name))}
}

var (
	appStage, cullStage, drawStage = newStage("APP"), newStage("CULL"), newStage("DRAW")
	isectStage, dbaseStage         = newStage("ISECT"), newStage("DBASE")
)

// A task is a stage's work on one frame.
type task struct{ region *trace.Region }

func (s *stage) begin() task {
	pprof.SetGoroutineLabels(s.labels)
	return task{trace.StartRegion(s.labels, s.name)}
}

// end gives the goroutine the labels of ctx again.
func (t task) end(ctx context.Context) {
	t.region.End()
	pprof.SetGoroutineLabels(ctx)
}

// panicError returns the error for a panic in a stage, while it is being recovered.
func (s *stage) panicError(cause any) error {
	if err, ok := cause.(error); ok {
		return fmt.Errorf("panic in %s: %w\n%s", s.name, err, debug.Stack())
	}
	return fmt.Errorf("panic in %s: %v\n%s", s.name, cause, debug.Stack())
}

// rescue, deferred, turns a panic into the pipe's error.
func (p *Pipe) rescue(s *stage) {
	if cause := recover(); cause != nil {
		p.fail(s.panicError(cause))
	}
}
