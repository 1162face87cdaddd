package hla

import (
	"errors"

	"github.com/tandem-sim/tandem/internal/host/hla/fedpro"
	"github.com/tandem-sim/tandem/pkg/ets"
)

// timekeeping is a federate's time as HLA states it. It only decides which calls
// are allowed: the kernel decides every grant, from the federation file alone.
type timekeeping struct {
	clock
	regulating, constrained, asynchronous bool
	lookahead                             moment

	now moment
	// closed says that now was granted to a request that was not of the "available" kind.
	closed bool
	// promised is the least stamp that an earlier, longer lookahead allowed.
	promised ets.Time
	// quiet is the least time at which a transfer may start, by the federate's lookahead in the file.
	quiet ets.Time
	// pending is the request that is yet to be granted.
	pending *request
}

// request is a request to advance, with the turn that it ends.
type request struct {
	byMessage, available bool
	until                moment
	acts                 []act
	subscribed           map[*class]bool
}

func (f *federate) enableRegulation(m message) (message, error) {
	lookahead, err := f.time.clock.lookahead(m)
	if err == nil {
		err = f.enable(&f.time.regulating, "Regulation", fedpro.TimeRegulationEnabled)
	}
	if err == nil {
		f.time.lookahead = lookahead
	}
	return nil, err
}

func (f *federate) enableConstrained(message) (message, error) {
	return nil, f.enable(&f.time.constrained, "Constrained", fedpro.TimeConstrainedEnabled)
}

// enable leaves the callback to begin, if the federate's first step is still to come.
func (f *federate) enable(enabled *bool, what string, done fedpro.Callback) error {
	switch {
	case *enabled && f.seated:
		return throw("Time"+what+"AlreadyEnabled", "it has asked for that already")
	case *enabled:
		return throw("RequestForTime"+what+"Pending", "it has asked for that already, and the run has not started")
	case f.seated:
		f.connection.cause(done, f.time.now.addTo(nil, 1))
	}
	*enabled = true
	return nil
}

// begin is for the federate's first step.
func (f *federate) begin(start ets.Time) {
	f.seated, f.time.now, f.time.quiet = true, f.time.at(start), start
	if f.time.regulating {
		f.tell(fedpro.TimeRegulationEnabled, f.time.now.addTo(nil, 1))
	}
	if f.time.constrained {
		f.tell(fedpro.TimeConstrainedEnabled, f.time.now.addTo(nil, 1))
	}
}

// asynchronousDelivery is only a switch, as it is about messages with no stamp and none is sent.
func asynchronousDelivery(on bool, already string) service {
	return func(f *federate, _ message) (message, error) {
		if f.time.asynchronous == on {
			return nil, throw(already, "the call would change nothing")
		}
		f.time.asynchronous = on
		return nil, nil
	}
}

func advancing(kind request) service {
	return func(f *federate, m message) (_ message, err error) {
		r := kind
		if r.until, err = f.time.time(m, 1); err == nil {
			err = f.checkRequest(&r)
		}
		if err != nil {
			return nil, err
		}
		r.acts, r.subscribed = f.acts, f.subscribed
		f.acts, f.time.pending = nil, &r
		f.connection.session.Hold()
		f.connection.listener.announceChange()
		return nil, nil
	}
}

var errRunOver = errors.New("the run is over")

func (f *federate) checkRequest(r *request) error {
	switch t := &f.time; {
	case t.pending != nil:
		return t.stillAdvancing()
	case !t.regulating || !t.constrained:
		return refuse("Tandem does not serve an advance unless the federate is both regulating and constrained")
	case !f.seated:
		return throw("RequestForTimeRegulationPending", "the run has not started; wait for timeRegulationEnabled")
	case r.until.ticks < t.now.ticks:
		return throw("LogicalTimeAlreadyPassed", "it asks for %s, and is at %s", t.Format(r.until.ticks), t.Format(t.now.ticks))
	case f.hasMicrosteps && !r.available:
		return refuse("%s is in a zero-delay cycle, where more can come at a time that has been granted; use nextMessageRequestAvailable or timeAdvanceRequestAvailable", f.node.Name)
	}
	return f.checkEntries()
}

func (t *timekeeping) stillAdvancing() error {
	return throw("InTimeAdvancingState", "its request for %s has not been granted", t.Format(t.pending.until.ticks))
}

// stampOf returns a time between now and that of the pending request.
func (t *timekeeping) stampOf(ticks ets.Time) moment {
	switch ticks {
	case t.pending.until.ticks:
		return t.pending.until
	case t.now.ticks:
		return t.now
	default:
		return t.at(ticks)
	}
}

func (f *federate) grant(time moment) {
	t := &f.time
	t.now, t.closed, t.pending = time, !t.pending.available, nil
	f.tell(fedpro.TimeAdvanceGrant, time.addTo(nil, 1))
}

// origin is what a stamp is measured from. During a request that is the time asked
// for, so that whatever is allowed then is also allowed at the grant, when it is sent.
func (t *timekeeping) origin() (origin moment, closed bool) {
	if t.pending != nil {
		return t.pending.until, !t.pending.available
	}
	return t.now, t.closed
}

// earliest returns the least stamp that HLA allows.
func (t *timekeeping) earliest() ets.Time {
	origin, closed := t.origin()
	if closed && t.lookahead == t.at(0) {
		return max(t.promised, origin.ticks.Add(1))
	}
	return max(t.promised, t.sum(origin, t.lookahead))
}

func (t *timekeeping) modifyLookahead(m message) error {
	lookahead, err := t.clock.lookahead(m)
	switch {
	case !t.regulating:
		return errNotRegulating
	case t.pending != nil:
		return t.stillAdvancing()
	case err == nil:
		t.promised, t.lookahead = t.earliest(), lookahead
	}
	return err
}

var errNotRegulating = throw("TimeRegulationIsNotEnabled", "it has no lookahead until it is regulating")

func (t *timekeeping) queryLookahead() (message, error) {
	switch {
	case !t.regulating:
		return nil, errNotRegulating
	case t.promised > t.sum(t.now, t.lookahead): // a lower one takes effect as time passes
		return t.at(t.promised-t.now.ticks).addTo(nil, 1), nil
	}
	return t.lookahead.addTo(nil, 1), nil
}
