package protocol_test

import (
	"encoding/json"
	"slices"

	"github.com/tandem-sim/tandem/internal/spec/config"
	"github.com/tandem-sim/tandem/internal/spec/plan"
	"github.com/tandem-sim/tandem/internal/testkit"
	"github.com/tandem-sim/tandem/pkg/ets"
	"github.com/tandem-sim/tandem/pkg/handler"
)

// fickleModels puts a fickle model in place of each relay that has declared no lookahead.
func fickleModels(p *plan.Plan) testkit.Models {
	models := testkit.Relays(p)
	for i, federate := range p.Federates {
		if federate.Lookahead > 0 {
			continue
		}
		var units map[string]int
		if used := slices.IndexFunc(p.Resources, func(r *config.Resource) bool { return p.Replicas[i][0].Among(r.Users...) }); used >= 0 {
			units = map[string]int{p.Resources[used].Name: 1}
		}
		models[federate.Name] = func() handler.Model { return &fickle{units: units} }
	}
	return models
}

// fickle offers, withdraws, requests and releases at random, also in further
// steps of one tag. It drops errors, as each fails the run anyway.
type fickle struct {
	units          map[string]int
	offers, claims []handler.Ticket
	steps          int
}

func (m *fickle) Step(f *handler.Federate) (ets.Time, error) {
	random := f.Stream("moves")
	for ticket := range f.Accepted() {
		if m.offers = slices.DeleteFunc(m.offers, func(t handler.Ticket) bool { return t == ticket }); random.IntN(5) == 0 {
			_ = f.Withdraw(ticket)
		}
	}
	for range f.Granted() {
		random.Int() // so that the moment of an award shows in the results
	}
	for arrival := range f.Arrivals() {
		_ = f.Sink("Done", arrival.Entity)
	}
	for _, entry := range f.Entries() {
		_ = f.SetRoom(entry.Name, random.IntN(3))
	}
	if m.steps++; m.steps > 100 {
		return ets.Never, nil
	}
	for range random.IntN(4) {
		m.move(f, random.IntN(6), random.Int())
	}
	return f.After(float64(random.IntN(3))), nil
}

func (m *fickle) Save(*handler.Federate) (handler.State, error) {
	data, err := json.Marshal([]any{m.offers, m.claims, m.steps})
	return handler.State{Data: data}, err
}

func (m *fickle) Restore(_ *handler.Federate, s handler.State) error {
	return json.Unmarshal(s.Data, &[]any{&m.offers, &m.claims, &m.steps})
}

func (m *fickle) move(f *handler.Federate, move, which int) {
	take := func(tickets *[]handler.Ticket) handler.Ticket {
		i := which % len(*tickets)
		ticket := (*tickets)[i]
		*tickets = slices.Delete(*tickets, i, i+1)
		return ticket
	}
	switch exits := f.Exits(); {
	case move < 3 && len(exits) > 0:
		entity, _ := f.NewEntity("job")
		if exit := exits[which%len(exits)]; exit.Bounded && move > 0 {
			offer, _ := f.Offer(exit.Name, entity)
			m.offers = append(m.offers, offer)
		} else {
			_ = f.Send(exit.Name, entity)
		}
	case move == 3 && len(m.offers) > 0:
		_ = f.Withdraw(take(&m.offers))
	case move == 4 && m.units != nil:
		claim, _ := f.RequestWithPriority(m.units, float64(which%3-1)/2)
		m.claims = append(m.claims, claim)
	case move == 5 && len(m.claims) > 0:
		_ = f.Release(take(&m.claims))
	}
}
