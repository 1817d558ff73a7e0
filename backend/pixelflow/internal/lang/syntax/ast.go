// Package syntax parses pfman source into a tree.
package syntax

// A Base is a type without its dimensions.
type Base uint8

// The base types. Bool to Data are numeric, and in order of width: an operator converts both
// of its operands to the greater of their bases.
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

// The kinds of function. Those from Surface to Image are shaders of pixels; the last two
// work on interpolation_data.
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

// The forms of expression. Each comment says what Text holds and, after the semicolon, what Args holds.
const (
	IntLit      ExprOp = iota // Number
	FloatLit                  // Number
	Name                      // the name
	Unary                     // the operator; its operand
	Binary                    // the operator; its operands
	Assign                    // the operator before "=", if any; the target and the value
	PostAssign                // like Assign, but its value is the target's old one
	Conditional               // nothing; the condition and both choices
	Index                     // nothing; the array and the index
	Swizzle                   // the letters; the vector
	Call                      // the function; its arguments
	List                      // nothing; the elements, from between braces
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

// The forms of statement. Each comment lists the fields of Stmt that the form uses.
const (
	Block              StmtOp = iota // Body
	Declare                          // Decls
	Evaluate                         // Expr
	If                               // Expr; Body is the then statement and any else statement
	Loop                             // Init, Expr and Post, all optional; Body is one statement
	Break                            // none
	Continue                         // none
	Return                           // Expr, optional
	InterpolatorReturn               // Expr, optional
	Illuminance                      // Body is one statement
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
