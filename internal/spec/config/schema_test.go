package config

import (
	"encoding/json"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"

	"github.com/tandem-sim/tandem/internal/spec/value"
	"github.com/tandem-sim/tandem/pkg/ets"
)

const federationSchema, modelSchema = "../../../schema/federation.schema.json", "../../../schema/model.schema.json"

func validate(t *testing.T, schema *jsonschema.Schema, root *node) error {
	t.Helper()
	document, err := jsonschema.UnmarshalJSON(strings.NewReader(asJSON(root)))
	if err != nil {
		t.Fatal(err)
	}
	return schema.Validate(document)
}

func TestSchemaAcceptsTheExamples(t *testing.T) {
	federation, model := jsonschema.NewCompiler().MustCompile(federationSchema), jsonschema.NewCompiler().MustCompile(modelSchema)
	paths := append(cases(t), "testdata/everything/models/cell.yaml")
	err := filepath.WalkDir("../../../examples", func(path string, _ fs.DirEntry, _ error) error {
		if filepath.Ext(path) == ".yaml" {
			paths = append(paths, path)
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	for _, path := range paths {
		root, schema := tree(t, read(t, path)), federation
		if root.get("blocks") != nil {
			schema = model
		}
		if err := validate(t, schema, root); err != nil {
			t.Errorf("%s: %v", path, err)
		}
	}
}

func TestSchemaRefusesWhatTheLoaderRefuses(t *testing.T) {
	schema, text := jsonschema.NewCompiler().MustCompile(federationSchema), read(t, everything)
	for _, setting := range []string{
		"sede=1", "time={unit: min}", "time.max_microsteps=2e9", "entities.kit.size=real", "federates.Robot.external=true",
		"federates.Shop.blocks.Done.to=Out", "federates.Shop.blocks.Lift.servers=0", "federates.Shop.blocks.Called.every=1",
		"federates.Shop.blocks.Lift.to.1.chance=2", "links.0.travel={normal: 1}", "links.0.from=Shop", "shared.variables.stock.method=Fast",
		"federates.Shop.blocks.Lift={type: activity, time: 1, priority: 1, to: Done}",
	} {
		options := Options{Set: []string{setting}}
		_, loaded := Parse(everything, []byte(text), options)
		if validated := validate(t, schema, newLoader(everything, options).applyOverrides(tree(t, text))); loaded == nil || validated == nil {
			t.Errorf("%s: the loader says %v and the schema %v", setting, loaded, validated)
		}
	}
}

func TestSchemaHasTheLoadersKeys(t *testing.T) {
	type definition struct {
		Properties map[string]struct{ Enum []string }
		Enum       []string
	}
	var schema struct {
		definition
		Definitions map[string]definition `json:"$defs"`
	}
	if err := json.Unmarshal([]byte(read(t, federationSchema)), &schema); err != nil {
		t.Fatal(err)
	}
	schema.Definitions["federation"] = schema.definition
	tables := map[string][]string{
		"federation": federationKeys, "time": timeKeys, "federate": federateKeys, "model": modelKeys, "link": linkKeys,
		"route": routeKeys, "shared": sharedKeys, "resource": resourceKeys, "event": eventKeys, "variable": variableKeys,
		"distribution": slices.Concat(value.DistributionNames(), boundKeys),
	}
	for blockType, keys := range blockKeys {
		tables[string(blockType)] = keys
	}
	for name, keys := range tables {
		equal(t, sortedKeys(schema.Definitions[name].Properties), slices.Sorted(slices.Values(keys)))
	}

	var dataTypes []string
	for _, dataType := range ets.DataTypes() {
		dataTypes = append(dataTypes, dataType.String())
	}
	equal(t, schema.Definitions["attributeType"].Enum, dataTypes)
	equal(t, schema.Definitions["block"].Properties["type"].Enum, asStrings(blockTypes))
	equal(t, schema.Definitions["variable"].Properties["method"].Enum, asStrings(methods))
	// An empirical distribution alone has no fixed parameters.
	equal(t, slices.Sorted(slices.Values(append(sortedKeys(parameters), "empirical"))), slices.Sorted(slices.Values(value.DistributionNames())))
}
