//go:build !(amd64 || arm64) || noasm

package prefetch

func near(_, _ uintptr)      {}
func far(_, _ uintptr)       {}
func each(*uintptr, uintptr) {}
