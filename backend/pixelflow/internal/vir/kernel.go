package vir

import (
	"fmt"
	"unsafe"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir/interp"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir/ir"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir/lower"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir/native"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir/neon"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir/x86"
)

// A Kernel is a compiled program. Many goroutines may run it at once.
type Kernel struct {
	program *ir.Program
	code    *native.Code // nil if the kernel is interpreted
	steps   *interp.Code // nil if it is not
}

// Scratch is the working memory of a running kernel. The zero value is ready
// for any kernel; each goroutine needs its own.
type Scratch struct {
	frame   native.Frame
	machine interp.Machine
}

// Compile returns the kernel built so far, or the first mistake made in
// building it. If the system refuses executable memory, the kernel is interpreted.
func (b *Builder) Compile() (*Kernel, error) {
	if b.err != nil {
		return nil, b.err
	}
	k := &Kernel{program: b.p.Clean()}
	if b.tier != None && !b.options.Interpret {
		if !b.tier.Supported() {
			return nil, fmt.Errorf("vir: this processor cannot run %v code", b.tier)
		}
		code, err := native.Load(assemble(k.program, b.tier))
		if err == nil {
			k.code = code
			return k, nil
		}
	}
	k.steps = interp.Compile(k.program)
	return k, nil
}

func assemble(p *ir.Program, tier Tier) native.Image {
	if tier == NEON {
		return neon.Compile(lower.Lower(p, tier.Lanes()))
	}
	return x86.Compile(lower.Lower(p, tier.Lanes()))
}

// Native reports whether the kernel runs as machine code.
func (k *Kernel) Native() bool { return k.code != nil }

// Run runs the kernel with arg as the value of [Builder.Arg].
func (k *Kernel) Run(arg unsafe.Pointer, s *Scratch) {
	if k.code != nil {
		k.code.Call(arg, &s.frame)
	} else {
		s.machine.Run(k.steps, arg)
	}
}

// String lists the optimised program.
func (k *Kernel) String() string { return k.program.String() }
