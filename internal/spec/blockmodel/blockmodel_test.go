package blockmodel

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/tandem-sim/tandem/internal/spec/decode"
	"github.com/tandem-sim/tandem/internal/spec/yamlfile"
	"github.com/tandem-sim/tandem/internal/testkit/schemakeys"
	"github.com/tandem-sim/tandem/pkg/ets"
)

// read reads blocks for a federate that has no links.
func read(blocks string) (*Model, error) {
	r := &decode.Reader{Reporter: yamlfile.NewReporter(), Clock: ets.Clock{TicksPerUnit: 1}}
	r.Entities.Add("part", &decode.Entity{EntityType: &ets.EntityType{Name: "part"}})
	keys := r.TopLevel(r.ReadBytes("m.yaml", []byte("blocks: {"+blocks+"}")), "a model", []string{"blocks"})
	model := Read(r, keys, Federate{Name: "Shop", MaxReplicas: 1, Tables: NewTables(), Unlinked: func(string) (string, bool) { return "Shop", true }})
	return model, r.Err()
}

const source = "Make: {type: source, entity: part, every: 1, to: Next}, "

func TestChecks(t *testing.T) {
	for next, want := range map[string]string{
		"{type: sink}":                        "<nil>",
		"{type: activity, time: 1, to: Next}": "<nil>",
		"{type: activity, time: 0, to: Next}": "is in a loop that takes no time",
		"{type: exit}":                        `exit "Shop.Next" has no link`,
		"{type: queue, to: Make}":             `a route cannot lead to source "Make"`,
		"{type: sink, set: {size: 1}}":        `no entity that comes here has an attribute "size"`,
	} {
		if _, err := read(source + "Next: " + next); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%s gives %v, want %s", next, err, want)
		}
	}
}

func TestHashCoversMeaningAndNotLayout(t *testing.T) {
	first, _ := read(source + "Next: {type: queue, capacity: 2}")
	same, _ := read(source + "Next: {capacity: 2,\n  type: 'queue'}")
	other, _ := read(source + "Next: {type: queue, capacity: 3}")
	if first.Hash != same.Hash || first.Hash == other.Hash {
		t.Errorf("the hashes are %s, %s and %s; want only the last to differ", first.Hash, same.Hash, other.Hash)
	}
}

func TestSchemaHasTheKeysOfEachBlock(t *testing.T) {
	keys := map[string][]string{"route": routeKeys, "choice": choiceKeys, "breaks": breakKeys, "staffing": decode.ScheduleKeys}
	for blockType, known := range blockKeys {
		keys[blockType.String()] = known
	}
	if types := schemakeys.Check(t, keys)["block"].Properties["type"].Enum; !slices.Equal(types, typeNames) {
		t.Errorf("the schema has the types %q", types)
	}
}
