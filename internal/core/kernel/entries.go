package kernel

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/tandem-sim/tandem/internal/base/collections"
	"github.com/tandem-sim/tandem/internal/core/port"
	"github.com/tandem-sim/tandem/internal/spec/plan"
	"github.com/tandem-sim/tandem/internal/spec/value"
)

// entries is the receiving half of a federate's links.
type entries struct {
	entriesByName map[string]*entry
	bounded       []*entry
	inlets        map[int]*inlet // by link
	// unranked arrivals get their priority as late as possible, so that it sees
	// what the model's own events of this instant have written.
	unranked []arrival
	arrived  collections.Queue[*Message]

	mayReadToRank bool
	unreceived    int64
}

type entry struct {
	name           string
	room, reserved int
	waiting        []*Message // requests for room, oldest first
	feeders        int        // edges that bring entities
	owed           int        // admissions that it has forecast to be prompt
}

const unlimitedRoom = math.MaxInt

type inlet struct {
	entry    *entry
	priority *value.Value
	varies   bool // the priority is not a plain number
	ranked   int
}

func (in *inlet) fixedPriority() (priority float64) {
	if in.priority != nil {
		priority, _ = in.priority.Number(nil) // ranking reports the error
	}
	return priority
}

type arrival struct {
	*Message
	priority float64
}

func (f *federate) openEntries() {
	f.entriesByName, f.inlets = map[string]*entry{}, map[int]*inlet{}
	var inOrder []*entry
	for i, link := range f.plan.Links {
		if !f.node.Among(link.To) {
			continue
		}
		e := f.entriesByName[link.Entry]
		if e == nil {
			e = &entry{name: link.Entry, room: unlimitedRoom}
			f.entriesByName[e.name], inOrder = e, append(inOrder, e)
		}
		if link.Bounded && !slices.Contains(f.bounded, e) {
			f.bounded = append(f.bounded, e)
		}
		place := f.node.Name + "." + f.plan.LinkName(link) + ".priority"
		f.inlets[i] = &inlet{entry: e, priority: link.Priority.Bind(f.plan.Seed, place)}
		if link.Priority != nil {
			_, constant := link.Priority.Constant()
			f.inlets[i].varies = !constant
			f.mayReadToRank = f.mayReadToRank || !constant && len(f.node.Reads) > 0
		}
	}
	for _, edge := range f.node.In {
		if edge.Kind == plan.Transfer {
			f.inlets[edge.Index].entry.feeders++
		}
	}
	for _, e := range inOrder {
		f.setup.Entries = append(f.setup.Entries, port.Entry{Name: e.name, Bounded: slices.Contains(f.bounded, e)})
	}
}

func (f *federate) entry(name string) (*entry, error) {
	if e := f.entriesByName[name]; e != nil {
		return e, nil
	}
	return nil, f.unknown("entry", name, slices.Sorted(maps.Keys(f.entriesByName)))
}

func (f *federate) rankArrivals() {
	if len(f.unranked) == 0 {
		return
	}
	for i, a := range f.unranked {
		in := f.inlets[a.Edge.Index]
		if in.priority == nil {
			continue
		}
		in.ranked++
		var err error
		if f.unranked[i].priority, err = in.priority.Number(f.scopeOf(a.Entity, in.ranked)); err != nil {
			_ = f.Fail(fmt.Errorf("link %s: priority: %w", f.plan.LinkName(f.plan.Links[a.Edge.Index]), err))
		}
	}
	slices.SortStableFunc(f.unranked, func(a, b arrival) int { return cmp.Compare(a.priority, b.priority) })
	for _, a := range f.unranked {
		f.arrived.Push(a.Message)
	}
	f.unranked = f.unranked[:0]
}

func (f *federate) Receive() (port.Arrival, bool) {
	f.rankArrivals()
	m, ok := f.arrived.Pop()
	if !ok {
		return port.Arrival{}, false
	}
	e := f.inlets[m.Edge.Index].entry
	if f.plan.Links[m.Edge.Index].Bounded {
		e.reserved--
	}
	if e.room != unlimitedRoom {
		e.room--
	}
	entity := m.Entity
	if m.Edge.From == f.node {
		entity = entity.Clone() // the host may not have published the message yet
	}
	if f.traces(entity) {
		f.tracer.Receive(f.Now(), m.Edge, entity)
	}
	return port.Arrival{Entry: e.name, From: m.Edge.From.Name, Entity: entity}, true
}

func (f *federate) ReceivingMatters() bool        { return f.mayReadToRank || len(f.bounded) > 0 }
func (f *federate) Untaken() int                  { return len(f.unranked) + f.arrived.Len() }
func (f *federate) NoteUnreceived(entities int64) { f.unreceived += entities }

func (f *federate) takeRoomRequest(m *Message) {
	e := f.inlets[m.Edge.Index].entry
	if m.Action != Cancel {
		e.waiting = append(e.waiting, m)
		return
	}
	i := slices.IndexFunc(e.waiting, func(request *Message) bool { return request.Edge == m.Edge && request.Ticket == m.Ticket })
	if i < 0 {
		e.reserved--
	} else {
		e.waiting = slices.Delete(e.waiting, i, i+1)
	}
}

func (f *federate) SetRoom(name string, places int) error {
	e, err := f.entry(name)
	if err == nil {
		e.room = places
	}
	return err
}

func (f *federate) Waiting(name string) (port.Waiter, bool) {
	e, err := f.entry(name)
	if err != nil || len(e.waiting) == 0 {
		return port.Waiter{}, false
	}
	m := e.waiting[0]
	return port.Waiter{Since: m.Sent, Microstep: m.Due.Microstep - m.Edge.Delay.Microsteps, Order: m.Edge.ID}, true
}

func (f *federate) Reserved(name string) int {
	e, err := f.entry(name)
	if err != nil {
		return 0
	}
	return e.reserved
}

func (f *federate) Admit(name string) error {
	e, err := f.entry(name)
	if err = cmp.Or(err, f.running()); err != nil {
		return err
	}
	if len(e.waiting) == 0 {
		return f.failf("no entity waits at entry %s, so none can be admitted", name)
	}
	f.admit(e)
	return nil
}

func (f *federate) admit(e *entry) {
	request := e.waiting[0]
	e.waiting = e.waiting[1:]
	e.reserved, e.owed = e.reserved+1, max(0, e.owed-1)
	f.process.send(f.plan.Reply(request.Edge), &Message{Ticket: request.Ticket})
}

func (f *federate) admitIntoRoom() {
	for _, e := range f.bounded {
		for len(e.waiting) > 0 && e.reserved < e.room {
			f.admit(e)
		}
	}
}
