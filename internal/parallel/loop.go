// Package parallel shares the turns of a loop among the processors.
package parallel

import (
	"runtime"
	"sync"
	"sync/atomic"
)

// A Body is what a loop does in each turn. It must not panic.
type Body interface {
	// Turn is called for each i, in any order and at the same time.
	Turn(i int)
}

// A Loop runs one loop at a time, and allocates nothing after the first. The zero Loop is
// ready, and must not be copied once used.
type Loop struct {
	body    Body
	turns   int
	claimed atomic.Int64
	helpers sync.WaitGroup
	help    func() // bound once
}

// Run calls body for each number below n, on the calling goroutine and others, and returns
// when all the calls have.
func (l *Loop) Run(n int, body Body) {
	if l.help == nil {
		l.help = func() {
			defer l.helpers.Done()
			l.takeTurns()
		}
	}
	l.body = body
	l.turns = n
	l.claimed.Store(0)
	for range min(n, runtime.GOMAXPROCS(0)) - 1 {
		l.helpers.Add(1)
		go l.help()
	}
	l.takeTurns()
	l.helpers.Wait()
	l.body = nil
}

func (l *Loop) takeTurns() {
	for {
		i := int(l.claimed.Add(1)) - 1
		if i >= l.turns {
			return
		}
		l.body.Turn(i)
	}
}
