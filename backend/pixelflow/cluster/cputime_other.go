//go:build !unix

package cluster

import "time"

func processTime() time.Duration { return 0 }
