// Package link is one conversation between two processes, over NATS inboxes.
//
// NATS delivers at most once, and in messages of limited size. A link cuts long
// messages up, compresses them where that pays, and notices when one is lost or
// the other end has gone or stalled. It repairs nothing: the work is done again.
package link

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"regexp"
	"sync"
	"sync/atomic"
	"time"

	"github.com/klauspost/compress/s2"
	"github.com/nats-io/nats.go"
)

// ErrBroken is wrapped by the errors which say that the conversation cannot go on.
var ErrBroken = errors.New("lost touch")

// A packet is a count of the packets before it, its flags, the kind of its message,
// and part of that message.
const (
	flagsAt    = 4
	kindAt     = 5
	headerSize = 6
	partSize   = 256 << 10

	more       = 1 // the message goes on
	compressed = 2
	pulse      = 4 // it has no message, and is not counted
)

// Pulse is the time between signs of life.
const Pulse = 250 * time.Millisecond

// A Message is what one call of Send sent.
type Message struct {
	Kind byte
	Data []byte
}

// A Link is one end of a conversation.
type Link struct {
	conn     *nats.Conn
	sub      *nats.Subscription
	ctx      context.Context
	fail     context.CancelCauseFunc
	patience time.Duration
	limit    int64

	peer  atomic.Pointer[string]
	heard atomic.Int64 // pulses since the peer was last heard

	sending sync.Mutex // keeps a message's packets together
	mu      sync.Mutex // keeps packets in the order of their numbers
	sent    uint32

	// For the subscription's goroutine:
	received uint32
	partial  []byte

	queue   sync.Mutex
	waiting []Message
	ready   chan struct{}
	held    atomic.Int64 // bytes that have come and not been taken

	// Bytes counts what has crossed the network.
	Bytes struct{ In, Out atomic.Int64 }
}

// Open returns a link to the inbox peer or, if that is empty, to whoever first writes
// to it. It breaks if a peer is silent for longer than patience, or gets more than
// limit bytes ahead.
func Open(ctx context.Context, conn *nats.Conn, peer string, patience time.Duration, limit int64) (l *Link, err error) {
	l = &Link{conn: conn, patience: patience, limit: limit, ready: make(chan struct{}, 1)}
	if peer != "" {
		l.peer.Store(&peer)
	}
	l.ctx, l.fail = context.WithCancelCause(ctx)
	l.sub, err = conn.Subscribe(conn.NewInbox()+inboxSuffix, l.handle)
	if err == nil {
		err = l.sub.SetPendingLimits(-1, int(min(limit, math.MaxInt32)))
	}
	if err != nil {
		l.fail(err)
		return nil, err
	}
	go l.beat()
	return l, nil
}

// inboxSuffix ends the subject of every link. The start is the user's to choose, with
// [nats.CustomInboxPrefix].
const inboxSuffix = ".reprise-link"

var inboxPattern = regexp.MustCompile(`^[^\s*>$][^\s*>]{0,300}` + regexp.QuoteMeta(inboxSuffix) + `$`)

// IsInbox reports whether subject is a link's. It keeps a caller from turning a link's
// messages on another service, or on the server's own subjects, which start with $.
func IsInbox(subject string) bool { return inboxPattern.MatchString(subject) }

// Inbox returns the subject that the peer writes to.
func (l *Link) Inbox() string { return l.sub.Subject }

// Context returns a context that ends when the link does.
func (l *Link) Context() context.Context { return l.ctx }

// Close ends the conversation.
func (l *Link) Close() {
	l.fail(nil)
	_ = l.sub.Unsubscribe() // it fails only if the connection has closed
}

func (l *Link) broke(format string, args ...any) {
	l.fail(fmt.Errorf("%w: %s", ErrBroken, fmt.Sprintf(format, args...)))
}

// beat measures silence in its own pulses, so that a pause of this process is not
// held against the peer.
func (l *Link) beat() {
	ticker := time.NewTicker(Pulse)
	defer ticker.Stop()
	for {
		select {
		case <-l.ctx.Done():
			return
		case <-ticker.C:
		}
		if l.peer.Load() == nil {
			continue
		}
		l.publish([]byte{flagsAt: pulse, kindAt: 0})
		if time.Duration(l.heard.Add(1))*Pulse > l.patience {
			l.broke("nothing was heard for %v", l.patience)
		}
	}
}

