package remote_test

import (
	"bytes"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"image"
	"image/color"
	"image/draw"
	"io"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"reflect"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/coder/websocket"
	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/apps/remote"
	"github.com/reprise3d/reprise/apps/remote/internal/patch"
	"github.com/reprise3d/reprise/backend/pixelflow"
	"github.com/reprise3d/reprise/mp"
	"github.com/reprise3d/reprise/pf"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func listen(t testing.TB, c remote.Config) (*remote.Display, string) {
	d := remote.New(c)
	t.Cleanup(d.Close)
	return d, must(d.Listen(":0", nil))
}

// A page does what the script does in a browser.
type page struct {
	t       testing.TB
	ctx     context.Context
	conn    *websocket.Conn
	picture *image.RGBA
}

func open(t testing.TB, url string) *page {
	ctx, cancel := context.WithTimeout(context.Background(), 5*time.Minute)
	t.Cleanup(cancel)
	conn, _, err := websocket.Dial(ctx, url, nil)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = conn.CloseNow() })
	conn.SetReadLimit(-1)
	return &page{t: t, ctx: ctx, conn: conn}
}

func (p *page) send(message string) {
	if err := p.conn.Write(p.ctx, websocket.MessageText, []byte(message)); err != nil {
		p.t.Fatal(err)
	}
}

// report sends the given fields, from a window of 100 by 50 points with two pixels to each.
func (p *page) report(fields string) { p.send(`{"width":100,"height":50,"scale":2,` + fields + `}`) }

// read returns the next picture's message.
func (p *page) read() []byte {
	for {
		kind, message, err := p.conn.Read(p.ctx)
		if err != nil {
			p.t.Fatal(err)
		}
		if kind == websocket.MessageBinary {
			return message
		}
	}
}

// draw takes a message and says so. It returns the number of pixels that it held.
func (p *page) draw() (pixels int) {
	var err error
	if p.picture, pixels, err = patch.Apply(p.picture, p.read()); err != nil {
		p.t.Fatal(err)
	}
	p.send("drawn")
	return pixels
}

// drawUntil draws until the picture is exactly as wanted, and returns the number of messages.
func (p *page) drawUntil(want *image.RGBA) (messages int) {
	for p.picture == nil || !bytes.Equal(p.picture.Pix, want.Pix) {
		p.draw()
		messages++
	}
	return messages
}

func noise(width, height int, seed uint64) *image.RGBA {
	img, random := image.NewRGBA(image.Rect(0, 0, width, height)), rand.New(rand.NewPCG(seed, 0))
	for i := range img.Pix {
		img.Pix[i] = uint8(random.Uint32())
		if i%4 == 3 {
			img.Pix[i] = 255
		}
	}
	return img
}

func TestOnlyChangesAreSentAndTheyEndExact(t *testing.T) {
	d, url := listen(t, remote.Config{})
	p, img := open(t, url), noise(333, 200, 1)
	d.Show(img.Rect.Max, img)
	if pixels := p.draw(); pixels != 333*200 || bytes.Equal(p.picture.Pix, img.Pix) {
		t.Errorf("the first message has %d pixels, and should have all of them, with loss", pixels)
	}
	p.drawUntil(img)

	if d.Show(img.Rect.Max, img) {
		t.Error("the same picture counts as a change")
	}
	img.Pix[img.PixOffset(330, 199)]++
	d.Show(img.Rect.Max, img)
	if pixels := p.draw(); pixels != 13*8 || !bytes.Equal(p.picture.Pix, img.Pix) {
		t.Errorf("one pixel in the corner took %d, and should take its tile, without loss", pixels)
	}

	img = noise(70, 500, 2)
	d.Show(img.Rect.Max, img)
	p.drawUntil(img)
	open(t, url).drawUntil(img) // one that comes late
}

