package remote

import (
	"context"
	"encoding/json"
	"net/http"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/coder/websocket"
	"github.com/reprise3d/reprise/apps/remote/internal/patch"
	"golang.org/x/time/rate"
)

// The page and the display talk over a WebSocket. The page sends text: a [report] in JSON,
// or drawnMessage. The display sends the title as text, and pictures as package patch says.
const drawnMessage = "drawn"

const (
	// maxUndrawn messages may be on their way to a page. Later pictures are skipped until
	// it has drawn one, so it never falls further behind.
	maxUndrawn = 2
	// A page's messages may be this long, and are read no faster than this many a second.
	maxMessageSize = 1 << 10
	maxMessageRate = 500
	// A page is dropped if it takes longer than this to take a message, or to answer a ping.
	clientPatience = 30 * time.Second
	pingInterval   = 10 * time.Second
)

// A client is one page's connection.
type client struct {
	display *Display
	conn    *websocket.Conn
	// wake says that the picture, the title or undrawn may have changed.
	wake    chan struct{}
	undrawn atomic.Int32
}

// serveSocket serves a page's connection until it ends. The request has been checked.
func (d *Display) serveSocket(w http.ResponseWriter, r *http.Request) {
	c := &client{display: d, wake: make(chan struct{}, 1)}
	if !d.admit(c) {
		http.Error(w, "Too many browsers are watching.", http.StatusServiceUnavailable)
		return
	}
	defer d.dismiss(c)
	var err error
	if c.conn, err = websocket.Accept(w, r, nil); err != nil {
		return // Accept has answered
	}
	c.conn.SetReadLimit(maxMessageSize)

	// When any of the three ends, they all do.
	ctx, hangUp := context.WithCancel(d.life)
	defer hangUp()
	var running sync.WaitGroup
	for _, loop := range []func(context.Context){c.read, c.write, c.ping} {
		running.Go(func() {
			defer hangUp()
			loop(ctx)
		})
	}
	running.Wait()
	_ = c.conn.CloseNow() // it may have closed already
}

// admit adds a client, if there is room.
func (d *Display) admit(c *client) bool {
	d.mu.Lock()
	defer d.mu.Unlock()
	if len(d.clients) >= d.maxClients || d.life.Err() != nil {
		return false
	}
	d.clients = append(d.clients, c)
	d.running.Add(1)
	return true
}

func (d *Display) dismiss(c *client) {
	d.mu.Lock()
	d.clients = slices.DeleteFunc(d.clients, func(other *client) bool { return other == c })
	d.mu.Unlock()
	d.input.leave(c)
	d.running.Done()
}

// read passes on the page's input.
func (c *client) read(ctx context.Context) {
	limiter := rate.NewLimiter(maxMessageRate, maxMessageRate)
	var last report
	for limiter.Wait(ctx) == nil {
		_, data, err := c.conn.Read(ctx)
		if err != nil {
			return
		}
		if string(data) == drawnMessage && c.undrawn.Add(-1) >= 0 {
			signal(c.wake)
			continue
		}
		var r report
		if json.Unmarshal(data, &r) != nil || !r.valid() {
			_ = c.conn.Close(websocket.StatusPolicyViolation, "that message makes no sense") // it is dropped either way
			return
		}
		resized := r.Width != last.Width || r.Height != last.Height || r.Scale != last.Scale
		c.display.input.add(c, &r, resized)
		last = r
	}
}

// write keeps the page's picture and title up to date.
func (c *client) write(ctx context.Context) {
	var stream patch.Stream
	var title string
	for {
		if c.sendTitle(ctx, &title) != nil {
			return
		}
		var rested <-chan time.Time
		if c.undrawn.Load() < maxUndrawn {
			if c.sendPicture(ctx, &stream) != nil {
				return
			}
			if due, ok := stream.Due(); ok {
				rested = time.After(time.Until(due))
			}
		}
		select {
		case <-c.wake:
		case <-rested:
		case <-ctx.Done():
			return
		}
	}
}

// sendTitle sends the display's title, unless it is the one that was sent.
func (c *client) sendTitle(ctx context.Context, sent *string) error {
	c.display.mu.Lock()
	title := c.display.title
	c.display.mu.Unlock()
	if title == *sent {
		return nil
	}
	*sent = title
	text, _ := json.Marshal(title) // it cannot fail, and it mends invalid UTF-8, at which a browser would hang up
	return c.send(ctx, websocket.MessageText, text)
}

func (c *client) sendPicture(ctx context.Context, stream *patch.Stream) error {
	d := c.display
	d.swapping.RLock()
	if d.front != nil {
		stream.Update(d.front)
	}
	d.swapping.RUnlock()
	message := stream.Next(time.Now())
	if message == nil {
		return nil
	}
	c.undrawn.Add(1)
	return c.send(ctx, websocket.MessageBinary, message)
}

func (c *client) send(ctx context.Context, kind websocket.MessageType, data []byte) error {
	ctx, cancel := context.WithTimeout(ctx, clientPatience)
	defer cancel()
	return c.conn.Write(ctx, kind, data)
}

// ping returns when the page has gone without a word, so that it keeps no other out.
func (c *client) ping(ctx context.Context) {
	for {
		select {
		case <-time.After(pingInterval):
		case <-ctx.Done():
			return
		}
		answer, cancel := context.WithTimeout(ctx, clientPatience)
		err := c.conn.Ping(answer)
		cancel()
		if err != nil {
			return
		}
	}
}
