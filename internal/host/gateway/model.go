package gateway

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/tandem-sim/tandem/internal/core/port"
	"github.com/tandem-sim/tandem/internal/host/gateway/jsonline"
	"github.com/tandem-sim/tandem/internal/host/gateway/program"
	"github.com/tandem-sim/tandem/internal/host/lobby"
	"github.com/tandem-sim/tandem/pkg/ets"
)

// grace is how long a client that has gone wrong gets to say why, or to exit.
const grace = 5 * time.Second

// lull is how long a client may be silent before the other nodes are told where this one stands.
const lull = 10 * time.Millisecond

// firstReminder is how long a wait for a client passes without remark.
var firstReminder = 5 * time.Second

// model is one life of a model in another program.
type model struct {
	port.NoForecasts
	session
	ctx      context.Context
	listener *Listener
	child    *program.Program // nil for a client that the user starts
	conn     *jsonline.Conn   // nil until the first step
	unwatch  func() bool
	restored *saved // until a client has taken it
}

// Model returns a model whose steps are taken by the listener's next client.
// It gives up whatever it waits for when the context ends.
func (l *Listener) Model(ctx context.Context) port.Model { return &model{ctx: ctx, listener: l} }

func (m *model) Step(h *port.Handle) (ets.Time, error) {
	if err := m.prepare(h); err != nil {
		return 0, err
	}
	if m.finished {
		discard(m.port.Event)
	}
	switch {
	case m.finished && m.windows:
		m.port.NoteUnreceived(discard(m.port.Receive))
		return ets.Never, nil
	case m.finished:
		if arrival, ok := m.port.Receive(); ok {
			return 0, errors.New("an entity arrived at " + arrival.Entry + " after the model had finished")
		}
		return ets.Never, nil
	case m.window.moving:
		if err := m.follow(); err != nil {
			return 0, err
		}
		return m.serve(nil)
	case m.conn != nil:
		return m.serve(m.inputs())
	}
	if err := m.seat(); err != nil {
		return 0, err
	}
	m.offers = map[port.Ticket]*ets.Entity{}
	return m.serve(m.welcome())
}

func (m *model) prepare(h *port.Handle) error {
	if m.port = port.Of(h).(port.Kernel); m.restored != nil {
		return m.resume()
	}
	return nil
}

func (m *model) AwaitsAnswers() bool { return m.awaitsAnswers }

// CaughtUp implements port.Follower.
func (m *model) CaughtUp() bool { return m.window.moving && m.conn.Reader.Buffered() == 0 }

func (m *model) Finish(h *port.Handle) error {
	if err := m.prepare(h); err != nil || m.conn == nil { // it may have joined too late to take a step
		return err
	}
	if m.ended = true; !m.finished {
		stop := m.remind("has reached the end, and is waiting for its model to say finish")
		_, err := m.serve(m.inputs())
		if stop(); err != nil {
			return err
		}
	}
	if m.child == nil {
		return nil
	}
	// It may have files of its own to write, and may yet fail.
	defer m.remind("is waiting for its command to exit")()
	<-m.child.Exited.Done()
	return cmp.Or(context.Cause(m.ctx), m.child.Fault())
}

func (m *model) Close() {
	if m.child != nil {
		m.child.Stop()
		m.listener.Close()
	}
	if m.conn != nil {
		m.unwatch()
		m.conn.Dismiss(stopped(m.ctx))
	}
}

func stopped(ctx context.Context) string {
	if cause := context.Cause(ctx); cause != nil {
		return "the run has stopped: " + cause.Error()
	}
	return "the run has stopped"
}

// remind logs a wait that is taking long, until the result is called.
func (m *model) remind(what string) (stop func()) {
	return lobby.Remind(m.listener.log, firstReminder, m.listener.name+" "+what)
}

