package shade

import (
	"github.com/reprise3d/reprise/backend/pixelflow/internal/lang"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/lang/syntax"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/prim"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vmath"
	"github.com/reprise3d/reprise/pr"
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

func (s *Surface) materialBinding(i int) vir.P {
	all, at := vmath.Struct[[1 + maxInterpolators]binding](s.inMaterial(&s.material.bindings).LoadP().Const())
	return at(&all[i])
}

// hoist writes the uniform work of the procedures, ahead of the loop over pixels.
func (s *Surface) hoist() {
	s.materialFunctions, s.sceneFunctions = valueOf(s.key.Material.functions), valueOf(s.key.Scene.functions)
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

func (s *Surface) isAttrib(p *lang.Param) bool {
	return !p.Uniform && s.has(array{attribKind, p.Size, p.Name})
}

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
	if p.Kind == syntax.Surface || p.Kind == syntax.Interpolator {
		h.Transform = func(space syntax.Space, v []lang.Dual) []lang.Dual { return prim.Transform(s.matrices())(space, v) }
	}
	if s.key.Output != ToAlphas {
		h.EachLight = func(body func([]lang.Dual)) {
			s.EachLight(func(l Light) { body(lang.Flat(append(append(l.ToLight[:], l.Color[:]...), l.Lit)...)) })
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

// input returns one of pfman's built-in variables.
func (s *Surface) input(name string) []lang.Dual {
	x, y := s.F(0), s.F(0)
	if s.entry != (vir.I{}) {
		x, y = s.Pixel()
	}
	size := &s.view.Projection.Size
	switch name {
	case "px_time":
		return lang.Flat(s.inView(&s.view.time).SplatF())
	case "px_size":
		return lang.Flat(s.inView(&size.X).SplatI().Float(), s.inView(&size.Y).SplatI().Float())
	case "px_ambient":
		return flat3(s.viewVec(&s.view.ambient))
	case "px_pixel":
		return []lang.Dual{{V: x, DX: s.F(1), DY: s.F(0)}, {V: y, DX: s.F(0), DY: s.F(1)}}
	case "px_rc_eye":
		return flat3(s.ToEye())
	case "px_position", "px_world_position", "px_distance", lang.DepthName:
		return s.placeInput(name)
	case "px_object_position":
		if s.trace != nil {
			_, inverse := s.matrices()
			return inverse.Apply(s.trace.Position, true)
		}
		return s.interpolated(coordArray)
	case "px_shader_texcoord":
		return s.array(uvArrays[0])
	case "px_shader_texcoord1":
		return s.array(uvArrays[1])
	case "px_material_normal":
		return flat3(s.Normal())
	case "px_smooth_normal":
		return flat3(s.SmoothNormal())
	case "px_face_normal":
		return flat3(s.FaceNormal())
	}
	return s.materialInput(name)
}

func (s *Surface) placeInput(name string) []lang.Dual {
	var p []lang.Dual
	if s.isBackground() {
		p = flat3(s.ToEye().Scale(s.F(-skyDistance)))
	} else {
		p = s.PositionVarying()
	}
	switch name {
	case "px_world_position":
		eye := flat3(s.viewVec(&s.view.eye))
		return []lang.Dual{p[0].Add(eye[0]), p[1].Add(eye[1]), p[2].Add(eye[2])}
	case "px_distance":
		return lang.Flat(values3(p).Dot(values3(p)).Sqrt())
	case lang.DepthName:
		m := &s.view.Projection.Matrix
		row := func(i int) vir.F { return s.viewVec(&m[i]).Dot(values3(p)).Add(s.inView(&m[i][3]).SplatF()) }
		return lang.Flat(row(2).Div(row(3)))
	}
	return p
}

func (s *Surface) materialInput(name string) []lang.Dual {
	v := &s.material.values
	switch name {
	case "px_material_color":
		color, _ := s.BaseColor()
		return flat3(color)
	case "px_rc_alpha":
		return lang.Flat(s.materialOpacity())
	case "px_material_metallic":
		return lang.Flat(s.materialF(&v.Metallic).Mul(s.sample(metallicRoughnessMap)[2]))
	case "px_material_roughness":
		if s.key.Material.model == pr.Phong {
			return lang.Flat(phongRoughness(s.materialF(&v.Shininess)))
		}
		return lang.Flat(s.materialF(&v.Roughness).Mul(s.sample(metallicRoughnessMap)[1]))
	case "px_material_emissive":
		return flat3(s.materialVec(&v.Emissive).Mul(s.sampleRGB(emissiveMap)))
	case "px_material_occlusion":
		return lang.Flat(s.occlusion())
	}
	return flat3(vmath.All(s.F(0)))
}

// call carries out one of pfman's functions that is not of a texture.
func (s *Surface) call(name string, args []lang.Dual) []lang.Dual {
	v := lang.Values(args)
	brdf := func() *BRDF {
		return NewBRDF(vmath.Vec3(v), vmath.All(s.F(0.04)), s.F(1), v[3], v[4], vmath.Vec3(v[5:]), vmath.Vec3(v[8:]))
	}
	switch name {
	case "brdf":
		return flat3(brdf().Reflect(vmath.Vec3(v[11:])))
	case "environment_light":
		return flat3(s.EnvironmentLight(brdf()))
	case "environment":
		return flat3(s.Reflection(vmath.Vec3(v), vmath.Saturate(v[3])))
	case "frame", "frame_radiance", "frame_depth":
		return lang.Flat(s.readPicture(name, v[0], v[1])...)
	}
	pixel := s.input("px_pixel")
	return []lang.Dual{prim.LinearExpr(args, pixel[0], pixel[1])}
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
	if out := s.run(s.procedures.atmosphere, map[string][]lang.Dual{"px_rc_co": flat3(color), "px_background": lang.Flat(background)})["px_rc_co"]; out != nil {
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
				"px_rc_cl": flat3(light.Color), "px_rc_l": flat3(light.ToLight), "px_rc_lit": lang.Flat(light.Lit),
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
