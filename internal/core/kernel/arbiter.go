package kernel

import (
	"cmp"
	"maps"
	"slices"

	"github.com/tandem-sim/tandem/internal/core/record"
	"github.com/tandem-sim/tandem/internal/core/resource"
	"github.com/tandem-sim/tandem/internal/spec/plan"
	"github.com/tandem-sim/tandem/pkg/ets"
	"github.com/tandem-sim/tandem/pkg/lbts"
)

// arbiter serves the shared resources that have users in common.
type arbiter struct {
	*Process
	pool   *resource.Pool[claimant]
	claims map[claimant]*resource.Claim[claimant]
	// places has, for each resource, where each federate stands in its "users".
	places []map[*plan.Node]int
	// nextShift is when a capacity next changes.
	nextShift ets.Time
}

type claimant struct {
	edge   *plan.Edge
	ticket int64
}

// NewArbiter returns the process of an arbiter node.
func NewArbiter(p *plan.Plan, node *plan.Node, host Host) *Process {
	a := &arbiter{Process: newProcess(p, node, host), claims: map[claimant]*resource.Claim[claimant]{}}
	var capacities []int
	for _, i := range node.Resources {
		places := map[*plan.Node]int{}
		for place, user := range p.Members(p.Resources[i].Users...) {
			places[user] = place
		}
		capacities, a.places = append(capacities, p.Resources[i].Capacity), append(a.places, places)
	}
	a.pool = resource.NewPool[claimant](capacities, p.Warmup)
	for place, i := range node.Resources {
		a.pool.Follow(place, p.Resources[i].Schedule)
	}
	a.machine, a.nextShift = a, a.pool.ChangeShifts(0)
	return a.Process
}

func (a *arbiter) next() lbts.Tag { return lbts.Tag{Ticks: int64(a.nextShift)} }

func (a *arbiter) step(inputs []*Message) error {
	now := a.Time()
	if now == a.nextShift {
		a.nextShift = a.pool.ChangeShifts(now)
	}
	requests := slices.DeleteFunc(slices.Clone(inputs), func(m *Message) bool { return m.Action == Cancel })
	for _, m := range a.inOrderOfUsers(requests) {
		owner := claimant{m.Edge, m.Ticket}
		a.claims[owner] = &resource.Claim[claimant]{Owner: owner, Shares: m.Shares, Priority: m.Priority}
		a.pool.Ask(now, a.claims[owner])
	}
	for _, m := range inputs {
		if claim := a.claims[claimant{m.Edge, m.Ticket}]; m.Action == Cancel && claim != nil {
			delete(a.claims, claim.Owner)
			a.pool.Release(now, claim)
		}
	}
	for claim := a.pool.Award(now); claim != nil; claim = a.pool.Award(now) {
		a.send(a.plan.Reply(claim.Owner.edge), &Message{Ticket: claim.Owner.ticket})
	}
	return nil
}

// inOrderOfUsers sorts the requests of one microstep so that on every resource
// those of one priority follow its "users". Where the lists of two resources
// contradict each other, the resource declared first decides.
func (a *arbiter) inOrderOfUsers(requests []*Message) []*Message {
	slices.SortStableFunc(requests, func(x, y *Message) int {
		first := x.Shares[0].Resource
		return cmp.Or(first-y.Shares[0].Resource, a.places[first][x.Edge.From]-a.places[first][y.Edge.From])
	})
	if !slices.ContainsFunc(requests, func(m *Message) bool { return len(m.Shares) > 1 }) {
		return requests
	}
	for rest := requests; len(rest) > 1; rest = rest[1:] {
		unopposed := max(0, slices.IndexFunc(rest, func(m *Message) bool {
			return !slices.ContainsFunc(rest, func(other *Message) bool { return a.precedes(other, m) })
		}))
		chosen := rest[unopposed]
		copy(rest[1:], rest[:unopposed])
		rest[0] = chosen
	}
	return requests
}

// precedes reports whether x wins a tie with y on the first resource that both want.
func (a *arbiter) precedes(x, y *Message) bool {
	if x.Priority != y.Priority {
		return false
	}
	for _, share := range x.Shares {
		if slices.ContainsFunc(y.Shares, func(other resource.Share) bool { return other.Resource == share.Resource }) {
			places := a.places[share.Resource]
			return cmp.Or(cmp.Compare(places[x.Edge.From], places[y.Edge.From]), cmp.Compare(x.Sequence, y.Sequence)) < 0
		}
	}
	return false
}

func (a *arbiter) finish(summary *record.Summary) error {
	holders, waiters := make([][]*plan.Node, len(a.places)), make([][]*plan.Node, len(a.places))
	for _, claim := range slices.SortedFunc(maps.Values(a.claims), (*resource.Claim[claimant]).Compare) {
		for _, share := range claim.Shares {
			list := &waiters[share.Resource]
			if claim.Held {
				list = &holders[share.Resource]
			}
			if !slices.Contains(*list, claim.Owner.edge.From) {
				*list = append(*list, claim.Owner.edge.From)
			}
		}
	}
	for place, i := range a.node.Resources {
		name := a.plan.Resources[i].Name
		summary.Resources.Add(name, record.Figures{Values: a.pool.Statistics(place, a.plan.End, a.plan.Clock)})
		mustWait := len(holders[place]) > 0
		if a.plan.Resources[i].Schedule != nil {
			mustWait = !a.willServe(place)
		}
		if len(waiters[place]) > 0 && mustWait {
			wait := record.Wait{Part: record.ResourcePart(name), Since: ets.Never}
			for _, holder := range holders[place] {
				wait.On = append(wait.On, holder.Name)
			}
			summary.Waits = append(summary.Waits, wait)
		}
	}
	return nil
}

// willServe reports whether a resource is to have enough for the foremost claim on it, even if nobody gives any back.
func (a *arbiter) willServe(place int) bool {
	for _, claim := range a.pool.Waiting() {
		if i := slices.IndexFunc(claim.Shares, func(share resource.Share) bool { return share.Resource == place }); i >= 0 {
			return a.pool.WillHave(claim.Shares[i], a.plan.End)
		}
	}
	return true
}
