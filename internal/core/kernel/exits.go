package kernel

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/tandem-sim/tandem/internal/base/collections"
	"github.com/tandem-sim/tandem/internal/base/portable"
	"github.com/tandem-sim/tandem/internal/core/port"
	"github.com/tandem-sim/tandem/internal/core/record"
	"github.com/tandem-sim/tandem/internal/spec/config"
	"github.com/tandem-sim/tandem/internal/spec/plan"
	"github.com/tandem-sim/tandem/internal/spec/value"
	"github.com/tandem-sim/tandem/pkg/ets"
	"github.com/tandem-sim/tandem/pkg/lbts"
)

// exits is the sending half of a federate's links.
type exits struct {
	*seat
	tracing   *tracing
	recorder  *recorder
	forecasts *forecasts

	all      []*exit // by ExitSlot
	byName   map[string]*exit
	departed int64

	withdrewAt ets.Time // when it last gave up an offer
	offers     map[port.Ticket]*offer
	// leaving are the offers accepted in this step, and accepted those of them
	// and of earlier steps that the model has yet to hear of.
	leaving  []*offer
	accepted collections.Queue[*offer]
}

type exit struct {
	slot         int
	link         *config.Link
	travel, pick *value.Value
	random       portable.Stream
	routes       map[int]*route // by the receiver's replica
	picked       int
	blocked      int
	record.LinkSummary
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

func newExits(s *seat, t *tracing, r *recorder, f *forecasts) *exits {
	e := &exits{seat: s, tracing: t, recorder: r, forecasts: f, byName: map[string]*exit{}, offers: map[port.Ticket]*offer{}, withdrewAt: -1}
	for slot, i := range e.node.Exits {
		link := e.plan.Links[i]
		place := e.node.Name + "." + link.Exit
		x := &exit{
			slot: slot, link: link, routes: map[int]*route{}, LinkSummary: record.LinkSummary{Link: i, LeastTravel: ets.Never},
			travel: link.Travel.Bind(e.plan.Seed, place+".travel"), pick: link.Pick.Bind(e.plan.Seed, place+".pick"),
		}
		if link.PickRandom {
			x.random = portable.NewStream(e.plan.Seed, place+".pick")
		}
		e.all, e.byName[link.Exit] = append(e.all, x), x
		e.setup.Exits = append(e.setup.Exits, port.Exit{Name: link.Exit, Entity: link.Entity.Name, Lookahead: link.Lookahead, Bounded: link.Bounded})
	}
	for _, edge := range e.node.Out {
		switch edge.Kind {
		case plan.Transfer:
			e.all[edge.ExitSlot].routes[edge.To.Replica] = &route{transfers: edge}
		case plan.RoomRequest:
			e.all[edge.ExitSlot].routes[edge.To.Replica].requests = edge
		}
	}
	return e
}

func (e *exits) exit(name string) (*exit, error) { return lookup(e.seat, e.byName, name, "exit") }

func (e *exits) Forecast(name string, quiet, reaction ets.Time) error {
	x, err := e.exit(name)
	if err == nil {
		e.forecasts.state(x.slot, forecast{max(quiet, 0), max(reaction, 0)})
	}
	return err
}

func (e *exits) onLink(x *exit, err error) error {
	if err == nil {
		return nil
	}
	return e.Fail(fmt.Errorf("link %s: %w", e.plan.LinkName(x.link), err))
}

// address checks an entity that is to leave, and picks its receiver.
func (e *exits) address(name string, entity *ets.Entity) (*exit, *route, error) {
	x, err := e.exit(name)
	if err != nil {
		return nil, nil, err
	}
	if err := e.checkEntity(entity); err != nil {
		return nil, nil, err
	}
	if entity.Type() != x.link.Entity {
		return nil, nil, e.onLink(x, fmt.Errorf("it carries %s, not %s", x.link.Entity.Name, entity.Type().Name))
	}
	if err := e.forecasts.check(x.slot); err != nil {
		return nil, nil, err
	}
	replica, err := e.pick(x, entity)
	return x, x.routes[replica], e.onLink(x, err)
}

func (e *exits) pick(x *exit, entity *ets.Entity) (int, error) {
	to := x.link.To
	joined := e.roster.Replicas(to.Federate, e.Now())
	switch {
	case x.link.PickRandom && to.Federate != e.node.Index:
		return x.random.Rand.IntN(joined), nil
	case x.link.PickRandom && joined == 1:
		return 0, fmt.Errorf("pick is random, and no replica but the sender has joined")
	case x.link.PickRandom:
		return (e.node.Replica + 1 + x.random.Rand.IntN(joined-1)) % joined, nil
	case x.pick == nil && to.Replica >= joined:
		return 0, fmt.Errorf("%s has not joined", e.plan.MemberName(to))
	case x.pick == nil:
		return max(to.Replica, 0), nil
	}
	x.picked++
	index, err := x.pick.Number(e.scopeOf(entity, x.picked))
	if err != nil {
		return 0, fmt.Errorf("pick: %w", err)
	}
	if index != math.Trunc(index) || index < 0 || index >= float64(joined) {
		return 0, fmt.Errorf("pick gives %v, but the replicas of %s are 0 to %d", index, e.plan.MemberName(to), joined-1)
	}
	return int(index), nil
}

func (e *exits) Send(name string, entity *ets.Entity, arrival ets.Time) error {
	x, to, err := e.address(name, entity)
	switch {
	case err != nil:
		return err
	case !x.link.Bounded:
		return e.transfer(x, to, entity, arrival)
	case arrival != port.ByLink:
		return e.onLink(x, fmt.Errorf("it is bounded, so the time of leaving is not known and the model cannot give the arrival"))
	}
	e.addOffer(x, to, entity.Clone()).silent = true
	return nil
}

func (e *exits) transfer(x *exit, to *route, entity *ets.Entity, arrival ets.Time) error {
	now := e.Now()
	if arrival == port.ByLink {
		var scope *value.Scope
		if x.travel.NeedsScope() {
			scope = e.scopeOf(entity, int(x.Sent)+1)
		}
		travel, err := x.travel.Duration(scope, e.plan.Clock)
		if err != nil {
			return e.onLink(x, fmt.Errorf("travel: %w", err))
		}
		arrival = now.Add(travel)
	}
	if err := e.checkArrival(x, to.transfers, arrival); err != nil {
		return e.onLink(x, err)
	}
	if err := e.recorder.hashTransfer(to.transfers, arrival, entity); err != nil {
		return e.onLink(x, err)
	}
	x.Sent++
	e.departed++
	if arrival >= e.plan.End {
		x.InTransit++
	}
	if arrival != ets.Never {
		x.LeastTravel = min(x.LeastTravel, arrival-now)
	}
	due := lbts.Tag{Ticks: int64(arrival)}
	if arrival == now {
		due = to.transfers.Delay.After(e.now)
	}
	if entity = entity.Clone(); e.tracing.traces(entity) {
		e.tracing.tracer.Send(now, to.transfers, arrival, entity)
	}
	e.sendAt(to.transfers, due, &Message{Entity: entity})
	return nil
}

// checkArrival holds a transfer to the promises on which others have run ahead.
func (e *exits) checkArrival(x *exit, edge *plan.Edge, arrival ets.Time) error {
	now, lookahead, format := e.Now(), ets.Time(edge.Delay.Ticks), e.plan.Clock.Format
	switch declared := e.forecasts.declared; {
	case arrival < now:
		return fmt.Errorf("the arrival, at %s, is in the past", format(arrival))
	case arrival < now.Add(lookahead):
		return fmt.Errorf("a travel of %s breaks its lookahead of %s", format(arrival-now), format(lookahead))
	case e.forecasts.isDeclaredFor(x.link) && arrival < declared.quiet.Add(lookahead):
		return fmt.Errorf("the arrival, at %s, breaks the federate's own lookahead of %s from an input to an output; the earliest allowed is %s",
			format(arrival), format(declared.reaction), format(declared.quiet.Add(lookahead)))
	}
	return nil
}

func (e *exits) summarise(summary *record.Summary) {
	waitsFor := map[*exit][]string{}
	for _, ticket := range slices.Sorted(maps.Keys(e.offers)) {
		o := e.offers[ticket]
		waitsFor[o.exit] = append(waitsFor[o.exit], o.route.transfers.To.Name+"."+o.exit.link.Entry)
	}
	for _, x := range e.all {
		summary.Links = append(summary.Links, x.LinkSummary)
		if entries := waitsFor[x]; entries != nil {
			summary.Waits = append(summary.Waits, record.Wait{Part: e.part(x.link.Exit), Since: ets.Never, On: slices.Compact(entries)})
		}
	}
}
