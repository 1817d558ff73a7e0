// Package vir is the vector language in which the renderer's kernels and pfman
// programs are written. Go code that calls a [Builder] records a program, which
// is compiled at run time to AVX-512, AVX2 or NEON machine code, or interpreted.
// Decisions made in Go cost the kernel nothing, so one generator serves every
// combination of state.
//
// # Values
//
// A program works on [Builder.Lanes] elements at once, and should be written for
// any number of them. Its values are:
//
//	F  a float32 in each lane
//	I  an int32 in each lane
//	M  a mask: a truth value in each lane
//	S  one int64
//	P  an address, reached from the kernel's one argument
//
// Values never change, and carry their builder, so that code reads
// x.Mul(y).Add(z). A multiplication and an addition are fused only by
// [F.MulAdd] and its kin. The functions [F.Exp2] to [F.Acos] are good to about
// one part in a million.
//
// # Control
//
// [Builder.If], [Builder.While] and [Builder.For] test scalars, so all lanes go
// the same way; where lanes differ, use [M.Select], and skip work with [M.Any].
// A value may be used only within the body that made it. A [Var] carries one out
// of a body, or round a loop. Compile reports a breach of this rule.
//
// # Memory
//
// Loads and stores happen in the order written, except loads through [P.Const].
// Nothing checks an address, and a fault in machine code ends the process: clamp
// every offset, in the lanes that do not matter too. The garbage collector does
// not see a running kernel, so all that it reads must stay reachable from its
// argument. Nor can the runtime interrupt one, so keep each run well under a
// millisecond.
//
// # Cost
//
// The builder folds constants, applies identities such as x*1 and x+0, and shares
// equal expressions; Compile drops whatever no store depends on. It is
// therefore cheap to compute everything and use a part. Work is not moved out of
// loops. Constants, and splats of fixed fields of Arg().Const(), need neither a
// register nor a spill.
//
// Instructions run in the order written. A processor looks only a few hundred
// ahead, so in a long loop body it mostly waits for results; [Options.Wide] gives
// it four independent streams. [P.Gather] costs about the same for one word as for
// four, and far more than [P.WindowF], [P.LookupF] or [P.PermuteF].
//
// # Stages
//
// The builder writes the instructions of package ir. Package interp runs them as
// they are. For machine code, package lower splits wide values and spells out
// gathers and whatever an instruction set lacks, regalloc assigns registers, x86
// or neon encodes, and native maps and calls the result.
//
// With the build tag perfmap, kernels are named in /tmp/perf-PID.map for Linux's
// perf, and their code is saved beside it.
package vir
