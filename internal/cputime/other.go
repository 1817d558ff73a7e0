//go:build !unix

package cputime

import "time"

// Windows counts in ticks of 16 ms, which is too coarse for one frame.
func used() time.Duration { return 0 }
