// Package warn reports a program's mistakes once each, although they recur in
// every frame.
package warn

import (
	"log/slog"
	"sync"
)

// maxMessages is the most distinct warnings that one Log gives. It bounds the
// memory, and the output, of a program that runs for days.
const maxMessages = 256

// A Log passes each distinct warning on once. The zero Log uses [slog.Default].
// It is safe for concurrent use.
type Log struct {
	// Logger must not change while the Log is in use.
	Logger *slog.Logger

	mu   sync.Mutex
	seen map[string]bool
}

// Warn logs the message, unless it has been before. That case allocates nothing.
func (l *Log) Warn(message string) {
	if !l.First(message) {
		return
	}
	logger := l.Logger
	if logger == nil {
		logger = slog.Default()
	}
	logger.Warn(message)
}

// First notes the message, and reports whether it should be logged now.
func (l *Log) First(message string) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.seen[message] || len(l.seen) == maxMessages {
		return false
	}
	if l.seen == nil {
		l.seen = map[string]bool{}
	}
	l.seen[message] = true
	return true
}
