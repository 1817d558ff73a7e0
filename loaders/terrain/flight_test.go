package terrain_test

import (
	"flag"
	"fmt"
	"image/png"
	"math"
	"os"
	"path/filepath"
	"runtime/debug"
	"slices"
	"testing"
	"time"

	"github.com/reprise3d/reprise/backend/pixelflow"
	tiff "github.com/reprise3d/reprise/loaders/internal/tifftest"
	"github.com/reprise3d/reprise/loaders/terrain"
	"github.com/reprise3d/reprise/mp"
	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pf/earth"
	"github.com/reprise3d/reprise/pr"
)

var (
	flightLength  = flag.Float64("flight.km", 200, "how far BenchmarkFlight flies")
	flightSpeed   = flag.Float64("flight.speed", 500, "its speed in metres a second")
	flightSamples = flag.Int("flight.samples", 1, "the samples in a pixel")
	flightRate    = flag.Float64("flight.rate", 0, "the most frames a second, if any")
	flightPicture = flag.String("flight.png", "", "a file for its last picture")
)

// The land has a post every 8 m and a pixel every 2 m. It repeats every 16 km, and its
// picture every 4, so that the files can hold each block once. They are read and decoded
// as any others are.
const (
	flightBudget = 256 << 20
	postSpacing  = 8
	postDegrees  = postSpacing * 180 / (math.Pi * earth.EquatorialRadius)
	landColumns  = 32768 // 262 km
	landRows     = 3328  // 27 km, for the smaller land
	pixelsInPost = 4
	blockSide    = 256
	periodBlocks = 8
)

// waves returns a sum of waves, from -1 to 1, that repeats every periodBlocks blocks. Each
// is about half as long as the one before, and as high by some share.
func waves(x, y float64, count int, share float64) (sum float64) {
	const turn = 2 * math.Pi / (periodBlocks * blockSide)
	height := 1 - share
	for i, k := 0, 2; i < count; i, k = i+1, 2*k+1 {
		a, b := float64(k), float64(k/2*(i%2*2-1))
		sum += height * math.Sin(turn*(a*x+b*y)+float64(i)) * math.Cos(turn*(a*y-b*x)+2*float64(i))
		height *= share
	}
	return sum
}

func landHeight(x, y float64) float64 { return 600 + 600*waves(x, y, 7, 0.42) }

// writeLand writes an elevation file and a picture, and returns how many bytes they decode to.
func writeLand(b *testing.B, dir string, rows int) (bytes int) {
	common := tiff.File{North: float64(rows) / 2 * postDegrees, Tile: blockSide, Period: periodBlocks, Big: true}
	heights, colors := common, common
	heights.Width, heights.Height, heights.Step, heights.Overviews = landColumns, rows, postDegrees, 8
	heights.Format, heights.Bits, heights.Compression, heights.Predictor = tiff.Float, 32, tiff.Deflate, 3
	heights.Sample = func(x, y float64, _ int) float64 { return math.Round(100*landHeight(x, y)) / 100 }
	colors.Width, colors.Height, colors.Step, colors.Overviews = pixelsInPost*landColumns, pixelsInPost*rows, postDegrees/pixelsInPost, 10
	colors.Format, colors.Bits, colors.Bands, colors.Compression = tiff.Unsigned, 8, 3, tiff.JPEG
	var shade float64
	colors.Sample = func(x, y float64, band int) float64 {
		if band == 0 {
			shade = waves(x, y, 8, 0.85)
		}
		return [...]float64{110 + 130*shade, 125 + 90*shade, 75 + 80*shade}[band]
	}
	for name, f := range map[string]tiff.File{"heights.tif": heights, "colors.tif": colors} {
		if err := os.WriteFile(filepath.Join(dir, name), f.Bytes(), 0o600); err != nil {
			b.Fatal(err)
		}
		bytes += f.Width * f.Height * max(f.Bands, 1) * f.Bits / 8
	}
	return bytes
}

// residentBytes returns the memory that the process has in RAM, on Linux.
func residentBytes() (bytes int) {
	text, _ := os.ReadFile("/proc/self/statm")
	_, _ = fmt.Sscan(string(text), new(int), &bytes)
	return bytes * os.Getpagesize()
}

