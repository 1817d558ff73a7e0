package shade

import (
	"fmt"
	"slices"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/lang"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/lang/syntax"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/texture"
	"github.com/reprise3d/reprise/pr"
)

// Resources is where shaders' parameters come from, in one view.
type Resources interface {
	Stamp() pr.Stamp
	// Texture returns the storage for t, which need not be filled until shading starts.
	Texture(t *pr.Texture, color bool) (*texture.Pyramid, texture.Mode)
	// Map is like Texture for a material's map. It is sampled through a [texture.Slot], so
	// its levels need not be built until they are missed.
	Map(t *pr.Texture, color bool) (*texture.Pyramid, texture.Mode)
}

// A binding is a pfman function's parameters, in the form that kernels read.
type binding struct {
	textures texture.Bound
	first    *float32 // of values
	values   []float32
}

// A functionKey is what in a binding decides its code. It is zero for no function.
type functionKey struct {
	*lang.Function
	modes texture.Modes
}

// set binds an effect, which must be of the given kind.
func (b *binding) set(e pr.Effect, kind syntax.Kind, r Resources) (key functionKey, err error) {
	f := lang.FunctionOf(e.Shader)
	switch {
	case e.Shader == nil:
		return key, nil
	case f == nil && lang.IsNilPointer(e.Shader):
		return key, fmt.Errorf("a %s function is a nil %T; was the error of finding it ignored?", kind, e.Shader)
	case f == nil:
		return key, fmt.Errorf("shader %s was not compiled by pfman", e.Shader.Name())
	case f.Kind != kind:
		return key, fmt.Errorf("%s is a %s function, where a %s function is needed", f.Name, f.Kind, kind)
	}
	key.Function = f
	b.textures = texture.Bound{}
	words := f.Words + 1 // so that there is always a first
	b.values = slices.Grow(b.values[:0], words)[:words]
	b.first = &b.values[0]
	for _, p := range f.Settable {
		if p.Base != syntax.Texture {
			p.Fill(b.values[p.Offset:], nil)
		}
	}
	for _, given := range e.Params {
		if err := b.setParam(&key, given, r); err != nil {
			return functionKey{}, err
		}
	}
	return key, nil
}

// setParam replaces the default of one parameter.
func (b *binding) setParam(key *functionKey, given pr.Param, r Resources) error {
	f := key.Function
	i := slices.IndexFunc(f.Settable, func(p *lang.Param) bool { return p.Name == given.Name })
	if i < 0 {
		return f.Unknown(given.Name)
	}
	p := f.Settable[i]
	values := given.At(r.Stamp())
	if err := f.Suits(p, values, given.Texture != nil); err != nil {
		return err
	}
	switch {
	case given.Texture != nil:
		mode := &key.modes[p.Offset]
		mode.On = true
		b.textures[p.Offset], mode.Mode = r.Texture(given.Texture, !p.Linear)
	case p.Base != syntax.Texture:
		p.Fill(b.values[p.Offset:], values)
	}
	return nil
}

// shift moves the points and planes among f's parameters from the world to shading
// space, whose origin is eye. F may be nil.
func (b *binding) shift(f *lang.Function, eye [3]float64) {
	if f == nil {
		return
	}
	for _, p := range f.Settable {
		switch p.Space {
		case syntax.AsPoint:
			points := b.values[p.Offset:][:p.Size]
			for k := range points {
				points[k] = float32(float64(points[k]) - eye[k%3])
			}
		case syntax.AsPlane:
			// The plane n·p + d = 0 becomes n·p + (d + n·eye) = 0.
			for k := 0; k < p.Size; k += 4 {
				v := b.values[p.Offset+k:]
				v[3] = float32(float64(v[3]) + float64(v[0])*eye[0] + float64(v[1])*eye[1] + float64(v[2])*eye[2])
			}
		}
	}
}
