package decode

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/tandem-sim/tandem/internal/spec/value"
	"github.com/tandem-sim/tandem/internal/spec/value/distribution"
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
	schemakeys.Check(t, map[string][]string{"distribution": slices.Concat(distribution.Names(), boundKeys)})
}

func TestAWholeNumberOutOfRangeIsRefusedWithTheLimit(t *testing.T) {
	const above, below = "above the limit of 9223372036854775807", "at least -9223372036854775808"
	for text, want := range map[string]string{
		"9223372036854775808": above, "1e19": above, "1e999": above, "0xFFFFFFFFFFFFFFFF": above, strings.Repeat("9", 400): above,
		"-9223372036854775809": below, "-1e999": below, "9223372036854775807": "<nil>", "-9223372036854775808": "<nil>",
		"2.5": "must be a whole number", "9007199254740993.5": "must be a whole number", "99999999999999999999x": "must be a whole number",
	} {
		r, root := parse(text)
		r.Integer(root, "seed", math.MinInt64, math.MaxInt64, 0)
		if got := fmt.Sprint(r.Err()); !strings.Contains(got, want) {
			t.Errorf("%s gives %s, want %s", text, got, want)
		}
	}
	const whole = "-9223372036854775808 to 9223372036854775807"
	typed := func(name string) func(*Reader, *yamlfile.Node) {
		dataType, _ := ets.LookupDataType(name)
		return func(r *Reader, n *yamlfile.Node) { r.Typed(n, "it", []ets.DataType{dataType}, Scope{}) }
	}
	for _, c := range []struct {
		text, want string
		read       func(*Reader, *yamlfile.Node)
	}{
		{"99999999999999999999", "above the limit of 1000000000", func(r *Reader, n *yamlfile.Node) { r.Capacity(n, "capacity", 0, 0) }},
		{"-99999999999999999999", "at least 1", func(r *Reader, n *yamlfile.Node) { r.Count(n, "units") }},
		{"99999999999999999999", whole, func(r *Reader, n *yamlfile.Node) { r.Untyped(n) }},
		{"-9223372036854775809", "it: -9223372036854775809 is outside the range of int, " + whole, typed("int")},
		{"1e30", "it: 1e30 is outside the range of HLAoctet, 0 to 255", typed("HLAoctet")},
		{"=count + 9223372036854775808", whole, typed("int")},
		{"{empirical: [1], offset: 1e19}", whole, typed("int")},
		{"{erlang: [1e19, 1]}", "k is above the limit of 1000000", typed("int")},
	} {
		r, root := parse(c.text)
		if c.read(r, root); !strings.Contains(fmt.Sprint(r.Err()), c.want) {
			t.Errorf("%s gives %v, want %s", c.text, r.Err(), c.want)
		}
	}
}
