//go:build !perfmap

package native

func announce(uintptr, []byte) {}
