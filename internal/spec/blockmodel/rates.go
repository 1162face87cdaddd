package blockmodel

import (
	"fmt"
	"math"

	"github.com/tandem-sim/tandem/internal/spec/decode"
	"github.com/tandem-sim/tandem/internal/spec/value"
	"github.com/tandem-sim/tandem/internal/spec/yamlfile"
	"github.com/tandem-sim/tandem/pkg/ets"
)

// readRate returns the mean number of entities in a tick, or nil after a mistake.
func (m *modelReader) readRate(keys yamlfile.Record) (rate *value.Schedule) {
	n := keys.Get("rate")
	per, _ := m.positiveSpan(keys.Get("per"), "per")
	if per == 0 {
		per = 1
	}
	level := func(n *yamlfile.Node) (float64, bool) {
		x, ok := m.rateOrCount(n, "a rate")
		return x / (per * float64(m.Clock.TicksPerUnit)), ok
	}
	if n.Kind == yamlfile.Mapping {
		return m.Schedule(n, "rate", level)
	}
	if x, ok := level(n); ok {
		return &value.Schedule{Steps: []value.Step{{Level: x}}}
	}
	return nil
}

func (m *modelReader) rateOrCount(n *yamlfile.Node, what string) (float64, bool) {
	x, ok := m.Number(n, what)
	if ok && (x < 0 || x > 1e9) {
		m.Fail(n, what+" must be from 0 to 10^9", "")
		return 0, false
	}
	return x, ok
}

// positiveSpan reads a length of time, for which a unit alone stands for one of it. One that is absent is 0, and ok.
func (m *modelReader) positiveSpan(n *yamlfile.Node, what string) (units float64, ok bool) {
	if n == nil {
		return 0, true
	}
	if n.Kind == yamlfile.Scalar && n.Text != "" && n.Text == m.Clock.Unit {
		return 1, true
	}
	if value.UnitLength(n.Text) > 0 {
		one := *n
		one.Text = "1 " + n.Text
		n = &one
	}
	if units, ok = m.Span(n, what); ok && units == 0 {
		m.Fail(n, what+" must be above 0", "")
		return 0, false
	}
	return units, ok
}

// fixedSpan returns the units of a duration that is the same every time.
func (m *modelReader) fixedSpan(n *yamlfile.Node, spec *value.Spec) (units float64, ok bool) {
	if spec == nil || !spec.DependsOnlyOnReplica() || decode.IsExpression(n) && (spec.Mentions("replica") || spec.Mentions("replicas")) {
		return 0, false
	}
	units, err := spec.Bind(0, "").Number(&value.Scope{Replicas: 1})
	return units, err == nil
}

// checkDrift warns of a fixed period that is not a whole number of ticks, if its rounding
// adds up to an entity more or less, or to a hundredth of the period.
func (m *modelReader) checkDrift(b *blockInfo) {
	every, fixed := m.fixedSpan(b.keys.Get("every"), b.Every)
	exact, rounded := float64(every*float64(m.Clock.TicksPerUnit)), m.Clock.Ticks(every)
	if !fixed || rounded <= 0 || rounded > ets.MaxTime || isWhole(exact) {
		return
	}
	first, known := every, true
	if b.First != nil {
		first, known = m.fixedSpan(b.keys.Get("first"), b.First)
	}
	entities := func(first, period float64) float64 {
		periods := (float64(m.Tables.End) - first) / period
		if isWhole(periods) {
			periods = math.Round(periods)
		}
		return min(max(math.Ceil(periods), 0), float64(b.Limit))
	}
	meant, made := entities(float64(first*float64(m.Clock.TicksPerUnit)), exact), entities(float64(m.Clock.Ticks(first)), float64(rounded))
	message := "every is not a whole number of ticks, so it is rounded to " + m.Clock.Format(rounded)
	switch drift := math.Abs(exact-float64(rounded)) * (made - 1); {
	case known && made != meant:
		message += fmt.Sprintf(", and the source creates %.0f entities in place of %.0f", made, meant)
	case drift >= exact/100:
		message += ", and the times drift by " + m.Clock.Format(ets.Time(math.Ceil(drift)))
	default:
		return
	}
	m.Warn(b.keys.Get("every"), message, m.finerClock(exact))
}

// isWhole allows for the rounding of a few operations.
func isWhole(x float64) bool { return math.Abs(x-math.Round(x)) <= math.Abs(x)*1e-14 }

// finerClock says how a number of ticks can be made whole.
func (m *modelReader) finerClock(ticks float64) string {
	for factor := int64(2); factor <= 100_000 && m.Clock.TicksPerUnit <= 1e15/factor; factor++ {
		if isWhole(float64(ticks * float64(factor))) {
			return fmt.Sprintf("set time.ticks_per_unit: %d", factor*m.Clock.TicksPerUnit)
		}
	}
	return "raise time.ticks_per_unit"
}
