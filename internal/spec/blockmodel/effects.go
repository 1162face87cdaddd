package blockmodel

import (
	"fmt"
	"maps"
	"slices"

	"github.com/tandem-sim/tandem/internal/spec/decode"
	"github.com/tandem-sim/tandem/internal/spec/value"
	"github.com/tandem-sim/tandem/internal/spec/yamlfile"
	"github.com/tandem-sim/tandem/pkg/ets"
)

// readEffects reads what happens as an entity enters a block.
func (m *modelReader) readEffects(b *blockInfo, s decode.Scope) {
	assignments := func(key string, compile func(yamlfile.Pair, decode.Scope) *value.Spec) (all []Assignment) {
		pairs, _ := m.Entries(b.keys.Get(key), key)
		for _, p := range pairs {
			all = append(all, Assignment{Name: p.Key.Text, Value: compile(p, s)})
		}
		return all
	}
	b.Set = assignments("set", m.setting)
	b.Write = assignments("write", m.writing)
	b.Add = assignments("add", m.adding)
	b.Fire = m.eventNames(b.keys.Get("fire"), "senders")
}

func (m *modelReader) setting(p yamlfile.Pair, s decode.Scope) *value.Spec {
	if types := s.TypesOf(p.Key.Text); len(types) > 0 {
		return m.Typed(p.Value, "attribute "+p.Key.String(), types, s)
	}
	if !s.Doubtful {
		m.FailLazily(p.Key, "no entity that comes here has an attribute "+p.Key.String(), func() string {
			known := map[string]ets.DataType{}
			for _, entity := range s.Entities {
				maps.Copy(known, entity.Types)
			}
			if len(known) == 0 {
				return `declare it under "entities"`
			}
			return yamlfile.HintAmong(p.Key.Text, slices.Sorted(maps.Keys(known)))
		})
	}
	return nil
}

func (m *modelReader) writing(p yamlfile.Pair, s decode.Scope) *value.Spec {
	initial, what := m.writable(p.Key), "variable "+p.Key.String()
	shape := &yamlfile.Node{Kind: yamlfile.Mapping}
	switch initial.(type) {
	case nil:
		return nil
	case int64:
		return m.Typed(p.Value, what, []ets.DataType{decode.IntType}, s)
	case float64:
		return m.Typed(p.Value, what, []ets.DataType{decode.FloatType}, s)
	case string:
		return m.Typed(p.Value, what, []ets.DataType{decode.StringType}, s)
	case bool:
		return m.Typed(p.Value, what, []ets.DataType{decode.BoolType}, s)
	case []any:
		shape.Kind = yamlfile.List
	}
	switch {
	case decode.IsExpression(p.Value):
		return m.Expression(p.Value, value.Anything, s)
	case p.Value.Kind != shape.Kind:
		m.Fail(p.Value, fmt.Sprintf("%s holds %s, not %s", what, shape, p.Value), "write one, or an expression that gives one")
		return nil
	}
	return value.Literal(m.Untyped(p.Value))
}

func (m *modelReader) adding(p yamlfile.Pair, s decode.Scope) *value.Spec {
	switch m.writable(p.Key).(type) {
	case nil:
	case int64, float64:
		return m.writing(p, s)
	default:
		m.Fail(p.Key, fmt.Sprintf("variable %s is not a number, so nothing can be added to it", p.Key), `use "write"`)
	}
	return nil
}

// writable returns the initial value of a variable that the model writes, or nil.
func (m *modelReader) writable(name *yamlfile.Node) any {
	variable := m.Variables.Find(m.Reporter, name, "variable")
	if variable == nil {
		return nil
	}
	m.CheckRole(name, variable, "writers", m.Name)
	return variable.Initial
}

// eventNames reads one event or a list of them, for which the federate must have a role.
func (m *modelReader) eventNames(n *yamlfile.Node, role string) (names []string) {
	for _, item := range yamlfile.OneOrMany(n) {
		if name := m.eventName(item, role); name != "" {
			names = append(names, name)
		}
	}
	return names
}

func (m *modelReader) eventName(n *yamlfile.Node, role string) string {
	event := m.Events.Find(m.Reporter, n, "event")
	if event == nil {
		return ""
	}
	m.CheckRole(n, event, role, m.Name)
	return event.Name
}
