package scenario_test

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tandem-sim/tandem/internal/spec/config"
	"github.com/tandem-sim/tandem/internal/spec/scenario"
	"github.com/tandem-sim/tandem/internal/testkit"
)

const shop = `
name: shop
time: {end: 100, unit: min}
entities: {p: {code: string}}
shared: {resources: {forklift: {capacity: 1, users: [F]}}}
federates:
  F: {blocks: {New: {type: source, entity: p, every: 1, to: Cut}, Cut: {type: activity, time: 2, to: Done}, Done: {type: sink}}}
  P: {command: [python3, paint.py]}`

const cut = "federates.F.blocks.Cut."

func load(t *testing.T, file string, vary ...string) ([]scenario.Scenario, error) {
	o := scenario.Options{Vary: vary}
	if file != "" {
		o.File = testkit.WriteFile(t, "scenarios.yaml", file)
	}
	return scenario.Load(testkit.WriteFile(t, "shop.yaml", shop), config.Options{}, o)
}

func TestEachWayToGiveScenarios(t *testing.T) {
	const two = "Today [] | Longer [time.end=9h]"
	for _, c := range []struct {
		file string
		vary []string
		want string
	}{
		{"", []string{"shared.resources.forklift.capacity=[1, 2]", "time.end=[5, 1 h]"}, "forklift.capacity=1, time.end=5 [shared.resources.forklift.capacity=1 time.end=5] | " +
			"forklift.capacity=1, time.end=1 h [shared.resources.forklift.capacity=1 time.end=1 h] | forklift.capacity=2, time.end=5 [shared.resources.forklift.capacity=2 time.end=5] | " +
			"forklift.capacity=2, time.end=1 h [shared.resources.forklift.capacity=2 time.end=1 h]"},
		{"", []string{cut + `time=[{uniform: [1,3]}, "=max(1, count)"]`},
			`F.Cut.time={uniform: [1, 3]} [` + cut + `time={uniform: [1, 3]}] | F.Cut.time="=max(1, count)" [` + cut + `time="=max(1, count)"]`},
		{"", []string{cut + "set.code=[007, 007]"}, "F.Cut.set.code=007 [" + cut + "set.code=007] | F.Cut.set.code=007 (2) [" + cut + "set.code=007]"},
		{"Today:\nLonger: {time.end: 9h}", nil, two},
		{"Today: []\nLonger: [time.end=9h]", nil, two},
		{`{"scenarios": [{"name": "Today"}, {"name": "Longer", "set": ["time.end=9h"]}]}`, nil, two},
		{"Slow:\n  " + cut + "time: =max(1, count)", []string{"time.end=[5]"}, `Slow, time.end=5 [` + cut + `time="=max(1, count)" time.end=5]`},
	} {
		all, err := load(t, c.file, c.vary...)
		var got []string
		for _, s := range all {
			got = append(got, fmt.Sprint(s.Name, " ", s.Set))
		}
		if err != nil || strings.Join(got, " | ") != c.want {
			t.Errorf("got %q and %v, want %q", strings.Join(got, " | "), err, c.want)
		}
	}
}

func TestMistakesInScenariosAreNamed(t *testing.T) {
	ten := "=[1, 2, 3, 4, 5, 6, 7, 8, 9, 10]"
	for want, c := range map[string][]string{
		"--vary time.end=5: --vary takes a list":             {"", "time.end=5"},
		"is varied twice":                                    {"", "time.end=[5]", "time.end=[6]"},
		"more than 1000 scenarios":                           {"", "a" + ten, "b" + ten, "c" + ten, "d=[1, 2]"},
		`in the scenario "F.Cut.servers=0"`:                  {"", cut + "servers=[1, x, 0]"},
		"scenarios share their seeds":                        {"", "seed=[1, 2]"},
		"another time.unit":                                  {"", "time.unit=[min, h]"},
		"must name from 1 to 1000":                           {"{}"},
		"a name of its own":                                  {"[{name: A}, {name: A}]"},
		"scenarios.yaml:1:4: a scenario is a map from paths": {"A: 5"},
		`scenarios.yaml:1:5: "time" is not the path of one`:  {"A: {time: {end: 5}}"},
	} {
		if _, err := load(t, c[0], c[1:]...); !errors.Is(err, config.ErrBadInput) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestTheIdentityFollowsAllThatIsKnownToMatterButTheSeed(t *testing.T) {
	file := testkit.WriteFile(t, "shop.yaml", shop)
	identity := func(script string, set ...string) string {
		if err := os.WriteFile(filepath.Join(filepath.Dir(file), "paint.py"), []byte(script), 0o600); err != nil {
			t.Fatal(err)
		}
		all, err := scenario.Load(file, config.Options{Set: set}, scenario.Options{})
		if err != nil {
			t.Fatal(err)
		}
		return scenario.Identity(all)
	}
	plain := identity("a")
	if identity("a", "seed=9", "time.pace=5") != plain {
		t.Error("the seed or the pace has changed it")
	}
	for _, command := range []string{"[python3, -u, paint.py]", "[./paint.py, 5]", "[java, Main, paint.py]", "[python3, " + filepath.Dir(file) + "/paint.py]"} {
		if set := "federates.P.command=" + command; identity("a", set) == identity("b", set) {
			t.Errorf("the script of %s has not changed it", command)
		}
	}
	for what, other := range map[string]string{
		"the script": identity("b"), "a block": identity("a", cut+"time=3"), "the end": identity("a", "time.end=9"),
		"an argument": identity("a", "federates.P.command=[python3, paint.py, 2]"),
	} {
		if other == plain {
			t.Errorf("%s has not changed it", what)
		}
	}
}
