//go:build unix

package batch

import (
	"os"

	"golang.org/x/sys/unix"
)

func mapFile(f *os.File, size int) ([]byte, error) {
	return unix.Mmap(int(f.Fd()), 0, size, unix.PROT_READ|unix.PROT_WRITE, unix.MAP_SHARED)
}

func unmapFile(data []byte) {
	_ = unix.Munmap(data) // it fails only for memory that is not a mapping
}

// StandardInput returns standard input, set up so that waiting for a request occupies no
// processor. A goroutine in a blocking read keeps its own for up to 10 ms, which is as long as
// a batch takes.
func StandardInput() *os.File {
	info, err := os.Stdin.Stat()
	if err != nil || info.Mode()&os.ModeNamedPipe == 0 || unix.SetNonblock(unix.Stdin, true) != nil {
		return os.Stdin
	}
	return os.NewFile(uintptr(unix.Stdin), os.Stdin.Name())
}
