// Package native maps machine code into memory and calls it.
//
// Pages are written once and then made executable, never both. The code is a
// leaf that leaves the stack alone, since a goroutine's stack is small and moves.
// The runtime cannot preempt it, so a call should be short; and a fault in it
// is fatal.
package native

import (
	"fmt"
	"runtime"
	"unsafe"
)

// An Image is position-independent machine code with its constants.
type Image struct {
	Bytes     []byte
	Entry     int // the first instruction; constants come before it
	FrameSize int // the bytes of scratch memory that it needs
}

// Code is a mapped image. It is unmapped when it becomes unreachable.
type Code struct {
	entry     uintptr
	frameSize int
}

// Load maps an image. It fails if the system refuses executable memory.
func Load(image Image) (*Code, error) {
	pages, err := mapCode(image.Bytes)
	if err != nil {
		return nil, fmt.Errorf("mapping executable memory: %w", err)
	}
	c := &Code{entry: pages.address() + uintptr(image.Entry), frameSize: image.FrameSize}
	runtime.AddCleanup(c, mapping.free, pages)
	announce(c.entry, image.Bytes[image.Entry:])
	return c, nil
}

// A Frame is scratch memory for the code that one goroutine runs. Its zero value is ready.
type Frame struct {
	start unsafe.Pointer
	size  int
}

func (f *Frame) grow(size int) {
	const cacheLine = 64
	start := unsafe.Pointer(&make([]byte, size+2*cacheLine)[0])
	f.start = unsafe.Add(start, -uintptr(start)%cacheLine)
	f.size = size
}

// Call runs the code.
func (c *Code) Call(arg unsafe.Pointer, f *Frame) {
	if f.size < c.frameSize {
		f.grow(c.frameSize)
	}
	call(c.entry, arg, f.start)
	runtime.KeepAlive(c)
	runtime.KeepAlive(arg)
}
