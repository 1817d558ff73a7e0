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
	return viewer.Run(ctx, files, viewer.Options{
		Load: c.load, Stderr: c.flags.Stderr, Size: c.size, Channels: c.channels, Look: c.look, Watch: c.watch,
		Eye: c.eye, At: c.at, Path: c.views, Poses: c.poses, Camera: c.camera, Time: c.seconds, Motion: c.motion,
		Mode: c.mode, Timing: c.timing, Renderer: c.renderer, NewRenderer: c.newRenderer,
	})
}
