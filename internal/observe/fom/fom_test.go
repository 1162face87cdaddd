package fom_test

import (
	"bytes"
	"encoding/xml"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/tandem-sim/tandem/internal/observe/fom"
	"github.com/tandem-sim/tandem/internal/spec/config"
	"github.com/tandem-sim/tandem/internal/spec/plan"
	"github.com/tandem-sim/tandem/internal/testkit"
	"github.com/tandem-sim/tandem/pkg/ets"
)

const awkward = "testdata/awkward.yaml"

func load(t *testing.T, path string) *plan.Plan {
	t.Helper()
	p, err := plan.Load(path, config.Options{OnlyModels: []string{}})
	if err != nil {
		t.Fatal(err)
	}
	return p
}

// generate returns a node's SOM, or for "" the FOM.
func generate(t *testing.T, p *plan.Plan, node string) []byte {
	t.Helper()
	var text bytes.Buffer
	var err error
	if node == "" {
		err = fom.WriteFOM(&text, p)
	} else {
		err = fom.WriteSOM(&text, p, node, p.Node(node))
	}
	if err != nil {
		t.Fatal(err)
	}
	return text.Bytes()
}

func parse(t *testing.T, text []byte) (model fom.Document) {
	t.Helper()
	if err := xml.Unmarshal(text, &model); err != nil {
		t.Fatal(err)
	}
	return model
}

// outline writes classes as "name:sharingOf(subclasses)".
func outline(classes []*fom.Element) string {
	marks := map[string]string{"Publish": "P", "Subscribe": "S", "PublishSubscribe": "PS", "Neither": "N"}
	var parts []string
	for _, c := range classes {
		part := c.Name + ":" + marks[c.Sharing]
		if below := outline(slices.Concat(c.Interactions, c.Objects)); below != "" {
			part += "(" + below + ")"
		}
		parts = append(parts, part)
	}
	return strings.Join(parts, " ")
}

func TestMarks(t *testing.T) {
	bicycle := testkit.Case("bicycle")
	for _, c := range []struct{ file, node, want string }{
		{bicycle, "", `transferEntity:S(transferEntityToWPL:S(transferWheelEntityBALtoWPL:PS)
			transferEntityToBAL:S(transferWheelEntityWPLtoBAL:PS transferFrameEntityFPLtoBAL:PS))`},
		{bicycle, "WPL", `transferEntity:N(transferEntityToWPL:S(transferWheelEntityBALtoWPL:S)
			transferEntityToBAL:N(transferWheelEntityWPLtoBAL:P))`},
		{bicycle, "FPL", `transferEntity:N(transferEntityToBAL:N(transferFrameEntityFPLtoBAL:P))`},
		{bicycle, "@monitor", `transferEntity:S(transferEntityToWPL:N(transferWheelEntityBALtoWPL:N)
			transferEntityToBAL:N(transferWheelEntityWPLtoBAL:N transferFrameEntityFPLtoBAL:N))`},
		{testkit.Case("d1-variables"), "", `transferEntity:S sharedVariable:N(stock:PS last:PS)`},
		{awkward, "A", `transferEntity:N(transferEntityToA:S(transferHlaEntityAtoA:PS)
			transferEntityTotoB:N(transferWheelEntityAtotoB:P transferWheelEntityAtotoB_3:P))
			sharedEvent:N(_-alarm:P) sharedResource:N(_2nd-fitter:PS) sharedVariable:N(_HLAstock:P)`},
		{awkward, "B", `transferEntity:N(transferEntityToB:S(transferWheelEntityAtotoB_2:S))
			sharedEvent:N(_-alarm:PS _-alarm_2:PS) sharedVariable:N(_HLAstock:S rate:PS open:PS label:PS orders:PS)`},
		{awkward, "Ato", `transferEntity:N(transferEntityToB:N(transferWheelEntityAtotoB_2:P)) sharedEvent:N(fire_drill____:PS)`},
		{awkward, "cell-2", `transferEntity:N(transferEntityTocell-2:S(transfer4x4Entity9-livestocell-2:S)) sharedEvent:N(_-alarm:S)`},
		{awkward, "ring-0", `transferEntity:N(transferEntityToring-0:S(transfer4x4Entityring-2toring-0:S)
			transferEntityToring-1:N(transfer4x4Entityring-0toring-1:P))`},
	} {
		model := parse(t, generate(t, load(t, c.file), c.node))
		got := outline(slices.Concat(model.Interactions.Interactions, model.Objects.Objects))
		if want := strings.Join(strings.Fields(c.want), " "); got != want || model.Interactions.Sharing != "Neither" {
			t.Errorf("%q in %s, under a root marked %s:\n got %s\nwant %s", c.node, c.file, model.Interactions.Sharing, got, want)
		}
	}
}

