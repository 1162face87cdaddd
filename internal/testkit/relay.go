package testkit

import (
	"errors"
	"fmt"
	"slices"

	"github.com/tandem-sim/tandem/internal/spec/config"
	"github.com/tandem-sim/tandem/internal/spec/plan"
	"github.com/tandem-sim/tandem/pkg/ets"
	"github.com/tandem-sim/tandem/pkg/handler"
)

// RelayDelay is how many units a Relay keeps each entity.
const RelayDelay = 2

// Relays returns a model for every external federate of a random federation.
// It owns its main loop, has room for two, and uses whatever it shares.
func Relays(p *plan.Plan) Models {
	models := Models{}
	for i, federate := range p.Federates {
		models[federate.Name] = func() handler.Model {
			return handler.MainLoop((&relay{plan: p, node: p.Replicas[i][0]}).run)
		}
	}
	return models
}

type relay struct {
	plan *plan.Plan
	node *plan.Node
	held []relayed
	left int
}

type relayed struct {
	entity *ets.Entity
	until  ets.Time
}

func (r *relay) run(l *handler.Loop) error {
	var request handler.Ticket
	for next := ets.Never; ; next = ets.Never {
		var errs []error
		for len(r.held) > 0 && r.held[0].until == l.Now() {
			errs = append(errs, r.pass(l, r.held[0].entity))
			r.held = r.held[1:]
		}
		for ticket := range l.Granted() {
			errs, request = append(errs, l.Release(ticket)), 0
		}
		for arrival := range l.Arrivals() {
			r.held = append(r.held, relayed{arrival.Entity, l.After(RelayDelay)})
			errs = append(errs, arrival.Entity.Set("hops", arrival.Entity.Int("hops")+1), r.share(l, arrival.Entity, &request))
		}
		for _, entry := range l.Entries() {
			errs = append(errs, l.SetRoom(entry.Name, 2-len(r.held)))
		}
		if len(r.held) > 0 {
			next = r.held[0].until
		}
		if err := errors.Join(errs...); err != nil {
			return err
		}
		if !l.Advance(next) {
			break
		}
	}
	holding := len(r.held)
	for _, exit := range l.Exits() {
		holding += l.Blocked(exit.Name)
	}
	l.Report(handler.Statistics{Name: "Hold", Type: "activity", Values: map[string]float64{"held": float64(holding)}})
	return nil
}

func (r *relay) pass(l *handler.Loop, entity *ets.Entity) error {
	if exits := l.Exits(); len(exits) > 0 && entity.Int("hops") < 4 {
		r.left++
		return l.Send(exits[r.left%len(exits)].Name, entity)
	}
	return l.Sink("Done", entity)
}

func (r *relay) share(l *handler.Loop, entity *ets.Entity, request *handler.Ticket) error {
	var errs []error
	for _, variable := range r.plan.Variables {
		if r.node.Among(variable.Writers...) {
			errs = append(errs, l.Write(variable.Name, variable.Initial))
		}
		if r.node.Among(variable.Readers...) {
			value, err := l.Read(variable.Name)
			errs = append(errs, err, entity.Set("seen", fmt.Sprint(value, slices.Collect(l.Events()))))
		}
	}
	for _, event := range r.plan.Events {
		if r.node.Among(event.Senders...) {
			errs = append(errs, l.Fire(event.Name))
		}
	}
	used := slices.IndexFunc(r.plan.Resources, func(resource *config.Resource) bool { return r.node.Among(resource.Users...) })
	if used >= 0 && *request == 0 {
		var err error
		*request, err = l.Request(map[string]int{r.plan.Resources[used].Name: 1})
		errs = append(errs, err)
	}
	return errors.Join(errs...)
}
