package blocks

import (
	"github.com/tandem-sim/tandem/internal/spec/blockmodel"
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
	case blockmodel.Queue, blockmodel.Batch, blockmodel.Seize:
		values["mean_length"], values["max_length"] = b.held.Mean(end), float64(b.held.Peak(end))
		values["mean_wait"], values["max_wait"] = b.stays.Mean()/unit, b.stays.Max()/unit
	case blockmodel.Activity, blockmodel.Assemble:
		values["mean_busy"], values["max_busy"] = b.busy.Mean(end), float64(b.busy.Peak(end))
		values["mean_stay"] = b.stays.Mean() / unit
		if b.Staffing != nil {
			values["mean_on_duty"] = b.onDuty.Mean(end)
			values["utilisation"], values["blocked_share"] = b.busy.Area(end)/b.onDuty.Area(end), b.blocked.Area(end)/b.onDuty.Area(end)
		} else if b.Capacity != blockmodel.Unlimited {
			values["utilisation"] = b.busy.Mean(end) / float64(b.Capacity)
			values["blocked_share"] = b.blocked.Mean(end) / float64(b.Capacity)
		}
	}
	values["blocked_time"], values["held"] = b.blocked.Area(end)/unit, float64(b.held.Level())
	e.addOptionalStatistics(b, values)
	return values
}

// addOptionalStatistics adds those that a block has only with the keys that they are about.
func (e *Engine) addOptionalStatistics(b *block, values map[string]float64) {
	if b.Patience != nil {
		values["gave_up"] = float64(b.gaveUp)
	}
	if b.Type == blockmodel.Batch {
		values["batches"], values["mean_size"] = float64(b.batches), float64(b.batched)/float64(b.batches)
	}
	if h := &b.health; b.Breaks != nil {
		values["breakdowns"], values["down_share"] = float64(h.breakdowns), h.down.Mean(e.f.End())
		values["down_time"] = h.down.Area(e.f.End()) / float64(e.clock.TicksPerUnit)
	}
	if e.makesBatches {
		values["held_entities"] = float64(b.held.Level() + b.others)
	}
	doubts := map[string]int64{blockmodel.ResumedEarly: b.pauses.resumedEarly}
	if b.StartInPause == nil {
		doubts[blockmodel.StartedInPause], doubts[blockmodel.StartedAtPause] = b.pauses.startedIn, b.pauses.startedAt
	}
	for name, count := range doubts {
		if count > 0 {
			values[name] = float64(count)
		}
	}
}
