package batch

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"os"

	"github.com/reprise3d/reprise/mp"
	"github.com/reprise3d/reprise/pr"
)

// Protocol is the version of the protocol.
const Protocol = 1

// The limits of requests.
const (
	maxLine   = 1 << 20
	maxCopies = 1 << 16
)

// operations holds the function for each request's "op".
var operations = map[string]func(*server, *request) (reply, error){
	"ping":        withArguments(func(*server, *request, struct{}) (reply, error) { return reply{}, nil }),
	"replicate":   withArguments((*server).replicate),
	"load":        withArguments((*server).load),
	"mesh":        withArguments((*server).addMesh),
	"remove":      withArguments((*server).remove),
	"light":       withArguments((*server).addLight),
	"environment": withArguments((*server).setEnvironment),
	"camera":      withArguments((*server).addCamera),
	"lidar":       withArguments((*server).addLidar),
	"set":         withArguments((*server).set),
	"locate":      withArguments((*server).locate),
	"mark":        withArguments((*server).mark),
	"render":      withArguments((*server).render),
	"scan":        withArguments((*server).scan),
	"rays":        withArguments((*server).castRays),
}

// withArguments returns an operation that decodes the request's arguments for do.
func withArguments[A any](do func(*server, *request, A) (reply, error)) func(*server, *request) (reply, error) {
	return func(s *server, r *request) (reply, error) {
		var arguments A
		if len(r.Arguments) > 0 {
			decoder := json.NewDecoder(bytes.NewReader(r.Arguments))
			decoder.DisallowUnknownFields()
			if err := decoder.Decode(&arguments); err != nil {
				return reply{}, fmt.Errorf("bad arguments for %s: %w", r.Op, err)
			}
		}
		return do(s, r, arguments)
	}
}

type request struct {
	ID        int64           `json:"id"`
	Op        string          `json:"op"`
	Arguments json.RawMessage `json:"arguments"`
	Arrays    map[string]span `json:"arrays"`

	ctx    context.Context
	memory []byte
	err    error // the first mistake in its arrays
}

func (r *request) fail(err error) { r.err = cmp.Or(r.err, err) }

// A reply answers a request. Those that add something give its handle, and the rest is for bodies.
type reply struct {
	ID       int64       `json:"id"`
	Error    string      `json:"error,omitempty"`
	Handle   int         `json:"handle,omitempty"`
	ObjectID uint32      `json:"object_id,omitempty"`
	Links    []linkInfo  `json:"links,omitempty"`
	Joints   []jointInfo `json:"joints,omitempty"`
	Seconds  float64     `json:"seconds,omitempty"`
	Warnings []string    `json:"warnings,omitempty"`
}

// A server holds the copies of a scene.
type server struct {
	batch  *mp.Batch
	memory memory

	stages       []*stage // one for each copy
	entities     []entity // by handle; nil for one that was removed
	surroundings *surroundings
	lights       []*light
	lastID       uint32

	// Working memory.
	frame, picture pr.Frame
	objects        []pr.VisibleObject
}

// Serve answers requests until they end or ctx is done. It draws with renderer, and its
// arrays are in shared. It does not wait for a request that is under way: the client is gone.
func Serve(ctx context.Context, requests io.Reader, replies io.Writer, shared *os.File, renderer pr.Renderer) error {
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	s := &server{batch: mp.NewBatch(renderer), memory: memory{file: shared}, surroundings: new(surroundings)}
	s.entities = []entity{s.surroundings}

	// A client sends one request at a time, and one more for each that it gives up on.
	const backlog = 64
	lines := make(chan []byte, backlog)
	ended := make(chan error, 2)
	go func() { ended <- readLines(ctx, requests, lines) }()
	go func() { ended <- s.answer(ctx, lines, replies) }()
	select {
	case err := <-ended:
		return err
	case <-ctx.Done():
		return nil
	}
}

func readLines(ctx context.Context, r io.Reader, lines chan<- []byte) error {
	scanner := bufio.NewScanner(r)
	scanner.Buffer(nil, maxLine)
	for scanner.Scan() {
		if len(bytes.TrimSpace(scanner.Bytes())) == 0 {
			continue
		}
		select {
		case lines <- bytes.Clone(scanner.Bytes()):
		case <-ctx.Done():
			return nil
		}
	}
	if err := scanner.Err(); err != nil {
		return fmt.Errorf("cannot read a request, which may have up to %d bytes: %w", maxLine, err)
	}
	return nil
}

func (s *server) answer(ctx context.Context, lines <-chan []byte, replies io.Writer) error {
	defer s.memory.unmap()
	if err := s.resize(1); err != nil {
		return err
	}
	out := json.NewEncoder(replies)
	err := out.Encode(map[string]int{"protocol": Protocol})
	for err == nil {
		select {
		case line := <-lines:
			r := request{ctx: ctx}
			answer, failure := s.handle(line, &r)
			if failure != nil {
				answer = reply{Error: failure.Error()}
			}
			answer.ID = r.ID
			err = out.Encode(answer)
		case <-ctx.Done():
			return nil
		}
	}
	return err
}

func (s *server) handle(line []byte, r *request) (reply, error) {
	if err := json.Unmarshal(line, r); err != nil {
		return reply{}, fmt.Errorf("bad request: %w", err)
	}
	do := operations[r.Op]
	if do == nil {
		return reply{}, fmt.Errorf("unknown request %q", r.Op)
	}
	if err := s.memory.cover(r.Arrays); err != nil {
		return reply{}, err
	}
	r.memory = s.memory.data
	return do(s, r)
}
