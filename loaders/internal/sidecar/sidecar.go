// Package sidecar lets many tiles share an image that is a file of its own, both as they
// are written and as they are read.
package sidecar

import (
	"runtime"
	"sync"
	"weak"

	"github.com/reprise3d/reprise/pr"
)

// An Image is what a texture's cache holds about its file. It is set before the texture is shared.
type Image struct {
	// URI, if set, is what a glTF that is written refers to, instead of holding the image.
	URI string
	// Key is set if the texture is from a Pool.
	Key string

	// pooled keeps the Pool's own Texture alive for as long as any other of its image is.
	pooled *pr.Texture
}

// Of returns the Image of a texture.
func Of(t *pr.Texture) *Image { return pr.Cached[Image](t.Cache()) }

// A Pool holds textures for as long as something else does. Any goroutine may use it.
type Pool struct {
	mu    sync.Mutex
	slots map[string]*slot
}

type slot struct {
	loading sync.Mutex
	texture weak.Pointer[pr.Texture]
	users   int // the calls of Get under way, and the textures not yet collected; guarded by the Pool
}

// Get returns the texture of a key, calling load if there is none.
func (p *Pool) Get(key string, load func() (*pr.Texture, error)) (*pr.Texture, error) {
	s := p.use(key, 1)
	defer p.use(key, -1)
	s.loading.Lock()
	defer s.loading.Unlock()
	if t := s.texture.Value(); t != nil {
		return t, nil
	}
	t, err := load()
	if err != nil {
		return nil, err
	}
	*Of(t) = Image{Key: key, pooled: t}
	s.texture = weak.Make(t)
	p.use(key, 1)
	runtime.AddCleanup(t, func(key string) { p.use(key, -1) }, key)
	return t, nil
}

// use changes the count of a slot's users, and drops it when it has none.
func (p *Pool) use(key string, change int) *slot {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.slots == nil {
		p.slots = map[string]*slot{}
	}
	if p.slots[key] == nil {
		p.slots[key] = new(slot)
	}
	s := p.slots[key]
	s.users += change
	if s.users == 0 {
		delete(p.slots, key)
	}
	return s
}
