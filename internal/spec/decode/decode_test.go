package decode

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/tandem-sim/tandem/internal/spec/value"
	"github.com/tandem-sim/tandem/internal/spec/yamlfile"
	"github.com/tandem-sim/tandem/internal/testkit/schemakeys"
	"github.com/tandem-sim/tandem/pkg/ets"
)

func parse(text string) (*Reader, *yamlfile.Node) {
	r := &Reader{Reporter: yamlfile.NewReporter(), Clock: ets.Clock{Unit: "min", TicksPerUnit: 1000}}
	return r, r.ReadBytes("f.yaml", []byte(text))
}

func TestLiteralsFollowTheDeclaredType(t *testing.T) {
	for text, want := range map[string]any{
		"string: no": "no", "string: 007": "007", "string: 1e3": "1e3", "string: null": "null",
		"string: 1.10": "1.10", "string: 12:30": "12:30", `string: ""`: "", "string: !!str 0x1F": "0x1F",
		"int: 010": int64(10), "int: 1e3": int64(1000), `int: "5"`: int64(5), "float: 007": 7.0, "bool: yes": true,
	} {
		r, root := parse(text)
		dataType, _ := ets.LookupDataType(root.Pairs[0].Key.Text)
		if got, _ := r.Typed(root.Pairs[0].Value, "it", []ets.DataType{dataType}, Scope{}).Constant(); got != want {
			t.Errorf("%s gives %#v, want %#v", text, got, want)
		}
	}
}

func TestDurations(t *testing.T) {
	for text, want := range map[string]string{
		"90 s": "1.5", "=now / 2": "=now / 2", "{erlang: [2, 1h], min: 30s}": "erlang(2, 60, min 0.5)",
		"-1": "time cannot be negative", "normal(4, 1)": "{normal: [4, 1]}", "{uniform: 1}": "uniform takes [lo, hi]",
	} {
		r, root := parse(text)
		if got := fmt.Sprint(r.Duration(root, "time", Scope{}), r.Err()); !strings.Contains(got, want) {
			t.Errorf("%s gives %s, want %s", text, got, want)
		}
	}
}

func TestOnlyReadersSeeAVariable(t *testing.T) {
	for federate, want := range map[string]string{"A": "<nil>", "B": `"B" is not among the readers of variable "stock"`} {
		r, root := parse("=shared.stock")
		r.Variables.Add("stock", &Shared{Kind: "variable", Name: "stock", Initial: 1.0,
			Roles: map[string]func(string) bool{"readers": func(name string) bool { return name == "A" }}})
		r.Expression(root, value.Number, Scope{Federate: &federate})
		if got := fmt.Sprint(r.Err()); !strings.Contains(got, want) {
			t.Errorf("%s gets %s, want %s", federate, got, want)
		}
	}
}

func TestSchemaHasTheKeysOfADistribution(t *testing.T) {
	schemakeys.Check(t, map[string][]string{"distribution": slices.Concat(value.DistributionNames(), boundKeys)})
}
