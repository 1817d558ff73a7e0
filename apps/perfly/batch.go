package main

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"time"

	"github.com/reprise3d/reprise/apps/perfly/internal/batch"
	"github.com/reprise3d/reprise/apps/perfly/internal/cli"
	"github.com/reprise3d/reprise/backend/pixelflow"
)

var batchCommand = cli.Command{
	Name:    "batch",
	Usage:   "-memory FD [flags]",
	Summary: "Draws batches of views for the Python package, which runs it.",
	About: `It answers requests on standard input until that ends, or its parent does. Arrays are in a file that it
		inherits. It opens no port. See docs/robots.md.`,
	Examples: []string{"batch -memory 3 -threads 4"},
	Setup: func(f *cli.Flags) cli.Action {
		const firstFree = 3 // after the standard streams
		var descriptor int
		var autoLOD bool
		config := pixelflow.Config{Samples: 1, ShadowSize: 1024, ShadowLOD: 1}
		f.Section("Renderer")
		f.Int(&descriptor, firstFree, 1<<30, "memory", "FD", "the descriptor of the file that holds the arrays")
		cli.Choice(f, &config.Samples, cli.Words(1, 4, 8), "samples", "samples in a pixel, for smooth edges")
		f.Int(&config.Threads, 1, maxThreads, "threads", "N", "workers that draw; by default one for each core")
		f.Int(&config.ShadowSize, 64, 8192, "shadow-size", "N", "how sharp shadows are")
		f.Float(&config.ShadowLOD, cli.NotNegative, "shadow-lod", "TEXELS", "how far a mesh may stray in its shadow, to be simpler")
		f.Bool(&autoLOD, "auto-lod", "draw simpler levels of detail, which differ by about a pixel")
		return func(ctx context.Context, args []string) error {
			if descriptor == 0 || len(args) > 0 {
				return cli.Usagef("batch needs -memory FD, and takes no files; the Python package runs it for you")
			}
			shared := os.NewFile(uintptr(descriptor), "shared memory")
			if _, err := shared.Stat(); err != nil {
				return fmt.Errorf("-memory %d: %w", descriptor, err)
			}
			if autoLOD {
				config.AutoLOD = 1
			}
			renderer, err := pixelflow.New(config)
			if err != nil {
				return err
			}
			signal.Ignore(os.Interrupt) // Ctrl-C is for the parent, which may carry on
			ctx, stop := context.WithCancel(ctx)
			defer stop()
			go watchParent(ctx, os.Getppid(), stop)
			return batch.Serve(ctx, batch.StandardInput(), f.Stdout, shared, renderer)
		}
	},
}

// watchParent calls stop once the parent process has ended. Standard input would not tell of
// that if the parent had forked, since the fork would hold the pipe open.
func watchParent(ctx context.Context, parent int, stop func()) {
	const interval = 500 * time.Millisecond
	ticker := time.NewTicker(interval)
	defer ticker.Stop()
	for os.Getppid() == parent {
		select {
		case <-ticker.C:
		case <-ctx.Done():
			return
		}
	}
	stop()
}
