package shade

import (
	"strings"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/brdf"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/lang"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/prim"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vmath"
	"github.com/reprise3d/reprise/internal/material"
)

// This file supplies pfman's built-in variables and functions.

// input returns one of pfman's built-in variables.
func (s *Surface) input(name string) []lang.Dual {
	size := &s.view.Projection.Size
	switch name {
	case "px_time":
		return lang.Flat(s.inView(&s.view.time).SplatF())
	case "px_size":
		return lang.Flat(s.inView(&size.X).SplatI().Float(), s.inView(&size.Y).SplatI().Float())
	case "px_ambient":
		return flat3(s.viewVec(&s.view.ambient))
	case "px_pixel":
		return s.pixelInput()
	case "px_rc_eye":
		return flat3(s.ToEye())
	case "px_rc_alpha":
		return lang.Flat(s.materialOpacity())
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
	case "px_smooth_normal":
		return flat3(s.SmoothNormal())
	case "px_face_normal":
		return flat3(s.FaceNormal())
	}
	if name, ok := strings.CutPrefix(name, material.VariablePrefix); ok {
		return lang.Flat(s.materialInput(material.Named(name))...)
	}
	return flat3(vmath.All(s.F(0)))
}

// pixelInput returns the pixel's place in the picture. Ahead of the loop over pixels there
// is none, and it is zero.
func (s *Surface) pixelInput() []lang.Dual {
	x, y := s.F(0), s.F(0)
	if s.entry != (vir.I{}) {
		x, y = s.Pixel()
	}
	return []lang.Dual{{V: x, DX: s.F(1), DY: s.F(0)}, {V: y, DX: s.F(0), DY: s.F(1)}}
}

// placeInput returns one of the variables that follow from the point that is seen.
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

// call carries out one of pfman's functions that is not of a texture.
func (s *Surface) call(name string, args []lang.Dual) []lang.Dual {
	v := lang.Values(args)
	switch name {
	case "brdf":
		return flat3(s.plainBRDF(v).Light(vmath.Vec3(v[plainArguments:])))
	case "environment_light":
		if !s.key.Scene.environment.on {
			return flat3(vmath.All(s.F(0)))
		}
		return flat3(s.occludedEnvironmentLight(s.plainBRDF(v), vmath.Vec3(v)))
	case "environment":
		return flat3(s.Reflection(vmath.Vec3(v), vmath.Saturate(v[3])))
	case "frame", "frame_radiance", "frame_depth":
		return lang.Flat(s.readPicture(name, v[0], v[1])...)
	}
	pixel := s.pixelInput()
	return []lang.Dual{prim.LinearExpr(args, pixel[0], pixel[1])}
}

// plainArguments is the number of floats in (base, metallic, roughness, normal, eye).
const plainArguments = 11

// plainBRDF returns the BRDF of the material that those arguments describe, with every
// other input unset.
func (s *Surface) plainBRDF(args []vir.F) brdf.BRDF {
	given := map[*material.Input][]vir.F{
		material.Color:     args[0:3],
		material.Metallic:  args[3:4],
		material.Roughness: args[4:5],
		material.Normal:    args[5:8],
	}
	inputs := func(in *material.Input) []vir.F {
		if value, ok := given[in]; ok {
			return value
		}
		return s.unsetValue(in)
	}
	return brdf.New(inputs, vmath.Vec3(args[8:plainArguments]), vir.P{})
}

// shaderInputs returns the material's inputs as a shader's variables hold them.
func (s *Surface) shaderInputs(variable func(name string) []lang.Dual) brdf.Inputs {
	return func(in *material.Input) []vir.F {
		value := lang.Values(variable(in.Variable()))
		if in == material.Normal || in == material.ClearcoatNormal {
			unit := vmath.Vec3(value).Unit()
			return unit[:]
		}
		return value
	}
}

// materialLight carries out pfman's material_light.
func (s *Surface) materialLight(variable func(name string) []lang.Dual) []lang.Dual {
	if s.key.Output.forShadows() { // which has no lights
		return nil
	}
	inputs := s.shaderInputs(variable)
	return flat3(s.light(s.layers(inputs), inputs))
}
