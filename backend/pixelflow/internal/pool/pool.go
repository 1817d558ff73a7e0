// Package pool runs jobs on a shared set of workers.
//
// A job is a series of stages, and a stage is a number of tasks that may run in any order
// and at the same time. The worker that ends a stage's last task plans the next stage.
// The others do not wait for it: they take tasks from any other job in flight.
//
// A worker is a goroutine that lives only while there is work, so a pool needs no closing.
package pool

import (
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
)

// A Job is work in stages.
type Job interface {
	// Next plans the next stage, and returns its number of tasks. It returns 0 when no
	// stage is left. No task of the job runs meanwhile.
	Next() (tasks int, err error)
	// Do runs one task of the stage. No other goroutine has that worker's number meanwhile.
	Do(worker, task int) error
	// WaitsFor reports whether the job must stand still for one that was started earlier
	// and has not finished. It is asked before the job begins and before each stage, with
	// the pool locked, while the earlier job may be running.
	WaitsFor(earlier Job) bool
	// Finish is called last, with the first error or panic, which skips all later tasks.
	Finish(err error)
}

// A Pool is a limited number of workers, and the jobs that they share. It is safe for
// concurrent use.
type Pool struct {
	size   int
	retire func(worker int)

	mu          sync.Mutex
	free        []int     // the numbers that no goroutine has
	launch      []func()  // for each number; made once, so that starting a worker allocates nothing
	searching   int       // workers that have no task
	begun       []*Ticket // oldest first
	first, last *Ticket   // the queue of jobs that have not begun
	spareLoops  []*loop

	// Workers watch these counters, to learn without the lock that they should choose again.
	// News is for those with no task, and interrupts for those with one.
	news, interrupts atomic.Uint32
}

// New returns a pool of that many workers, numbered from 0. It calls retire whenever a
// goroutine is about to give up a number.
func New(workers int, retire func(worker int)) *Pool {
	p := &Pool{size: workers, retire: retire}
	for worker := range workers {
		p.free = append(p.free, workers-1-worker) // the lowest is taken first
		p.launch = append(p.launch, func() {
			p.mu.Lock()
			p.searching--
			p.work(worker, nil)
		})
	}
	return p
}

// Start begins a job, or queues it, and returns at once. The ticket must not be used again
// until Wait has returned.
func (p *Pool) Start(t *Ticket, job Job) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.enqueue(t, job)
	p.recruit(0)
}

// Wait returns when the ticket's job has finished. If the pool is short of a worker, the
// calling goroutine is one meanwhile.
func (p *Pool) Wait(t *Ticket) {
	p.mu.Lock()
	p.help(t)
}

// Run is Start and then Wait, except that it starts no goroutine for the first task.
func (p *Pool) Run(t *Ticket, job Job) {
	p.mu.Lock()
	p.enqueue(t, job)
	p.news.Add(1)
	p.help(t)
}

func (p *Pool) enqueue(t *Ticket, job Job) {
	t.reset(job)
	if p.last == nil {
		p.first = t
	} else {
		p.last.behind = t
	}
	p.last = t
}

// help works, if a number is free, until t's job has finished. It unlocks the pool.
func (p *Pool) help(t *Ticket) {
	if len(p.free) > 0 && !t.finished {
		p.work(p.takeNumber(), t)
	} else {
		p.mu.Unlock()
	}
	<-t.done
}

func (p *Pool) takeNumber() int {
	last := len(p.free) - 1
	worker := p.free[last]
	p.free = p.free[:last]
	return worker
}

// work is a worker's life. It ends when there is nothing to do or, if awaited is not nil,
// when that job has finished. It is called with the pool locked, and unlocks it.
func (p *Pool) work(worker int, awaited *Ticket) {
	for awaited == nil || !awaited.finished {
		t := p.choose()
		if t == nil {
			if p.linger() {
				continue
			}
			break
		}
		t.workers++
		p.recruit(min(t.unclaimed(), 1))
		interrupts := p.interrupts.Load()
		p.mu.Unlock()
		t.runTasks(worker, func() bool { return p.interrupts.Load() != interrupts })
		p.mu.Lock()

		if p.leave(t) && t != awaited {
			// Whoever waits for that job would get no processor while every one has a worker.
			p.mu.Unlock()
			runtime.Gosched()
			p.mu.Lock()
		}
	}
	p.retire(worker)
	p.free = append(p.free, worker)
	p.recruit(0)
	p.mu.Unlock()
}

