package native

import (
	"unsafe"

	"golang.org/x/sys/windows"
)

type mapping uintptr

var flushInstructionCache = windows.NewLazySystemDLL("kernel32.dll").NewProc("FlushInstructionCache")

func mapCode(code []byte) (mapping, error) {
	size := uintptr(len(code))
	address, err := windows.VirtualAlloc(0, size, windows.MEM_COMMIT|windows.MEM_RESERVE, windows.PAGE_READWRITE)
	if err != nil {
		return 0, err
	}
	// The address is outside Go's heap, so it is safe to take as a pointer.
	copy(unsafe.Slice(*(**byte)(unsafe.Pointer(&address)), size), code)
	var old uint32
	if err := windows.VirtualProtect(address, size, windows.PAGE_EXECUTE_READ, &old); err != nil {
		mapping(address).free()
		return 0, err
	}
	if ok, _, err := flushInstructionCache.Call(uintptr(windows.CurrentProcess()), address, size); ok == 0 {
		mapping(address).free()
		return 0, err
	}
	return mapping(address), nil
}

func (m mapping) address() uintptr { return uintptr(m) }

func (m mapping) free() { _ = windows.VirtualFree(uintptr(m), 0, windows.MEM_RELEASE) }
