package pool

import (
	"errors"
	"math/rand/v2"
	"strings"
	"sync/atomic"
	"testing"
)

// A script is a job whose stages have given sizes.
type script struct {
	ticket   Ticket
	stages   []int
	do       func(worker, stage, task int) error
	after    *script
	stage    int
	done     atomic.Int64 // tasks of the stage
	finished atomic.Bool
	err      error
}

func (s *script) Next() (int, error) {
	if s.stage > 0 && int(s.done.Swap(0)) != s.stages[s.stage-1] {
		return 0, errors.New("a stage was planned before the last had ended")
	}
	if s.stage == len(s.stages) {
		return 0, nil
	}
	s.stage++
	return s.stages[s.stage-1], nil
}

func (s *script) Do(worker, task int) error {
	defer s.done.Add(1)
	return s.do(worker, s.stage-1, task)
}

func (s *script) WaitsFor(earlier Job) bool { return s.after != nil && earlier == s.after }

func (s *script) Finish(err error) {
	s.err = err
	s.finished.Store(true)
}

func newPool(workers int) *Pool { return New(workers, func(int) {}) }

func TestEveryTaskRunsOnceInOrderOfStages(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for _, workers := range []int{1, 2, 7} {
		p := newPool(workers)
		busy := make([]atomic.Bool, workers)
		var jobs []*script
		var want, got atomic.Int64
		for i := range 200 {
			s := new(script)
			for range rng.IntN(5) {
				n := 1 + rng.IntN(40)
				s.stages = append(s.stages, n)
				want.Add(int64(n*(n+1)/2 + 3))
			}
			if i > 0 && rng.IntN(4) == 0 {
				s.after = jobs[rng.IntN(i)]
			}
			s.do = func(worker, _, task int) error {
				if busy[worker].Swap(true) {
					return errors.New("two goroutines have one number")
				}
				defer busy[worker].Store(false)
				if s.after != nil && !s.after.finished.Load() {
					return errors.New("it ran before the job that it waits for")
				}
				if task == 0 {
					p.Each(3, func(i int) { got.Add(int64(i)) })
				}
				got.Add(int64(task + 1))
				return nil
			}
			jobs = append(jobs, s)
			p.Start(&s.ticket, s)
		}
		for _, i := range rng.Perm(len(jobs)) {
			p.Wait(&jobs[i].ticket)
			if jobs[i].err != nil || !jobs[i].finished.Load() {
				t.Fatalf("%d workers, job %d: %v", workers, i, jobs[i].err)
			}
		}
		if got.Load() != want.Load() {
			t.Errorf("%d workers: the tasks add up to %d, want %d", workers, got.Load(), want.Load())
		}
	}
}

func TestAStalledWorkerHoldsUpOnlyItsOwnJob(t *testing.T) {
	p := newPool(2)
	release := make(chan struct{})
	stalled := &script{stages: []int{20}, do: func(_, _, task int) error {
		if task == 0 {
			<-release
		}
		return nil
	}}
	p.Start(&stalled.ticket, stalled)
	later := &script{stages: []int{3, 30, 2}, do: func(_, stage, task int) error {
		if stage == 2 && task == 1 {
			close(release)
		}
		return nil
	}}
	p.Run(&later.ticket, later)
	p.Wait(&stalled.ticket)
	if err := errors.Join(stalled.err, later.err); err != nil {
		t.Error(err)
	}
}

func TestAFailureEndsOnlyItsOwnJob(t *testing.T) {
	p := newPool(3)
	for want, fail := range map[string]func() error{
		"bad task":       func() error { return errors.New("bad task") },
		"out of luck":    func() error { panic("out of luck") },
		"within a split": func() error { p.Each(4, func(int) { panic("within a split") }); return nil },
	} {
		bad := &script{stages: []int{9, 9}, do: func(_, stage, _ int) error {
			if stage > 0 {
				t.Error("a stage ran after a failure")
			}
			return fail()
		}}
		good := &script{stages: []int{9, 9}, do: func(_, _, _ int) error { return nil }}
		p.Start(&bad.ticket, bad)
		p.Run(&good.ticket, good)
		p.Wait(&bad.ticket)
		if bad.err == nil || !strings.Contains(bad.err.Error(), want) || good.err != nil {
			t.Errorf("got %v and %v, want %q and none", bad.err, good.err, want)
		}
	}
}
