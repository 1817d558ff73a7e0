package main

import (
	"context"
	"fmt"

	"github.com/reprise3d/reprise/apps/perfly/internal/cli"
	"github.com/reprise3d/reprise/apps/perfly/internal/viewer"
	"github.com/reprise3d/reprise/mp"
)

var viewCommand = cli.Command{
	Usage:    "[flags] [FILE...]",
	Summary:  "Opens the scene in a window, or serves it to a browser.",
	About:    `Several files make one scene, and no file means the demo world. Press ? in the window for its keys.`,
	Examples: []string{"", "model.glb", "-lighting sun -shadows -motion drive town.flt", "-http localhost:8080 model.glb"},
	Setup: func(f *cli.Flags) cli.Action {
		c := &viewJob{timing: mp.Timing{Rate: 60, Phase: mp.Limit}, motion: "trackball"}
		f.Section("Window")
		cli.Choice(f, &c.motion, cli.Words("trackball", "drive", "fly"), "motion", "how the mouse and keys move the camera")
		cli.Choice(f, &c.timing.Phase, cli.Words(mp.FreeRun, mp.Limit, mp.Float, mp.Lock), "phase", "how frames keep to the rate")
		f.Float(&c.timing.Rate, cli.Range{Least: 1, Most: 1000, Want: "a rate from 1 to 1000"}, "rate", "HZ", "the target frame rate")
		c.site.define(f)
		c.picture = newPicture(f)
		c.lenient = true
		return func(ctx context.Context, files []string) error {
			if err := c.site.check(); err != nil {
				return err
			}
			if err := c.prepare(); err != nil {
				return err
			}
			if c.site.address != "" {
				return c.serve(ctx, files)
			}
			return c.run(ctx, files)
		}
	},
}

type viewJob struct {
	*picture
	timing mp.Timing
	motion string
	site   site
}

func (c *viewJob) viewerOptions() viewer.Options {
	return viewer.Options{
		Load: c.load, Stderr: c.flags.Stderr, Size: c.size, Channels: c.channels, Look: c.look, Watch: c.watch,
		Eye: c.eye, At: c.at, Path: c.views, Poses: c.poses, Camera: c.camera, Time: c.seconds, Motion: c.motion,
		Mode: c.mode, Timing: c.timing, Renderer: c.renderer, NewRenderer: c.newRenderer,
	}
}

func withoutWindow(cause error) error {
	return fmt.Errorf("%w; to see it in a browser, add -http localhost:8080; to draw to a file, use: perfly render -o out.png [FILE...]", cause)
}