func TestLayersAreDrawnOverBlack(t *testing.T) {
	d, url := listen(t, remote.Config{})
	frame := image.NewNRGBA(image.Rect(0, 0, 3, 1))
	copy(frame.Pix, []byte{255, 255, 255, 255, 255, 0, 0, 102, 9, 9, 9, 0})
	veil := image.NewRGBA(image.Rect(-5, 0, 1, 9))
	draw.Draw(veil, veil.Rect, image.NewUniform(color.RGBA{A: 51}), image.Point{}, draw.Src)
	d.Show(image.Pt(4, 1), frame, veil, noise(0, 0, 0), noise(9, 9, 0).SubImage(image.Rect(5, 0, 9, 9)))
	p := open(t, url)
	p.draw()
	if want := []byte{204, 204, 204, 255, 102, 0, 0, 255, 0, 0, 0, 255, 0, 0, 0, 255}; !bytes.Equal(p.picture.Pix, want) {
		t.Errorf("got %v, want %v", p.picture.Pix, want)
	}
}

func TestASlowPageSkipsPictures(t *testing.T) {
	d, url := listen(t, remote.Config{})
	slow, quick := open(t, url), open(t, url)
	var last *image.RGBA
	for i := range 30 {
		last = noise(128, 64, uint64(i))
		d.Show(last.Rect.Max, last)
		quick.drawUntil(last)
	}
	if messages := slow.drawUntil(last); messages > 3 {
		t.Errorf("it took %d messages to catch up, and only two should have been waiting", messages)
	}
}

func TestInputKeepsEachClickAndKey(t *testing.T) {
	d, url := listen(t, remote.Config{})
	p := open(t, url)
	for _, fields := range []string{
		`"x":0.9`, `"x":0.1,"y":0.5,"buttons":1`,
		`"x":0.2,"y":0.5,"buttons":1,"wheel":1`, `"x":0.3,"y":0.5,"wheel":2`,
		`"held":["KeyW"],"shift":true,"typed":{"name":"W","code":"KeyW"}`,
		`"buttons":2,"held":["KeyA"]`,
	} {
		p.report(fields)
	}
	p.send("nonsense")
	for err := error(nil); websocket.CloseStatus(err) != websocket.StatusPolicyViolation; {
		if _, _, err = p.conn.Read(p.ctx); err != nil && websocket.CloseStatus(err) < 0 {
			t.Fatal(err)
		}
	}
	for i, want := range []remote.Input{
		{Cursor: mgl64.Vec2{20, 50}, Buttons: remote.LeftButton, Pressed: remote.LeftButton},
		{Cursor: mgl64.Vec2{60, 50}, Drag: mgl64.Vec2{40, 0}, Wheel: 3},
		{Held: []string{"KeyW"}, Shift: true, Typed: []remote.Key{{Name: "W", Code: "KeyW"}}},
		{Held: []string{"KeyA"}, Buttons: remote.RightButton, Pressed: remote.RightButton},
		{}, // the page has gone, and holds nothing
	} {
		want.Size, want.Scale = image.Pt(200, 100), 2
		if err := d.Wait(p.ctx); err != nil {
			t.Fatal(err)
		}
		if got := d.Input(); !reflect.DeepEqual(got, want) {
			t.Errorf("input %d is\n%+v, want\n%+v", i, got, want)
		}
	}
}

func TestLimits(t *testing.T) {
	d, url := listen(t, remote.Config{MaxClients: 1})
	p := open(t, url)
	if _, answer, err := websocket.Dial(p.ctx, url, nil); err == nil || answer.StatusCode != http.StatusServiceUnavailable {
		t.Errorf("a second page got %v", err)
	}

	p.send(`{"width":38400,"height":21600,"scale":1e300,"x":1e308,"wheel":-1e308}`)
	if err := d.Wait(p.ctx); err != nil {
		t.Fatal(err)
	}
	if in := d.Input(); in.Size != image.Pt(3840, 2160) || in.Cursor[0] > 1e6 || in.Wheel != -100 {
		t.Errorf("a huge window gave %+v", in)
	}

	// After a burst of 500, the other 150 cannot be read in less than 0.3 s.
	start := time.Now()
	for range 650 {
		p.report(`"typed":{"name":"a"}`)
	}
	p.report(`"held":["` + strings.Repeat("a", 2000) + `"]`)
	var err error
	for err == nil {
		_, _, err = p.conn.Read(p.ctx)
	}
	if websocket.CloseStatus(err) != websocket.StatusMessageTooBig || time.Since(start) < 250*time.Millisecond {
		t.Errorf("a flood and a long message ended in %v, after %v", err, time.Since(start))
	}
	typed := 0
	for range 650 {
		typed += len(d.Input().Typed)
	}
	if typed < 64 || typed > 128 {
		t.Errorf("%d keys were kept for a program that took none", typed)
	}
}

