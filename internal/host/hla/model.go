package hla

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/tandem-sim/tandem/internal/core/port"
	"github.com/tandem-sim/tandem/internal/host/lobby"
	"github.com/tandem-sim/tandem/pkg/ets"
)

const (
	// lull is how long a federate may take over its turn before the other nodes are told where this one stands.
	lull = 10 * time.Millisecond
	// firstReminder is how long a wait for a federate passes without remark.
	firstReminder = 5 * time.Second
)

// model is one life of an HLA federate, as the kernel drives it. It holds the
// listener's mutex only between its calls on the port, as those may wait.
type model struct {
	port.NoForecasts
	port.NoSaving
	ctx      context.Context
	listener *Listener
	port     port.Kernel
	timer    *time.Timer

	federate *federate // nil until the first step
	unwatch  func() bool
	// request is the one that it works on, or nil once the federate has resigned.
	request *request
	outputs outputs
	// quiet follows the kernel's account of the federate's own lookahead, so that a breach can be an exception.
	quiet ets.Time
}

func (m *model) Step(h *port.Handle) (next ets.Time, err error) {
	m.port = port.Of(h).(port.Kernel)
	switch {
	case m.federate == nil:
		err = m.start()
	case m.request == nil:
		m.port.NoteUnreceived(int64(len(m.takeInputs().arrivals)))
		err = m.outputs.actNow(m.port)
	default:
		err = m.advance()
	}
	if next = m.outputs.next(); m.request != nil {
		next = min(next, m.request.until.ticks)
	}
	m.quiet = max(m.quiet, next)
	return next, err
}

// start seats the next federate to join, and gives it its first turn.
func (m *model) start() error {
	l := m.listener
	m.port.Lull()
	stop := m.remind("its HLA federate to join at " + l.Address())
	l.mutex.Lock()
	if l.await(m.ctx, nil, func() bool { return l.joined != nil }) {
		m.federate, m.quiet = l.joined, m.port.Now()
		m.federate.begin(m.port.Now())
	}
	l.mutex.Unlock()
	if stop(); m.federate == nil {
		return context.Cause(m.ctx)
	}
	// A federate that has stopped reading must not keep the run from stopping.
	m.unwatch = context.AfterFunc(m.ctx, func() { time.AfterFunc(grace, m.federate.connection.session.Cut) })
	m.timer = time.NewTimer(lull)
	defer m.remind("its HLA federate's first request to advance; if that waits for a synchronisation point, list it under sync_points")()
	return m.takeTurn()
}

func (m *model) remind(what string) (stop func()) {
	return lobby.Remind(m.listener.Log, firstReminder, m.listener.Node.Name+" is waiting for "+what)
}

// advance passes on the inputs of this step, and grants its time if the request has been met.
func (m *model) advance() error {
	l, f, now := m.listener, m.federate, m.port.Now()
	if err := m.outputs.actNow(m.port); err != nil {
		return err
	}
	inputs := m.takeInputs()
	if len(inputs.events)+len(inputs.arrivals) > 0 {
		m.quiet = min(m.quiet, now.Add(l.Plan.Federates[l.Node.Index].Lookahead))
	}
	deliveries := inputs.deliveries(l.som, m.request.subscribed)
	isMet := now == m.request.until.ticks || m.request.byMessage && len(deliveries) > 0
	if isMet {
		changes, err := m.outputs.readChanges(m.port, l.som, m.request.subscribed)
		if err != nil {
			return err
		}
		deliveries = append(changes, deliveries...)
	}

	l.mutex.Lock()
	stamp := f.time.stampOf(now)
	for _, d := range deliveries {
		f.tell(d.kind, d.stamped(stamp))
	}
	if isMet {
		f.time.quiet = m.quiet
		f.grant(stamp)
	}
	lost := f.lost
	l.mutex.Unlock()

	if isMet {
		return m.takeTurn()
	}
	f.connection.session.Flush()
	return m.explain(lost)
}

// takeTurn waits for the federate's next request, and does what it has sent before that.
func (m *model) takeTurn() error {
	l, f := m.listener, m.federate
	f.connection.session.Flush()
	isOver := func() bool { return f.time.pending != nil || f.resigned || f.lost != nil }
	m.timer.Reset(lull)
	l.mutex.Lock()
	if !l.await(m.ctx, m.timer.C, isOver) {
		l.mutex.Unlock()
		m.port.Lull()
		l.mutex.Lock()
		l.await(m.ctx, nil, isOver)
	}
	acts, lost := f.acts, f.lost
	if m.request = f.time.pending; m.request != nil {
		acts = m.request.acts
	}
	l.mutex.Unlock()
	m.timer.Stop()
	if err := m.explain(lost); err != nil {
		return err
	}
	return m.outputs.take(m.port, acts)
}

// explain returns why the model cannot go on, if it cannot.
func (m *model) explain(lost error) error {
	if lost == nil || m.ctx.Err() != nil {
		return context.Cause(m.ctx)
	}
	return fmt.Errorf("%w: %w", port.ErrModelLost, lost)
}

// Finish grants the last request, whose time is past the end, and waits for the federate to leave.
func (m *model) Finish(*port.Handle) error {
	l, f := m.listener, m.federate
	if m.request == nil { // it has resigned, or joined too late to take a step
		return nil
	}
	l.mutex.Lock()
	f.grant(m.request.until)
	l.mutex.Unlock()
	f.connection.session.Flush()

	defer m.remind("its HLA federate to resign, as the run has reached its end")()
	l.mutex.Lock()
	defer l.mutex.Unlock()
	l.await(m.ctx, nil, func() bool { return f.time.pending != nil || f.resigned || f.lost != nil })
	lost := f.lost
	if f.time.pending != nil {
		f.dismiss(errRunOver)
	}
	return m.explain(lost)
}

func (m *model) Close() {
	if m.federate == nil {
		return
	}
	m.unwatch()
	reason := errors.New("the run has stopped")
	if cause := context.Cause(m.ctx); cause != nil {
		reason = fmt.Errorf("%w: %w", reason, cause)
	}
	m.listener.mutex.Lock()
	defer m.listener.mutex.Unlock()
	m.federate.dismiss(reason)
}
