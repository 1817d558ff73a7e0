package store

import (
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"io/fs"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"
)

const secret = "s3cret"

// serve returns a file on a loopback server of its own, and the count of requests so far.
// The handler is told which request it has, from 1.
func serve(t *testing.T, o Options, handle func(n int, w http.ResponseWriter, r *http.Request)) (File, *atomic.Int32) {
	t.Helper()
	requests := new(atomic.Int32)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { handle(int(requests.Add(1)), w, r) }))
	t.Cleanup(server.Close)
	o.Client, o.Header = server.Client(), http.Header{"Authorization": {"Bearer " + secret}}
	f, err := Locate(server.URL+"/set/top.json?key="+secret, o)
	if err != nil {
		t.Fatal(err)
	}
	f.server.backOff = time.Millisecond
	return f, requests
}

func say(w http.ResponseWriter, text string) { _, _ = w.Write([]byte(text)) }

func zipped(data []byte) string {
	var out bytes.Buffer
	z := gzip.NewWriter(&out)
	_, _ = z.Write(data)
	_ = z.Close()
	return out.String()
}

func TestReplies(t *testing.T) {
	elsewhere := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { t.Error("another origin was asked") }))
	defer elsewhere.Close()
	// Each fails in its way for some requests, and then sends "data".
	for name, c := range map[string]struct {
		failures, requests int
		fail               http.HandlerFunc
		want               string // in the error, if there is one
	}{
		"failing twice": {2, 3, func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(503) }, ""},
		"failing":       {9, maxAttempts, func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(500) }, "500 Internal Server Error (tried 4 times)"},
		"missing":       {9, 1, http.NotFound, "/set/top.json: the server answers 404"},
		"forbidden":     {9, 1, func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(403) }, "403"},
		"truncated once": {1, 2, func(w http.ResponseWriter, _ *http.Request) {
			w.Header().Set("Content-Length", "4")
			say(w, "da")
		}, ""},
		"truncated gzip": {9, maxAttempts, func(w http.ResponseWriter, _ *http.Request) {
			w.Header().Set("Content-Encoding", "gzip")
			say(w, zipped([]byte("data"))[:15])
		}, "cut short"},
		"gzip": {9, 1, func(w http.ResponseWriter, _ *http.Request) {
			w.Header().Set("Content-Encoding", "gzip")
			say(w, zipped([]byte("data")))
		}, ""},
		"gzip, undeclared": {9, 1, func(w http.ResponseWriter, _ *http.Request) { say(w, zipped([]byte("data"))) }, ""},
		"too large":        {9, 1, func(w http.ResponseWriter, _ *http.Request) { w.Header().Set("Content-Length", "9000000000") }, "limit of 256 MiB"},
		"busy for an hour": {9, 1, func(w http.ResponseWriter, _ *http.Request) {
			w.Header().Set("Retry-After", "3600")
			w.WriteHeader(429)
		}, "a wait of 1h"},
		"redirected":      {1, 2, http.RedirectHandler("/moved", http.StatusFound).ServeHTTP, ""},
		"redirected away": {9, 1, http.RedirectHandler(elsewhere.URL+"/?key="+secret, http.StatusFound).ServeHTTP, "not the origin"},
		"redirected ever": {99, maxRedirects + 1, http.RedirectHandler("/again", http.StatusFound).ServeHTTP, "more than 5 times"},
	} {
		f, requests := serve(t, Options{}, func(n int, w http.ResponseWriter, r *http.Request) {
			if r.Header.Get("Authorization") == "" {
				t.Errorf("%s: request %d has no header", name, n)
			}
			if n <= c.failures {
				c.fail(w, r)
				return
			}
			say(w, "data")
		})
		data, err := f.Read(t.Context())
		if c.want == "" && string(data) != "data" || c.want != "" && (err == nil || !strings.Contains(err.Error(), c.want)) {
			t.Errorf("%s: got %q and %v, want %q", name, data, err, c.want)
		}
		if err != nil && strings.Contains(err.Error(), secret) {
			t.Errorf("%s: the error holds the secret: %v", name, err)
		}
		if int(requests.Load()) != c.requests {
			t.Errorf("%s: there were %d requests, want %d", name, requests.Load(), c.requests)
		}
	}
}

func TestASlowReplyTimesOutOrIsCancelled(t *testing.T) {
	stall := func(_ int, w http.ResponseWriter, r *http.Request) {
		say(w, "da")
		w.(http.Flusher).Flush()
		<-r.Context().Done()
	}
	f, _ := serve(t, Options{Timeout: 20 * time.Millisecond}, stall)
	if _, err := f.Read(t.Context()); err == nil || !strings.Contains(err.Error(), "took more than 20ms") {
		t.Errorf("the error is %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	f, _ = serve(t, Options{Timeout: time.Hour}, func(n int, w http.ResponseWriter, r *http.Request) {
		cancel()
		stall(n, w, r)
	})
	if _, err := f.Read(ctx); !errors.Is(err, context.Canceled) {
		t.Errorf("the error is %v", err)
	}
}

