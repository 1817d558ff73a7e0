// Package lang checks pfman programs and lowers their functions to the vector IR.
//
// # Lowering
//
// Lowering runs a function symbolically. Every call is inlined, and every value is a list
// of IR values, one for each of its numbers. The IR's builder folds constants, shares common
// expressions and drops dead code. Types are checked on the way, so to check a program is
// to lower it for a host that does nothing.
//
// # Control flow
//
// A kernel works on a vector of pixels at once, and they may disagree about a condition. So
// a branch does not jump. It narrows a mask of the lanes that are live, both of its sides are
// lowered, and an assignment changes a variable only in the live lanes. For example,
//
//	if (x > 0) y = 1; else y = 2;
//
// becomes y = select(x > 0, 1, 2). A break, continue or return takes the live lanes out of
// the mask, and they come back where that statement leads to. A loop runs while any lane is live.
//
// # Uniform work
//
// A value is uniform if it is the same at every pixel, and otherwise varying. A function is
// lowered twice. The first time is ahead of the loop over pixels, with placeholders for all that
// varies. What depends on a placeholder is dead code. The rest is found again, as a common
// expression, when the function is lowered inside the loop, and so is worked out only once.
//
// # Derivatives
//
// There are no neighbouring pixels to take differences between, so each float carries its
// own derivatives across and down the picture, by the chain rule; see [Dual].
//
// # Limits
//
// Inlining and unrolling can make a short program enormous. So lowering counts its steps,
// roughly one for each expression, and fails when there are too many. At run time, loops
// pay for their trips with fuel, which is measured in the same steps, and end when it runs out.
package lang
