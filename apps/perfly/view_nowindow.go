//go:build nowindow

package main

import (
	"context"
	"errors"
)

func (c *viewJob) run(context.Context, []string) error {
	return withoutWindow(errors.New("this perfly was built without a window"))
}
