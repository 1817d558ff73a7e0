//go:build !unix

package batch

import (
	"errors"
	"os"
)

func mapFile(*os.File, int) ([]byte, error) { return nil, errors.ErrUnsupported }

func unmapFile([]byte) {}

// StandardInput returns standard input.
func StandardInput() *os.File { return os.Stdin }
