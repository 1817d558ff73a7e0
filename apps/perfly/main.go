// Perfly shows 3D models in a window, and draws, measures, intersects and
// converts them with no display. Run it with -h for its commands; docs/perfly.md
// lists every key and flag.
//
// The build tag nowindow leaves the window out, and gives a static program.
package main

import (
	"context"
	"io"
	"os"
	"os/signal"
	"runtime"
	"runtime/debug"
	"syscall"

	"github.com/reprise3d/reprise/apps/perfly/internal/cli"
)

// Each command is in the file of its name.
var commands = []cli.Command{
	viewCommand,
	renderCommand,
	infoCommand,
	benchCommand,
	isectCommand,
	convertCommand,
	nodeCommand,
	serveCommand,
	batchCommand,
}

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	// The first interrupt ends the work tidily, and a second ends it at once.
	context.AfterFunc(ctx, stop)
	os.Exit(run(ctx, os.Args[1:], os.Stdout, os.Stderr))
}

// run carries out a command line and returns the exit status.
func run(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	p := cli.Program{Name: "perfly", Version: version(), Commands: commands, Stdout: stdout, Stderr: stderr}
	return p.Run(ctx, args)
}

func version() string {
	module := "(devel)"
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		module = info.Main.Version
	}
	return module + " " + runtime.Version() + " " + runtime.GOOS + "/" + runtime.GOARCH
}