func TestLeafAndRecord(t *testing.T) {
	model := parse(t, generate(t, load(t, awkward), "toB"))
	leaf := &fom.Element{
		Name: "transferWheelEntityAtotoB", Sharing: "Subscribe", Transportation: "HLAreliable", Order: "TimeStamp",
		Semantics:  "Subject transferEntity.toB.A.wheel.*; exit X1 to entry In; exit X2 to entry Side, bounded",
		Parameters: []fom.Member{{Name: "WheelEntity", DataType: "WheelEntityType"}},
	}
	if diff := cmp.Diff(leaf, model.Interactions.Interactions[0].Interactions[0].Interactions[0]); diff != "" {
		t.Errorf("the leaf (-want +got):\n%s", diff)
	}
	var got []string
	for _, record := range model.DataTypes.Records {
		got = append(got, record.Name+" "+record.Encoding)
		for _, field := range record.Fields {
			got = append(got, field.Name+" "+field.DataType)
		}
	}
	header := []string{"entityName HLAASCIIstring", "source HLAASCIIstring", "destination HLAASCIIstring"}
	want := slices.Concat([]string{"WheelEntityType HLAfixedRecord"}, header, []string{
		"source_3 HLAinteger64BE", "source_2 HLAfloat64BE", "_hlaSize HLAboolean", "_NA HLAopaqueData", "_3d HLAunicodeString",
		"WheelEntity_2Type HLAfixedRecord",
	}, header)
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("the records (-want +got):\n%s", diff)
	}
}

func TestVariableTypes(t *testing.T) {
	var got []string
	for _, variable := range parse(t, generate(t, load(t, awkward), "B")).Objects.Objects[0].Objects {
		got = append(got, variable.Attributes[0].DataType)
	}
	if want := []string{"HLAinteger64BE", "HLAfloat64BE", "HLAboolean", "HLAunicodeString", "HLAopaqueData"}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestHostileNameStaysText(t *testing.T) {
	got := parse(t, generate(t, load(t, awkward), "")).Identification.Name
	if want := `</name><!-- & ]]> " \x1b[31m \x00 ` + "\uFFFD" + ` \u202e é`; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

// eachModel visits the FOM and some SOMs of every case, of the awkward
// federation, and of one that uses every attribute type.
func eachModel(t *testing.T, visit func(name string, p *plan.Plan, node string)) {
	t.Helper()
	var attributes []string
	for i, dataType := range ets.DataTypes() {
		attributes = append(attributes, fmt.Sprintf("a%d: %s", i, dataType))
	}
	everyType := testkit.WriteFile(t, "types.yaml", `{time: {end: 1}, entities: {e: {`+strings.Join(attributes, ", ")+`}},
  federates: {A: {external: true}}, links: [{from: A.Out, to: A.In, entity: e}]}`)
	cases, err := filepath.Glob(testkit.Case("*"))
	if err != nil || len(cases) == 0 {
		t.Fatalf("no cases: %v", err)
	}
	for _, path := range append(cases, awkward, everyType) {
		p := load(t, path)
		nodes := []string{"", p.Monitor.Name}
		for _, replicas := range p.Replicas {
			nodes = append(nodes, replicas[0].Name)
		}
		for _, node := range nodes {
			visit(filepath.Base(path)+" "+node, p, node)
		}
	}
}

func TestEveryReferencedTypeIsDefinedOnce(t *testing.T) {
	reference := regexp.MustCompile(`<(?:dataType|representation)>([^<]*)<`)
	eachModel(t, func(name string, p *plan.Plan, node string) {
		text := generate(t, p, node)
		types, defined := parse(t, text).DataTypes, map[string]int{}
		for _, d := range slices.Concat(types.Basic, types.Simple, types.Enumerated, types.Arrays, types.Records) {
			defined[d.Name]++
		}
		for _, match := range reference.FindAllSubmatch(text, -1) {
			if n := defined[string(match[1])]; n != 1 {
				t.Errorf("%s defines %s %d times", name, match[1], n)
			}
		}
	})
}

func TestOutputIsRepeatable(t *testing.T) {
	eachModel(t, func(name string, p *plan.Plan, node string) {
		if !bytes.Equal(generate(t, p, node), generate(t, load(t, p.Path), node)) {
			t.Errorf("%s came out in two ways", name)
		}
	})
}

func TestValidAgainstTheSchema(t *testing.T) {
	schema := os.Getenv("TANDEM_OMT_SCHEMA")
	if schema == "" {
		testkit.Missing(t, "TANDEM_OMT_SCHEMA does not name IEEE's DIF schema, which is not part of this project")
	}
	if _, err := exec.LookPath("xmllint"); err != nil {
		testkit.Missing(t, "xmllint is not on PATH")
	}
	eachModel(t, func(name string, p *plan.Plan, node string) {
		xmllint := exec.Command("xmllint", "--nonet", "--noout", "--schema", schema, "-")
		xmllint.Stdin = bytes.NewReader(generate(t, p, node))
		if output, err := xmllint.CombinedOutput(); err != nil {
			t.Errorf("%s: %v\n%s", name, err, output)
		}
	})
}
