package kernel

import (
	"fmt"
	"maps"
	"slices"

	"github.com/tandem-sim/tandem/internal/base/collections"
	"github.com/tandem-sim/tandem/internal/core/port"
	"github.com/tandem-sim/tandem/internal/core/resource"
	"github.com/tandem-sim/tandem/internal/observe/results"
	"github.com/tandem-sim/tandem/internal/spec/plan"
	"github.com/tandem-sim/tandem/internal/spec/value"
	"github.com/tandem-sim/tandem/pkg/ets"
	"github.com/tandem-sim/tandem/pkg/lbts"
)

// shared is a federate's side of the shared events, resources and variables.
type shared struct {
	firings  map[string][]*plan.Edge
	fired    map[int]int64
	happened collections.Queue[string]

	arbiter     *plan.Edge
	usable      map[string]int // places in the arbiter's Resources
	requests    map[port.Ticket]*request
	unanswered  int
	granted     collections.Queue[port.Ticket]
	longestWait ets.Time
	lastRelease ets.Time

	readable map[string]int
	writable map[string]*writer
}

type request struct {
	shares  []resource.Share
	since   ets.Time
	held    bool
	endSpan EndRequest
}

// writer remembers a federate's writes at its current tag, which it alone can see.
type writer struct {
	edge   *plan.Edge
	at     lbts.Tag
	writes []*Message
}

func (f *federate) openShared() {
	f.shared = shared{
		firings: map[string][]*plan.Edge{}, fired: map[int]int64{}, usable: map[string]int{},
		requests: map[port.Ticket]*request{}, readable: map[string]int{}, writable: map[string]*writer{},
	}
	for _, edge := range f.node.Out {
		switch edge.Kind {
		case plan.Firing:
			name := f.plan.Events[edge.Index].Name
			f.firings[name] = append(f.firings[name], edge)
		case plan.Write:
			f.writable[f.plan.Variables[edge.Index].Name] = &writer{edge: edge}
		case plan.Claim:
			f.arbiter = edge
			for place, i := range edge.To.Resources {
				if f.node.Among(f.plan.Resources[i].Users...) {
					f.usable[f.plan.Resources[i].Name] = place
					f.setup.Resources = append(f.setup.Resources, port.Resource{Name: f.plan.Resources[i].Name, Capacity: f.plan.Resources[i].Capacity})
				}
			}
		}
	}
	for _, event := range f.plan.Events {
		if f.node.Among(event.Receivers...) {
			f.setup.IncomingEvents = append(f.setup.IncomingEvents, event.Name)
		}
	}
	for _, i := range f.node.Reads {
		f.readable[f.plan.Variables[i].Name] = i
	}
}

// lookup finds a shared thing of which the federate is a sender, user, reader or writer.
func lookup[T any](f *federate, things map[string]T, name, what string) (T, error) {
	thing, ok := things[name]
	if !ok {
		return thing, f.unknown(what, name, slices.Sorted(maps.Keys(things)))
	}
	return thing, f.running()
}

func (f *federate) Fire(event string) error {
	edges, err := lookup(f, f.firings, event, "place among the senders of event")
	if err != nil {
		return err
	}
	f.fired[edges[0].Index]++
	for _, edge := range edges {
		if f.roster.Start(edge.To) <= f.Now() {
			f.process.send(edge, &Message{})
		}
	}
	return nil
}

func (f *federate) Event() (string, bool) { return f.happened.Pop() }

func (f *federate) Request(units map[string]int, priority float64) (port.Ticket, error) {
	if len(units) == 0 {
		return 0, f.failf("a request names no resource")
	}
	if !results.Number(priority).Known() {
		return 0, f.failf("the priority of a request must be a finite number, not %v", priority)
	}
	var shares []resource.Share
	for _, name := range slices.Sorted(maps.Keys(units)) {
		place, err := lookup(f, f.usable, name, "place among the users of resource")
		if err != nil {
			return 0, err
		}
		if capacity := f.plan.Resources[f.arbiter.To.Resources[place]].Capacity; units[name] < 1 || units[name] > capacity {
			return 0, f.failf("it asks for %d of resource %s, whose capacity allows 1 to %d", units[name], name, capacity)
		}
		shares = append(shares, resource.Share{Resource: place, Units: units[name]})
	}
	slices.SortFunc(shares, func(a, b resource.Share) int { return a.Resource - b.Resource })
	ticket := f.newTicket()
	r := &request{shares: shares, since: f.Now()}
	f.requests[ticket] = r
	f.unanswered++
	f.traceRequest(r)
	m := &Message{Ticket: int64(ticket), Shares: shares}
	if priority != 0 {
		m.Action, m.Priority = Prioritised, priority
	}
	f.process.send(f.arbiter, m)
	return ticket, nil
}