// BenchmarkFlight flies east in real time, 150 m above the ground, as fast as frames can be
// drawn. Run it once, with -benchtime 1x -timeout 0.
func BenchmarkFlight(b *testing.B) {
	for _, times := range []int{1, 10} {
		b.Run(fmt.Sprintf("data=%dx", times), func(b *testing.B) {
			dir := b.TempDir()
			bytes := writeLand(b, dir, times*landRows)
			for b.Loop() {
				debug.FreeOSMemory()
				fly(b, dir, times*landRows)
			}
			b.ReportMetric(float64(bytes)/flightBudget, "data/budget")
		})
	}
}

func fly(b *testing.B, dir string, rows int) {
	opened := time.Now()
	land := must(terrain.Open(b.Context(), []string{filepath.Join(dir, "heights.tif")}, terrain.Options{Imagery: []string{filepath.Join(dir, "colors.tif")}}))
	world := earth.NewFrame(land.Center())
	pager := mp.NewPager(mp.PagerConfig{Budget: flightBudget})
	defer pager.Close()
	config := mp.Config{Width: 1280, Height: 720, Pager: pager}
	if *flightRate > 0 {
		config.Timing = mp.Timing{Rate: *flightRate, Phase: mp.Limit}
	}
	pipe := mp.NewPipe(must(pixelflow.New(pixelflow.Config{Samples: *flightSamples})), config)
	view := pipe.NewChannel(pf.NewScene(land.NewTree(pager, world)))
	view.EarthSky, view.Fog = &pf.EarthSky{Hour: 15}, pr.Fog{Mode: pr.ExpFog, Density: 3 / 100e3}

	log, frames := make(chan flightLog), pipe.Finished()
	go func() { log <- watch(frames) }()
	var first time.Duration // until all the tiles of the first view have come
	var start float64
	var pending, resident, count int
	for tick := range pipe.Frames(b.Context()) {
		stats := pager.Stats()
		if first == 0 && stats.Loaded > 0 && stats.Pending == 0 {
			first, start = time.Since(opened), tick.Seconds
		}
		flown := 0.0
		if first != 0 {
			flown = (tick.Seconds - start) * *flightSpeed
			pending += stats.Pending
			count++
		}
		if flown > *flightLength*1000 {
			break
		}
		x := (5000 + flown) / postSpacing
		height := 150 + landHeight(x, float64(rows)/2)
		world.SetView(view, earth.Pose{Place: earth.Place{Lon: x * postDegrees, Height: height}, Heading: 90, Pitch: -8})
		if tick.Number%16 == 0 {
			resident = max(resident, residentBytes())
		}
	}
	if err := pipe.Close(); err != nil {
		b.Fatal(err)
	}
	seen := <-log
	seen.report(b, opened, opened.Add(first))
	b.ReportMetric(first.Seconds()*1e3, "ms-to-full-detail")
	b.ReportMetric(float64(resident)/(1<<20), "MiB-resident")
	b.ReportMetric(float64(pending)/float64(count), "tiles-late")
	b.ReportMetric(float64(pager.Stats().Loaded), "tiles-loaded")
}

// A flightLog has the times at which frames with terrain in them were finished.
type flightLog struct {
	times []time.Time
	last  *mp.Frame
}

func watch(frames <-chan *mp.Frame) (log flightLog) {
	for f := range frames {
		if f.Stats.Drawn.Triangles > 0 {
			log.times = append(log.times, f.Stats.Draw.End)
		}
		if log.last != nil {
			log.last.Release()
		}
		log.last = f
	}
	return log
}

func (log flightLog) report(b *testing.B, opened, takeOff time.Time) {
	var gaps []float64
	for i, t := range log.times[1:] {
		if log.times[i].After(takeOff) {
			gaps = append(gaps, t.Sub(log.times[i]).Seconds()*1e3)
		}
	}
	slices.Sort(gaps)
	b.ReportMetric(float64(len(gaps))/log.times[len(log.times)-1].Sub(takeOff).Seconds(), "frames/s")
	b.ReportMetric(gaps[len(gaps)/2], "ms-median")
	b.ReportMetric(gaps[len(gaps)*99/100], "ms-p99")
	b.ReportMetric(log.times[0].Sub(opened).Seconds()*1e3, "ms-to-first-picture")
	b.ReportMetric(float64(log.last.Stats.Drawn.Triangles), "triangles")
	if *flightPicture != "" {
		f := must(os.Create(*flightPicture))
		defer f.Close()
		if err := png.Encode(f, log.last); err != nil {
			b.Error(err)
		}
	}
}
