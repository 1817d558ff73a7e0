// Package remote shows pictures in a web browser, and takes back its keys, mouse and
// touch. It is the window of a machine that has no display.
//
// A [Display] is an [net/http.Handler] for one page, which needs no other file or script.
// [Display.Listen] serves it, and [Display.Run] shows a pipe on it. A program with a loop
// of its own calls [Display.Show] and [Display.Input] instead.
//
// Only what has changed is sent: as JPEG, and then without loss once it rests. A browser
// that is slow skips pictures, and never holds up the program.
//
// Whoever has the URL can see the pictures and send input, for it holds a random token
// that every request must have. Beyond loopback, use TLS or a tunnel to keep it secret.
package remote

import (
	"bytes"
	"cmp"
	"context"
	"crypto/rand"
	"image"
	"image/draw"
	"slices"
	"sync"
)

// Config describes a [Display]. The zero Config suits a browser on the same machine, or at
// the other end of an SSH tunnel.
type Config struct {
	// Title is the page's, until [Display.SetTitle] changes it.
	Title string
	// Hosts are the names by which browsers reach the display, besides localhost, any IP
	// address, and those that [Display.Listen] adds. A request for another host is refused.
	Hosts []string
	// MaxClients is the most browsers that can watch at once: 4.
	MaxClients int
}

const defaultMaxClients = 4

// A Display is a picture that browsers watch, and their input. All of them see the same,
// at the size of the one that last connected, was resized or pressed something.
// Its methods are safe for concurrent use.
type Display struct {
	token      string
	maxClients int
	input      inputQueue

	// life ends when the display is closed.
	life    context.Context
	end     context.CancelFunc
	running sync.WaitGroup // clients and servers

	mu      sync.Mutex
	title   string
	hosts   []string
	clients []*client

	// Show draws on back, and then swaps it with front, which the clients read.
	showing  sync.Mutex
	back     *image.RGBA
	swapping sync.RWMutex
	front    *image.RGBA
}

// New returns a display with a new token, and no picture yet.
func New(c Config) *Display {
	d := &Display{
		token:      rand.Text(),
		maxClients: cmp.Or(c.MaxClients, defaultMaxClients),
		title:      cmp.Or(c.Title, "Reprise"),
		hosts:      slices.Clone(c.Hosts),
	}
	d.input.arrived = make(chan struct{}, 1)
	d.life, d.end = context.WithCancel(context.Background())
	return d
}

// Token returns the secret that a request must have, as "?token=" in its URL.
func (d *Display) Token() string { return d.token }

// Close hangs up on the browsers, and stops what [Display.Listen] started.
func (d *Display) Close() {
	d.mu.Lock()
	d.end()
	d.mu.Unlock()
	d.running.Wait()
}

// SetTitle sets the page's title. It is shown as plain text.
func (d *Display) SetTitle(title string) {
	d.mu.Lock()
	d.title = title
	d.mu.Unlock()
	d.wakeClients()
}

// Clients returns the number of browsers that are watching. A page that is hidden is not.
func (d *Display) Clients() int {
	d.mu.Lock()
	defer d.mu.Unlock()
	return len(d.clients)
}

func (d *Display) wakeClients() {
	d.mu.Lock()
	defer d.mu.Unlock()
	for _, c := range d.clients {
		signal(c.wake)
	}
}

// signal leaves a token in a channel of capacity 1, unless one is there.
func signal(c chan<- struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}

// Show makes the next picture: the layers, each at its own bounds and over those before,
// on black of the given size. A frame's layer is its NRGBA. Show keeps none of them, and
// waits for no browser. It reports whether the picture differs from the last.
//
// It panics if a side is not from 1 to 65535.
func (d *Display) Show(size image.Point, layers ...image.Image) (changed bool) {
	if min(size.X, size.Y) < 1 || max(size.X, size.Y) > 1<<16-1 {
		panic("remote: Show cannot make a picture of size " + size.String())
	}
	d.showing.Lock()
	defer d.showing.Unlock()
	if d.back == nil || d.back.Rect.Max != size {
		d.back = image.NewRGBA(image.Rectangle{Max: size})
	}
	draw.Draw(d.back, d.back.Rect, image.Black, image.Point{}, draw.Src)
	for _, layer := range layers {
		drawOver(d.back, layer)
	}
	if d.front != nil && d.front.Rect == d.back.Rect && bytes.Equal(d.front.Pix, d.back.Pix) {
		return false
	}
	d.swapping.Lock()
	d.front, d.back = d.back, d.front
	d.swapping.Unlock()
	d.wakeClients()
	return true
}

// drawOver is [draw.Draw], but copies the rows that are opaque, as nearly all of a frame's are.
func drawOver(dst *image.RGBA, layer image.Image) {
	area := layer.Bounds().Intersect(dst.Rect)
	var rowAt func(y int) []byte
	switch img := layer.(type) {
	case *image.NRGBA:
		rowAt = func(y int) []byte { return img.Pix[img.PixOffset(area.Min.X, y):] }
	case *image.RGBA:
		rowAt = func(y int) []byte { return img.Pix[img.PixOffset(area.Min.X, y):] }
	default:
		draw.Draw(dst, area, layer, area.Min, draw.Over)
		return
	}
	for y := area.Min.Y; y < area.Max.Y; y++ {
		if row := rowAt(y)[:4*area.Dx()]; isOpaque(row) {
			copy(dst.Pix[dst.PixOffset(area.Min.X, y):], row)
			continue
		}
		line := image.Rect(area.Min.X, y, area.Max.X, y+1)
		draw.Draw(dst, line, layer, line.Min, draw.Over)
	}
}

func isOpaque(row []byte) bool {
	alpha := byte(0xff)
	for ; len(row) >= 16; row = row[16:] {
		alpha &= row[3] & row[7] & row[11] & row[15]
	}
	for ; len(row) >= 4; row = row[4:] {
		alpha &= row[3]
	}
	return alpha == 0xff
}
