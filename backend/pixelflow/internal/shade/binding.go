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
}

// A binding is a pfman function's parameters, in the form that kernels read.
type binding struct {
	textures texture.Bound
	first    *float32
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
	case f == nil:
		return key, fmt.Errorf("shader %s was not compiled by pfman", e.Shader.Name())
	case f.Kind != kind:
		return key, fmt.Errorf("%s is a %s function, where a %s function is needed", f.Name, f.Kind, kind)
	}
	b.values, b.textures = slices.Grow(b.values[:0], f.Words+1)[:f.Words+1], texture.Bound{}
	b.first, key.Function = &b.values[0], f
	for _, p := range f.Settable {
		if p.Base != syntax.Texture {
			p.Fill(b.values[p.Offset:], nil)
		}
	}
	for _, given := range e.Params {
		i := slices.IndexFunc(f.Settable, func(p *lang.Param) bool { return p.Name == given.Name })
		if i < 0 {
			return functionKey{}, f.Unknown(given.Name)
		}
		p, values := f.Settable[i], given.At(r.Stamp())
		if err := f.Suits(p, values, given.Texture != nil); err != nil {
			return functionKey{}, err
		}
		if mode := &key.modes[p.Offset%len(key.modes)]; given.Texture != nil {
			b.textures[p.Offset], mode.Mode = r.Texture(given.Texture, !p.Linear)
			mode.On = true
		} else if p.Base != syntax.Texture {
			p.Fill(b.values[p.Offset:], values)
		}
	}
	return key, nil
}

// shift moves the points and planes among f's parameters from the world to shading
// space, whose origin is eye.
func (b *binding) shift(f *lang.Function, eye [3]float64) {
	for i := 0; f != nil && i < len(f.Settable); i++ {
		p := f.Settable[i]
		for k := 0; p.Space == syntax.AsPoint && k < p.Size; k++ {
			b.values[p.Offset+k] = float32(float64(b.values[p.Offset+k]) - eye[k%3])
		}
		for k := 0; p.Space == syntax.AsPlane && k < p.Size; k += 4 {
			v := b.values[p.Offset+k:]
			v[3] = float32(float64(v[3]) + float64(v[0])*eye[0] + float64(v[1])*eye[1] + float64(v[2])*eye[2])
		}
	}
}
