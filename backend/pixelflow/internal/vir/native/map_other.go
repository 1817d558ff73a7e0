//go:build !unix && !windows

package native

import "errors"

type mapping struct{}

func mapCode([]byte) (mapping, error) { return mapping{}, errors.ErrUnsupported }

func (mapping) address() uintptr { return 0 }

func (mapping) free() {}
