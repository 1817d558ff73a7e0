// Package leisure lets background work give way to frames.
//
// Goroutines have no priorities, and one that is busy keeps its processor for 10 ms at a
// time. With few processors, a loader that does so delays a frame by that much.
package leisure

import (
	"context"
	"runtime"
)

type key struct{}

// With returns a context for work that is in no hurry.
func With(ctx context.Context) context.Context { return context.WithValue(ctx, key{}, true) }

// Yield lets other goroutines run first, if ctx is from [With]. Call it every few milliseconds.
func Yield(ctx context.Context) {
	if ctx.Value(key{}) != nil {
		runtime.Gosched()
	}
}
