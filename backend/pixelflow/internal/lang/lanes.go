package lang

import "github.com/reprise3d/reprise/backend/pixelflow/internal/vir"

// This file keeps track of which lanes are live; see "Control flow" in the package overview.

// mask returns the lanes that are live.
func (l *Lowering) mask() vir.M { return l.live.lanes() }

// setLive makes m the live lanes. Varying says whether m may differ from lane to lane.
func (l *Lowering) setLive(m vir.M, varying bool) {
	l.live.value = boolean(m, l.live.varying || varying)
}

// noLanes returns a new set of lanes, which is empty.
func (l *Lowering) noLanes() *variable { return &variable{value: boolean(l.M(false), false)} }

// dead reports whether code here can be left out, since no lane runs it. Checking leaves nothing out.
func (l *Lowering) dead() bool { return l.noneLive() && l.mode != checking }

// noneLive reports whether it is known that no lane is live.
func (l *Lowering) noneLive() bool {
	set, known := l.mask().Const()
	return known && !set
}

// leaveFor stops the live lanes, and adds them to the set v unless that is nil.
func (l *Lowering) leaveFor(v *variable) {
	if v != nil {
		v.value = boolean(v.lanes().Or(l.mask()), v.varying || l.live.varying)
	}
	l.setLive(l.M(false), false)
}

// resume ends the statement that s summarises. The lanes that entered it are live again,
// except those that have returned.
func (l *Lowering) resume(entry value, s *summary) {
	l.live.value = entry
	if s.returns {
		l.setLive(l.mask().AndNot(l.frame.returned.lanes()), l.frame.returned.varying)
	}
}
