package blocks

import (
	"maps"
	"slices"

	"github.com/tandem-sim/tandem/internal/spec/blockmodel"
	"github.com/tandem-sim/tandem/pkg/ets"
)

// reportBlocked tells what each block waits for, so that the monitor can find
// the deadlocks, which may run through several federates.
func (e *Engine) reportBlocked() {
	held := map[*block][]*item{}
	for _, it := range e.heldItems() {
		held[it.in] = append(held[it.in], it)
	}
	for _, b := range e.blocks {
		switch since, isClosed := e.closedForGood(b); {
		case b.Type == blockmodel.Entry:
			e.f.ReportBlocked(b.Name, ets.Never, b.routes[0].to.Name)
		case b.Type == blockmodel.Exit:
			e.reportSupply(b)
		case isClosed:
			if e.isAwaited(b) {
				e.f.ReportBlocked(b.Name, since)
			}
		case b.Patience != nil && b.Type == blockmodel.Queue: // it makes room by itself
		case b.Type == blockmodel.Queue && b.routes == nil:
			e.f.ReportBlocked(b.Name, ets.Never, names(b.consumers)...)
		case b.Type == blockmodel.Assemble && b.held.Level() == 0:
			e.reportStarved(b)
		case b.Type == blockmodel.Batch && b.Timeout == ets.Never && b.held.Level() < b.Size:
			if e.reportSupply(b) { // which matters if its members hold resources
				e.f.ReportBlocked(b.Name, ets.Never, blockmodel.SupplyOf(b.Name))
			}
		default:
			e.reportWaits(b, held[b])
		}
	}
	if e.mayWaitForEver {
		e.reportHolders(held)
	}
}

// heldItems returns every item that is in a block, in no particular order.
func (e *Engine) heldItems() []*item {
	all := map[*item]bool{}
	add := func(items ...*item) {
		for _, it := range items {
			all[it] = true
		}
	}
	for _, b := range e.blocks {
		add(slices.Concat(b.line.items(), b.waiting.items(), b.jobs.items())...)
	}
	for _, due := range e.agenda.events.Items() {
		if due.item != nil && due.stands() {
			add(due.item)
		}
	}
	for _, claim := range e.pool.Waiting() {
		add(claim.Owner)
	}
	add(slices.Collect(maps.Values(e.tickets))...)
	return slices.Collect(maps.Keys(all))
}

// closedForGood reports whether an activity will never take another entity.
func (e *Engine) closedForGood(b *block) (since ets.Time, isClosed bool) {
	if b.Staffing != nil && b.Staffing.Reaches(1, e.f.End()) == ets.Never {
		return b.Staffing.Steps[len(b.Staffing.Steps)-1].From, b.places == 0
	}
	isClosed = b.pauses.isPaused && len(b.Resume) == 0
	for i, end := range b.EndedBy {
		isClosed = isClosed || end == "" && b.pauses.open[i] > 0
	}
	return b.pauses.since, isClosed
}

// reportWaits reports a block from which nothing can leave until something else moves.
func (e *Engine) reportWaits(b *block, items []*item) {
	since, waiting, on := ets.Never, 0, []string{}
	for _, it := range items {
		if it.isBlocked {
			since, waiting, on = min(since, it.blockedAt.Since), waiting+1, append(on, names(it.route.targets)...)
		} else if lacking := e.lackingResources(it); lacking != nil {
			since, waiting, on = min(since, it.entered), waiting+1, append(on, lacking...)
		}
	}
	hasServers := b.Type == blockmodel.Activity || b.Type == blockmodel.Assemble || b.Type == blockmodel.Seize
	taken := b.held.Level() + e.reserved(b)
	mayOpen := b.health.isDown && taken < b.places || b.Staffing != nil && b.Staffing.Reaches(float64(taken+1), e.f.End()) != ets.Never
	if waiting > 0 && (!hasServers || waiting == taken) && (!mayOpen || !e.isAwaited(b)) {
		e.f.ReportBlocked(b.Name, since, slices.Compact(slices.Sorted(slices.Values(on)))...)
	}
}

// lackingResources names what an item waits for if, but for its holders, it would wait for ever.
func (e *Engine) lackingResources(it *item) (lacking []string) {
	b := it.in
	isAsking := it.claim != nil && !it.claim.Held || b.units != nil && e.tickets[it.ticket] == it
	if !e.mayWaitForEver || !isAsking || it.timer != 0 {
		return nil
	}
	for i, use := range b.Uses {
		if b.UsesShared {
			lacking = append(lacking, blockmodel.Shared(use.Resource))
		} else if !e.pool.WillHave(b.shares[i], e.f.End()) {
			lacking = append(lacking, blockmodel.HoldersOf(use.Resource))
		}
	}
	return lacking
}