func TestWhoIsLetIn(t *testing.T) {
	d := remote.New(remote.Config{Hosts: []string{"Viewer.test"}})
	defer d.Close()
	for _, test := range []struct {
		method, host, token, origin string
		want                        int
	}{
		{"GET", "localhost:80", d.Token(), "", 200},
		{"GET", "[::1]:80", d.Token(), "http://[::1]:80", 200},
		{"GET", "viewer.test", d.Token(), "https://viewer.test", 200},
		{"GET", "localhost", "", "", 403},
		{"GET", "localhost", d.Token()[1:], "", 403},
		{"GET", "localhost", remote.New(remote.Config{}).Token(), "", 403},
		{"GET", "other.test", d.Token(), "http://other.test", 403},
		{"GET", "localhost:80", d.Token(), "http://localhost:81", 403},
		{"GET", "localhost", d.Token(), "null", 403},
		{"POST", "localhost", d.Token(), "", 405},
	} {
		request := httptest.NewRequest(test.method, fmt.Sprintf("http://%s/?token=%s", test.host, test.token), nil)
		request.Header.Set("Origin", test.origin)
		answer := httptest.NewRecorder()
		d.ServeHTTP(answer, request)
		if answer.Code != test.want || strings.Contains(answer.Body.String(), "<canvas") != (test.want == 200) {
			t.Errorf("%+v: got %d", test, answer.Code)
		}
	}
}

func TestListenWithTLS(t *testing.T) {
	web := httptest.NewTLSServer(nil) // for its certificate, and a client that trusts it
	defer web.Close()
	d := remote.New(remote.Config{})
	url := must(d.Listen(":0", &tls.Config{Certificates: web.TLS.Certificates}))
	if !strings.HasPrefix(url, "https://127.0.0.1:") {
		t.Fatalf("the URL is %s", url)
	}
	for path, want := range map[string]int{"/?": 200, "/page.js?": 404, "/../go.mod?": 404} {
		answer := must(web.Client().Get(strings.Replace(url, "/?", path, 1)))
		_, _ = io.Copy(io.Discard, answer.Body)
		if _ = answer.Body.Close(); answer.StatusCode != want {
			t.Errorf("%s: got %d, want %d", path, answer.StatusCode, want)
		}
	}
	d.Close()
	if _, err := d.Listen(":0", nil); !errors.Is(err, remote.ErrClosed) {
		t.Errorf("listening after Close gave %v", err)
	}
}

func TestRunDrawsAPipeOnlyForAPage(t *testing.T) {
	d, url := listen(t, remote.Config{})
	pipe := mp.NewPipe(must(pixelflow.New(pixelflow.Config{})), mp.Config{})
	defer pipe.Close()
	channel := pipe.NewChannel(pf.NewScene())
	var frames atomic.Int64
	ended := make(chan error)
	go func() {
		ended <- d.Run(t.Context(), pipe, func(_ mp.Tick, in remote.Input) {
			frames.Add(1)
			if in.Holds("KeyG") {
				channel.Background = [4]float32{0, 1, 0, 1}
			}
		})
	}()
	time.Sleep(100 * time.Millisecond)
	if n := frames.Load(); n > 0 {
		t.Errorf("%d frames were drawn for nobody", n)
	}

	p := open(t, url)
	p.report(`"held":["KeyG"]`)
	green := image.NewRGBA(image.Rect(0, 0, 200, 100))
	draw.Draw(green, green.Rect, image.NewUniform(color.RGBA{0, 255, 0, 255}), image.Point{}, draw.Src)
	p.drawUntil(green)
	d.Close()
	if err := <-ended; err != nil {
		t.Error(err)
	}
}
