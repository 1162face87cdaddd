package decode

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/tandem-sim/tandem/internal/base/calendar"
	"github.com/tandem-sim/tandem/internal/spec/value"
	"github.com/tandem-sim/tandem/internal/spec/yamlfile"
	"github.com/tandem-sim/tandem/pkg/ets"
)

// ScheduleKeys are those of a schedule. A test holds the JSON Schema to them.
var ScheduleKeys = []string{"schedule", "repeat"}

// Schedule reads a map such as {schedule: {0: 1, 8h: 3}, repeat: 24h}, and with level each of its
// numbers. It returns nil after a mistake. One that repeats may start later than 0: its last level holds until then.
func (r *Reader) Schedule(n *yamlfile.Node, what string, level func(*yamlfile.Node) (float64, bool)) *value.Schedule {
	keys, s := r.Record(n, n, what, ScheduleKeys), new(value.Schedule)
	steps := keys.Need("schedule", "{0: 1, 8h: 3}")
	pairs, sound := r.Entries(steps, "a schedule")
	if repeat := keys.Get("repeat"); repeat != nil {
		var ok bool
		if s.Repeat, ok = r.Ticks(repeat, "repeat"); ok && s.Repeat == 0 {
			r.Fail(repeat, "repeat must be above 0", "leave it out, and the last level stays")
		}
		sound = sound && s.Repeat > 0
	}
	given := map[int64]*yamlfile.Node{}
	isDaily := value.UnitLength(r.Clock.Unit) > 0 && s.Repeat == r.ticksOf(calendar.Day)
	if r.StartOfDay != 0 {
		r.checkTimesOfDay(pairs, isDaily)
	}
	for _, p := range pairs {
		if p.MayBeClock() {
			r.Fail(p.Key, fmt.Sprintf("%s:%s is no time with its level", p.Key.Text, p.Value.Text), `write it as in {08:00: 3}, {"8:00 AM": 3} or {8h: 3}`)
			return nil
		}
		from, isTime := r.scheduleTime(p.Key, isDaily)
		amount, isLevel := level(p.Value)
		switch twin := given[int64(from)]; {
		case !isTime:
		case twin != nil:
			isTime = false
			r.Fail(p.Key, fmt.Sprintf("%s is the same time as %s", p.Key, twin), "keep one of them")
		case s.Repeat > 0 && from >= s.Repeat:
			isTime = false
			r.Fail(p.Key, fmt.Sprintf("%s is not before the schedule repeats, at %s", p.Key, r.Clock.Format(s.Repeat)), "count each time from the start of one round")
		default:
			given[int64(from)] = p.Key
		}
		sound, s.Steps = sound && isTime && isLevel, append(s.Steps, value.Step{From: from, Level: amount})
	}
	slices.SortFunc(s.Steps, func(a, b value.Step) int { return cmp.Compare(a.From, b.From) })
	switch {
	case !sound || steps == nil:
	case len(pairs) == 0:
		r.Fail(steps, "the schedule is empty", "write it as in {0: 1, 8h: 3}")
	case s.Steps[0].From == 0:
		return s
	case s.Repeat > 0:
		s.Steps = slices.Insert(s.Steps, 0, value.Step{Level: s.Steps[len(s.Steps)-1].Level})
		return s
	default:
		r.Fail(steps, "the schedule does not say what holds from time 0", `add a level for 0, or a "repeat"`)
	}
	return nil
}

func timeOfDay(n *yamlfile.Node) (time.Duration, bool) {
	clock, ok := calendar.Clock(n.Text)
	return clock, ok && strings.Contains(n.Text, ":")
}

// scheduleTime takes a time from the start or, in a schedule that repeats daily, a time of day.
func (r *Reader) scheduleTime(n *yamlfile.Node, isDaily bool) (ets.Time, bool) {
	if clock, ok := timeOfDay(n); ok && isDaily {
		return r.ticksOf((clock - r.StartOfDay + calendar.Day) % calendar.Day), true
	}
	return r.Ticks(n, "a time in a schedule")
}

// checkTimesOfDay is for a run that does not start at midnight, where those differ from times from the start.
func (r *Reader) checkTimesOfDay(pairs []yamlfile.Pair, isDaily bool) {
	isClock := func(p yamlfile.Pair) bool { _, ok := timeOfDay(p.Key); return ok }
	clock, other := slices.IndexFunc(pairs, isClock), slices.IndexFunc(pairs, func(p yamlfile.Pair) bool { return !isClock(p) })
	const doubt, hint = " counts from time.start, which is not at midnight, so it is no time of day", "write all the schedule's times as in 08:00"
	switch {
	case !isDaily && clock >= 0:
		r.Warn(pairs[clock].Key, pairs[clock].Key.String()+doubt, "only a schedule with repeat: 24h has those; write it as in 8h, or start at midnight")
	case isDaily && other >= 0 && clock >= 0:
		r.Fail(pairs[other].Key, pairs[other].Key.String()+doubt, hint)
	case isDaily && other >= 0:
		r.Warn(pairs[other].Key, pairs[other].Key.String()+doubt, hint)
	}
}

func (r *Reader) ticksOf(d time.Duration) ets.Time {
	return r.Clock.Ticks(float64(d) / value.UnitLength(r.Clock.Unit))
}

// Staffing reads a number of servers or units that may be a schedule. It returns the most that there ever are, or 0 after a mistake.
func (r *Reader) Staffing(n *yamlfile.Node, what string, fixed func() int) (most int, s *value.Schedule) {
	if n == nil || n.Kind != yamlfile.Mapping {
		return fixed(), nil
	}
	s = r.Schedule(n, what, func(level *yamlfile.Node) (float64, bool) {
		count := r.Integer(level, what, 0, maxCount, -1)
		return float64(count), count >= 0
	})
	if s == nil {
		return 0, nil
	}
	if s.Most() == 0 {
		r.Fail(n, what+" is 0 at all times", "give it 1 or more at some time")
	}
	return int(s.Most()), s
}
