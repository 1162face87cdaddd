package blockmodel

import (
	"github.com/tandem-sim/tandem/internal/spec/decode"
	"github.com/tandem-sim/tandem/internal/spec/table"
	"github.com/tandem-sim/tandem/internal/spec/value"
	"github.com/tandem-sim/tandem/internal/spec/yamlfile"
	"github.com/tandem-sim/tandem/pkg/ets"
)

// Arrivals is when a source creates its entities. It has one of Every, Table and Event.
type Arrivals struct {
	Every, First *value.Spec // First is nil for one Every
	Limit        int
	Table        *table.Table
	Event        string
}

var (
	tableOptionKeys = []string{"encoding", "delimiter", "decimal"}
	sourceKeys      = append([]string{"to", "entity", "every", "first", "limit", "table", "event"}, tableOptionKeys...)
)

func (m *modelReader) readSource(b *blockInfo) {
	limit := b.keys.Get("limit")
	b.Limit = m.Capacity(limit, "limit", 0, Unlimited)
	kind := b.keys.OneOf("every", "table", "event")
	if kind == "" {
		return
	}
	if kind != "every" {
		b.keys.Forbid("first", `is only for a source with "every"`)
	}
	if kind != "table" {
		for _, key := range tableOptionKeys {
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

// Tables lets the sources that share a table read it once.
type Tables map[tableKey]*table.Table

type tableKey struct {
	path    string
	entity  *ets.EntityType
	options table.Options
}

func (m *modelReader) readTable(b *blockInfo) {
	key := tableKey{entity: b.Entity}
	key.options.Encoding, _ = m.Text(b.keys.Get("encoding"), "encoding")
	key.options.Delimiter, _ = m.Text(b.keys.Get("delimiter"), "delimiter")
	key.options.Decimal, _ = m.Text(b.keys.Get("decimal"), "decimal")
	if !m.ReadTables {
		m.Text(b.keys.Get("table"), "table")
		return
	}
	var found bool
	if key.path, found = m.Locate(m.Folder, b.keys.Get("table"), "table"); !found || b.makes == nil || b.makes.Doubtful {
		return
	}
	if _, seen := m.Tables[key]; !seen {
		var problems []table.Problem
		m.Tables[key], problems = table.Read(key.path, key.entity, m.Clock, key.options)
		for _, p := range problems {
			m.AddFromTable(yamlfile.Problem{File: key.path, Line: p.Row, Column: p.Column, Text: p.Text, Message: p.Message, Hint: p.Hint}, p.Warning)
		}
	}
	b.Table = m.Tables[key]
}
