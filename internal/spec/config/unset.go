package config

import (
	"fmt"
	"slices"

	"github.com/tandem-sim/tandem/internal/spec/value"
	"github.com/tandem-sim/tandem/pkg/ets"
)

// warnOfUnsetAttributes finds those of a table's entities that an expression reads and nothing gives,
// as when a column has another heading. They are 0, which often makes a believable result.
func (l *loader) warnOfUnsetAttributes() {
	var expressions []*value.Spec
	given, fromElsewhere := map[string]bool{}, map[*ets.EntityType]bool{}
	for _, link := range l.out.Links {
		expressions = append(expressions, link.Travel, link.Priority, link.Pick)
		fromElsewhere[link.Entity] = fromElsewhere[link.Entity] || l.out.Federates[link.From.Federate].Model == nil
	}
	for _, federate := range l.out.Federates {
		if federate.Model == nil {
			continue
		}
		for _, b := range federate.Model.Blocks {
			expressions = append(expressions, b.EntityValues()...)
			for _, name := range b.Gives() {
				given[name] = true
			}
		}
	}
	for _, t := range l.tables.All() {
		for _, attribute := range t.Entity.Attributes {
			isRead := func(s *value.Spec) bool { return s.Mentions("entity." + attribute.Name) }
			if !given[attribute.Name] && !fromElsewhere[t.Entity] && slices.ContainsFunc(expressions, isRead) {
				l.Warn(t.At, fmt.Sprintf("the model reads entity.%s, which no column gives and no block sets, so it is always 0, empty or false", attribute.Name),
					fmt.Sprintf("name its column on the source, as in columns: {%s: HEADING}", attribute.Name))
			}
		}
	}
}
