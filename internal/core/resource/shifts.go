package resource

import (
	"github.com/tandem-sim/tandem/internal/core/stats"
	"github.com/tandem-sim/tandem/internal/spec/value"
	"github.com/tandem-sim/tandem/pkg/ets"
)

// Follow has a resource of a new pool take its capacity from a schedule, unless that is nil. It has none until ChangeShifts.
func (p *Pool[Owner]) Follow(index int, schedule *value.Schedule) {
	if r := &p.resources[index]; schedule != nil {
		r.schedule, r.capacity, r.onDuty = schedule, 0, stats.NewGauge(p.from)
	}
}

// ChangeShifts brings the capacities up to date, and returns when it must next be called. Call Award after it.
func (p *Pool[Owner]) ChangeShifts(now ets.Time) (next ets.Time) {
	next = ets.Never
	for index := range p.resources {
		if r := &p.resources[index]; r.schedule != nil {
			level, until := r.schedule.At(now)
			r.capacity, next = int(level), min(next, until)
			r.use(now, 0)
			p.reconsider(index)
		}
	}
	return next
}

func (r *resource[Owner]) use(now ets.Time, more int) {
	if r.used.Add(now, more); r.schedule != nil {
		r.onDuty.Set(now, max(r.capacity, r.used.Level()))
	}
}

// WillHave reports whether so many units of a resource are sure to be there, now or later, beside those in use.
func (p *Pool[Owner]) WillHave(share Share, now ets.Time) bool {
	r := &p.resources[share.Resource]
	if r.schedule == nil {
		return r.used.Level()+share.Units <= r.capacity
	}
	return r.schedule.Reaches(float64(r.used.Level()+share.Units), now) != ets.Never
}
