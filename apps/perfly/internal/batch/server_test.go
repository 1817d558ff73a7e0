//go:build unix

package batch

import (
	"bufio"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/reprise3d/reprise/backend/pixelflow"
)

// The Python package's tests cover what the requests do. These need only Go, and cover what
// that package never sends.

type client struct {
	t        *testing.T
	requests *io.PipeWriter
	replies  *bufio.Scanner
	shared   *os.File
	ended    chan error
}

func start(t *testing.T) *client {
	shared, err := os.Create(filepath.Join(t.TempDir(), "shared"))
	if err != nil {
		t.Fatal(err)
	}
	renderer, err := pixelflow.New(pixelflow.Config{Threads: 1})
	if err != nil || shared.Truncate(4096) != nil {
		t.Fatal(err)
	}
	requestsIn, requestsOut := io.Pipe()
	repliesIn, repliesOut := io.Pipe()
	c := &client{t, requestsOut, bufio.NewScanner(repliesIn), shared, make(chan error, 1)}
	go func() { c.ended <- Serve(t.Context(), requestsIn, repliesOut, shared, renderer) }()
	t.Cleanup(func() { _ = shared.Close() })
	if !c.replies.Scan() || c.replies.Text() != `{"protocol":1}` {
		t.Fatalf("the greeting is %q", c.replies.Text())
	}
	return c
}

func (c *client) send(line string) (answer reply) {
	c.t.Helper()
	if _, err := fmt.Fprintln(c.requests, line); err != nil || !c.replies.Scan() {
		c.t.Fatalf("%s: no reply; %v", line, err)
	}
	if err := json.Unmarshal(c.replies.Bytes(), &answer); err != nil {
		c.t.Fatal(err)
	}
	return answer
}

func (c *client) must(line string) {
	c.t.Helper()
	if answer := c.send(line); answer.Error != "" {
		c.t.Fatalf("%s: %s", line, answer.Error)
	}
}

func TestASessionWhoseMemoryGrows(t *testing.T) {
	c := start(t)
	c.must(`{"op":"replicate","arguments":{"copies":2}}`)
	c.must(`{"op":"mesh","arguments":{"shape":"box","size":[2,2,2]}}`)
	c.must(`{"op":"camera","arguments":{"width":1,"height":1,"intrinsics":[1,1,0,0]}}`)
	above := func(z float64) []float64 { return []float64{1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, z, 0, 0, 0, 1} }
	if err := binary.Write(c.shared, binary.NativeEndian, slices.Concat(above(3), above(5))); err != nil {
		t.Fatal(err)
	}
	c.must(`{"op":"set","arguments":{"handle":1,"property":"pose"},"arrays":{"values":{"offset":0,"size":256}}}`)

	if err := c.shared.Truncate(1 << 20); err != nil {
		t.Fatal(err)
	}
	c.must(`{"op":"render","arguments":{"handle":2},"arrays":{"rgba":{"offset":0,"size":8},"depth":{"offset":500000,"size":8}}}`)
	var depths [2]float32
	if err := binary.Read(io.NewSectionReader(c.shared, 500000, 8), binary.NativeEndian, &depths); err != nil {
		t.Fatal(err)
	}
	if math.Abs(float64(depths[0])-2)+math.Abs(float64(depths[1])-4) > 1e-4 {
		t.Errorf("the depths are %v, want 2 and 4", depths)
	}
	if err := c.requests.Close(); err != nil || <-c.ended != nil {
		t.Error("the server did not end well with its input")
	}
}

func TestBadRequestsGetErrors(t *testing.T) {
	c := start(t)
	c.must(`{"op":"camera","arguments":{"width":2,"height":2,"intrinsics":[1,1,0,0]}}`)
	render := func(offset, size int64) string {
		return fmt.Sprintf(`{"op":"render","arguments":{"handle":1},"arrays":{"rgba":{"offset":0,"size":16},"depth":{"offset":%d,"size":%d}}}`, offset, size)
	}
	for line, want := range map[string]string{
		`{"op":`:       "bad request",
		`{"op":"fly"}`: `unknown request "fly"`,
		`{"op":"replicate","arguments":{"copys":2}}`:       `unknown field "copys"`,
		`{"op":"replicate","arguments":{"copies":100000}}`: "from 1 to 65536",
		`{"op":"render","arguments":{"handle":9}}`:         "nothing has the handle 9",
		`{"op":"remove","arguments":{"handle":1}}`:         "wrong kind",
		`{"op":"render","arguments":{"handle":1}}`:         `no array "rgba"`,
		render(4090, 16):          "beyond the 4096 bytes",
		render(math.MaxInt64, 16): "beyond the 4096 bytes",
		render(-4, 16):            "negative",
		render(18, 16):            "aligned",
		render(16, 12):            "has 3 values, not 4",
	} {
		if got := c.send(line).Error; !strings.Contains(got, want) {
			t.Errorf("%s: the error is %q, want %q", line, got, want)
		}
	}
	c.must(render(16, 16))

	go func() { _, _ = c.requests.Write(make([]byte, maxLine+1)) }() // it fails when the pipe is closed
	if err := <-c.ended; err == nil || !strings.Contains(err.Error(), "may have up to") {
		t.Errorf("an endless line gave %v", err)
	}
	_ = c.requests.Close()
}
