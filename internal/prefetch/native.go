//go:build (amd64 || arm64) && !noasm

package prefetch

// lines fetches each line that holds any of n bytes from address on, and at least the first.
func lines(address, n uintptr)

// three fetches the lines that hold three addresses.
func three(a, b, c uintptr)
