package shadow

import (
	"image"
	"iter"
	"math"
	"slices"

	"github.com/reprise3d/reprise/pr"
)

// A View is the shadows of one view. It reuses its memory from one to the next.
type View struct {
	// Lights is indexed like the view's lights, with nil for one that casts no shadows.
	Lights []*Light
	// Pages are those that were asked for, in the order of their keys.
	Pages []Page

	lights  []*Light // those that are not nil, as keys number them
	workers []workerPart
	all     KeySet
	table   table
	cells   []int32 // of the lights' grids
	atlas   *atlas  // while pages are held
	undrawn []*Page
}

// A workerPart is what one worker adds to a view, so that it needs no lock.
type workerPart struct {
	requests KeySet
	casters  casterLists
}

// A Page is one page that a view needs.
type Page struct {
	key    Key
	number int // in View.Pages
	light  *Light
	place  place
	slot   *slot // nil if it has no casters
	filter *slot // nil if none of them is glass
}

// Light returns the page's light.
func (p *Page) Light() *Light { return p.light }

// Camera returns the camera that draws the page, which is a region in size.
func (p *Page) Camera() pr.Camera { return p.light.cameraOf(p.place) }

// Casts reports whether a light has shadows.
func Casts(l *pr.Light) bool { return l.Shadows && l.Intensity != 0 && l.Finite() }

// PixelsPerTexel returns the most pixels that a texel should cover in a picture, at the usual
// sharpness. It covers at least half as many. A small picture gets finer texels for its pixels,
// since the filter's blur would otherwise be a large part of it: from 2.8 at a width of 1280 down
// to 0.7 at 128, where the blur is no more than antialiasing needs.
func PixelsPerTexel(size image.Point) float64 {
	const usualSide, usual, least, exponent = 1280, 2.8, 0.7, 0.6
	return max(usual*math.Pow(float64(max(size.X, size.Y))/usualSide, exponent), least)
}

// Plan starts on a view that some number of workers will draw. Its camera sees a picture of the
// given size, of which a texel should cover no more than pixelsPerTexel pixels. No more than
// MaxLights may cast shadows.
func (v *View) Plan(lights []pr.Light, camera pr.Camera, size image.Point, pixelsPerTexel float64, workers int) {
	v.Lights = resized(v.Lights, len(lights))
	clear(v.Lights)
	v.lights = v.lights[:0]
	v.Pages = v.Pages[:0]
	local := 0
	for i := range lights {
		if !Casts(&lights[i]) {
			continue
		}
		v.Lights[i] = v.addLight()
		v.Lights[i].Number = i
		if lights[i].Kind != pr.DirectionalLight {
			local++
		}
	}
	if len(v.lights) == 0 {
		return
	}

	f := &camera.Frustum
	texel := pixelsPerTexel * math.Sqrt(math.Abs((f.Right-f.Left)*(f.Top-f.Bottom))/float64(size.X*size.Y))
	// Beyond a few local lights, each is a small part of the picture, and they share a few lights'
	// worth of texels.
	const fewLights = 4
	localTexel := texel * math.Sqrt(max(float64(local)/fewLights, 1))
	for _, l := range v.lights {
		if from := &lights[l.Number]; from.Kind == pr.DirectionalLight {
			l.plan(from, &camera, texel)
		} else {
			l.plan(from, &camera, localTexel)
		}
	}
	v.workers = resized(v.workers, workers)
	v.table.reset(0)
}

func (v *View) addLight() *Light {
	n := len(v.lights)
	v.lights = resized(v.lights, n+1)
	if v.lights[n] == nil {
		v.lights[n] = &Light{table: &v.table, upperKey: int32(n<<lightShift | keyMark)}
	}
	return v.lights[n]
}

// Any reports whether any light casts shadows.
func (v *View) Any() bool { return len(v.lights) > 0 }

// TakeRequests returns the keys that requesters have asked for, in order, and forgets them. If
// there are more than MaxPages, it returns only some of them, but still more than that.
func (v *View) TakeRequests() []Key {
	v.all.reset()
	for i := range v.workers {
		requests := &v.workers[i].requests
		if len(requests.list) == 0 {
			continue
		}
		for _, key := range requests.list {
			v.all.add(key)
		}
		requests.reset()
	}
	slices.Sort(v.all.list)
	return v.all.list
}

// Valid reports whether a key, which may have come from another process, names a page of v.
func (v *View) Valid(k Key) bool {
	if k>>32&keyMark == 0 || k.light() >= len(v.lights) {
		return false
	}
	return v.lights[k.light()].directional || k.face() < cubeFaces && k.level() <= maxCubeLevel
}

// SetPages gives v its pages, which have no casters yet. The keys are in order.
func (v *View) SetPages(keys []Key) {
	v.Pages = resized(v.Pages, len(keys))
	for i, key := range keys {
		light := v.lights[key.light()]
		v.Pages[i] = Page{key: key, number: i, light: light, place: light.placeOf(key)}
	}
	v.makeGrids()
	v.resetCasters()
}

// Casters yields the numbers of a page's casters, in no particular order.
func (v *View) Casters(p *Page) iter.Seq[int32] {
	return func(yield func(int32) bool) {
		for i := range v.workers {
			lists := &v.workers[i].casters
			if !lists.used {
				continue
			}
			for at := lists.pages[p.number].last; at != 0; at = lists.links[at-1].previous {
				if !yield(lists.links[at-1].caster) {
					return
				}
			}
		}
	}
}

// Depths copies the depths of all the pages into buffer, which it returns. Kernels then read
// them from there, so the caller may add the casters of other processes.
func (v *View) Depths(buffer []float32) []float32 {
	buffer = resized(buffer, (1+len(v.Pages))*PageArea)
	clear(buffer[:PageArea])
	v.table.reset(len(v.Pages))
	v.table.depths = &buffer[0]
	for i, p := range v.Pages {
		depths := &blankPage
		if p.slot != nil {
			depths = p.slot.depths
		}
		copy(buffer[(1+i)*PageArea:], depths[:])
		v.table.add(p.key, 1+i, 0)
	}
	return buffer
}

// resized returns a slice of n elements in s's memory, if it has room. They keep their values.
func resized[T any](s []T, n int) []T { return slices.Grow(s[:cap(s)], max(n-cap(s), 0))[:n] }
