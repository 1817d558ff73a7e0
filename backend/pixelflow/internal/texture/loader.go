package texture

import (
	"fmt"
	"sync"
	"sync/atomic"
)

// A Loader decides, for one renderer, which levels to build and when. That affects
// time and memory, and in real time how soon a texture is sharp, but no other picture.
//
// Most files must be decoded whole to make any level, so it is a waste to do that
// again for each finer level as a camera comes closer. But a city may have thousands
// of textures in view, all of them tiny. So a loader builds levels ahead of need only
// while they are small, and only until it has used up an allowance.
type Loader struct {
	// Streams says that most levels will be built in the background. No view waits for those, so
	// there is less reason to build them ahead.
	Streams bool

	spentAhead atomic.Int64 // in bytes
	arrivals   atomic.Int64

	mu      sync.Mutex
	queue   []Miss           // for the background, the latest last
	loading map[*Mipmap]bool // what is queued, or being built
	workers int
	failure error
}

const (
	// smallLevel is the most texels in a level that is built ahead of need.
	smallLevel = 1024 * 1024
	// The allowances are in bytes. With its smaller levels, such a level takes from 5 to 9 MB.
	aheadAllowance     = 512 << 20
	streamingAllowance = 64 << 20
)

// firstSmallLevel returns m's finest level that has at most smallLevel texels.
func (m *Mipmap) firstSmallLevel() int {
	level := 0
	for size := m.info.Size; size.X*size.Y > smallLevel; size = m.info.LevelSize(level) {
		level++
	}
	return m.reachable(level)
}

// spend takes the bytes of m's small levels from the allowance, and reports whether they were there.
// Several views may ask before the levels are built, and it pays only once.
func (l *Loader) spend(m *Mipmap) bool {
	if m.paidFor.Load() {
		return true
	}
	allowance := int64(aheadAllowance)
	if l.Streams {
		allowance = streamingAllowance
	}
	if l.spentAhead.Load() >= allowance {
		return false
	}
	if !m.paidFor.Swap(true) {
		l.spentAhead.Add(int64(m.bytesFrom(m.firstSmallLevel())))
	}
	return true
}

// WorthPreloading reports whether to build all of m as it comes into view, before any
// kernel has missed it. That spares drawing the view twice. It is for small images only,
// since one in view may yet be hidden.
func (l *Loader) WorthPreloading(m *Mipmap) bool {
	return !m.Has(0) && m.info.Size.X*m.info.Size.Y <= smallLevel && l.spend(m)
}

// Load builds the level that was missed, and perhaps finer ones.
func (l *Loader) Load(miss Miss, parallel Parallel) {
	m := miss.Mipmap
	if m.Has(miss.Level) {
		return
	}
	if small := m.firstSmallLevel(); small < miss.Level && l.spend(m) {
		miss.Level = small
	}
	m.Load(miss.Level, parallel)
}

// LoadInBackground has Load called for some misses, on at most the given number of
// goroutines. Those end when there is nothing left to do. It returns the first panic
// that they have met since the last call, as an error.
func (l *Loader) LoadInBackground(misses []Miss, goroutines int) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.loading == nil {
		l.loading = map[*Mipmap]bool{}
	}
	for _, miss := range misses {
		if !l.loading[miss.Mipmap] {
			l.loading[miss.Mipmap] = true
			l.queue = append(l.queue, miss)
		}
	}
	for l.workers < min(goroutines, len(l.loading)) {
		l.workers++
		go l.work(goroutines)
	}
	err := l.failure
	l.failure = nil
	return err
}

// Arrivals returns how many misses have been dealt with in the background.
func (l *Loader) Arrivals() int { return int(l.arrivals.Load()) }

// work empties the queue. It takes the latest first, which is likeliest to be still in view.
func (l *Loader) work(goroutines int) {
	l.mu.Lock()
	defer l.mu.Unlock()
	for len(l.queue) > 0 {
		last := len(l.queue) - 1
		miss := l.queue[last]
		l.queue[last] = Miss{}
		l.queue = l.queue[:last]
		helpers := max(goroutines/len(l.loading), 1)

		l.mu.Unlock()
		l.guard(func() {
			l.Load(miss, func(n int, task func(int)) { l.spread(n, task, helpers) })
		})
		l.mu.Lock()
		delete(l.loading, miss.Mipmap)
		l.arrivals.Add(1)
	}
	l.workers--
}

// spread is a [Parallel] on a number of new goroutines.
func (l *Loader) spread(n int, task func(int), goroutines int) {
	var next atomic.Int64
	var done sync.WaitGroup
	for range min(n, goroutines) {
		done.Go(func() {
			for i := int(next.Add(1)) - 1; i < n; i = int(next.Add(1)) - 1 {
				l.guard(func() { task(i) })
			}
		})
	}
	done.Wait()
}

// guard calls f, which runs a program's image source, and keeps any panic for later.
func (l *Loader) guard(f func()) {
	defer func() {
		if cause := recover(); cause != nil {
			l.mu.Lock()
			defer l.mu.Unlock()
			if l.failure == nil {
				l.failure = fmt.Errorf("decoding a texture panicked: %v", cause)
			}
		}
	}()
	f()
}
