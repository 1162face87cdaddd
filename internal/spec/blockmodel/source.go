package blockmodel

import (
	"slices"

	"github.com/tandem-sim/tandem/internal/spec/decode"
	"github.com/tandem-sim/tandem/internal/spec/table"
	"github.com/tandem-sim/tandem/internal/spec/value"
	"github.com/tandem-sim/tandem/internal/spec/yamlfile"
)

// Arrivals is when a source creates its entities. It has one of Every, Rate, Table and Event.
type Arrivals struct {
	Every, First *value.Spec     // First is nil for one Every
	Rate         *value.Schedule // the mean number of entities in a tick
	Limit        int
	Table        *table.Table
	Event        string
}

var sourceKeys = append([]string{"to", "entity", "every", "first", "limit", "rate", "per", "table", "event"}, tableKeys...)

func (m *modelReader) readSource(b *blockInfo) {
	limit := b.keys.Get("limit")
	b.Limit = m.Capacity(limit, "limit", 0, Unlimited)
	kinds := []string{"every", "table", "event"}
	if b.keys.Get("table") == nil { // beside a table, a rate is one of its columns
		kinds = slices.Insert(kinds, 1, "rate")
	}
	kind := b.keys.OneOf(kinds...)
	if kind == "" {
		return
	}
	if kind != "every" {
		b.keys.Forbid("first", `is only for a source with "every"`)
	}
	if b.keys.Get("rate") == nil {
		b.keys.Forbid("per", `is only for a source with "rate"`)
	}
	if kind == "rate" {
		b.keys.Forbid("repeat", `belongs beside "schedule", as in rate: {schedule: {0: 1, 8h: 3}, repeat: 24h}`)
	}
	if kind != "table" {
		for _, key := range tableKeys {
			b.keys.Forbid(key, `is only for a source with "table"`)
		}
	}
	switch kind {
	case "every":
		s, every := decode.Scope{Federate: &m.Name}, b.keys.Get("every")
		b.Every, b.First = m.Duration(every, "every", s), m.Duration(b.keys.Get("first"), "first", s)
		if endless := limit == nil || decode.IsUnlimited(limit); endless && m.alwaysZero(every, b.Every) {
			m.Fail(every, "this source would create entities for ever without time passing", `give it a "limit", or a time above 0`)
		}
		m.checkDrift(b)
	case "rate":
		b.Rate = m.readRate(b.keys)
	case "table":
		m.readTable(b)
	case "event":
		b.Event = m.eventName(b.keys.Get("event"), "receivers")
	}
}

// alwaysZero reports whether a duration is known never to last a tick.
func (m *modelReader) alwaysZero(n *yamlfile.Node, spec *value.Spec) bool {
	switch {
	case spec == nil:
		return false
	case n.Kind == yamlfile.Mapping:
		return spec.NeverDrawsATick(m.Clock)
	case !spec.DependsOnlyOnReplica() || decode.IsExpression(n) && m.MaxReplicas > 1:
		return false
	}
	ticks, err := spec.Bind(0, "").Duration(&value.Scope{Replicas: 1}, m.Clock)
	return err == nil && ticks == 0
}
