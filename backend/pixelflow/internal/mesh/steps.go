package mesh

import "sync"

// A step is tasks that do not depend on each other. A step with no tasks ends the work.
type step struct {
	tasks int
	do    func(task int)
	// then, unless it is nil, returns the next step once every task is done.
	then func() step
}

// steps is a sequence of steps, whose tasks are shared by whichever goroutines call run.
// It starts none of its own, so the renderer's worker pool decides how many cores it gets.
type steps struct {
	mu                sync.Mutex
	advanced          sync.Cond // signals a new step
	current           step
	started, finished int // tasks of the current step
	failure           any // what a task panicked with
}

// begin makes first the current step.
func (s *steps) begin(first step) {
	s.advanced.L = &s.mu
	s.current = first
}

// run returns when the last step is done. It waits only for tasks that are already
// running, so it cannot deadlock. If a task panics, so does every call of run.
func (s *steps) run() {
	s.mu.Lock()
	defer s.mu.Unlock()
	for s.current.tasks > 0 && s.failure == nil {
		if s.started == s.current.tasks {
			s.advanced.Wait()
			continue
		}
		s.runTask()
	}
	if s.failure != nil {
		panic(s.failure)
	}
}

// runTask does the next task, and moves on to the next step if it was the last to finish.
func (s *steps) runTask() {
	defer func() {
		if failure := recover(); failure != nil {
			s.failure = failure
			s.advanced.Broadcast()
		}
	}()
	task := s.started
	s.started++
	s.unlocked(s.current.do, task)
	s.finished++
	if s.finished < s.current.tasks {
		return
	}
	var next step
	if s.current.then != nil {
		next = s.current.then()
	}
	s.current = next
	s.started = 0
	s.finished = 0
	s.advanced.Broadcast()
}

func (s *steps) unlocked(do func(task int), task int) {
	s.mu.Unlock()
	defer s.mu.Lock()
	do(task)
}
