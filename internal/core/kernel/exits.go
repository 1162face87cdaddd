package kernel

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/tandem-sim/tandem/internal/base/collections"
	"github.com/tandem-sim/tandem/internal/core/port"
	"github.com/tandem-sim/tandem/internal/observe/results"
	"github.com/tandem-sim/tandem/internal/spec/config"
	"github.com/tandem-sim/tandem/internal/spec/plan"
	"github.com/tandem-sim/tandem/internal/spec/value"
	"github.com/tandem-sim/tandem/pkg/ets"
	"github.com/tandem-sim/tandem/pkg/lbts"
)

// exits is the sending half of a federate's links.
type exits struct {
	exitList    []*exit
	exitsByName map[string]*exit
	offers      map[port.Ticket]*offer
	// leaving are the offers accepted in this step, and accepted those of them
	// and of earlier steps that the model has yet to hear of.
	leaving  []*offer
	accepted collections.Queue[*offer]
}

type exit struct {
	link         *config.Link
	travel, pick *value.Value
	random       *rand.Rand
	routes       map[int]*route // by the receiver's replica
	picked       int
	blocked      int
	forecasts    []forecast // oldest first
	stated       *forecast
	results.LinkSummary
}

// route is the edges to one receiver.
type route struct{ transfers, requests *plan.Edge }

type offer struct {
	ticket              port.Ticket
	exit                *exit
	route               *route
	entity              *ets.Entity
	silent              bool // made by Send, so the model does not know its ticket
	accepted, withdrawn bool
}

func (f *federate) openExits() {
	f.exitsByName, f.offers = map[string]*exit{}, map[port.Ticket]*offer{}
	for _, i := range f.node.Exits {
		link := f.plan.Links[i]
		place := f.node.Name + "." + link.Exit
		x := &exit{
			link: link, routes: map[int]*route{}, LinkSummary: results.LinkSummary{Link: i, LeastTravel: ets.Never},
			travel: link.Travel.Bind(f.plan.Seed, place+".travel"), pick: link.Pick.Bind(f.plan.Seed, place+".pick"),
		}
		if link.PickRandom {
			x.random = value.Stream(f.plan.Seed, place+".pick")
		}
		f.exitList, f.exitsByName[link.Exit] = append(f.exitList, x), x
		f.setup.Exits = append(f.setup.Exits, port.Exit{Name: link.Exit, Entity: link.Entity.Name, Lookahead: link.Lookahead, Bounded: link.Bounded})
	}
	for _, edge := range f.node.Out {
		switch edge.Kind {
		case plan.Transfer:
			f.exitList[edge.ExitSlot].routes[edge.To.Replica] = &route{transfers: edge}
		case plan.RoomRequest:
			f.exitList[edge.ExitSlot].routes[edge.To.Replica].requests = edge
		}
	}
}

func (f *federate) exit(name string) (*exit, error) {
	if x := f.exitsByName[name]; x != nil {
		return x, nil
	}
	return nil, f.unknown("exit", name, slices.Sorted(maps.Keys(f.exitsByName)))
}

func (f *federate) onLink(x *exit, err error) error {
	if err == nil {
		return nil
	}
	return f.Fail(fmt.Errorf("link %s: %w", f.plan.LinkName(x.link), err))
}

// address checks an entity that is to leave, and picks its receiver.
func (f *federate) address(name string, entity *ets.Entity) (*exit, *route, error) {
	x, err := f.exit(name)
	if err != nil {
		return nil, nil, err
	}
	if err := f.checkEntity(entity); err != nil {
		return nil, nil, err
	}
	if entity.Type() != x.link.Entity {
		return nil, nil, f.onLink(x, fmt.Errorf("it carries %s, not %s", x.link.Entity.Name, entity.Type().Name))
	}
	if err := f.checkForecasts(x); err != nil {
		return nil, nil, f.Fail(err)
	}
	replica, err := f.pick(x, entity)
	return x, x.routes[replica], f.onLink(x, err)
}

