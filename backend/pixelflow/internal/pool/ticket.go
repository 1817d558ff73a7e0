package pool

import (
	"fmt"
	"runtime/debug"
	"sync"
	"sync/atomic"
)

// A Ticket is a pool's record of one job. The caller supplies it, so that a job allocates
// nothing. The zero Ticket is ready.
type Ticket struct {
	job  Job
	done chan struct{} // receives once, when the job has finished

	// These are guarded by the pool's lock.
	behind   *Ticket // in the queue
	workers  int     // in the stage
	tasks    int     // of the stage; it does not change while the stage has workers
	finished bool

	failure sync.Mutex
	err     error

	// claimed counts the tasks that workers have taken. It may run past their number.
	claimed atomic.Int64
}

func (t *Ticket) reset(job Job) {
	if t.done == nil {
		t.done = make(chan struct{}, 1)
	}
	t.job = job
	t.behind = nil
	t.tasks = 0
	t.finished = false
	t.err = nil
}

func (t *Ticket) unclaimed() int { return max(t.tasks-int(t.claimed.Load()), 0) }

func (t *Ticket) waitsForAny(earlier []*Ticket) bool {
	for _, e := range earlier {
		if t.job.WaitsFor(e.job) {
			return true
		}
	}
	return false
}

// runTasks takes tasks in order until none is left, or until it is interrupted.
func (t *Ticket) runTasks(worker int, interrupted func() bool) {
	defer t.rescue()
	for {
		task := int(t.claimed.Add(1)) - 1
		if task >= t.tasks {
			return
		}
		if err := t.job.Do(worker, task); err != nil {
			t.fail(err)
		}
		if interrupted() {
			return
		}
	}
}

// plan returns the number of tasks in the job's next stage, or 0 if it has ended or failed.
func (t *Ticket) plan() int {
	defer t.rescue()
	if t.err != nil {
		return 0
	}
	tasks, err := t.job.Next()
	if err != nil {
		t.fail(err)
		return 0
	}
	return tasks
}

// rescue, deferred, turns a panic into the job's error.
func (t *Ticket) rescue() {
	if cause := recover(); cause != nil {
		t.fail(fmt.Errorf("panic while drawing: %v\n%s", cause, debug.Stack()))
	}
}

// fail keeps the first error, and skips the tasks that have not started.
func (t *Ticket) fail(err error) {
	t.claimed.Store(int64(t.tasks))
	t.failure.Lock()
	defer t.failure.Unlock()
	if t.err == nil {
		t.err = err
	}
}
