package batch

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/pf"
)

// A stage is one copy of the scene.
type stage struct {
	scene *pf.Scene
}

// An entity is something that is in every copy of the scene.
type entity interface {
	// resize gives it a state in each stage. It keeps the states that it has, as far as
	// they go, and any more are as at first.
	resize(stages []*stage) error
	// property returns one of its properties, or the zero property if it has none of that name.
	property(name string) property
}

// A property is something that a "set" request changes.
type property struct {
	width int // its numbers for each copy
	// check, if set, says what is wrong with one copy's numbers, which are finite.
	check func(values []float64) error
	set   func(stage int, values []float64)
}

// resized returns states cut or lengthened to n, with first as each new one.
func resized[T any](states []T, n int, first T) []T {
	states = slices.Delete(states, min(n, len(states)), len(states))
	for len(states) < n {
		states = append(states, first)
	}
	return states
}

func (s *server) replicate(_ *request, a struct{ Copies int }) (reply, error) {
	if a.Copies < 1 || a.Copies > maxCopies {
		return reply{}, fmt.Errorf("a scene cannot have %d copies; it must have from 1 to %d", a.Copies, maxCopies)
	}
	before := len(s.stages)
	if err := s.resize(a.Copies); err != nil {
		return reply{}, errors.Join(err, s.resize(before))
	}
	return reply{}, nil
}

func (s *server) resize(copies int) error {
	s.stages = resized(s.stages, copies, nil)
	for i := range s.stages {
		if s.stages[i] == nil {
			s.stages[i] = &stage{scene: pf.NewScene()}
		}
	}
	for _, e := range s.entities {
		if e == nil {
			continue
		}
		if err := e.resize(s.stages); err != nil {
			return err
		}
	}
	return nil
}

// add puts e in every copy, and returns the reply that gives its handle.
func (s *server) add(e entity) (reply, error) {
	if err := e.resize(s.stages); err != nil {
		return reply{}, errors.Join(err, e.resize(nil))
	}
	s.entities = append(s.entities, e)
	return reply{Handle: len(s.entities) - 1}, nil
}

// find returns the entity that has a handle, if it is a T.
func find[T entity](s *server, handle int) (found T, err error) {
	if handle < 0 || handle >= len(s.entities) {
		return found, fmt.Errorf("nothing has the handle %d", handle)
	}
	if s.entities[handle] == nil {
		return found, errRemoved
	}
	found, ok := s.entities[handle].(T)
	if !ok {
		return found, fmt.Errorf("handle %d is of the wrong kind for this request", handle)
	}
	return found, nil
}

var errRemoved = errors.New("the body has been removed")

// handleOnly is the arguments of a request that names an entity and nothing more.
type handleOnly struct{ Handle int }

// set changes a property in every copy or, if any value is wrong, in none.
func (s *server) set(r *request, a struct {
	Handle   int
	Property string
}) (reply, error) {
	e, err := find[entity](s, a.Handle)
	if err != nil {
		return reply{}, err
	}
	p := e.property(a.Property)
	if p.set == nil {
		return reply{}, fmt.Errorf("it has no %s to set", a.Property)
	}
	values := array[float64](r, "values", len(s.stages)*p.width)
	if r.err != nil {
		return reply{}, r.err
	}
	if slices.ContainsFunc(values, func(v float64) bool { return !(math.Abs(v) <= math.MaxFloat32) }) {
		return reply{}, fmt.Errorf("%s must be finite, in single precision", a.Property)
	}
	for i := 0; p.check != nil && i < len(s.stages); i++ {
		if err := p.check(values[i*p.width:][:p.width]); err != nil {
			return reply{}, fmt.Errorf("%s in copy %d: %w", a.Property, i, err)
		}
	}
	for i := range s.stages {
		p.set(i, values[i*p.width:][:p.width])
	}
	return reply{}, nil
}

// A placed entity has a pose in the world.
type placed interface {
	entity
	worldPose(stage int) (mgl64.Mat4, error)
}

// locate fills "poses" with an entity's transforms to the world.
func (s *server) locate(r *request, a handleOnly) (reply, error) {
	e, err := find[placed](s, a.Handle)
	if err != nil {
		return reply{}, err
	}
	poses := array[mgl64.Mat4](r, "poses", len(s.stages))
	for i := range poses {
		pose, err := e.worldPose(i)
		if err != nil {
			return reply{}, err
		}
		poses[i] = pose.Transpose()
	}
	return reply{}, r.err
}

// matrixOf returns the matrix whose rows are in values.
func matrixOf(values []float64) mgl64.Mat4 { return mgl64.Mat4(values).Transpose() }

func colorOf(v []float64) mgl32.Vec4 {
	return mgl32.Vec4{float32(v[0]), float32(v[1]), float32(v[2]), float32(v[3])}
}

func notNegative(values []float64) error {
	if slices.Min(values) < 0 {
		return fmt.Errorf("%g is negative", slices.Min(values))
	}
	return nil
}
