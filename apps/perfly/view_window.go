//go:build !nowindow

package main

import (
	"context"

	"github.com/reprise3d/reprise/apps/perfly/internal/viewer"
	"github.com/reprise3d/reprise/apps/window"
)

func (c *viewJob) run(ctx context.Context, files []string) error {
	if err := window.CheckDisplay(); err != nil {
		return withoutWindow(err)
	}
	c.options.AllowRelative = true // the person at this display has opened their own file
	return viewer.Run(ctx, files, c.viewerOptions())
}
