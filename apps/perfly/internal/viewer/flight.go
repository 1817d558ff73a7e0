package viewer

import (
	"fmt"
	"io"
	"os"

	"github.com/reprise3d/reprise/apps/perfly/internal/outfile"
	"github.com/reprise3d/reprise/apps/perfly/internal/table"
	"github.com/reprise3d/reprise/apps/perfly/internal/world"
	"github.com/reprise3d/reprise/pr"
)

// flightRate is the number of rows for each second of a flight, whatever the
// frame rate.
const flightRate = 30

// A flight is a camera path that is being recorded or played.
type flight struct {
	rows               []pr.Segment
	recording, playing bool
	clock              float64    // in rows
	last               pr.Segment // the view when the clock was last read

	poses table.Poses
	poser *world.Poser
	pose  []float64 // working memory
}

func between(a, b pr.Segment, t float64) pr.Segment {
	return pr.Segment{From: a.From.Add(b.From.Sub(a.From).Mul(t)), To: a.To.Add(b.To.Sub(a.To).Mul(t))}
}

// record adds the rows for the given time, at the end of which the camera has view.
func (f *flight) record(view pr.Segment, seconds float64) {
	start := f.clock
	f.clock += seconds * flightRate
	for row := float64(len(f.rows)); row <= f.clock; row++ {
		f.rows = append(f.rows, between(f.last, view, (row-start)/(f.clock-start)))
	}
	f.last = view
}

// play moves on by the given time and returns the view. It stops at the last row.
func (f *flight) play(seconds float64) pr.Segment {
	f.clock += seconds * flightRate
	f.poseRobots()
	row := int(f.clock)
	if row >= len(f.rows)-1 {
		f.playing = false
		return f.rows[len(f.rows)-1]
	}
	return between(f.rows[row], f.rows[row+1], f.clock-float64(row))
}

func (v *viewer) toggleRecording() {
	f := &v.flight
	if !f.recording {
		view := pr.Segment{From: v.rig.Eye, To: v.rig.At()}
		*f = flight{rows: []pr.Segment{view}, recording: true, last: view}
		return
	}
	f.recording = false
	name := freeName("flight-%03d.csv")
	v.saved(name, outfile.Write(name, func(w io.Writer) error { return table.Path.Write(w, f.rows) }))
}

func (v *viewer) togglePlayback() {
	f := &v.flight
	if f.recording {
		v.toggleRecording()
	}
	if f.rows == nil {
		v.say("No flight yet: record one with F5, or drop a path file here")
		return
	}
	v.rig.Stop()
	v.camera = -1
	f.playing = !f.playing
	f.clock = 0
}

func (v *viewer) openFlight(name string) {
	rows, poses, err := table.ReadPath(name)
	if err != nil {
		v.fail(err)
		return
	}
	v.flight = flight{rows: rows, poses: poses}
	v.bindFlight()
	v.togglePlayback()
}

// freeName returns the first name of that pattern which no file has.
func freeName(pattern string) string {
	for i := 1; ; i++ {
		if _, err := os.Lstat(fmt.Sprintf(pattern, i)); err != nil {
			return fmt.Sprintf(pattern, i)
		}
	}
}

func (v *viewer) saved(name string, err error) {
	if err != nil {
		v.fail(err)
		return
	}
	v.say("Saved %s", name)
	fmt.Fprintln(v.Stderr, "perfly: saved", name)
}
