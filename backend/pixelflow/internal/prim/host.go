package prim

// A host supplies a pfman function with its inputs and built-in functions. This file has
// what the hosts of primitives and of shaders have in common.

import (
	"github.com/reprise3d/reprise/backend/pixelflow/internal/lang"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/lang/syntax"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/texture"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
)

// hostParts is what differs between the hosts of primitives.
type hostParts struct {
	word     func(i int) vir.F // of the record
	textures vir.P             // the address of a texture.Bound
	// input and call supply the built-in values and functions that are not of those two.
	input func(name string) []lang.Dual
	call  func(name string, args []lang.Dual) []lang.Dual
}

// host returns a host for a primitive of kind k.
func (k *Kind) host(parts hostParts) *lang.Host {
	words := func(first, n int) (out []lang.Dual) {
		for i := range n {
			out = append(out, lang.Dual{V: parts.word(first + i)})
		}
		return out
	}
	return &lang.Host{
		Param: func(p *lang.Param) ([]lang.Dual, bool) {
			return words(k.paramOffset(p), k.paramWords(p)), false
		},
		Input: func(name string) []lang.Dual {
			if name == lang.DataName {
				return words(k.dataOffset(), k.Words()-k.dataOffset())
			}
			return parts.input(name)
		},
		Call: func(name string, slot int, args []lang.Dual) []lang.Dual {
			if out := TextureCall(parts.textures, &k.Modes, name, slot, args); out != nil {
				return out
			}
			return parts.call(name, args)
		},
	}
}

// TextureCall carries out pfman's functions of textures, for the [texture.Bound] at p,
// and returns nil for any other. A texture that is not set is one white texel.
func TextureCall(p vir.P, modes *texture.Modes, name string, slot int, args []lang.Dual) []lang.Dual {
	one := p.Builder().F(1)
	switch {
	case name != "texture" && name != "texture_size":
		return nil
	case !modes[slot].On:
		return lang.Flat(one, one, one, one)
	case name == "texture_size":
		size := texture.SizeOf(texture.PyramidAt(p, slot))
		return lang.Flat(size[:]...)
	}
	rgba := texture.Sample(texture.PyramidAt(p, slot), modes[slot].Mode, Coords(args))
	return lang.Flat(rgba[:]...)
}

// Coords returns two values as texture coordinates.
func Coords(uv []lang.Dual) texture.Coords {
	u, v := uv[0].Full(), uv[1].Full()
	return texture.Coords{UV: [2]vir.F{u.V, v.V}, DX: [2]vir.F{u.DX, v.DX}, DY: [2]vir.F{u.DY, v.DY}}
}

// LinearExpr is pfman's linear_expr. It fuses nothing, so that opposite coefficients
// give exactly opposite values.
func LinearExpr(k []lang.Dual, x, y lang.Dual) lang.Dual {
	return k[0].Mul(x).Add(k[1].Mul(y)).Add(k[2])
}

// A Matrix is the top three rows of an affine transform, in each lane.
type Matrix func(row, column int) vir.F

// Apply returns m times v, which is a point if it has a w of 1 and otherwise a vector.
func (m Matrix) Apply(v []lang.Dual, point bool) (out []lang.Dual) {
	for row := range 3 {
		at := func(column int) lang.Dual { return lang.Dual{V: m(row, column)} }
		last := v[2].Mul(at(2))
		if point {
			last = v[2].MulAdd(at(2), at(3))
		}
		out = append(out, v[0].MulAdd(at(0), v[1].MulAdd(at(1), last)))
	}
	return out
}

// Transform is a [lang.Host]'s Transform, given a matrix and its inverse.
//
// A plane holds the points p where n·p + d = 0. Putting inverse·q for p gives the plane of
// the transformed points q. Its normal is the inverse's transpose times n, and its offset
// is d plus n times the inverse's translation. A normal is a plane with no offset.
func Transform(forward, inverse Matrix) func(syntax.Space, []lang.Dual) []lang.Dual {
	transposed := Matrix(func(row, column int) vir.F { return inverse(column, row) })
	translation := Matrix(func(_, column int) vir.F { return inverse(column, 3) }) // in every row
	return func(space syntax.Space, v []lang.Dual) []lang.Dual {
		switch space {
		case syntax.AsPoint:
			return forward.Apply(v, true)
		case syntax.AsVector:
			return forward.Apply(v, false)
		case syntax.AsPlane:
			offset := v[3].Add(translation.Apply(v, false)[0])
			return append(transposed.Apply(v, false), offset)
		}
		return transposed.Apply(v, false)
	}
}
