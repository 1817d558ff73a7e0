//go:build (amd64 || arm64) && !noasm

package prefetch

// near fetches into the first cache each line that holds any of n bytes from address on, and at
// least the first.
func near(address, n uintptr)

// far is like near for the second cache.
func far(address, n uintptr)

// each fetches into the second cache the lines that hold n addresses, of which there is at least one.
//
//go:noescape
func each(addresses *uintptr, n uintptr)
