package mp

import (
	"reflect"
	"sync"
	"sync/atomic"

	"github.com/reprise3d/reprise/pr"
)

// A rendererLock makes pipes take turns with a renderer that they were wrongly
// given to share.
type rendererLock struct {
	sync.Mutex
	pipes atomic.Int32 // the open ones that use it
}

// rendererLocks has an entry for the renderer of each open pipe. It must be global,
// since two pipes need have nothing else in common.
var rendererLocks = struct {
	sync.Mutex
	of map[pr.Renderer]*rendererLock
}{of: map[pr.Renderer]*rendererLock{}}

// claimRenderer returns the lock for r. Only a pointer has an identity to go by.
func claimRenderer(r pr.Renderer) *rendererLock {
	lock := new(rendererLock)
	rendererLocks.Lock()
	defer rendererLocks.Unlock()
	if reflect.ValueOf(r).Kind() == reflect.Pointer {
		if known := rendererLocks.of[r]; known != nil {
			lock = known
		}
		rendererLocks.of[r] = lock
	}
	lock.pipes.Add(1)
	return lock
}

// unclaim undoes the call of claimRenderer that returned l.
func (l *rendererLock) unclaim(r pr.Renderer) {
	rendererLocks.Lock()
	defer rendererLocks.Unlock()
	if l.pipes.Add(-1) == 0 && reflect.ValueOf(r).Kind() == reflect.Pointer {
		delete(rendererLocks.of, r)
	}
}

// isNil reports whether r is nil, or a nil pointer.
func isNil(r pr.Renderer) bool {
	v := reflect.ValueOf(r)
	return r == nil || v.Kind() == reflect.Pointer && v.IsNil()
}
