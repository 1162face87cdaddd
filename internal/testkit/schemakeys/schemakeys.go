// Package schemakeys holds the keys that the readers know to the JSON Schema of a federation file.
package schemakeys

import (
	"encoding/json"
	"errors"
	"maps"
	"os"
	"slices"
	"testing"
)

// Definition is one part of the schema.
type Definition struct {
	Properties map[string]struct{ Enum []string }
	Enum       []string
}

// Check requires each named definition to have exactly these keys, and returns all the
// definitions. The top level is named "federation". It is for the packages in internal/spec.
func Check(t *testing.T, keys map[string][]string) map[string]Definition {
	t.Helper()
	var schema struct {
		Definition
		Definitions map[string]Definition `json:"$defs"`
	}
	data, err := os.ReadFile("../../../schema/federation.schema.json")
	if err = errors.Join(err, json.Unmarshal(data, &schema)); err != nil {
		t.Fatal(err)
	}
	schema.Definitions["federation"] = schema.Definition
	for name, known := range keys {
		if got, want := slices.Sorted(maps.Keys(schema.Definitions[name].Properties)), slices.Sorted(slices.Values(known)); !slices.Equal(got, want) {
			t.Errorf("the schema gives %s the keys %q, and the reader %q", name, got, want)
		}
	}
	return schema.Definitions
}
