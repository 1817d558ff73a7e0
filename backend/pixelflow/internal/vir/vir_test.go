package vir

import (
	"flag"
	"slices"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir/ir"
)

var seeds = flag.Uint64("seeds", 400, "how many random programs to try on each tier")

var fusedOps = []ir.Op{ir.MulAdd, ir.MulSub, ir.NegMulAdd}

func supportedTiers() []Tier {
	return slices.DeleteFunc([]Tier{None, NEON, AVX2, AVX512}, func(t Tier) bool { return !t.Supported() })
}
