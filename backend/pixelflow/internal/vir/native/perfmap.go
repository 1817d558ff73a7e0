//go:build perfmap

package native

import (
	"fmt"
	"log"
	"os"
	"path"
	"runtime"
	"strings"
)

// announce tells Linux's perf about new code, under the places in the source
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

// author returns the places of the nearest few callers, other than those that only pass a kernel on.
func author() string {
	const wanted = 4
	var pcs [24]uintptr
	var places []string
	frames := runtime.CallersFrames(pcs[:runtime.Callers(1, pcs[:])])
	for more := true; more && len(places) < wanted; {
		var frame runtime.Frame
		frame, more = frames.Next()
		folder := path.Dir(frame.File)
		if strings.Contains(folder, "/internal/vir") || path.Base(folder) == "vmath" || path.Base(folder) == "sync" {
			continue
		}
		places = append(places, fmt.Sprintf("%s/%s:%d", path.Base(folder), path.Base(frame.File), frame.Line))
	}
	return strings.Join(places, "<")
}
