package vir

import (
	"os"
	"os/exec"
	"testing"
	"unsafe"

	"golang.org/x/sys/unix"
)

// The ban on executable memory cannot be lifted, so the test runs in a process of its own.
func TestInterpretsWhenExecutableMemoryIsRefused(t *testing.T) {
	const child = "VIR_TEST_CHILD"
	if os.Getenv(child) == "" {
		if _, err := unix.PrctlRetInt(unix.PR_GET_MDWE, 0, 0, 0, 0); err != nil {
			t.Skip("this system cannot refuse executable memory: ", err)
		}
		cmd := exec.Command(os.Args[0], "-test.run=^"+t.Name()+"$")
		cmd.Env = append(os.Environ(), child+"=1")
		if out, err := cmd.CombinedOutput(); err != nil {
			t.Fatalf("%v\n%s", err, out)
		}
		return
	}
	if err := unix.Prctl(unix.PR_SET_MDWE, unix.PR_MDWE_REFUSE_EXEC_GAIN, 0, 0, 0); err != nil {
		t.Fatal(err)
	}
	k, p := counter(t, Best()), new([MaxLanes + 1]int32)
	k.Run(unsafe.Pointer(&p), new(Scratch))
	if lanes := Best().Lanes(); k.Native() || p[lanes-1] != 10_000 || p[lanes] != 0 {
		t.Errorf("Native() = %v, and the counts are %v", k.Native(), p)
	}
}
