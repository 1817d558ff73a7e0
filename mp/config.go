package mp

import (
	"fmt"
	"log/slog"
	"runtime"
	"slices"
	"strings"

	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

// Config describes a [Pipe]. The zero Config runs in real time, as fast as it can.
type Config struct {
	// Width and Height are the size of the frames: 1280 by 720 if both are zero.
	Width, Height int
	// Outputs are the sensor outputs that frames carry.
	Outputs pr.Outputs
	// Buffers is the most frames that can be in flight or held by the program: 5.
	// When all are, a stepped run waits and a real-time one drops frames.
	Buffers int
	// InFlight, if it is more than [Mode.Latency], lets a stepped run work on that many frames at
	// once, in any mode but APPCULLDRAW. Small frames need that to keep the cores busy. The
	// default for Buffers is then InFlight + 2.
	InFlight int
	Mode     Mode

	// Time, if set, makes the run stepped: it gives each frame's time in seconds.
	Time func(frame uint64) float64
	// Timing paces a real-time run.
	Timing Timing

	// Isect, if set, is the ISECT stage. It is called for each frame with the scene
	// of the first channel, which is valid during the call.
	Isect func(Tick, *pf.Snapshot)
	// ForkIsect runs Isect on a goroutine of its own, rather than in APP. While it
	// is still busy with one frame, a real-time run passes over later ones.
	ForkIsect bool
	// Pager, if set, is the DBASE stage. A Pager serves one pipe at a time.
	Pager *Pager

	// Leader, if set, makes this one more pipe of the same APP, with a renderer and
	// channels of its own. The leader's Frame, Flush and Close act on it too, and
	// the leader's Time, Isect, Pager, rate and phase stand for its own.
	Leader *Pipe

	// Log is warned, once each, of mistakes that do not stop the pipe, such as
	// frames that are never released or a light with no direction: [slog.Default].
	Log *slog.Logger
}

// Steps returns a [Config.Time] that advances by the same seconds each frame.
func Steps(seconds float64) func(frame uint64) float64 {
	return func(frame uint64) float64 { return float64(frame) * seconds }
}

// A Mode says which stages share a goroutine. In its name, an underscore is the
// boundary between two.
type Mode uint8

// The modes. The zero Mode chooses by the number of processors.
//
//nolint:revive // These are Performer's names.
const (
	APPCULLDRAW Mode = iota + 1
	APP_CULLDRAW
	APPCULL_DRAW
	APP_CULL_DRAW
	// APP_CULLoDRAW overlaps the CULL and DRAW of one frame.
	APP_CULLoDRAW
)

var modeNames = []string{"auto", "APPCULLDRAW", "APP_CULLDRAW", "APPCULL_DRAW", "APP_CULL_DRAW", "APP_CULLoDRAW"}

// String returns the constant's name, or "auto".
func (m Mode) String() string { return nameOf(modeNames, int(m)) }

// UnmarshalText reads what String returns, in any letter case.
func (m *Mode) UnmarshalText(text []byte) error { return parseName(m, "mode", modeNames, text) }

// Latency returns how many frames m works on at once. When [Pipe.Frame] has been
// called that many times, the first of those frames is finished.
func (m Mode) Latency() int {
	switch m.chosen() {
	case APPCULLDRAW:
		return 1
	case APP_CULL_DRAW:
		return maxLatency
	}
	return 2
}

const maxLatency = 3

func (m Mode) chosen() Mode {
	if m != 0 {
		return m
	}
	switch n := runtime.GOMAXPROCS(0); {
	case n == 1:
		return APPCULLDRAW
	case n < 4:
		return APPCULL_DRAW
	}
	return APP_CULL_DRAW
}

func nameOf(names []string, i int) string {
	if i < len(names) {
		return names[i]
	}
	return fmt.Sprint(i)
}

func parseName[T ~uint8](to *T, what string, names []string, text []byte) error {
	i := slices.IndexFunc(names, func(name string) bool { return strings.EqualFold(name, string(text)) })
	if i < 0 {
		return fmt.Errorf("unknown %s %q; use one of %s", what, text, strings.Join(names, ", "))
	}
	*to = T(i)
	return nil
}
