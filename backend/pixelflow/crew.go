package pixelflow

import (
	"fmt"
	"runtime/debug"
	"sync"
	"sync/atomic"
	"time"
)

// A job is a number of tasks that may run in any order and at the same time.
type job interface {
	do(w *worker, task int)
}

// A crew shares out the tasks of one job at a time among its workers. The first
// of them is the calling goroutine.
type crew struct {
	workers []*worker
	start   []func() // made once, so that starting a worker allocates nothing

	job   job
	tasks int
	next  atomic.Int64
	busy  sync.WaitGroup
	// awake counts the workers that have begun on the job, and not yet left it.
	awake atomic.Int32
	fault atomic.Pointer[error]
}

// patience is how long the first worker waits for the others before it sleeps.
const patience = 300 * time.Microsecond

func (c *crew) add(w *worker) {
	c.workers = append(c.workers, w)
	c.start = append(c.start, func() { c.work(w) })
}

// run does tasks 0 to n-1 of j, starting them in order. If one panics, those not
// yet started are skipped and the panic is returned as an error.
func (c *crew) run(j job, n int) error {
	if n == 0 {
		return nil
	}
	c.job, c.tasks = j, n
	c.next.Store(0)
	starts := c.start[:min(n, len(c.start))]
	c.busy.Add(len(starts))
	for _, start := range starts[1:] {
		go start()
	}
	starts[0]()
	// The others are within a task of the end. A thread that slept for that long might be woken
	// on a processor that another has, and lose milliseconds.
	for since := time.Now(); c.awake.Load() > 0 && time.Since(since) < patience; {
		continue
	}
	c.busy.Wait()
	if err := c.fault.Swap(nil); err != nil {
		return *err
	}
	return nil
}

func (c *crew) work(w *worker) {
	c.awake.Add(1)
	defer c.awake.Add(-1)
	defer c.busy.Done()
	defer func() {
		if cause := recover(); cause != nil {
			c.fail(fmt.Errorf("panic while drawing: %v\n%s", cause, debug.Stack()))
			w.raster.Abandon()
		}
	}()
	for {
		task := int(c.next.Add(1)) - 1
		if task >= c.tasks {
			return
		}
		c.job.do(w, task)
	}
}

// fail ends the job early if err is not nil. The first such error is its result.
func (c *crew) fail(err error) {
	if err != nil {
		c.fault.CompareAndSwap(nil, new(err))
		c.next.Store(int64(c.tasks))
	}
}
