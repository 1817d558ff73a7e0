// Package video writes frames as a video file, which appears whole or not at all.
//
// It writes YUV4MPEG2 itself. For other formats it converts the colours in the same
// way, and has ffmpeg compress them.
package video

import (
	"cmp"
	"context"
	"fmt"
	"image"
	"io"
	"os/exec"
	"path/filepath"
	"strings"

	"github.com/reprise3d/reprise/apps/perfly/internal/outfile"
)

// Settings describe a video.
type Settings struct {
	Size image.Point
	// Rate is in frames a second. It is kept to three decimals.
	Rate float64
}

// A Source passes each frame of a video to add, in order. Add keeps no frame, and shows
// what is transparent over black.
type Source func(add func(*image.NRGBA) error) error

// A format is a kind of video file.
type format struct {
	// encoder holds ffmpeg's options for it. It is empty if no ffmpeg is needed.
	encoder string
	// evenSides says that it can halve the resolution of colour only if both sides are even.
	evenSides bool
}

// formats holds the formats by their extensions.
var formats = map[string]format{
	".y4m":  {},
	".mp4":  {encoder: "-c:v libx264 -crf 17 -preset fast -movflags +faststart -f mp4", evenSides: true},
	".webm": {encoder: "-c:v libvpx-vp9 -crf 20 -b:v 0 -cpu-used 4 -row-mt 1 -f webm"},
}

func formatOf(name string) (format, bool) {
	f, ok := formats[strings.ToLower(filepath.Ext(name))]
	return f, ok
}

// Is reports whether name is that of a video file.
func Is(name string) bool {
	_, ok := formatOf(name)
	return ok
}

// Check reports why the named video could not be written, so that a long job can fail
// before it starts.
func Check(name string) error {
	if f, _ := formatOf(name); f.encoder != "" {
		if _, err := exec.LookPath("ffmpeg"); err != nil {
			return fmt.Errorf("cannot write %s without ffmpeg; install it (apt install ffmpeg, brew install ffmpeg "+
				"or winget install ffmpeg), or write a .y4m file, which needs nothing", name)
		}
	}
	return outfile.Check(name)
}

// Warning says why some players will not play the named video, or returns "".
func Warning(name string, size image.Point) string {
	if f, _ := formatOf(name); f.canHalveColor(size) {
		return ""
	}
	return fmt.Sprintf("%s will not play in browsers or QuickTime, which need even sides; try -size %dx%d",
		name, size.X+size.X%2, size.Y+size.Y%2)
}

func (f format) canHalveColor(size image.Point) bool {
	return !f.evenSides || size.X%2 == 0 && size.Y%2 == 0
}

// Write writes the named video, in the format that its extension says.
func Write(ctx context.Context, name string, s Settings, frames Source) error {
	f, _ := formatOf(name)
	if f.encoder != "" {
		return compress(ctx, name, f, s, frames)
	}
	// YUV4MPEG2 has no way to name its matrix, and its readers assume BT.601.
	stream := y4m{Settings: s, matrix: bt601}
	var sourceErr error
	err := outfile.Write(name, func(w io.Writer) error {
		var writeErr error
		writeErr, sourceErr = stream.write(w, frames)
		return cmp.Or(writeErr, sourceErr)
	})
	return cmp.Or(sourceErr, err)
}
