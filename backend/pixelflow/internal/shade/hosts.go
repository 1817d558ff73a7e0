package shade

import (
	"slices"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/lang"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/lang/syntax"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/prim"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vmath"
)

// A procedure is one use of a pfman function in a kernel.
type procedure struct {
	*lang.Lowering
	functionKey
	binding vir.P
}

// procedures are those that run once for each pixel; any may be nil.
type procedures struct{ surface, atmosphere, image *procedure }

func (s *Surface) procedure(key functionKey, binding vir.P, shape lang.Shape) *procedure {
	return &procedure{lang.New(s.Builder, key.Function, shape), key, binding}
}

// materialBinding returns the address of one of the material's bindings.
func (s *Surface) materialBinding(i int) vir.P {
	all, at := vmath.Struct[[1 + maxInterpolators]binding](s.inMaterial(&s.material.bindings).LoadP().Const())
	return at(&all[i])
}

// hoist writes the uniform work of the procedures, ahead of the loop over pixels.
func (s *Surface) hoist() {
	s.materialFunctions = valueOf(s.key.Material.functions)
	s.sceneFunctions = valueOf(s.key.Scene.functions)
	start := func(key functionKey, binding func() vir.P) *procedure {
		if key.Function == nil {
			return nil
		}
		p := s.procedure(key, binding(), lang.Shape{})
		h := s.host(p, nil)
		param := h.Param
		h.Param = func(p *lang.Param) ([]lang.Dual, bool) {
			if s.isAttrib(p) {
				return nil, true
			}
			return param(p)
		}
		p.Hoist(h)
		return p
	}
	if s.key.image {
		s.procedures.image = start(s.sceneFunctions.image, func() vir.P { return s.inView(&s.view.image) })
		return
	}
	s.procedures.surface = start(s.materialFunctions.surface, func() vir.P { return s.materialBinding(0) })
	s.procedures.atmosphere = start(s.sceneFunctions.atmosphere, func() vir.P { return s.inView(&s.view.atmosphere) })
}

// run writes a procedure, whose own inputs come first. It panics with any error, which
// compile recovers.
func (s *Surface) run(p *procedure, own map[string][]lang.Dual) map[string][]lang.Dual {
	out, err := p.Run(s.host(p, own))
	if err != nil {
		panic(err)
	}
	return out
}

// isAttrib reports whether a parameter comes from the GeoSet, and so varies.
func (s *Surface) isAttrib(p *lang.Param) bool {
	return !p.Uniform && s.has(array{attribKind, p.Size, p.Name})
}

// host returns what a procedure takes from the renderer. Own holds inputs that are
// particular to it.
func (s *Surface) host(p *procedure, own map[string][]lang.Dual) *lang.Host {
	b, at := vmath.Struct[binding](p.binding.Const())
	h := &lang.Host{
		Input: func(name string) []lang.Dual {
			if v, ok := own[name]; ok {
				return v
			}
			return s.input(name)
		},
		Param: func(param *lang.Param) (values []lang.Dual, varying bool) {
			if p.Kind == syntax.Surface && s.isAttrib(param) {
				return s.array(array{attribKind, param.Size, param.Name}), true
			}
			for i := range param.Size {
				values = append(values, lang.Dual{V: at(&b.first).LoadP().Const().Off(4 * (param.Offset + i)).SplatF()})
			}
			return values, false
		},
		Call: func(name string, slot int, args []lang.Dual) []lang.Dual {
			if out := prim.TextureCall(at(&b.textures), &p.modes, name, slot, args); out != nil {
				return out
			}
			return s.call(name, args)
		},
	}
	h.MaterialLight = s.materialLight
	if p.Kind == syntax.Surface || p.Kind == syntax.Interpolator {
		h.Transform = func(space syntax.Space, v []lang.Dual) []lang.Dual { return prim.Transform(s.matrices())(space, v) }
	}
	if !s.key.Output.forShadows() {
		h.EachLight = func(body func([]lang.Dual)) {
			s.EachLight(func(l Light) { body(slices.Concat(flat3(l.ToLight), flat3(l.Color), lang.Flat(l.Lit))) })
		}
	}
	return h
}

func flat3(v vmath.Vec3) []lang.Dual { return lang.Flat(v[:]...) }

// matrices returns the transform of the object that each lane sees, and its inverse.
func (s *Surface) matrices() (forward, inverse prim.Matrix) {
	if s.tracer != nil {
		return s.tracer.Matrices()
	}
	if s.trace != nil {
		word := func(i, j int) vir.F { return s.recordWord(goWords + 4*i + j) }
		return word, func(i, j int) vir.F { return word(i+3, j) }
	}
	entries := func(name string, supply func(*setup) []vir.F) prim.Matrix {
		return func(i, j int) vir.F { return s.flat(name, 12, supply)[4*i+j] }
	}
	return entries("matrix", (*setup).matrix), entries("inverse", (*setup).inverse)
}

// surfaceOutput returns what the surface function gives for a variable, or nil if it
// does not mention it. The function is written once.
func (s *Surface) surfaceOutput(name string) []lang.Dual {
	if s.procedures.surface == nil {
		return nil
	}
	if s.outputs == nil {
		s.outputs = s.run(s.procedures.surface, nil)
	}
	return s.outputs[name]
}

// atmosphere returns a colour as the view's atmosphere function leaves it.
func (s *Surface) atmosphere(color vmath.Vec3) vmath.Vec3 {
	background := s.M(s.isBackground()).Select(s.F(1), s.F(0))
	inputs := map[string][]lang.Dual{"px_rc_co": flat3(color), "px_background": lang.Flat(background)}
	if out := s.run(s.procedures.atmosphere, inputs)["px_rc_co"]; out != nil {
		return values3(out)
	}
	return color
}

// shapeLight returns a light as its shader, if it has one, changes it.
func (s *Surface) shapeLight(l lampRef, light Light) Light {
	if s.sceneFunctions.lights[0].Function == nil {
		return light
	}
	color := vmath.NewVar3(light.Color)
	for i, key := range s.sceneFunctions.lights {
		if key.Function == nil {
			break
		}
		s.If(l.field(&l.shader).LoadS().Eq(s.S(i+1)), func() {
			frame := prim.Matrix(func(i, j int) vir.F { return l.field(&l.frame[i][j]).SplatF() })
			out := s.run(s.procedure(key, l.field(&l.binding).LoadP(), lang.Shape{}), map[string][]lang.Dual{
				"px_rc_cl":          flat3(light.Color),
				"px_rc_l":           flat3(light.ToLight),
				"px_rc_lit":         lang.Flat(light.Lit),
				"px_light_position": frame.Apply(s.PositionVarying(), true),
			})
			if c := out["px_rc_cl"]; c != nil {
				color.Set(values3(c))
			}
		})
	}
	light.Color = color.Get()
	return light
}
