package config

import (
	"cmp"
	"math"
	"slices"

	"github.com/tandem-sim/tandem/internal/spec/table"
	"github.com/tandem-sim/tandem/internal/spec/value"
	"github.com/tandem-sim/tandem/pkg/ets"
)

func (m *modelReader) readSource(b *blockInfo) {
	limit := b.keys.get("limit")
	b.Limit = m.capacity(limit, "limit", 0, Unlimited)
	kind := b.keys.oneOf("every", "table", "event")
	if kind == "" {
		return
	}
	if kind != "every" {
		b.keys.forbid("first", `is only for a source with "every"`)
	}
	if kind != "table" {
		for _, key := range tableOptionKeys {
			b.keys.forbid(key, `is only for a source with "table"`)
		}
	}
	switch kind {
	case "every":
		s, every := scope{member: &m.member}, b.keys.get("every")
		b.Every, b.First = m.duration(every, "every", s), m.duration(b.keys.get("first"), "first", s)
		if endless := limit == nil || isUnlimited(limit); endless && m.alwaysZero(every, b.Every) {
			m.fail(every, "this source would create entities for ever without time passing", `give it a "limit", or a time above 0`)
		}
	case "table":
		m.readTable(b)
	case "event":
		b.Event = m.eventName(b.keys.get("event"), "receivers")
	}
}

// alwaysZero reports whether a duration is known never to last a tick.
func (m *modelReader) alwaysZero(n *node, spec *value.Spec) bool {
	switch {
	case spec == nil:
		return false
	case n.kind == mapping:
		d := m.distribution(n, "", nil)
		return d.Max != nil && *d.Max <= 0 || m.out.Clock.Ticks(greatest(d)+d.Offset) <= 0
	case !spec.DependsOnlyOnReplica() || isExpression(n) && m.federate.MaxReplicas > 1:
		return false
	}
	ticks, err := spec.Bind(0, "").Duration(&value.Scope{Replicas: 1}, m.out.Clock)
	return err == nil && ticks == 0
}

// greatest returns the most that a distribution of durations can give before its offset.
func greatest(d *value.Distribution) float64 {
	switch p := d.Parameters; d.Name {
	case "empirical":
		return slices.MaxFunc(d.Choices, func(a, b any) int { return cmp.Compare(a.(float64), b.(float64)) }).(float64)
	case "uniform", "triangular":
		return p[len(p)-1]
	case "normal", "lognormal":
		if p[1] == 0 {
			return p[0]
		}
	default:
		if p[len(p)-1] == 0 {
			return 0
		}
	}
	return math.Inf(1)
}

// tableKey identifies a table, so that sources that share one read it once.
type tableKey struct {
	path    string
	entity  *ets.EntityType
	options table.Options
}

func (m *modelReader) readTable(b *blockInfo) {
	key := tableKey{entity: b.Entity}
	key.options.Encoding, _ = m.text(b.keys.get("encoding"), "encoding")
	key.options.Delimiter, _ = m.text(b.keys.get("delimiter"), "delimiter")
	key.options.Decimal, _ = m.text(b.keys.get("decimal"), "decimal")
	if !m.readTables {
		m.text(b.keys.get("table"), "table")
		return
	}
	var found bool
	if key.path, found = m.locate(m.folder, b.keys.get("table"), "table"); !found || b.makes == nil || b.makes.doubtful {
		return
	}
	if _, seen := m.tables[key]; !seen {
		var problems []table.Problem
		m.tables[key], problems = table.Read(key.path, key.entity, m.out.Clock, key.options)
		for _, p := range problems {
			to := m.errors
			if p.Warning {
				to = m.warnings
			}
			if len(to) <= maxProblems {
				to[finding{position{m.source(key.path), p.Row, p.Column}, p.Message}] = Problem{
					File: key.path, Line: p.Row, Column: p.Column, Text: p.Text, Message: p.Message, Hint: p.Hint, inTable: true,
				}
			}
		}
	}
	b.Table = m.tables[key]
}
