package rig

import (
	"errors"
	"fmt"
	"slices"
	"sort"

	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/pf"
)

// A Property is what a track changes.
type Property uint8

// The properties. A rotation is a quaternion, as x, y, z and w. Custom is
// whatever a track's Set function changes, such as a colour or the power of a light.
const (
	Translation Property = iota
	Rotation
	Scale
	Weights
	Custom
)

// An Interpolation is the way from one key to the next.
type Interpolation uint8

// The interpolations. Under Cubic, a key has three values: the slope that arrives,
// the value itself, and the slope that leaves.
const (
	Linear Interpolation = iota
	Step
	Cubic
)

// A Track is the keyframes of one property.
type Track struct {
	Property      Property
	Interpolation Interpolation
	// Times are in seconds, and rise. Values holds each key's numbers in turn.
	Times, Values []float32
	// Joint is the one that moves, if the property is part of a pose.
	Joint int
	// Morph takes the weights, after a 1 for its first source.
	Morph *pf.Morph
	// Set takes the numbers of a Custom property, and must not keep the slice. Rest
	// holds those that it has when the clip is not selected.
	Set  func(values []float32)
	Rest []float32

	restWeights []float32
}

// A Clip is tracks that play together.
type Clip struct {
	name     string
	tracks   []Track
	duration float64
}

// NewClip returns a clip of the tracks, which keeps their arrays.
func NewClip(name string, tracks []Track) (*Clip, error) {
	c := &Clip{name: name, tracks: slices.Clone(tracks)}
	for i := range c.tracks {
		t := &c.tracks[i]
		if err := t.validate(); err != nil {
			return nil, fmt.Errorf("track %d: %w", i, err)
		}
		c.duration = max(c.duration, float64(t.Times[len(t.Times)-1]))
		if t.Property == Weights {
			t.restWeights = t.Morph.Weights()
		}
	}
	return c, nil
}

func (t *Track) validate() error {
	if len(t.Times) == 0 || !slices.IsSorted(t.Times) || t.Times[0]*0+t.Times[len(t.Times)-1]*0 != 0 {
		return errors.New("its times are missing, not finite, or not in order")
	}
	if t.Property > Custom || t.Property == Weights && t.Morph == nil || t.Property == Custom && t.Set == nil {
		return errors.New("it has nothing to change")
	}
	width := t.width()
	widths := [...]int{Translation: 3, Rotation: 4, Scale: 3, Weights: width, Custom: len(t.Rest)}
	if width != widths[t.Property] || len(t.Values) != width*t.stride()*len(t.Times) {
		return fmt.Errorf("%d numbers do not suit its %d keys", len(t.Values), len(t.Times))
	}
	if slices.ContainsFunc(t.Values, func(v float32) bool { return v*0 != 0 }) {
		return errors.New("a value is not finite")
	}
	return nil
}

// stride returns the values for each key, and width the numbers in each value.
func (t *Track) stride() int {
	if t.Interpolation == Cubic {
		return 3
	}
	return 1
}

func (t *Track) width() int { return len(t.Values) / len(t.Times) / t.stride() }

// Name returns the clip's name.
func (c *Clip) Name() string { return c.name }

// Duration returns the time of its last key, in seconds.
func (c *Clip) Duration() float64 { return c.duration }

// rest undoes whatever c has done to r.
func (c *Clip) rest(r *Rig) {
	for i := range c.tracks {
		switch t := &c.tracks[i]; t.Property {
		case Weights:
			t.Morph.SetWeights(t.restWeights...)
		case Custom:
			t.Set(t.Rest)
		default:
			r.joints[t.Joint].Node.SetMatrix(r.joints[t.Joint].Rest.Matrix())
		}
	}
}

func (c *Clip) apply(r *Rig, seconds float64) {
	for i := range r.poses {
		r.poses[i] = r.joints[i].Rest
	}
	for i := range c.tracks {
		t := &c.tracks[i]
		r.weights = t.sample(append(r.weights[:0], 1), float32(seconds))
		if t.Property == Weights {
			t.Morph.SetWeights(r.weights...)
			continue
		}
		if t.Property == Custom {
			t.Set(r.weights[1:])
			continue
		}
		v := r.weights[1:]
		pose := &r.poses[t.Joint]
		switch xyz := (mgl64.Vec3{float64(v[0]), float64(v[1]), float64(v[2])}); t.Property {
		case Translation:
			pose.Translation = xyz
		case Rotation:
			pose.Rotation = mgl64.Quat{V: xyz, W: float64(v[3])}
		case Scale:
			pose.Scale = xyz
		}
		// A joint's tracks are usually together, so this mostly happens once for each.
		if next := i + 1; next == len(c.tracks) || c.tracks[next].Joint != t.Joint || c.tracks[next].Property >= Weights {
			r.joints[t.Joint].Node.SetMatrix(pose.Matrix())
		}
	}
}

// sample appends t's value at a time to out.
func (t *Track) sample(out []float32, at float32) []float32 {
	width, stride := t.width(), t.stride()
	value := func(key, part int) []float32 { return t.Values[(key*stride+stride/2+part)*width:][:width] }
	next := sort.Search(len(t.Times), func(i int) bool { return t.Times[i] > at })
	if next == 0 || next == len(t.Times) || t.Interpolation == Step {
		return append(out, value(max(next-1, 0), 0)...)
	}
	span := t.Times[next] - t.Times[next-1]
	u := (at - t.Times[next-1]) / span
	a := value(next-1, 0)
	b := value(next, 0)
	switch {
	case t.Interpolation == Cubic:
		leaving := value(next-1, 1)
		arriving := value(next, -1)
		v := 1 - u
		for k := range a {
			out = append(out, v*v*((1+2*u)*a[k]+u*span*leaving[k])+u*u*((1+2*v)*b[k]-v*span*arriving[k]))
		}
	case t.Property == Rotation:
		out = slerp(out, a, b, u)
	default:
		for k := range a {
			out = append(out, a[k]+u*(b[k]-a[k]))
		}
	}
	return out
}

// slerp appends the rotation that lies u of the shorter way from a to b.
func slerp(out, a, b []float32, u float32) []float32 {
	quat := func(v []float32) mgl64.Quat {
		return mgl64.Quat{V: mgl64.Vec3{float64(v[0]), float64(v[1]), float64(v[2])}, W: float64(v[3])}
	}
	from, to := quat(a), quat(b)
	if from.Dot(to) < 0 {
		to = to.Scale(-1)
	}
	q := mgl64.QuatSlerp(from, to, float64(u))
	return append(out, float32(q.V[0]), float32(q.V[1]), float32(q.V[2]), float32(q.W))
}
