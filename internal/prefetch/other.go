//go:build !(amd64 || arm64) || noasm

package prefetch

func lines(_, _ uintptr)    {}
func three(_, _, _ uintptr) {}