func (f *federate) pick(x *exit, entity *ets.Entity) (int, error) {
	to := x.link.To
	joined := f.roster.Replicas(to.Federate, f.Now())
	switch {
	case x.random != nil && to.Federate != f.node.Index:
		return x.random.IntN(joined), nil
	case x.random != nil && joined == 1:
		return 0, fmt.Errorf("pick is random, and no replica but the sender has joined")
	case x.random != nil:
		return (f.node.Replica + 1 + x.random.IntN(joined-1)) % joined, nil
	case x.pick == nil && to.Replica >= joined:
		return 0, fmt.Errorf("%s has not joined", f.plan.MemberName(to))
	case x.pick == nil:
		return max(to.Replica, 0), nil
	}
	x.picked++
	index, err := x.pick.Number(f.scopeOf(entity, x.picked))
	if err != nil {
		return 0, fmt.Errorf("pick: %w", err)
	}
	if index != math.Trunc(index) || index < 0 || index >= float64(joined) {
		return 0, fmt.Errorf("pick gives %v, but the replicas of %s are 0 to %d", index, f.plan.MemberName(to), joined-1)
	}
	return int(index), nil
}

func (f *federate) Send(name string, entity *ets.Entity, arrival ets.Time) error {
	x, to, err := f.address(name, entity)
	switch {
	case err != nil:
		return err
	case !x.link.Bounded:
		return f.transfer(x, to, entity, arrival)
	case arrival != port.ByLink:
		return f.onLink(x, fmt.Errorf("it is bounded, so the time of leaving is not known and the model cannot give the arrival"))
	}
	f.addOffer(x, to, entity.Clone()).silent = true
	return nil
}

func (f *federate) transfer(x *exit, to *route, entity *ets.Entity, arrival ets.Time) error {
	now := f.Now()
	if arrival == port.ByLink {
		var scope *value.Scope
		if x.travel.NeedsScope() {
			scope = f.scopeOf(entity, int(x.Sent)+1)
		}
		travel, err := x.travel.Duration(scope, f.plan.Clock)
		if err != nil {
			return f.onLink(x, fmt.Errorf("travel: %w", err))
		}
		arrival = now.Add(travel)
	}
	if err := f.checkArrival(x, to.transfers, arrival); err != nil {
		return f.onLink(x, err)
	}
	if err := f.hashTransfer(to.transfers, arrival, entity); err != nil {
		return f.onLink(x, err)
	}
	x.Sent++
	f.process.departed++
	if arrival != ets.Never {
		x.LeastTravel = min(x.LeastTravel, arrival-now)
	}
	due := lbts.Tag{Ticks: int64(arrival)}
	if arrival == now {
		due = to.transfers.Delay.After(f.process.now)
	}
	if entity = entity.Clone(); f.traces(entity) {
		f.tracer.Send(now, to.transfers, arrival, entity)
	}
	f.process.sendAt(to.transfers, due, &Message{Entity: entity})
	return nil
}

// declaresFor reports whether the federate has a lookahead of its own that applies at an exit.
func (f *federate) declaresFor(x *exit) bool { return f.reaction > 0 && !x.link.Bounded }

// checkArrival holds a transfer to the promises on which others have run ahead.
func (f *federate) checkArrival(x *exit, edge *plan.Edge, arrival ets.Time) error {
	now, lookahead, format := f.Now(), ets.Time(edge.Delay.Ticks), f.plan.Clock.Format
	switch {
	case arrival < now:
		return fmt.Errorf("the arrival, at %s, is in the past", format(arrival))
	case arrival < now.Add(lookahead):
		return fmt.Errorf("a travel of %s breaks its lookahead of %s", format(arrival-now), format(lookahead))
	case f.declaresFor(x) && arrival < f.quiet.Add(lookahead):
		return fmt.Errorf("the arrival, at %s, breaks the federate's own lookahead of %s from an input to an output; the earliest allowed is %s",
			format(arrival), format(f.reaction), format(f.quiet.Add(lookahead)))
	}
	return nil
}

func (f *federate) summariseExits(summary *results.Summary) {
	waitsFor := map[*exit][]string{}
	for _, ticket := range slices.Sorted(maps.Keys(f.offers)) {
		o := f.offers[ticket]
		waitsFor[o.exit] = append(waitsFor[o.exit], o.route.transfers.To.Name+"."+o.exit.link.Entry)
	}
	for _, x := range f.exitList {
		summary.Links = append(summary.Links, x.LinkSummary)
		if entries := waitsFor[x]; entries != nil {
			summary.Waits = append(summary.Waits, results.Wait{Part: f.part(x.link.Exit), Since: ets.Never, On: slices.Compact(entries)})
		}
	}
}
