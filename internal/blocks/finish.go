package blocks

import (
	"slices"

	"github.com/tandem-sim/tandem/internal/spec/blockmodel"
	"github.com/tandem-sim/tandem/pkg/ets"
	"github.com/tandem-sim/tandem/pkg/handler"
)

// Finish implements handler.Finisher.
func (e *Engine) Finish(f *handler.Federate) error {
	for _, b := range e.blocks {
		statistics := handler.Statistics{Name: b.Name, Values: e.statistics(b)}
		if b.length != nil {
			statistics.Levels = b.length.Means()
		}
		f.Report(statistics)
	}
	for i, local := range e.model.Resources {
		f.Report(handler.Statistics{Name: local.Name, Type: "resource", Values: e.pool.Statistics(i, f.End(), e.clock)})
	}
	e.reportBlocked()
	return nil
}

func (e *Engine) statistics(b *block) map[string]float64 {
	end, unit := e.f.End(), float64(e.clock.TicksPerUnit)
	values := map[string]float64{"entered": float64(b.entered)}
	switch b.Type {
	case blockmodel.Entry, blockmodel.Exit, blockmodel.Sink:
		return values
	case blockmodel.Queue:
		values["mean_length"], values["max_length"] = b.held.Mean(end), float64(b.held.Peak(end))
		values["mean_wait"], values["max_wait"] = b.stays.Mean()/unit, b.stays.Max()/unit
	case blockmodel.Activity, blockmodel.Assemble:
		values["mean_busy"], values["max_busy"] = b.busy.Mean(end), float64(b.busy.Peak(end))
		values["mean_stay"] = b.stays.Mean() / unit
		if b.Capacity != blockmodel.Unlimited {
			values["utilisation"] = b.busy.Mean(end) / float64(b.Capacity)
			values["blocked_share"] = b.blocked.Mean(end) / float64(b.Capacity)
		}
	}
	values["blocked_time"], values["held"] = b.blocked.Area(end)/unit, float64(b.held.Level())
	return values
}

// reportBlocked tells what each block waits for, so that the monitor can find
// the deadlocks, which may run through several federates.
func (e *Engine) reportBlocked() {
	blockedIn := map[*block][]*item{}
	for _, b := range e.blocks {
		for it := b.waiting.first; it != nil; it = it.next {
			blockedIn[it.in] = append(blockedIn[it.in], it)
		}
	}
	for _, it := range e.tickets {
		if it.isBlocked {
			blockedIn[it.in] = append(blockedIn[it.in], it)
		}
	}
	for _, b := range e.blocks {
		switch items := blockedIn[b]; {
		case b.Type == blockmodel.Entry:
			e.f.ReportBlocked(b.Name, ets.Never, b.routes[0].to.Name)
		case b.paused && len(b.Resume) == 0:
			if e.isAwaited(b) {
				e.f.ReportBlocked(b.Name, b.pausedAt)
			}
		case b.Type == blockmodel.Queue && b.routes == nil:
			e.f.ReportBlocked(b.Name, ets.Never, names(b.consumers)...)
		case b.Type == blockmodel.Assemble && b.held.Level() == 0:
			e.reportStarved(b)
		case len(items) > 0 && (b.Type == blockmodel.Source || b.Type == blockmodel.Queue || len(items) == b.held.Level()+e.reserved(b)):
			since, targets := ets.Never, []*block{}
			for _, it := range items {
				since, targets = min(since, it.blockedAt.Since), append(targets, it.to)
			}
			e.f.ReportBlocked(b.Name, since, names(targets)...)
		}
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
	return b.waiting.first != nil || slices.ContainsFunc(b.doors, func(door string) bool {
		_, waits := e.f.Waiting(door)
		return waits
	})
}

// reportStarved reports an idle assemble block whose missing parts can come
// only through blocked blocks, or not at all.
func (e *Engine) reportStarved(b *block) {
	for _, need := range b.Needs {
		var obstacles []*block
		if !e.lacks(need) || e.canSupply(e.blocks[need.Queue], map[*block]bool{}, &obstacles) {
			continue
		}
		since := ets.Never // left-over parts are no deadlock unless they hold something up
		if slices.ContainsFunc(b.Needs, func(need blockmodel.Need) bool { return e.isAwaited(e.blocks[need.Queue]) }) {
			since = b.idleAt
		}
		e.f.ReportBlocked(b.Name, since, names(obstacles)...)
		return
	}
}

func (e *Engine) canSupply(b *block, seen map[*block]bool, obstacles *[]*block) bool {
	for _, feeder := range b.feeders {
		if seen[feeder] {
			continue
		}
		seen[feeder] = true
		switch held, blocked := feeder.held.Level(), feeder.blocked.Level(); {
		case feeder.Type == blockmodel.Entry, (feeder.Type == blockmodel.Activity || feeder.Type == blockmodel.Assemble) && held > blocked:
			return true
		case blocked > 0 && (feeder.Type != blockmodel.Activity || held >= feeder.Capacity), feeder.Type == blockmodel.Assemble:
			*obstacles = append(*obstacles, feeder)
		case feeder.Type == blockmodel.Source && feeder.hasMore(feeder.count), e.canSupply(feeder, seen, obstacles):
			return true
		}
	}
	return false
}
