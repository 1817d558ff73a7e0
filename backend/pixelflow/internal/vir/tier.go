package vir

import (
	"runtime"

	"golang.org/x/sys/cpu"
)

// A Tier is an instruction set that kernels are compiled for.
type Tier uint8

// The tiers, from slowest to fastest.
const (
	None Tier = iota // the interpreter
	NEON
	AVX2
	AVX512
)

// MaxLanes is the most lanes that a tier has.
const MaxLanes = 64

// Best returns the fastest tier that this machine supports.
func Best() Tier {
	t := AVX512
	for !t.Supported() {
		t--
	}
	return t
}

// Supported reports whether the processor and operating system can run t.
func (t Tier) Supported() bool {
	x := &cpu.X86
	switch t {
	case NEON:
		return runtime.GOARCH == "arm64"
	case AVX2:
		return runtime.GOARCH == "amd64" && x.HasAVX2 && x.HasFMA && x.HasBMI1 && x.HasBMI2 && x.HasPOPCNT
	case AVX512:
		return AVX2.Supported() && x.HasAVX512F && x.HasAVX512BW && x.HasAVX512DQ && x.HasAVX512VL
	}
	return t == None
}

// String returns "none", "neon", "avx2" or "avx512".
func (t Tier) String() string { return [...]string{"none", "neon", "avx2", "avx512"}[t] }

// Lanes returns the number of 32-bit lanes in a vector.
func (t Tier) Lanes() int { return [...]int{MaxLanes, 4, 8, 16}[t] }
