package blocks

import (
	"fmt"
	"slices"

	"github.com/tandem-sim/tandem/internal/core/stats"
	"github.com/tandem-sim/tandem/internal/spec/value"
	"github.com/tandem-sim/tandem/pkg/ets"
)

// An activity takes no entity while it is paused or down, nor more than its shift has servers.

// changeShifts sets the servers and capacities that hold from now.
func (e *Engine) changeShifts() {
	e.nextShift = e.pool.ChangeShifts(e.now)
	for _, b := range e.staffed {
		level, until := b.Staffing.At(e.now)
		b.places, e.nextShift = int(level), min(e.nextShift, until)
		b.noteDuty(e.now)
	}
}

// startShift puts them to work, once the instant's pauses are known.
func (e *Engine) startShift() {
	e.award()
	for _, b := range slices.Backward(e.staffed) {
		e.later(fill, b)
	}
}

// noteDuty keeps a server on duty for as long as it holds an entity.
func (b *block) noteDuty(now ets.Time) { b.onDuty.Set(now, max(b.places, b.held.Level())) }

// pauses is what shared events have done to an activity.
type pauses struct {
	isPaused bool
	since    ets.Time
	open     []int // how often each of Pause has come since it was ended
	// hadSeveral says that the last pause was several, which one resume ended.
	hadSeveral bool

	// lastStart is the last instant in which work began that takes time, and starts is how much did.
	lastStart ets.Time
	starts    int64
	// These count what the model's author is unlikely to have meant.
	resumedEarly, startedIn, startedAt int64
}

func (b *block) holdsBack() bool { return b.StartInPause != nil && !*b.StartInPause }

func (e *Engine) noteStart(b *block, length ets.Time) {
	p := &b.pauses
	switch {
	case p.isPaused && b.Uses != nil:
		p.startedIn++
	case p.isPaused || length == 0:
	case p.lastStart == e.now:
		p.starts++
	default:
		p.lastStart, p.starts = e.now, 1
	}
}

// pause may free resources, so call award after it.
func (e *Engine) pause(b *block, event string) {
	p := &b.pauses
	if p.open[slices.Index(b.Pause, event)]++; p.isPaused {
		return
	}
	if p.isPaused, p.since = true, e.now; p.lastStart == e.now {
		p.startedAt, p.starts = p.startedAt+p.starts, 0
	}
	if !b.holdsBack() {
		return
	}
	for _, it := range b.jobs.items() {
		if j := it.job; j.stage != heldBack && j.began >= e.now && (j.stage != working || j.time > 0) {
			if j.stage == working {
				e.stopJob(it)
			}
			e.withdraw(it)
			j.stage, j.began = heldBack, ets.Never
		}
	}
}

func (e *Engine) resume(b *block, event string) {
	p := &b.pauses
	if b.EndedBy == nil {
		p.endAll(len(b.Resume) > 1)
	}
	for i, end := range b.EndedBy {
		if end == event {
			p.open[i] = max(0, p.open[i]-1)
		}
	}
	if slices.ContainsFunc(p.open, func(count int) bool { return count > 0 }) {
		return
	}
	p.isPaused = false
	for _, it := range b.jobs.items() {
		if it.job.stage == heldBack {
			e.claim(it)
		}
	}
	e.later(fill, b)
}

// endAll notes a resume that seems to have been meant for only one of several pauses.
func (p *pauses) endAll(hasOtherResumes bool) {
	kinds, total := 0, 0
	for _, count := range p.open {
		kinds, total = kinds+min(count, 1), total+count
	}
	isEarly := kinds > 1 && hasOtherResumes
	if isEarly || total == 0 && p.hadSeveral {
		p.resumedEarly++
	}
	p.hadSeveral = total > 1 && !isEarly
	clear(p.open)
}

// health is an activity's breakdowns.
type health struct {
	after, repair *value.Value

	isDown bool
	count  int // of the breakdown that is next, or under way
	// So much time was left until it at since. It has a timer while that runs down.
	left, since ets.Time
	timer       int64

	breakdowns int64
	down       stats.Gauge
}

func (e *Engine) startUptime(b *block) {
	b.health.count++
	b.health.left = e.duration(b, "breaks: after", b.health.after, nil, b.health.count)
	e.wear(b)
}

func (e *Engine) countBusy(b *block, more int) {
	if b.busy.Add(e.now, more); b.Breaks != nil {
		e.wear(b)
	}
}

// wear lets the time until the next breakdown run, or holds it while there is no work.
func (e *Engine) wear(b *block) {
	switch h, runs := &b.health, !b.Breaks.ByWork || b.busy.Level() > 0; {
	case h.isDown:
	case runs && h.timer == 0:
		h.since = e.now
		e.agenda.add(breakdown, e.now.Add(h.left), b, nil)
	case !runs && h.timer != 0 && h.since.Add(h.left) > e.now:
		h.left -= e.now - h.since
		e.agenda.callOff(&h.timer)
	}
}

func (e *Engine) breakDown(b *block) {
	h := &b.health
	if e.creations++; e.creations > maxCreations {
		e.check(b, "breaks", fmt.Errorf("it has broken down more than %d times without time advancing", maxCreations))
	}
	if h.isDown = true; e.now >= e.warmup {
		h.breakdowns++
	}
	h.down.Set(e.now, 1)
	for _, it := range b.jobs.items() {
		if j := it.job; j.stage == working && j.since.Add(j.left) > e.now { // work that ends now is done
			if e.stopJob(it); b.Breaks.Restart {
				j.left = j.time
			}
		}
	}
	e.agenda.add(repair, e.now.Add(e.duration(b, "breaks: for", h.repair, nil, h.count)), b, nil)
}

func (e *Engine) mend(b *block) {
	b.health.isDown = false
	b.health.down.Set(e.now, 0)
	e.startUptime(b)
	for _, it := range b.jobs.items() {
		if it.job.stage == stopped {
			e.runJob(it)
		}
	}
	e.later(fill, b)
}
