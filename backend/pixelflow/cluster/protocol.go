package cluster

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"image"
	"net/url"
	"reflect"
	"regexp"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"github.com/reprise3d/reprise/backend/pixelflow"
	"github.com/reprise3d/reprise/backend/pixelflow/cluster/internal/link"
	"github.com/reprise3d/reprise/backend/pixelflow/cluster/internal/parcel"
	"github.com/reprise3d/reprise/backend/pixelflow/cluster/internal/wire"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/transport"
	"github.com/reprise3d/reprise/pr"
)

// protocol is the version of all below. Its second part changes by itself when a
// type that travels does.
var protocol = "3-" + wire.Layout(travellingTypes()...)

func travellingTypes() []reflect.Type {
	return append(parcel.Types(), reflect.TypeFor[hello](), reflect.TypeFor[job](), reflect.TypeFor[result]())
}

// otherVersion returns the error for a peer that speaks another protocol.
func otherVersion(peer, its string) error {
	return fmt.Errorf("%s runs another version of Reprise: it speaks protocol %.40q, and this program %q; use one version on all machines",
		peer, its, protocol)
}

// The subjects. Presences and calls are JSON, so that any version can read them.
const (
	rollSubject     = "reprise.roll"  // asks for presences
	presenceSubject = "reprise.here"  // carries them
	nodeSubject     = "reprise.node." // and a name: carries calls
)

const (
	defaultPatience = 3 * time.Second
	presenceEvery   = time.Second
	// searchTime is how long a server or nodes are waited for.
	searchTime = 6 * time.Second
)

// A presence says that a node is there.
type presence struct {
	Name, Protocol string
	Cache          int64 // the most bytes of scenes that it holds
	Threads        int
}

var validName = regexp.MustCompile(`^[\w-]{1,100}$`)

// A call asks a node to open a link. It goes to one node, or into the work queue.
type call struct{ Protocol, Inbox, Session string }

// The messages on a link, in the order in which they come.
const (
	helloMessage   byte = iota // from the node
	jobMessage                 // from the client
	missingMessage             // the node lacks these hashes; it may say so several times
	blobMessage                // here is a live blob
	packMessage                // these parts make up a pack of fixed ones
	doneMessage                // that is all of them
	meetingMessage             // the node's part in a round of a meeting, and in answer everyone's
	regionMessage              // a region's number and fragments
	pixelsMessage              // a rectangle of finished pixels
	resultMessage              // the end
)

type hello struct {
	Name string
	List uint64 // the serial number of the session's last list that it has, or 0
}

// A job is a picture, or a share of one.
type job struct {
	Settings pixelflow.Config // as portable leaves it
	Size     image.Point
	Outputs  pr.Outputs
	// Regions are those whose finished pixels are wanted. If there are none, the node has a share
	// of the geometry and sends fragments, and Alone says that no other node casts shadows.
	Regions transport.Run
	Alone   bool
	View    []byte
	// Changes, an encoded [parcel.Changes], turns the list numbered Base, or with 0 an empty
	// one, into that numbered Serial.
	Base, Serial uint64
	Changes      []byte
}

// portable returns c without the fields that describe a machine rather than the picture.
func portable(c pixelflow.Config) pixelflow.Config {
	c.Threads, c.SIMD = 0, ""
	c.Renderers = 0
	c.Shaders = 0
	c.ShowRenderers = false
	return c
}

type result struct {
	// Error says why the job failed, and Retry that it may do better next time.
	Error string
	Retry bool

	Shaded    int
	CPU, Draw time.Duration
	Memory    int64
	// Unrefracted says that glass in its share of the geometry was drawn as thin.
	Unrefracted bool
	// Costs has the time that each of the job's Regions took.
	Costs []time.Duration
}

// expect receives a message of one kind.
func expect[T any](ctx context.Context, l *link.Link, kind byte, v *T) error {
	m, err := l.Receive(ctx)
	if err != nil {
		return err
	}
	if m.Kind != kind {
		return wire.ErrDamaged
	}
	return wire.Unmarshal(m.Data, v, nil)
}

// queueName names the work queue's stream, its subject and its consumer. Each
// version has its own, so that no node takes work that it cannot read.
func queueName() string { return "reprise-frames-" + protocol }

// openQueue creates the work queue, unless it exists. Both ends call it again after
// any failure, since a server that restarts has forgotten it.
func openQueue(ctx context.Context, js jetstream.JetStream) (jetstream.Consumer, error) {
	stream, err := js.CreateStream(ctx, jetstream.StreamConfig{
		Name: queueName(), Subjects: []string{queueSubject()}, Retention: jetstream.WorkQueuePolicy,
		Storage: jetstream.MemoryStorage, MaxAge: time.Minute,
	})
	if err != nil {
		return nil, err
	}
	return stream.CreateOrUpdateConsumer(ctx, jetstream.ConsumerConfig{Durable: "nodes", AckWait: defaultPatience})
}

func queueSubject() string { return "reprise.frames." + protocol }

// connect returns a connection that outlasts restarts of a server with JetStream.
func connect(ctx context.Context, address, name string, patience time.Duration, options []nats.Option) (*nats.Conn, jetstream.JetStream, error) {
	address = cmp.Or(address, nats.DefaultURL)
	conn, err := nats.Connect(address, append([]nats.Option{
		nats.Name(name), nats.Timeout(searchTime), nats.MaxReconnects(-1), nats.ReconnectWait(200 * time.Millisecond),
		nats.FlusherTimeout(patience), nats.ReconnectOnFlusherError(), // for a server that has stopped reading
		nats.ErrorHandler(func(*nats.Conn, *nats.Subscription, error) {}), // links notice what is lost
	}, options...)...)
	if err != nil {
		return nil, nil, fmt.Errorf("cannot use the NATS server at %s: %w", hosts(address), scrub(err))
	}
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	js, err := jetstream.New(conn)
	if err == nil {
		_, err = js.AccountInfo(ctx)
	}
	if err != nil {
		conn.Close()
		return nil, nil, fmt.Errorf("the NATS server at %s must have JetStream: %w", hosts(address), err)
	}
	return conn, js, nil
}

// hosts returns a list of URLs without their passwords and tokens.
func hosts(address string) string {
	urls := strings.Split(address, ",")
	for i, u := range urls {
		urls[i] = u[strings.LastIndex(u, "@")+1:]
	}
	return strings.Join(urls, ",")
}

// scrub takes the URL, and so any token, out of an error in parsing one.
func scrub(err error) error {
	if bad, ok := errors.AsType[*url.Error](err); ok {
		return bad.Err
	}
	return err
}
