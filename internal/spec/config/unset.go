package config

import (
	"fmt"
	"slices"

	"github.com/tandem-sim/tandem/internal/spec/blockmodel"
	"github.com/tandem-sim/tandem/pkg/ets"
)

// warnOfUnsetAttributes finds those that a table lacks, as when a column has another
// heading, and that are read all the same. They are 0, which often makes a believable result.
func (l *loader) warnOfUnsetAttributes() {
	for _, t := range l.tables.All() {
		for _, attribute := range t.Entity.Attributes {
			if name := attribute.Name; !t.Gives(name) && l.isReadAndNeverSet(t.Entity, name) {
				l.Warn(t.At, fmt.Sprintf("the model reads entity.%s, which no column gives and no block sets, so it is always 0, empty or false", name),
					fmt.Sprintf("name its column on the source, as in columns: {%s: HEADING}, or give it a value with set", name))
			}
		}
	}
}

func (l *loader) isReadAndNeverSet(entity *ets.EntityType, attribute string) bool {
	blocks, name := l.tables.Reached[entity], "entity."+attribute
	isRead := slices.ContainsFunc(blocks, func(b *blockmodel.Block) bool { return b.Reads(attribute) })
	for _, link := range l.out.Links {
		if link.Entity != entity {
			continue
		}
		if l.out.Federates[link.From.Federate].Model == nil { // a model that is not known here may set it
			return false
		}
		isRead = isRead || link.Travel.Mentions(name) || link.Priority.Mentions(name) || link.Pick.Mentions(name)
	}
	return isRead && !slices.ContainsFunc(blocks, func(b *blockmodel.Block) bool { return b.Sets(attribute) })
}
