//go:build perfmap

package native

import (
	"fmt"
	"log"
	"os"
	"runtime"
	"strings"
)

// announce tells Linux's perf about new code, under the name of the function
// that had it compiled, and saves the code for a disassembler.
func announce(entry uintptr, code []byte) {
	stem := fmt.Sprintf("/tmp/perf-%d", os.Getpid())
	f, err := os.OpenFile(stem+".map", os.O_APPEND|os.O_CREATE|os.O_WRONLY, 0o600)
	if err == nil {
		defer f.Close()
		_, err = fmt.Fprintf(f, "%x %x vir:%s@%x\n", entry, len(code), author(), entry)
	}
	if err == nil {
		err = os.WriteFile(fmt.Sprintf("%s-%x.bin", stem, entry), code, 0o600)
	}
	if err != nil {
		log.Print("perf map: ", err)
	}
}

// author returns the nearest two callers outside packages vir and vmath.
func author() string {
	var pcs [16]uintptr
	var names []string
	frames := runtime.CallersFrames(pcs[:runtime.Callers(1, pcs[:])])
	for more := true; more && len(names) < 2; {
		var frame runtime.Frame
		frame, more = frames.Next()
		if !strings.Contains(frame.Function, "/internal/vir") && !strings.Contains(frame.Function, "/internal/vmath") {
			names = append(names, frame.Function[strings.LastIndexByte(frame.Function, '/')+1:])
		}
	}
	return strings.Join(names, "<")
}
