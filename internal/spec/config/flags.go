package config

import (
	"errors"
	"slices"

	"github.com/spf13/pflag"

	"github.com/tandem-sim/tandem/internal/spec/yamlfile"
)

// Flags are the ways to change a federation file from a command line.
type Flags struct {
	set       []string
	seed, end string
}

// AddTo declares --set, --seed and --end.
func (f *Flags) AddTo(flags *pflag.FlagSet) {
	flags.StringArrayVar(&f.set, "set", nil, "change the file with `path=value`, as in links.0.lookahead=20 (may be repeated)")
	flags.StringVar(&f.seed, "seed", "", "use seed `N` in place of the file's")
	flags.StringVar(&f.end, "end", "", "run to time `T`, as in 3000 or 8h")
}

// Overrides returns them all, for Options.Set.
func (f *Flags) Overrides() []string {
	all := slices.Clone(f.set)
	if f.seed != "" {
		all = append(all, "seed="+f.seed)
	}
	if f.end != "" {
		all = append(all, "time.end="+f.end)
	}
	return all
}

// Blame returns err, with any problem in --seed or --end named as the user typed it.
func (f *Flags) Blame(err error) error {
	var problems Problems
	errors.As(err, &problems)
	for i, problem := range problems {
		switch {
		case f.seed != "" && problem.File == yamlfile.OverridePrefix+"seed="+f.seed:
			problems[i].File = "--seed " + f.seed
		case f.end != "" && problem.File == yamlfile.OverridePrefix+"time.end="+f.end:
			problems[i].File = "--end " + f.end
		}
	}
	return err
}
