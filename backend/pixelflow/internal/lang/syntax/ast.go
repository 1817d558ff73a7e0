// Package syntax parses pfman source into a tree.
package syntax

import (
	"fmt"
	"strings"
)

// A Source is the text of one file.
type Source struct{ Name, Text string }

// A Pos is a place in a Source.
type Pos struct {
	Source *Source
	Offset int
}

// An Error is a mistake in a program.
type Error struct {
	File         string
	Line, Column int // from 1; the column counts characters
	Message      string
	// Text is the line of source.
	Text string
}

// Error returns the place and message, then the line with a mark under the place.
func (e *Error) Error() string {
	const reach = 100 // of the line, on each side of the mark
	text := []rune(e.Text)
	at := min(e.Column-1, len(text))
	before := text[max(at-reach, 0):at]
	after := text[at:min(at+reach, len(text))]
	indent := strings.Map(func(r rune) rune {
		if r == '\t' {
			return r
		}
		return ' '
	}, string(before))
	return fmt.Sprintf("%s:%d:%d: %s\n%s%s\n%s^", e.File, e.Line, e.Column, e.Message, string(before), string(after), indent)
}

// Errorf returns an error at p.
func (p Pos) Errorf(format string, args ...any) *Error {
	before := p.Source.Text[:p.Offset]
	start := strings.LastIndexByte(before, '\n') + 1
	line, _, _ := strings.Cut(p.Source.Text[start:], "\n")
	return &Error{
		File: p.Source.Name, Line: 1 + strings.Count(before, "\n"), Column: 1 + len([]rune(before[start:])),
		Message: fmt.Sprintf(format, args...), Text: strings.TrimRight(line, "\r"),
	}
}

// Failf panics with an error at p, for [Catch] to return.
func (p Pos) Failf(format string, args ...any) { panic(p.Errorf(format, args...)) }

// Catch runs f, and returns the error that it fails with, if any.
func Catch(f func()) (err error) {
	defer func() {
		switch cause := recover().(type) {
		case nil:
		case *Error:
			err = cause
		default:
			panic(cause)
		}
	}()
	f()
	return nil
}

// A Base is a type without its dimensions.
type Base uint8

// The base types.
const (
	Void Base = iota
	Bool
	Int
	Float
	Data // interpolation_data
	Texture
	Generic // whatever it is given; only for the prelude
)

// A Space says how a parameter is transformed.
type Space uint8

// The transform_as qualifiers.
const (
	AsGiven Space = iota
	AsPoint
	AsVector
	AsNormal
	AsPlane
)

// A Type is a type with its qualifiers.
type Type struct {
	Base Base
	// Dims are the sizes of an array, outermost first. A nil one is left open.
	Dims []*Expr
	// Bits and Fraction are those of a fixed-point Float, or zero.
	Bits, Fraction int
	Unsigned       bool
	// Linear says that a Texture holds data, rather than sRGB colours.
	Linear bool

	Uniform, Varying, Const, Unit bool
	// Output parameters are copied back to the caller, and Inout ones in as well.
	Output, Inout bool
	Space         Space
}

// A Decl declares a variable or parameter.
type Decl struct {
	Pos
	Name string
	Type
	Value *Expr // or nil
}

// A Kind is what a function is for.
type Kind uint8

// The kinds of function.
const (
	Plain Kind = iota
	Surface
	Light
	Atmosphere
	Image
	Primitive
	Interpolator
)

var kindNames = []string{"function", "surface", "light", "atmosphere", "image", "primitive", "interpolator"}

// String returns the kind's keyword.
func (k Kind) String() string { return kindNames[k] }

// A Func is a function.
type Func struct {
	Pos
	Kind   Kind
	Name   string
	Result Type
	Params []*Decl
	Body   *Stmt
}

// A File is a program, with all that it includes.
type File struct {
	Funcs  []*Func
	Consts []*Decl
	// Sources holds the file itself and then those it includes.
	Sources []*Source
}

// An ExprOp is the form of an expression.
type ExprOp uint8

// The forms of expression, with what Text and Args hold for each.
const (
	IntLit      ExprOp = iota // Number
	FloatLit                  // Number
	Name                      // the name
	Unary                     // the operator; its operand
	Binary                    // the operator; its operands
	Assign                    // the operator before "=", if any; the target and the value
	PostAssign                // like Assign, but its value is the target's old one
	Conditional               // the condition and both choices
	Index                     // the array and the index
	Swizzle                   // the letters; the vector
	Call                      // the function; its arguments
	List                      // the elements, from between braces
)

// An Expr is an expression.
type Expr struct {
	Pos
	Op     ExprOp
	Text   string
	Number float64
	Args   []*Expr
}

// A StmtOp is the form of a statement.
type StmtOp uint8

// The forms of statement, with what a Stmt holds for each.
const (
	Block              StmtOp = iota // Body
	Declare                          // Decls
	Evaluate                         // Expr
	If                               // Expr; Body is the two branches, or one
	Loop                             // Init, Expr and Post, all optional; Body is one
	Break                            //
	Continue                         //
	Return                           // Expr, optional
	InterpolatorReturn               // Expr, optional
	Illuminance                      // Body is one
	Interpolation                    // Body is its Cases
	Case                             // Labels, where "" is the default; Body
)

// A Stmt is a statement.
type Stmt struct {
	Pos
	Op     StmtOp
	Expr   *Expr
	Init   *Stmt
	Post   []*Expr
	Body   []*Stmt
	Decls  []*Decl
	Labels []string
}
