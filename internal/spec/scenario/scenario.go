// Package scenario reads the alternatives of an experiment, and checks the federation under each.
package scenario

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/tandem-sim/tandem/internal/spec/config"
	"github.com/tandem-sim/tandem/internal/spec/plan"
)

const (
	maxScenarios = 1000
	// maxMistakes is how many scenarios' mistakes are listed.
	maxMistakes = 5
)

// Options say which scenarios there are.
type Options struct {
	// Vary holds "path=[value, ...]".
	Vary []string
	// File names scenarios.
	File string
}

// AddTo declares --vary and --scenarios.
func (o *Options) AddTo(flags *pflag.FlagSet) {
	flags.StringArrayVar(&o.Vary, "vary", nil, "make a scenario of each value in `path=[a, b]`; several give every combination")
	flags.StringVar(&o.File, "scenarios", "", "read named scenarios, each with its overrides, from `FILE`")
}

// Given reports whether they ask for any scenario.
func (o Options) Given() bool { return len(o.Vary) > 0 || o.File != "" }

// Scenario is a federation under some overrides.
type Scenario struct {
	Name string
	// Set has its own overrides, which follow those of all the scenarios.
	Set  []string
	Plan *plan.Plan
}

// Load returns the scenarios, the baseline first. If none is given, that is the federation as it is, with no name.
func Load(path string, common config.Options, o Options) ([]Scenario, error) {
	all, err := o.read()
	if err != nil {
		return nil, err
	}
	var mistakes []error
	var said []string
	for i := range all {
		s, own := &all[i], common
		own.Set = slices.Concat(common.Set, s.Set)
		if s.Plan, err = plan.Load(path, own); !o.Given() {
			return all, err
		}
		if err == nil && all[0].Plan != nil {
			err = checkComparable(all[0].Plan, s.Plan)
		}
		if err != nil && !slices.Contains(said, err.Error()) && len(said) < maxMistakes {
			said, mistakes = append(said, err.Error()), append(mistakes, mistake{s.Name, err})
		}
	}
	return all, errors.Join(mistakes...)
}

// mistake builds its text late, as the caller may yet say which flag a problem is in.
type mistake struct {
	scenario string
	err      error
}

func (m mistake) Error() string      { return fmt.Sprintf("in the scenario %q:\n%v", m.scenario, m.err) }
func (m mistake) Unwrap() error      { return m.err }
func (mistake) Is(target error) bool { return target == config.ErrBadInput }

func checkComparable(baseline, other *plan.Plan) error {
	switch {
	case other.Seed != baseline.Seed:
		return errors.New("it has another seed than the first; scenarios share their seeds, so use --replications to try several")
	case other.Clock.Unit != baseline.Clock.Unit:
		return errors.New("it has another time.unit than the first, so their times cannot be compared")
	default:
		return nil
	}
}

// Warnings returns those of the scenarios' files, each once.
func Warnings(all []Scenario) (warnings []string) {
	seen := map[string]bool{}
	for _, s := range all {
		for _, problem := range s.Plan.Warnings {
			if text := problem.String(); !seen[text] {
				seen[text], warnings = true, append(warnings, text)
			}
		}
	}
	return warnings
}

// Brief shortens the path of a key or a figure: "federates.Shop.blocks.Done.mean_age" is "Shop.Done.mean_age".
func Brief(path string) string {
	keys := strings.Split(path, ".")
	switch {
	case keys[0] == "federates" && len(keys) > 3 && (keys[2] == "blocks" || keys[2] == "resources"):
		keys = slices.Delete(keys, 2, 3)[1:]
	case keys[0] == "shared" && len(keys) > 3:
		keys = keys[2:]
	case len(keys) > 2 && slices.Contains([]string{"federates", "resources", "events", "variables"}, keys[0]):
		keys = keys[1:]
	}
	return strings.Join(keys, ".")
}