func (f *federate) takeAward(m *Message) {
	if r := f.requests[port.Ticket(m.Ticket)]; r != nil {
		r.held, f.longestWait = true, max(f.longestWait, f.Now()-r.since)
		f.unanswered--
		f.traceAnswer(r)
		f.granted.Push(port.Ticket(m.Ticket))
	}
}

func (f *federate) Granted() (port.Ticket, bool) {
	for ticket, ok := f.granted.Pop(); ok; ticket, ok = f.granted.Pop() {
		if f.requests[ticket] != nil {
			return ticket, true
		}
	}
	return 0, false
}

func (f *federate) Release(ticket port.Ticket) error {
	if f.requests[ticket] == nil {
		return f.failf("ticket %d is not that of a request for resources, or is already released", ticket)
	}
	if f.finished {
		return nil // a model that is unwinding may still tidy up
	}
	if !f.requests[ticket].held {
		f.unanswered, f.withdrewAt = f.unanswered-1, f.Now()
	}
	f.traceAnswer(f.requests[ticket])
	delete(f.requests, ticket)
	f.lastRelease = f.Now()
	f.process.send(f.arbiter, &Message{Action: Cancel, Ticket: int64(ticket)})
	return nil
}

func (f *federate) Read(variable string) (any, error) {
	v, err := f.read(variable)
	if err != nil {
		return nil, err
	}
	return value.Normalize(v) // a copy, which the model may change
}

func (f *federate) read(variable string) (any, error) {
	index, err := lookup(f, f.readable, variable, "place among the readers of variable")
	if err != nil {
		return nil, err
	}
	v, err := f.process.host.Read(index, f.node.VariableTag(f.process.now))
	if w := f.writable[variable]; w != nil && w.at == f.process.now {
		for i := 0; i < len(w.writes) && err == nil; i++ {
			v, err = apply(v, w.writes[i])
		}
	}
	if err != nil {
		return nil, f.Fail(fmt.Errorf("variable %s: %w", variable, err))
	}
	f.hashRead(variable, v)
	return v, nil
}

func (f *federate) Write(variable string, v any) error    { return f.write(variable, Plain, v) }
func (f *federate) Add(variable string, amount any) error { return f.write(variable, Add, amount) }

func (f *federate) write(variable string, action Action, v any) error {
	w, err := lookup(f, f.writable, variable, "place among the writers of variable")
	if err != nil {
		return err
	}
	initial := f.plan.Variables[w.edge.Index].Initial
	if action == Add && !isNumber(initial) {
		return f.failf("variable %s is not a number, so nothing can be added to it", variable)
	}
	if v, err = value.Conform(v, initial); err == nil {
		err = f.checkSize(v)
	}
	if err != nil {
		return f.failf("variable %s: %w", variable, err)
	}
	m := &Message{Action: action, Value: v}
	if w.at != f.process.now || action == Plain {
		w.at, w.writes = f.process.now, w.writes[:0]
	}
	w.writes = append(w.writes, m)
	f.process.send(w.edge, m)
	return nil
}

func (f *federate) summariseShared(summary *results.Summary) {
	summary.Fired = f.fired
	if federate := f.plan.Federates[f.node.Index]; federate.Command == nil && !federate.External {
		return // a block never waits while it holds resources
	}
	// What goes on inside other models is hidden. One counts as stuck if it has
	// waited longer than ever before, and has released nothing meanwhile.
	wait := results.Wait{Part: f.node.Name, Since: ets.Never}
	for _, ticket := range slices.Sorted(maps.Keys(f.requests)) {
		r := f.requests[ticket]
		if r.held || r.since < f.lastRelease || f.Now()-r.since <= f.longestWait {
			continue
		}
		wait.Since = min(wait.Since, r.since)
		for _, share := range r.shares {
			wait.On = append(wait.On, results.ResourcePart(f.plan.Resources[f.arbiter.To.Resources[share.Resource]].Name))
			if f.holds(share.Resource) && !f.own.IsNever() {
				return // it waits for a part of itself that may still be working
			}
		}
	}
	if wait.On != nil {
		slices.Sort(wait.On)
		wait.On = slices.Compact(wait.On)
		summary.Waits = append(summary.Waits, wait)
	}
}

func (f *federate) holds(place int) bool {
	for _, r := range f.requests {
		if r.held && slices.ContainsFunc(r.shares, func(share resource.Share) bool { return share.Resource == place }) {
			return true
		}
	}
	return false
}
