package viewer

import (
	"fmt"
	"image"
	"image/color"
	"slices"
	"time"

	"github.com/reprise3d/reprise/apps/perfly/internal/ui"
	"github.com/reprise3d/reprise/mp"
)

const (
	graphHeight = 176
	graphFrames = 6
	// Each row has a label on its left, and a figure on its right.
	graphLabelWidth  = 52
	graphFigureWidth = 64
	// The figures and the graph hold still for this long, so that they can be read.
	meterPeriod = 500 * time.Millisecond
)

// A meter keeps the frame rate and the statistics that are shown.
type meter struct {
	since, last time.Time
	frames      int
	rate        float64
	draw        time.Duration

	sampled time.Time
	history []mp.FrameStats
	totals  mp.Stats
}

func (m *meter) note(f *mp.Frame, now time.Time) {
	m.draw = f.Stats.Draw.Duration()
	if now.Sub(m.last) > meterPeriod+m.draw { // the window was idle
		m.since = now
		m.frames = -1
		m.rate = 0
	}
	m.last = now
	m.frames++
	if now.Sub(m.since) >= meterPeriod {
		m.rate = float64(m.frames) / now.Sub(m.since).Seconds()
		m.since = now
		m.frames = 0
	}
}

func (m *meter) status() string {
	switch {
	case m.last.IsZero():
		return ""
	case m.rate == 0 || time.Since(m.last) > meterPeriod+m.draw:
		return fmt.Sprintf("drawn in %.0f ms", m.draw.Seconds()*1e3)
	}
	return fmt.Sprintf("%.0f frames a second", m.rate)
}

var frameInks = [...]color.NRGBA{{92, 170, 255, 255}, {255, 176, 70, 255}, {110, 215, 130, 255}, {240, 115, 170, 255}}

// drawGraph shows when each stage worked on the last few frames, each in its colour.
func (v *viewer) drawGraph(r image.Rectangle) {
	m := &v.meter
	if time.Since(m.sampled) >= meterPeriod {
		m.sampled = time.Now()
		m.totals = v.stage.pipe.Stats()
		m.history = slices.DeleteFunc(v.stage.pipe.History(m.history[:0]), func(f mp.FrameStats) bool { return f.Dropped })
	}
	l := v.card("graph", r)
	if len(m.history) == 0 {
		return
	}
	frames := m.history[max(len(m.history)-graphFrames, 0):]
	last := frames[len(frames)-1]
	r = pad(r.Inset(margin), 4)
	heading := ui.CutTop(&r, lineHeight)
	l.Text(heading, ui.Left, ui.Strong, ui.Bright, fmt.Sprintf("%v, %v", v.Mode, v.Timing.Phase))
	l.Text(heading, ui.Right, ui.Body, ui.Plain, fmt.Sprintf("latency %.1f ms    load %.2f    stress %.2f    dropped %d",
		last.Latency.Seconds()*1e3, last.Load, last.Stress, m.totals.Dropped))
	counts := fmt.Sprintf("bounds tested %d    outside %d    GeoSets %d    triangles %d    state changes %d    pixels shaded %d",
		last.Culled.Tested, last.Culled.Outside, last.Drawn.Items, last.Drawn.Triangles, last.Drawn.StateChanges, last.Drawn.Shaded)
	l.Text(ui.CutBottom(&r, lineHeight), ui.Left, ui.Body, ui.Plain, counts)
	ui.CutTop(&r, 6)
	drawLoad(l, ui.CutBottom(&r, 30), m.history)

	start := frames[0].App.Start
	length := max(last.Draw.End.Sub(frames[0].App.Start), 1)
	for _, stage := range []struct {
		name string
		span func(mp.FrameStats) mp.Span
	}{
		{"APP", func(f mp.FrameStats) mp.Span { return f.App }},
		{"CULL", func(f mp.FrameStats) mp.Span { return f.Cull }},
		{"DRAW", func(f mp.FrameStats) mp.Span { return f.Draw }},
	} {
		row := ui.CutTop(&r, 24)
		l.Text(ui.CutLeft(&row, graphLabelWidth), ui.Left, ui.Small, ui.Dim, stage.name)
		l.Text(ui.CutRight(&row, graphFigureWidth), ui.Right, ui.Body, ui.Plain, fmt.Sprintf("%.2f ms", stage.span(last).Duration().Seconds()*1e3))
		x := func(t time.Time) int { return row.Min.X + int(time.Duration(row.Dx())*t.Sub(start)/length) }
		for _, f := range frames {
			s := stage.span(f)
			l.Box(image.Rect(x(f.App.Start), row.Min.Y, x(f.App.Start)+1, row.Max.Y), 0, ui.Groove)
			l.Box(image.Rect(x(s.Start), row.Min.Y+5, max(x(s.End), x(s.Start)+3), row.Max.Y-5), 2, frameInks[f.Number%uint64(len(frameInks))])
		}
	}
}

// drawLoad shows each frame's load as a bar, which is full and red at 1.
func drawLoad(l *ui.Layer, r image.Rectangle, history []mp.FrameStats) {
	const width = 4
	l.Text(ui.CutLeft(&r, graphLabelWidth), ui.Left, ui.Small, ui.Dim, "LOAD")
	ui.CutRight(&r, graphFigureWidth)
	r.Min.Y, r.Max.Y = r.Min.Y+4, r.Max.Y-4
	l.Box(r, 0, ui.Raised)
	for _, f := range slices.Backward(history[max(len(history)-r.Dx()/width, 0):]) {
		bar := ui.CutRight(&r, width)
		ink := ui.Dim
		if f.Load >= 1 {
			ink = ui.Alarm
		}
		height := 1 + int(min(f.Load, 1)*float64(bar.Dy()-1))
		l.Box(image.Rect(bar.Min.X+1, bar.Max.Y-height, bar.Max.X, bar.Max.Y), 0, ink)
	}
}
