package decode

import (
	"bytes"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/tandem-sim/tandem/internal/spec/value"
	"github.com/tandem-sim/tandem/pkg/ets"
)

// compile reads "TYPE: VALUE". A key that is no type has a duration.
func compile(text string) (*Reader, *value.Spec) {
	r, root := parse(text)
	if root == nil {
		return r, nil
	}
	key, n := root.Pairs[0].Key.Text, root.Pairs[0].Value
	if dataType, ok := ets.LookupDataType(key); ok {
		return r, r.Typed(n, "it", []ets.DataType{dataType}, Scope{})
	}
	return r, r.Duration(n, key, Scope{})
}

func draws(t *testing.T, text string) (all []string) {
	t.Helper()
	r, spec := compile(text)
	if r.Err() != nil {
		t.Fatalf("%s: %v", text, r.Err())
	}
	for v := spec.Bind(1, "place"); len(all) < 500; {
		drawn, err := v.Any(nil)
		if err != nil {
			t.Fatalf("%s: %v", text, err)
		}
		all = append(all, fmt.Sprintf("%T %v", drawn, drawn))
	}
	return all
}

func TestDrawsHaveTheDeclaredType(t *testing.T) {
	for text, want := range map[string]string{
		"int: {integers: [-1, 1]}":                              "int64 -1, int64 0, int64 1",
		"int: {poisson: 3, offset: 1, max: 2}":                  "int64 1, int64 2",
		"int: {gamma: [0.5, 4], min: 1, max: 2}":                "int64 1, int64 2",
		"int: {beta: [2, 2, 5, 7]}":                             "int64 5, int64 6, int64 7",
		"int: {weighted: {9223372036854775807: 1, 2: 1, 3: 0}}": "int64 2, int64 9223372036854775807",
		"float: {integers: [1, 2]}":                             "float64 1, float64 2",
		"string: {weighted: {007: 1, no: 2, ==A: 1, null: 1}}":  "string 007, string =A, string no, string null",
		"bool: {weighted: {yes: 1, false: 3}}":                  "bool false, bool true",
		"time: {weighted: {90s: 1, 1h: 2}, offset: 30s}":        "float64 2, float64 60.5",
		"time: {integers: [1.1h, 67]}":                          "float64 66, float64 67",
		"time: {integers: [-3, 1]}":                             "float64 0, float64 1",
	} {
		if got := strings.Join(slices.Compact(slices.Sorted(slices.Values(draws(t, text)))), ", "); got != want {
			t.Errorf("%s gives %s, want %s", text, got, want)
		}
	}
}

func TestOrderOfWeightsChangesNeitherHashNorDraws(t *testing.T) {
	one, other := "string: {weighted: {red: 7, green: 2, blue: 1}}", "string: {weighted: {blue: 1, red: 7, green: 2}}"
	_, a := parse(one)
	_, b := parse(other)
	if !bytes.Equal(Canonical(a, ""), Canonical(b, "")) || !slices.Equal(draws(t, one), draws(t, other)) {
		t.Error("the order matters")
	}
	counts := map[string]float64{}
	for _, drawn := range draws(t, other) {
		counts[drawn]++
	}
	want := map[string]float64{"string red": 350, "string green": 100, "string blue": 50}
	if !maps.EqualFunc(counts, want, func(x, y float64) bool { return math.Abs(x-y) < 30 }) {
		t.Errorf("got %v, want about %v", counts, want)
	}
}

func TestDistributionsAsWritten(t *testing.T) {
	for text, want := range map[string]string{
		"time: {gamma: [2.5, 1h]}":            "gamma(2.5, 60)",
		"time: {beta: [2, 6, 30s, 1h]}":       "beta(2, 6, 0.5, 60)",
		"time: {choice: [1, 2]}":              "integers, empirical, weighted",
		"time: {poisson: 2h}":                 "poisson(120)",
		"time: {weighted: {1h: 1, 5: 3}}":     "weighted(5: 3, 60: 1)",
		"time: {beta: [2 min, 6]}":            "a must be a number",
		"time: {beta: [2, 6, 9]}":             "beta takes [a, b] or [a, b, lo, hi]",
		"time: {integers: [30s, 5]}":          "0.5 is not a whole number",
		"time: {weighted: [1, 2]}":            "weighted takes a map",
		"time: {weighted: }":                  "weighted takes a map",
		"time: {weighted: {}}":                "at least one value",
		"time: {weighted: {1h: 1, 60: 2}}":    "60 is given twice",
		"time: {weighted: {5: 70%}}":          `the weight of "5" must be a number`,
		"time: {weighted: {5: , 6: 1}}":       `the weight of "5" has no value`,
		"int: {weighted: {0.7: 1}}":           "0.7 is not a whole number",
		"HLAoctet: {weighted: {256: 1}}":      "0 to 255",
		"bool: {weighted: {yes: 1, true: 1}}": "true is given twice",
		"string: {integers: [1, 6]}":          "cannot be drawn from integers",
	} {
		r, spec := compile(text)
		if got := fmt.Sprint(spec, r.Err()); !strings.Contains(got, want) {
			t.Errorf("%s gives %s, want %s", text, got, want)
		}
	}
}

func TestWarningsAboutDistributions(t *testing.T) {
	for text, want := range map[string]string{
		"int: {uniform: [1, 6]}": "{integers: [1, 6]}", "HLAoctet: {uniform: [1, 6]}": "half as often", "every: {poisson: 5}": "exponential",
		"int: {uniform: [0.5, 6.5]}": "", "float: {uniform: [1, 6]}": "", "time: {uniform: [1, 6]}": "", "time: {poisson: 5}": "",
	} {
		r, spec := compile(text)
		if got := r.Warnings(); spec == nil || (len(got) == 0) != (want == "") || !strings.Contains(fmt.Sprint(got), want) {
			t.Errorf("%s gives %v and warns %v, want %q", text, spec, got, want)
		}
	}
}