func (l *Link) publish(packet []byte) {
	l.mu.Lock()
	defer l.mu.Unlock()
	binary.LittleEndian.PutUint32(packet, l.sent)
	if packet[flagsAt]&pulse == 0 {
		l.sent++
	}
	l.Bytes.Out.Add(int64(len(packet)))
	if err := l.conn.PublishRequest(*l.peer.Load(), l.Inbox(), packet); err != nil {
		l.broke("%v", err)
	}
}

var buffers = sync.Pool{New: func() any { return new(make([]byte, headerSize+s2.MaxEncodedLen(partSize))) }}

// PacketSize returns the length of the longest message that travels in one piece.
func (l *Link) PacketSize() int {
	if most := int(l.conn.MaxPayload()) - headerSize; most > 0 {
		return min(partSize, most)
	}
	return partSize
}

// Send sends a message to a peer that is known. It is safe for concurrent use.
func (l *Link) Send(kind byte, data []byte) error { return l.send(kind, data, true) }

// SendPlain is like Send, but compresses only if a sample shrinks to a quarter. It is for
// pixels, which take more processor time to compress a little than to send as they are.
func (l *Link) SendPlain(kind byte, data []byte) error {
	const sampleSize = 4 << 10
	var packed [2 * sampleSize]byte
	sample := data[len(data)/2:]
	sample = sample[:min(len(sample), sampleSize)]
	return l.send(kind, data, len(s2.Encode(packed[:], sample)) < len(sample)/4)
}

func (l *Link) send(kind byte, data []byte, compress bool) error {
	buffer := buffers.Get().(*[]byte)
	defer buffers.Put(buffer)
	packet := *buffer
	size := l.PacketSize()
	l.sending.Lock()
	defer l.sending.Unlock()
	for l.ctx.Err() == nil {
		part := data[:min(size, len(data))]
		data = data[len(part):]
		length, flags := fill(packet[headerSize:], part, compress)
		if len(data) > 0 {
			flags |= more
		}
		packet[flagsAt] = flags
		packet[kindAt] = kind
		l.publish(packet[:headerSize+length])
		if len(data) == 0 {
			break
		}
	}
	return context.Cause(l.ctx)
}

// fill puts part of a message in the body of a packet, compressed if that is allowed and saves an eighth.
func fill(body, part []byte, compress bool) (length int, flags byte) {
	if compress {
		length = len(s2.Encode(body, part))
		if length < len(part)-len(part)/8 {
			return length, compressed
		}
	}
	return copy(body, part), 0
}

func (l *Link) handle(m *nats.Msg) {
	if m.Header.Get("Status") == "503" { // the server's word that nobody listens
		l.broke("it has gone")
		return
	}
	l.peer.CompareAndSwap(nil, &m.Reply)
	if m.Reply != *l.peer.Load() || l.ctx.Err() != nil {
		return
	}
	l.heard.Store(0)
	l.Bytes.In.Add(int64(len(m.Data)))
	if len(m.Data) < headerSize || binary.LittleEndian.Uint32(m.Data) != l.received {
		l.broke("a message was lost")
		return
	}
	flags := m.Data[flagsAt]
	kind := m.Data[kindAt]
	part := m.Data[headerSize:]
	if flags&pulse != 0 {
		return
	}
	l.received++
	if flags&compressed != 0 {
		n, err := s2.DecodedLen(part)
		if err == nil && n <= partSize {
			part, err = s2.Decode(nil, part)
		}
		if err != nil || n > partSize {
			l.broke("a message is damaged")
			return
		}
	}
	if l.held.Add(int64(len(part))+headerSize) > l.limit {
		l.fail(fmt.Errorf("a message is longer than the limit of %d MB", l.limit>>20))
		return
	}
	if l.partial != nil || flags&more != 0 {
		l.partial = append(l.partial, part...)
		part = l.partial
	}
	if flags&more == 0 {
		l.partial = nil
		l.queue.Lock()
		l.waiting = append(l.waiting, Message{kind, part})
		l.queue.Unlock()
		select {
		case l.ready <- struct{}{}:
		default:
		}
	}
}

// Receive returns the next message, even if the link has broken since it came.
func (l *Link) Receive(ctx context.Context) (m Message, err error) {
	for {
		l.queue.Lock()
		if len(l.waiting) > 0 {
			m = l.waiting[0]
			l.waiting[0] = Message{} // so that its data can be collected
			l.waiting = l.waiting[1:]
			l.queue.Unlock()
			l.held.Add(-int64(len(m.Data)))
			return m, nil
		}
		l.queue.Unlock()
		if err != nil {
			return m, err
		}
		select {
		case <-l.ready:
		case <-l.ctx.Done():
			err = context.Cause(l.ctx)
		case <-ctx.Done():
			return m, context.Cause(ctx)
		}
	}
}
