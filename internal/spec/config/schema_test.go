package config

import (
	"io/fs"
	"path/filepath"
	"strings"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"

	"github.com/tandem-sim/tandem/internal/spec/yamlfile"
	"github.com/tandem-sim/tandem/internal/testkit/schemakeys"
	"github.com/tandem-sim/tandem/pkg/ets"
)

const federationSchema, modelSchema = "../../../schema/federation.schema.json", "../../../schema/model.schema.json"

func validate(t *testing.T, schema *jsonschema.Schema, root *yamlfile.Node) error {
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
		if root.Get("blocks") != nil {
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
	definitions := schemakeys.Check(t, map[string][]string{
		"federation": federationKeys, "time": timeKeys, "federate": federateKeys, "model": modelKeys, "link": linkKeys,
		"shared": sharedKeys, "resource": resourceKeys, "event": eventKeys, "variable": variableKeys,
	})
	var dataTypes []string
	for _, dataType := range ets.DataTypes() {
		dataTypes = append(dataTypes, dataType.String())
	}
	equal(t, definitions["attributeType"].Enum, dataTypes)
	equal(t, definitions["variable"].Properties["method"].Enum, methods)
}
