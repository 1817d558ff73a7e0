// Package cputime reads the processor time of this process.
package cputime

import "time"

// Used returns the processor time that all of this process's threads have used, or 0 if the
// system does not say.
func Used() time.Duration { return used() }
