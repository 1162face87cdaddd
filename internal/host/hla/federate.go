package hla

import (
	"github.com/tandem-sim/tandem/internal/host/hla/fedpro"
	"github.com/tandem-sim/tandem/internal/spec/plan"
)

// federate is one life of an HLA federate, from its join. The listener's mutex guards it.
type federate struct {
	connection *connection
	*som
	plan *plan.Plan
	node *plan.Node
	// name is the one under which it joined.
	name string

	time      timekeeping
	points    map[string]bool // announced, and not yet achieved
	published map[*class]bool
	// subscribed is replaced at each change, so that a request keeps what it was made with.
	subscribed map[*class]bool
	instances  instances
	// acts are what it has sent since its last request.
	acts []act

	// seated says that a model has taken it.
	seated   bool
	resigned bool
	// lost is why it left without resigning.
	lost error
}

func newFederate(c *connection, name string) *federate {
	l := c.listener
	f := &federate{
		connection: c, som: l.som, plan: l.Plan, node: l.Node, name: name,
		time:   timekeeping{clock: c.clock},
		points: map[string]bool{}, published: map[*class]bool{}, subscribed: map[*class]bool{},
		instances: instances{reserved: map[string]bool{}},
	}
	for _, label := range l.Plan.Federates[l.Node.Index].SyncPoints {
		f.announce(label, nil)
	}
	return f
}

func (f *federate) resign(message) (message, error) {
	// How far the request has come depends on the wall clock, so this can reach no result. The answer to a grant may be a little late.
	if f.time.pending != nil || f.connection.session.Untaken() > 1 {
		f.connection.warnOnce("resigned", "resigned before it had taken its last grant; any entities before that count as received")
	}
	f.resigned, f.connection.federate = true, nil
	f.connection.listener.announceChange()
	return nil, nil
}

// tell sends a callback that no call has caused.
func (f *federate) tell(kind fedpro.Callback, arguments message) {
	if f.connection.federate == f {
		f.connection.session.Callback(kind, arguments)
	}
}

// dismiss frees the seat, and tells a federate that has not resigned why it has lost it.
func (f *federate) dismiss(reason error) {
	c := f.connection
	if c.federate == f {
		f.tell(fedpro.ConnectionLost, message{}.WithText(1, reason.Error()))
		go c.session.Flush() // it may not be reading
		f.lost, c.lost, c.federate = reason, reason, nil
	}
	if c.listener.joined == f {
		c.listener.joined = nil
	}
	c.listener.announceChange()
}
