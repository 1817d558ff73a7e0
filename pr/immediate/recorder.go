// Package immediate records geometry a vertex at a time, from any number of goroutines,
// and returns it as GeoSets.
//
// A [Context] follows PixelFlow's extensions to OpenGL: Begin, RastParam, Material,
// MaterialInterp, Vertex, SequencePoint and End. Each goroutine has a Context of its own,
// and so a stream of its own. Barriers, semaphores and WaitContext order the streams, as
// in Igehy, Stoll and Hanrahan, "The Design of a Parallel Graphics Interface". They are
// commands in a stream, so no caller ever blocks on one.
//
// Order decides which of two equally deep surfaces is seen: the later.
package immediate

import (
	"errors"
	"fmt"
	"strings"
	"sync"

	"github.com/reprise3d/reprise/pr"
)

// A Recorder joins the streams of its contexts into one frame. The zero Recorder is ready.
type Recorder struct {
	mu       sync.Mutex
	contexts []*Context
}

// NewContext returns a new context, which lasts for any number of frames. Where nothing
// else orders two streams, that of the earlier context comes first.
func (r *Recorder) NewContext() *Context {
	r.mu.Lock()
	defer r.mu.Unlock()
	c := &Context{recorder: r, number: len(r.contexts)}
	r.contexts = append(r.contexts, c)
	return c
}

// A Barrier holds the streams that reach it until some number have, and is then ready again.
type Barrier struct{ streams int }

// NewBarrier returns a barrier for that many streams.
func NewBarrier(streams int) *Barrier { return &Barrier{streams} }

// A Semaphore is a count that streams raise, and wait to lower.
type Semaphore struct{ start int }

// NewSemaphore returns a semaphore that starts each frame at count.
func NewSemaphore(count int) *Semaphore { return &Semaphore{count} }

// A command is one step of a stream. Exactly one of its pointers is set, once it is complete.
type command struct {
	set     *pr.GeoSet
	barrier *Barrier
	p, v    *Semaphore
	// The stream waits until other has carried out its first count commands.
	other *Context
	count int
}

// Finish ends the frame and returns its GeoSets in order, for a Geode or a DispList. No
// context may be in use meanwhile. They keep their current values for the next frame.
//
// It fails if a context was misused, or if the streams wait for each other for ever.
func (r *Recorder) Finish() ([]*pr.GeoSet, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	m := merger{raised: map[*Semaphore]int{}, waiting: map[*Barrier][]*stream{}}
	var errs []error
	for _, c := range r.contexts {
		commands, err := c.finish()
		if err != nil {
			errs = append(errs, fmt.Errorf("context %d: %w", c.number, err))
		}
		m.streams = append(m.streams, &stream{commands: commands})
	}
	if errs != nil {
		return nil, errors.Join(errs...)
	}
	for moved := true; moved; {
		moved = false
		for _, s := range m.streams {
			for s.done < len(s.commands) && m.step(s) {
				moved = true
			}
		}
	}
	if err := m.stuck(); err != nil {
		return nil, err
	}
	return m.sets, nil
}

type stream struct {
	commands []command
	done     int
	arrived  bool // at the barrier that is its next command
}

type merger struct {
	streams []*stream
	sets    []*pr.GeoSet
	raised  map[*Semaphore]int
	waiting map[*Barrier][]*stream
}

// step carries out s's next command, and reports whether it could.
func (m *merger) step(s *stream) bool {
	switch c := s.commands[s.done]; {
	case c.barrier != nil:
		return m.arrive(s, c.barrier)
	case c.p != nil && c.p.start+m.raised[c.p] <= 0, c.other != nil && m.streams[c.other.number].done < c.count:
		return false
	case c.p != nil:
		m.raised[c.p]--
	case c.v != nil:
		m.raised[c.v]++
	case c.set != nil:
		m.sets = append(m.sets, c.set)
	}
	s.done++
	return true
}

func (m *merger) arrive(s *stream, b *Barrier) bool {
	if s.arrived {
		return false
	}
	if s.arrived, m.waiting[b] = true, append(m.waiting[b], s); len(m.waiting[b]) < b.streams {
		return false
	}
	for _, held := range m.waiting[b] {
		held.arrived, held.done = false, held.done+1
	}
	delete(m.waiting, b)
	return true
}

func (m *merger) stuck() error {
	var causes []string
	for i, s := range m.streams {
		if s.done == len(s.commands) {
			continue
		}
		switch c := s.commands[s.done]; {
		case c.barrier != nil:
			causes = append(causes, fmt.Sprintf("context %d is at a barrier that %d of %d reach", i, len(m.waiting[c.barrier]), c.barrier.streams))
		case c.p != nil:
			causes = append(causes, fmt.Sprintf("context %d waits for a semaphore", i))
		default:
			causes = append(causes, fmt.Sprintf("context %d waits for context %d", i, c.other.number))
		}
	}
	if causes == nil {
		return nil
	}
	return fmt.Errorf("the streams are deadlocked: %s", strings.Join(causes, "; "))
}