// seat waits for a client that has said hello.
func (m *model) seat() error {
	m.port.Lull()
	var exited <-chan struct{}
	if m.child != nil {
		exited = m.child.Exited.Done()
		defer m.remind("is waiting for its command to connect to $" + AddressVariable)()
		defer m.listener.Close() // so the token is good only once
	} else {
		defer m.remind("is waiting for its model to connect to " + m.listener.Address())()
	}
	select {
	case <-m.ctx.Done():
		return context.Cause(m.ctx)
	case <-exited:
		if m.ctx.Err() != nil {
			return context.Cause(m.ctx)
		}
		return m.child.EarlyExit()
	case guest := <-m.listener.guests:
		m.conn, m.manner = guest.conn, guest.manner
		m.entities, m.onMistake = jsonline.NewEntityWriter(m.clock()), m.note
	}
	if m.child == nil {
		m.unwatch = context.AfterFunc(m.ctx, func() { m.conn.Dismiss(stopped(m.ctx)) })
	} else {
		m.child.ShowErrors()
		m.unwatch = context.AfterFunc(m.child.Exited, m.conn.Orphan)
	}
	return nil
}

// serve answers the client's open request, if any, and then others until it gives up its turn.
func (m *model) serve(reply object) (ets.Time, error) {
	for m.advanced = false; !m.advanced; {
		if reply != nil {
			_ = m.conn.Send(reply) // if this fails then so does the next read, after any last words
		}
		if m.finished || m.failure != nil {
			return ets.Never, m.part()
		}
		if !m.conn.SpeaksWithin(lull) {
			m.port.Lull()
		}
		limit := jsonline.MaxRequest
		if m.expected == "save" {
			limit = maxSave
		}
		request, err := m.conn.Receive(limit)
		switch m.awaited = !m.windows; {
		case err == nil:
			reply = m.handle(request)
		case errors.As(err, new(jsonline.GarbageError)):
			m.note(err)
		default:
			return 0, m.cutOff()
		}
		if m.mistake != nil {
			return 0, m.refuse()
		}
	}
	return m.next, nil
}

// part ends the conversation after finish or fail.
func (m *model) part() error {
	_ = m.conn.Close()
	return m.withOutput(m.failure)
}

// refuse answers a mistake. The client's own account of it, if it gives one,
// says where in the model it was made.
func (m *model) refuse() error {
	_ = m.conn.SetDeadline(time.Now().Add(grace))
	_ = m.conn.Send(object{"error": m.mistake.Error()})
	if m.windows && !m.awaited {
		// It has run on since, so it cannot say. Closing on unread lines could cost it the error.
		m.conn.Drain()
		return m.withOutput(m.mistake)
	}
	last, _ := m.conn.Receive(jsonline.MaxRequest)
	_ = m.conn.Close()
	request := jsonline.Fields{Values: last}
	account := request.Remark("message")
	if request.Remark("op") != "fail" || account == "" {
		return m.withOutput(m.mistake)
	}
	if account = shorten(account); !strings.Contains(account, m.mistake.Error()) {
		account = m.mistake.Error() + "\n" + account
	}
	return m.withOutput(retold{m.mistake, account})
}

// retold is an error in other words.
type retold struct {
	cause error
	words string
}

func (r retold) Error() string { return r.words }
func (r retold) Unwrap() error { return r.cause }

func (m *model) withOutput(err error) error {
	if err != nil && m.child != nil {
		m.child.ExitsWithin(grace)
		err = m.child.Explain(err)
	}
	if err != nil && m.ctx.Err() != nil {
		return context.Cause(m.ctx)
	}
	return err
}

// cutOff returns what it means that the connection has closed with no finish.
func (m *model) cutOff() error {
	exited := m.child != nil && m.child.ExitsWithin(grace)
	switch {
	case m.ctx.Err() != nil:
		return context.Cause(m.ctx)
	case m.child == nil:
		return fmt.Errorf("%w: the connection from %s closed before it said finish", port.ErrModelLost, m.conn.RemoteAddr())
	case !exited:
		return m.child.Explain(errors.New("its command closed the connection without saying finish"))
	case m.ended || m.child.Fault() != nil:
		return m.child.Fault()
	}
	return m.child.Explain(errors.New("its command exited before the end of the run without saying finish"))
}

// shorten keeps both ends of a long account, as languages differ in which has the reason.
func shorten(account string) string {
	const half = 4 << 10
	if account = strings.TrimSpace(account); len(account) > 2*half {
		account = strings.ToValidUTF8(account[:half]+"\n...\n"+account[len(account)-half:], "")
	}
	return cmp.Or(account, "it failed, and gave no reason")
}
