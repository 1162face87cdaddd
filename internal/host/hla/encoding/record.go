package encoding

import (
	"fmt"

	"github.com/tandem-sim/tandem/pkg/ets"
)

// Heading is the fields with which every record of the Entity Transfer Specification starts.
type Heading struct{ EntityName, Source, Destination string }

var ascii, _ = ets.LookupDataType("HLAASCIIstring")

// Record returns an entity as the fixed record of its FOM.
func Record(heading Heading, entity *ets.Entity) []byte {
	b := make([]byte, 0, 64)
	for _, name := range []string{heading.EntityName, heading.Source, heading.Destination} {
		b = Append(b, ascii, name)
	}
	for i, attribute := range entity.Type().Attributes {
		b = Append(b, attribute.Type, entity.At(i))
	}
	return b
}

// DecodeRecord reads what Record writes. A record does not say when its entity was created.
func DecodeRecord(t *ets.EntityType, data []byte) (heading Heading, entity *ets.Entity, err error) {
	r := reader{data: data}
	for i, field := range []*string{&heading.EntityName, &heading.Source, &heading.Destination} {
		name, err := r.read(ascii)
		if err != nil {
			return heading, nil, fmt.Errorf("field %s: %w", [...]string{"entityName", "source", "destination"}[i], err)
		}
		*field = name.(string)
	}
	entity = t.New(0)
	for _, attribute := range t.Attributes {
		value, err := r.read(attribute.Type)
		if err == nil {
			err = entity.Set(attribute.Name, value)
		}
		if err != nil {
			return heading, nil, fmt.Errorf("field %s: %w", attribute.Name, err)
		}
	}
	return heading, entity, r.finish()
}