// reportHolders says in which blocks each resource that the model uses is held.
func (e *Engine) reportHolders(held map[*block][]*item) {
	holders := map[string][]*block{}
	note := func(uses []blockmodel.Use, in *block) {
		for _, use := range uses {
			if found := holders[use.Resource]; in == nil || len(found) > 0 && found[len(found)-1] == in {
				holders[use.Resource] = found
			} else {
				holders[use.Resource] = append(found, in)
			}
		}
	}
	var noteLoad func(*item, *block)
	noteLoad = func(it *item, in *block) {
		for _, h := range it.loaded().holds {
			note(h.from.Uses, in)
		}
		for _, member := range it.load.members {
			noteLoad(member, in)
		}
	}
	for _, b := range e.blocks {
		note(b.Uses, nil)
		for _, it := range held[b] {
			if noteLoad(it, b); it.timer != 0 && b.Type == blockmodel.Activity || it.job != nil && it.job.stage == stopped {
				note(b.Uses, b)
			}
		}
	}
	for _, name := range slices.Sorted(maps.Keys(holders)) {
		e.f.ReportBlocked(blockmodel.HoldersOf(name), ets.Never, names(holders[name])...)
	}
}

func names(blocks []*block) []string {
	var list []string
	for _, b := range blocks {
		list = append(list, b.Name)
	}
	slices.Sort(list)
	return slices.Compact(list)
}

func (e *Engine) isAwaited(b *block) bool {
	return b.waiting.first != nil || e.olderAtDoor(b, nil) != ""
}

// reportStarved reports an idle assemble block whose missing parts can come
// only through blocked blocks, from other federates, or not at all.
func (e *Engine) reportStarved(b *block) {
	since := ets.Never // left-over parts are no deadlock unless they hold something up
	if slices.ContainsFunc(b.Needs, func(need blockmodel.Need) bool { return e.isAwaited(e.blocks[need.Queue]) }) {
		since = b.idleAt
	}
	isFirst := true
	for _, need := range b.Needs {
		queue := e.blocks[need.Queue]
		switch s := e.supplyOf(queue); {
		case !e.lacks(need) || s.flows:
		case isFirst && s.entries == nil:
			isFirst = false
			e.f.ReportBlocked(b.Name, since, names(s.obstacles)...)
		default:
			e.reportSupply(queue)
			e.f.ReportBlocked(b.Name, since, blockmodel.SupplyOf(queue.Name))
		}
	}
}

// reportSupply says what must move before another entity can come to a block, unless nothing need.
func (e *Engine) reportSupply(b *block) (reported bool) {
	s := e.supplyOf(b)
	if s.flows {
		return false
	}
	on := names(s.obstacles)
	for _, entry := range names(s.entries) {
		on = append(on, blockmodel.SupplyOf(entry))
	}
	e.f.ReportBlocked(blockmodel.SupplyOf(b.Name), ets.Never, on...)
	return true
}

// supply is the ways by which an entity may yet come to a block.
type supply struct {
	flows, resourcesMayLack bool
	obstacles, entries      []*block
	seen                    map[*block]bool
}

func (e *Engine) supplyOf(b *block) *supply {
	s := &supply{resourcesMayLack: e.mayWaitForEver, seen: map[*block]bool{}}
	s.flows = s.search(b)
	return s
}

func (s *supply) search(b *block) (flows bool) {
	for _, feeder := range b.feeders {
		if s.seen[feeder] {
			continue
		}
		s.seen[feeder] = true
		held, blocked := feeder.held.Level(), feeder.blocked.Level()
		switch t := feeder.Type; {
		case t == blockmodel.Entry:
			s.entries = append(s.entries, feeder)
		case s.resourcesMayLack && feeder.Uses != nil && feeder.Patience == nil && held > blocked: // it flows unless it is reported
			s.obstacles = append(s.obstacles, feeder)
		case (t == blockmodel.Activity || t == blockmodel.Assemble || t == blockmodel.Seize) && held > blocked,
			held > 0 && (feeder.Patience != nil && t == blockmodel.Queue || t == blockmodel.Batch && blocked == 0 && feeder.Timeout != ets.Never):
			return true
		case blocked > 0 && (t != blockmodel.Activity && t != blockmodel.Seize || held >= feeder.Capacity), t == blockmodel.Assemble:
			s.obstacles = append(s.obstacles, feeder)
		case t == blockmodel.Source && feeder.hasMore(feeder.count), s.search(feeder):
			return true
		}
	}
	return false
}
