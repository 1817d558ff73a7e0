package video

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"io"
	"os"
	"os/exec"
	"slices"
	"strings"

	"github.com/reprise3d/reprise/apps/perfly/internal/outfile"
)

// colorTags describe the frames that ffmpeg is given. They are passed for both its input
// and its output, so that it converts nothing.
const colorTags = "-colorspace bt709 -color_primaries bt709 -color_trc iec61966-2-1 -color_range tv"

// compress writes a video through ffmpeg. That works in a temporary folder, since it must
// go back in its output, and so it never sees the user's name for the file.
func compress(ctx context.Context, name string, f format, s Settings, frames Source) error {
	dir, err := os.MkdirTemp("", "perfly-video-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)

	const output = "video"
	ctx, kill := context.WithCancel(ctx)
	defer kill()
	ffmpeg := exec.CommandContext(ctx, "ffmpeg", slices.Concat(
		strings.Fields("-loglevel error -nostdin -f yuv4mpegpipe "+colorTags+" -i pipe:0"),
		strings.Fields(colorTags+" "+f.encoder+" "+output),
	)...)
	var complaints bytes.Buffer
	ffmpeg.Dir = dir
	ffmpeg.Stderr = &complaints
	input, err := ffmpeg.StdinPipe()
	if err == nil {
		err = ffmpeg.Start()
	}
	if err != nil {
		return fmt.Errorf("cannot write %s: %w", name, err)
	}

	stream := y4m{Settings: s, matrix: bt709, halveColor: f.canHalveColor(s.Size)}
	writeErr, sourceErr := stream.write(input, frames)
	if sourceErr != nil {
		kill()
		_ = ffmpeg.Wait() // it was killed
		return sourceErr
	}
	err = cmp.Or(input.Close(), writeErr)
	err = cmp.Or(ffmpeg.Wait(), err)
	switch {
	case ctx.Err() != nil:
		return context.Cause(ctx)
	case err != nil:
		firstLine, _, _ := strings.Cut(strings.TrimSpace(complaints.String()), "\n")
		return fmt.Errorf("cannot write %s: ffmpeg failed (%w): %.300q", name, err, firstLine)
	}

	result, err := os.OpenInRoot(dir, output)
	if err != nil {
		return fmt.Errorf("cannot write %s: ffmpeg wrote nothing: %w", name, err)
	}
	defer result.Close()
	return outfile.Write(name, func(w io.Writer) error {
		_, err := io.Copy(w, result)
		return err
	})
}
