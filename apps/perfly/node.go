package main

import (
	"context"
	"io"
	"log/slog"
	"os"

	"github.com/reprise3d/reprise/apps/perfly/internal/cli"
	"github.com/reprise3d/reprise/backend/pixelflow/cluster"
)

var nodeCommand = cli.Command{
	Name:     "node",
	Usage:    "-cluster URL [flags]",
	Summary:  "Serves as a renderer for other machines.",
	About:    `It needs no files: clients send it what it draws. It runs until it is interrupted, and outlasts restarts of the server.`,
	Examples: []string{"node -cluster nats://10.0.0.1:4222"},
	Setup: func(f *cli.Flags) cli.Action {
		var server access
		var attached bool
		config := cluster.NodeConfig{SIMD: "auto"}
		megabytes := 2048
		server.define(f, "URL", "the NATS server")
		f.Section("Machine")
		f.String(&config.Name, "name", "NAME", "a unique name; by default the host's, with a random ending")
		f.Int(&megabytes, 16, 1<<24, "cache", "MB", "the most memory to keep scenes in")
		f.Int(&config.Threads, 1, maxThreads, "threads", "N", "workers that draw; by default one for each core")
		cli.Choice(f, &config.SIMD, cli.Words("auto", "avx512", "avx2", "neon", "none"), "simd", "the vector tier")
		f.Bool(&attached, "attached", "print only warnings, and end when standard input does, not at an interrupt")
		return func(ctx context.Context, args []string) error {
			if server.url == "" || server.url == "local" || len(args) > 0 {
				return cli.Usagef("node needs -cluster nats://HOST:PORT, and takes no files")
			}
			if attached { // an interrupt is for the parent, which may want its frame finished
				ctx = context.WithoutCancel(ctx)
			}
			ctx, stop := context.WithCancel(ctx)
			defer stop()
			var logging slog.HandlerOptions
			if attached {
				logging.Level = slog.LevelWarn
				go func() {
					_, _ = io.Copy(io.Discard, os.Stdin) // an error is an end too
					stop()
				}()
			}
			config.URL = server.url
			config.Options = server.options()
			config.Cache = int64(megabytes) << 20
			config.Log = slog.New(slog.NewTextHandler(f.Stderr, &logging))
			return cluster.ServeNode(ctx, config)
		}
	},
}
