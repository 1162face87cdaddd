package config

import (
	"fmt"

	"github.com/tandem-sim/tandem/internal/spec/value"
	"github.com/tandem-sim/tandem/pkg/ets"
)

// readEffects reads what happens as an entity enters a block.
func (m *modelReader) readEffects(b *blockInfo, s scope) {
	assignments := func(key string, compile func(pair, scope) *value.Spec) (all []Assignment) {
		pairs, _ := m.entries(b.keys.get(key), key)
		for _, p := range pairs {
			all = append(all, Assignment{Name: p.key.text, Value: compile(p, s)})
		}
		return all
	}
	b.Set = assignments("set", m.setting)
	b.Write = assignments("write", m.writing)
	b.Add = assignments("add", m.adding)
	b.Fire = m.eventNames(b.keys.get("fire"), "senders")
}

func (m *modelReader) setting(p pair, s scope) *value.Spec {
	if types := s.typesOf(p.key.text); len(types) > 0 {
		return m.typed(p.value, "attribute "+p.key.String(), types, s)
	}
	if !s.doubtful {
		m.errors.add(p.key.exact(), "no entity that comes here has an attribute "+p.key.String(), func() string {
			known := map[string]bool{}
			for _, entity := range s.entities {
				for _, attribute := range entity.Attributes {
					known[attribute.Name] = true
				}
			}
			if len(known) == 0 {
				return `declare it under "entities"`
			}
			return hintAmong(p.key.text, sortedKeys(known))
		})
	}
	return nil
}

func (m *modelReader) writing(p pair, s scope) *value.Spec {
	initial, what := m.writable(p.key), "variable "+p.key.String()
	shape := &node{kind: mapping}
	switch initial.(type) {
	case nil:
		return nil
	case int64:
		return m.typed(p.value, what, []ets.DataType{intType}, s)
	case float64:
		return m.typed(p.value, what, []ets.DataType{floatType}, s)
	case string:
		return m.typed(p.value, what, []ets.DataType{stringType}, s)
	case bool:
		return m.typed(p.value, what, []ets.DataType{boolType}, s)
	case []any:
		shape.kind = list
	}
	switch {
	case isExpression(p.value):
		return m.expression(p.value, value.Anything, s)
	case p.value.kind != shape.kind:
		m.fail(p.value, fmt.Sprintf("%s holds %s, not %s", what, shape, p.value), "write one, or an expression that gives one")
		return nil
	}
	return value.Literal(m.untyped(p.value))
}

func (m *modelReader) adding(p pair, s scope) *value.Spec {
	switch m.writable(p.key).(type) {
	case nil:
	case int64, float64:
		return m.writing(p, s)
	default:
		m.fail(p.key, fmt.Sprintf("variable %s is not a number, so nothing can be added to it", p.key), `use "write"`)
	}
	return nil
}

// writable returns the initial value of a variable that the model writes, or nil.
func (m *modelReader) writable(name *node) any {
	variable := m.variables.find(m.reporter, name, "variable")
	if variable == nil {
		return nil
	}
	m.checkRole(name, variable, "writers", m.member)
	return variable.initial
}

// eventNames reads one event or a list of them, for which the federate must have a role.
func (m *modelReader) eventNames(n *node, role string) (names []string) {
	for _, item := range oneOrMany(n) {
		if name := m.eventName(item, role); name != "" {
			names = append(names, name)
		}
	}
	return names
}

func (m *modelReader) eventName(n *node, role string) string {
	event := m.events.find(m.reporter, n, "event")
	if event == nil {
		return ""
	}
	m.checkRole(n, event, role, m.member)
	return event.name
}
