package value

import (
	"fmt"
	"reflect"
	"strings"
	"testing"

	"github.com/tandem-sim/tandem/internal/spec/value/distribution"
	"github.com/tandem-sim/tandem/pkg/ets"
)

var minutes = ets.Clock{Unit: "min", TicksPerUnit: 1_000_000}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func wantError(t *testing.T, about string, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "\n") {
		t.Errorf("%.80s: got error %v, want one line with %q", about, err, want)
	}
}

func TestWhatASpecSaysOfItself(t *testing.T) {
	for _, c := range []struct {
		spec                            *Spec
		text                            string
		constant, onlyReplica, hasScope bool
	}{
		{Literal(21e6), "21000000", true, true, false},
		{must(Draw(distribution.Distribution{Name: "normal", Parameters: []float64{100, 10}, Min: new(80.0), Max: new(120.0)})), "normal(100, 10, min 80, max 120)", false, false, false},
		{must(Expression("replica % replicas", Names{}, Number)), "=replica % replicas", false, true, true},
		{must(Expression("count * 2", Names{}, Number)), "=count * 2", false, false, true},
	} {
		_, constant := c.spec.Constant()
		needsScope := c.spec.Bind(1, "place").NeedsScope()
		if c.spec.String() != c.text || constant != c.constant || c.spec.DependsOnlyOnReplica() != c.onlyReplica || needsScope != c.hasScope {
			t.Errorf("%s: got %s, %v, %v, %v", c.text, c.spec, constant, c.spec.DependsOnlyOnReplica(), needsScope)
		}
	}
	if (*Spec)(nil).Bind(1, "place") != nil {
		t.Error("a nil Spec gave a Value")
	}
}

func TestLiterals(t *testing.T) {
	if got := must(Literal(9.07).Bind(1, "place").Duration(nil, minutes)); got != 9_070_000 {
		t.Errorf("9.07 is %d ticks", got)
	}
	list := Literal([]int{1}).Bind(1, "place")
	must(list.Any(nil)).([]any)[0] = "changed"
	if got := must(list.Any(nil)); !reflect.DeepEqual(got, []any{int64(1)}) {
		t.Errorf("a caller changed the literal to %v", got)
	}
	_, err := list.Bool(nil)
	wantError(t, "a list", err, "must be true or false, not a list")
}

func TestConform(t *testing.T) {
	for _, c := range []struct{ v, like, want any }{
		{3.0, int64(0), int64(3)},
		{3, 0.5, 3.0},
		{"x", []byte{}, []byte("x")},
		{[]string{"a"}, []any{int64(1)}, []any{"a"}},
	} {
		if got := must(Conform(c.v, c.like)); !reflect.DeepEqual(got, c.want) {
			t.Errorf("%#v became %#v, want %#v", c.v, got, c.want)
		}
	}
	for _, v := range []any{2.5, 1e19, "3", true, nil, []int{}} {
		_, err := Conform(v, int64(0))
		wantError(t, fmt.Sprint(v), err, "holds a whole number")
	}
	_, err := Conform(1e19, int64(0))
	wantError(t, "1e19", err, "to 9223372036854775807")
}

func TestParseDuration(t *testing.T) {
	for text, want := range map[string]float64{
		"20 min": 20, "1.5h": 90, "30s": 0.5, " 7 ": 7, "1e3": 1000, "2 Days": 2880, "1 week": 10080, "-1h": -60,
		"1h 30min": 90, "1h30m": 90, "1:30:30": 90.5, "6e7µs": 1, "20\u00a0min": 20, ".5 hours": 30,
	} {
		if got, err := ParseDuration(text, "minutes"); got != want || err != nil {
			t.Errorf("%q is %v, %v; want %v", text, got, err, want)
		}
	}
	if got := must(ParseDuration("4", "shift")); got != 4 {
		t.Errorf("a plain number in an unknown unit is %v", got)
	}
	for _, c := range []struct{ text, unit, want string }{
		{"", "min", "not a duration"},
		{"NaN", "min", "not a duration"},
		{"0x10", "min", "not a duration"},
		{"1,5 h", "min", "not a duration"},
		{"1h 30", "min", "not a duration"},
		{"1.2.3 s", "min", "not a number"},
		{"2 months", "min", `unit "months"`},
		{"5s 1h", "min", "large to small"},
		{"8:30", "min", "hours and minutes or minutes and seconds"},
		{"1e300 weeks", "min", "limit of time"},
		{"20 min", "shift", `time.unit is "shift"`},
		{"20 min", "", "time.unit is not set"},
	} {
		_, err := ParseDuration(c.text, c.unit)
		wantError(t, c.text, err, c.want)
	}
}

func TestParseLiteral(t *testing.T) {
	for name, cases := range map[string]map[string]any{
		"string": {"no": "no", "007": "007", "1e3": "1e3"},
		"bytes":  {"007": []byte("007")},
		"int": {"007": int64(7), "010": int64(10), "1e3": int64(1000), "+3.0": int64(3), "0x1F": int64(31),
			"9007199254740993.0": int64(9007199254740993), "9223372036854775808": nil, "1e99": nil, "2.5": nil, "": nil, "1_0": nil},
		"HLAoctet": {"255": int64(255), "256": nil},
		"float":    {"007": 7.0, "-1e-3": -0.001, "nan": nil, "Inf": nil, "1e999": nil, "0x1p2": nil, "1,5": nil},
		"bool":     {"Yes": true, "no": false, "TRUE": true, "false": false, "1": true, "0": false, "2": nil, "": nil},
	} {
		for text, want := range cases {
			if got, err := ParseLiteral(text, dataType(name)); !reflect.DeepEqual(got, want) || (err != nil) != (want == nil) {
				t.Errorf("%q as %s is %#v, %v; want %#v", text, name, got, err, want)
			}
		}
	}
}