// manyTasks is the size from which a stage is worth moving to, for a worker whose cache
// holds another job.
const manyTasks = 16

// choose returns the job for a worker to join, or nil. The oldest job comes first, so that
// frames finish in order and soon. But small jobs go fastest with a worker each, so a worker
// would sooner begin a new job than share a few tasks with another.
func (p *Pool) choose() *Ticket {
	var fallback *Ticket
	for i, t := range p.begun {
		tasks := p.available(i)
		switch {
		case tasks == 0:
		case tasks >= manyTasks || t.workers == 0:
			return t
		case fallback == nil:
			fallback = t
		}
	}
	if !p.mayBegin() {
		return fallback
	}
	t := p.first
	p.first = t.behind
	if p.first == nil {
		p.last = nil
	}
	p.begun = append(p.begun, t)
	return t
}

// available returns how many tasks of begun job i could start now.
func (p *Pool) available(i int) int {
	t := p.begun[i]
	tasks := t.unclaimed()
	if tasks > 0 && t.workers == 0 && t.waitsForAny(p.begun[:i]) {
		return 0
	}
	return tasks
}

// mayBegin reports whether the first job in the queue may begin. Jobs that have begun hold
// memory, so there are only enough of them to keep the workers busy.
func (p *Pool) mayBegin() bool {
	return p.first != nil && len(p.begun) <= p.size && !p.first.waitsForAny(p.begun)
}

// recruit finds workers for the tasks that could start now, of which some are spoken for.
func (p *Pool) recruit(spokenFor int) {
	wanted := -spokenFor
	for i := range p.begun {
		wanted += p.available(i)
	}
	if p.mayBegin() {
		wanted++
	}
	if wanted <= 0 {
		return
	}
	p.news.Add(1)
	for p.searching < wanted && len(p.free) > 0 {
		p.searching++
		go p.launch[p.takeNumber()]()
	}
}

// linger waits a little for news, and reports whether there may be any. A stage's last
// tasks soon end, and a thread that slept for that long could take milliseconds to get its
// processor back. It unlocks the pool meanwhile.
func (p *Pool) linger() bool {
	if len(p.begun) == 0 {
		return false
	}
	// A round takes about a microsecond.
	const (
		rounds         = 300
		checksPerRound = 2000
	)
	seen := p.news.Load()
	p.searching++
	p.mu.Unlock()
	for round := 0; round < rounds && p.news.Load() == seen; round++ {
		runtime.Gosched() // APP and CULL come before spinning
		for i := 0; i < checksPerRound && p.news.Load() == seen; i++ {
			continue
		}
	}
	p.mu.Lock()
	p.searching--
	return p.news.Load() != seen
}

// leave takes a worker off a job. The last to leave a stage moves the job on, unlocking the
// pool meanwhile. It reports whether that finished the job.
func (p *Pool) leave(t *Ticket) (finished bool) {
	t.workers--
	if t.workers > 0 || t.unclaimed() > 0 {
		return false
	}
	p.mu.Unlock()
	tasks := t.plan()
	if tasks == 0 {
		t.job.Finish(t.err)
	}
	p.mu.Lock()

	if tasks > 0 {
		p.open(t, tasks)
		return false
	}
	i := slices.Index(p.begun, t)
	p.begun = slices.Delete(p.begun, i, i+1)
	t.finished = true
	p.news.Add(1)
	p.interrupts.Add(1) // the goroutine that waits for it may be working on another
	t.done <- struct{}{}
	return true
}

// open offers a new stage's tasks.
func (p *Pool) open(t *Ticket, tasks int) {
	t.tasks = tasks
	t.claimed.Store(0)
	if tasks >= manyTasks {
		p.interrupts.Add(1)
	}
}
