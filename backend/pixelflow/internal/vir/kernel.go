package vir

import (
	"unsafe"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir/interp"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir/ir"
)

// A Kernel is a compiled program. Many goroutines may run it at once.
type Kernel struct {
	program *ir.Program
	steps   *interp.Code
}

// Scratch is the working memory of a running kernel. The zero value is ready
// for any kernel; each goroutine needs its own.
type Scratch struct {
	machine interp.Machine
}

// Compile returns the kernel built so far, or the first mistake made in
// building it.
func (b *Builder) Compile() (*Kernel, error) {
	if b.err != nil {
		return nil, b.err
	}
	k := &Kernel{program: b.p.Clean()}
	k.steps = interp.Compile(k.program)
	return k, nil
}

// Run runs the kernel with arg as the value of [Builder.Arg].
func (k *Kernel) Run(arg unsafe.Pointer, s *Scratch) {
	s.machine.Run(k.steps, arg)
}

// String lists the optimised program.
func (k *Kernel) String() string { return k.program.String() }
