package resource

import (
	"sync"
	"sync/atomic"
)

// A once is like a [sync.Once], but can be asked whether it is done, is tried again after
// a failure, and can be reset.
type once struct {
	mu   sync.Mutex
	done atomic.Bool
}

func (o *once) do(f func() error) error {
	o.mu.Lock()
	defer o.mu.Unlock()
	if o.done.Load() {
		return nil
	}
	err := f()
	o.done.Store(err == nil)
	return err
}

// versions holds the forms of one changing object that views are reading, and spare ones.
// There are never more than the views that once used the object at the same time.
type versions[T any] struct {
	mu  sync.Mutex
	all []*version[T]
}

type version[T any] struct {
	value  T
	number uint64
	users  atomic.Int32
}

// share returns the version of that number, which v then holds. If there is none, it takes
// a spare one and calls reset on it, before any other view can see it. It needs v's lock.
func (vs *versions[T]) share(v *View, number uint64, reset func(*T)) *T {
	vs.mu.Lock()
	defer vs.mu.Unlock()
	for _, known := range vs.all {
		if known.number == number {
			return known.lendTo(v)
		}
	}
	spare := vs.spare()
	spare.number = number
	reset(&spare.value)
	return spare.lendTo(v)
}

// borrow returns a version for v alone, as its last user left it. It needs v's lock.
// One set of versions is either shared or borrowed, never both.
func (vs *versions[T]) borrow(v *View) *T {
	vs.mu.Lock()
	defer vs.mu.Unlock()
	return vs.spare().lendTo(v)
}

func (vs *versions[T]) spare() *version[T] {
	for _, known := range vs.all {
		if known.users.Load() == 0 {
			return known
		}
	}
	added := new(version[T])
	vs.all = append(vs.all, added)
	return added
}

func (ver *version[T]) lendTo(v *View) *T {
	ver.users.Add(1)
	v.held = append(v.held, &ver.users)
	return &ver.value
}

// A recycler hands out values in the same order after each reset, so that their memory is reused.
type recycler[T any] struct {
	all  []*T
	used int
}

func (r *recycler[T]) next() *T {
	if r.used == len(r.all) {
		r.all = append(r.all, new(T))
	}
	r.used++
	return r.all[r.used-1]
}

func (r *recycler[T]) inUse() []*T { return r.all[:r.used] }

func (r *recycler[T]) reset() { r.used = 0 }
