package pool

import "slices"

// Each calls task for every number below n, on the calling goroutine and on any workers
// that are free, and returns when all calls have. It lets one task of a job split work whose
// size was not known when the stage was planned. If a call panics, so does Each.
func (p *Pool) Each(n int, task func(i int)) {
	if n <= 1 || p.size == 1 {
		for i := range n {
			task(i)
		}
		return
	}

	p.mu.Lock()
	l := p.newLoop()
	l.task = task
	t := &l.ticket
	t.reset(l)
	t.workers = 1
	p.begun = slices.Insert(p.begun, 0, t) // a job is waiting for it, so it comes first
	p.open(t, n)
	p.recruit(1)
	p.mu.Unlock()

	const anyWorker = -1
	t.runTasks(anyWorker, func() bool { return false })
	p.mu.Lock()
	p.leave(t)
	p.mu.Unlock()
	<-t.done

	err := t.err
	l.task = nil
	p.mu.Lock()
	p.spareLoops = append(p.spareLoops, l)
	p.mu.Unlock()
	if err != nil {
		panic(err)
	}
}

// A loop is the job of one call of Each. Its only stage is open from the start.
type loop struct {
	ticket Ticket
	task   func(i int)
}

func (p *Pool) newLoop() *loop {
	last := len(p.spareLoops) - 1
	if last < 0 {
		return new(loop)
	}
	l := p.spareLoops[last]
	p.spareLoops = p.spareLoops[:last]
	return l
}

func (l *loop) Do(_, i int) error {
	l.task(i)
	return nil
}

func (*loop) Next() (int, error) { return 0, nil }
func (*loop) WaitsFor(Job) bool  { return false }
func (*loop) Finish(error)       {}