func TestRetryAfterIsHonoured(t *testing.T) {
	var refused atomic.Pointer[time.Time]
	f, _ := serve(t, Options{}, func(n int, w http.ResponseWriter, _ *http.Request) {
		if n == 1 {
			refused.Store(new(time.Now()))
			w.Header().Set("Retry-After", "1")
			w.WriteHeader(http.StatusTooManyRequests)
		} else if waited := time.Since(*refused.Load()); waited < time.Second {
			t.Errorf("it waited only %v", waited)
		}
	})
	if _, err := f.Read(t.Context()); err != nil {
		t.Error(err)
	}
}

func TestRequestsAtOnceAreBounded(t *testing.T) {
	var open atomic.Int32
	f, _ := serve(t, Options{}, func(int, http.ResponseWriter, *http.Request) {
		if n := open.Add(1); n > MaxRequests {
			t.Errorf("%d requests are under way", n)
		}
		time.Sleep(5 * time.Millisecond)
		open.Add(-1)
	})
	var readers sync.WaitGroup
	for range 5 * MaxRequests {
		readers.Go(func() { _, _ = f.Read(t.Context()) })
	}
	readers.Wait()
}

func TestRanges(t *testing.T) {
	content := bytes.Repeat([]byte("0123456789"), headSize)
	for name, c := range map[string]struct {
		handle   http.HandlerFunc
		requests int32
	}{
		"ranges": {func(w http.ResponseWriter, r *http.Request) {
			http.ServeContent(w, r, "", time.Time{}, bytes.NewReader(content))
		}, 2},
		"no ranges": {func(w http.ResponseWriter, _ *http.Request) { say(w, string(content)) }, 1},
	} {
		f, requests := serve(t, Options{}, func(_ int, w http.ResponseWriter, r *http.Request) { c.handle(w, r) })
		r, err := f.Open(t.Context())
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		data, err := r.Bytes(t.Context(), 100003, 4)
		if string(data) != "3456" || r.Size() != int64(len(content)) || requests.Load() != c.requests {
			t.Errorf("%s: got %q of %d bytes in %d requests; %v", name, data, r.Size(), requests.Load(), err)
		}
	}
	f, _ := serve(t, Options{}, func(_ int, w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Range", "bytes 5-8/9")
		w.WriteHeader(http.StatusPartialContent)
	})
	if _, err := f.Open(t.Context()); err == nil || !strings.Contains(err.Error(), "did not send the range") {
		t.Errorf("the wrong range gives %v", err)
	}
}

func TestReferencesKeepToTheOriginAndItsQuery(t *testing.T) {
	f, _ := serve(t, Options{}, nil)
	near, err := f.Resolve("../a b.glb?v=2")
	if err != nil || near.url.RequestURI() != "/a%20b.glb?v=2&key="+secret || strings.Contains(near.String(), secret) {
		t.Errorf("it resolves to %v, shown as %s; %v", near.url, near, err)
	}
	for _, uri := range []string{"//tiles.invalid/a.glb", "https://" + f.url.Host + "/a.glb", "file:///a.glb"} {
		if _, err := f.Resolve(uri); err == nil {
			t.Errorf("%s is allowed", uri)
		}
	}
}

func TestADataSetOnDiskKeepsToItsFolder(t *testing.T) {
	dir := t.TempDir()
	outside := filepath.Join(dir, "outside")
	if err := errors.Join(os.Mkdir(filepath.Join(dir, "set"), 0o777), os.WriteFile(outside, []byte("data"), 0o666)); err != nil {
		t.Fatal(err)
	}
	read := func(uri string, o Options) (data []byte, err error) {
		f, _ := Locate(filepath.Join(dir, "set", "top.json"), o)
		if f, err = f.Resolve(uri); err != nil {
			return nil, err
		}
		return f.Read(t.Context())
	}
	uris := []string{"../outside", "%2e%2e/outside", filepath.ToSlash(outside), "http://tiles.invalid/a.glb"}
	if os.Symlink(outside, filepath.Join(dir, "set", "link")) == nil {
		uris = append(uris, "link")
	}
	for _, uri := range uris {
		if _, err := read(uri, Options{}); err == nil || errors.Is(err, fs.ErrNotExist) {
			t.Errorf("%s gives %v, want a refusal", uri, err)
		}
	}
	for uri, o := range map[string]Options{"../outside": {AllowDirs: []string{dir}}, "data:;base64,ZGF0YQ==": {}} {
		if data, err := read(uri, o); string(data) != "data" {
			t.Errorf("%s gives %q and %v", uri, data, err)
		}
	}
}
