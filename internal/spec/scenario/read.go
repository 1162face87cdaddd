package scenario

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/tandem-sim/tandem/internal/spec/yamlfile"
)

// read returns every combination, in which the last --vary changes fastest.
func (o Options) read() ([]Scenario, error) {
	r, all := yamlfile.NewReporter(), []Scenario{{}}
	if o.File != "" {
		all = readFile(r, o.File)
	}
	var varied []string
	for _, flag := range o.Vary {
		override, ok := r.ParseOverride(flag)
		path := strings.Join(override.Path, ".")
		switch {
		case !ok:
		case override.Value.Kind != yamlfile.List || len(override.Value.Items) == 0:
			r.Fail(override.Whole, "--vary takes a list of values", fmt.Sprintf("write it as in '%s=[1, 2, 3]'", path))
		case slices.Contains(varied, path):
			r.Fail(override.Whole, path+" is varied twice", "put all its values in one list")
		case len(all)*len(override.Value.Items) > maxScenarios:
			r.Fail(override.Whole, fmt.Sprintf("this makes more than %d scenarios", maxScenarios), "vary fewer values")
		default:
			all, varied = combine(all, path, override.Value.Items), append(varied, path)
		}
	}
	err := r.Err()
	var problems yamlfile.Problems
	errors.As(err, &problems)
	for i, problem := range problems {
		if flag, ok := strings.CutPrefix(problem.File, yamlfile.OverridePrefix); ok {
			problems[i].File = "--vary " + flag
		}
	}
	return numberTwins(all), err
}

func combine(earlier []Scenario, path string, values []*yamlfile.Node) (all []Scenario) {
	for _, s := range earlier {
		for _, value := range values {
			name := strings.TrimPrefix(s.Name+", ", ", ") + Brief(path) + "=" + value.Flow()
			all = append(all, Scenario{Name: name, Set: append(slices.Clone(s.Set), path+"="+value.Flow())})
		}
	}
	return all
}

// numberTwins tells apart the scenarios of a value that is listed twice.
func numberTwins(all []Scenario) []Scenario {
	seen := map[string]int{}
	for i, s := range all {
		if seen[s.Name]++; seen[s.Name] > 1 {
			all[i].Name = fmt.Sprintf("%s (%d)", s.Name, seen[s.Name])
		}
	}
	return all
}

// readFile takes a map from names to overrides, or a list of {name, set} as results.json has.
func readFile(r *yamlfile.Reporter, path string) (all []Scenario) {
	root := r.ReadFile(path)
	if root == nil {
		return nil
	}
	if len(root.Pairs) == 1 {
		root = cmp.Or(root.Get("scenarios"), root)
	}
	named := root.Pairs
	for _, item := range root.Items {
		keys := r.Record(item, item, "a scenario", []string{"name", "set"})
		if name := keys.Need("name", "Today"); name != nil {
			named = append(named, yamlfile.Pair{Key: name, Value: keys.Get("set")})
		}
	}
	if count := len(root.Pairs) + len(root.Items); count == 0 || count > maxScenarios {
		r.Fail(root, fmt.Sprintf("the file must name from 1 to %d scenarios", maxScenarios), "write a line for each, as in Longer: {time.end: 9h}")
		return nil
	}
	for _, p := range named {
		name, ok := r.Text(p.Key, "a scenario's name")
		if ok && (strings.TrimSpace(name) == "" || slices.ContainsFunc(all, func(s Scenario) bool { return s.Name == name })) {
			r.Fail(p.Key, "each scenario needs a name of its own", "rename this one")
		}
		all = append(all, Scenario{Name: name, Set: readOverrides(r, p.Value)})
	}
	return all
}

func readOverrides(r *yamlfile.Reporter, n *yamlfile.Node) (set []string) {
	if n == nil || n.Null() {
		return nil
	}
	if n.Kind == yamlfile.Mapping {
		for _, p := range n.Pairs {
			// One key of a section would take the place of all the rest.
			if p.Value.Kind == yamlfile.Mapping && slices.Contains([]string{"set", "time", "entities", "federates", "shared"}, p.Key.Text) {
				r.Fail(p.Key, fmt.Sprintf("%s is not the path of one value", p.Key), "join its keys with dots, as in federates.Shop.blocks.Cut.servers: 2")
			}
			set = append(set, p.Key.Text+"="+p.Value.Flow())
		}
		return set
	}
	for _, item := range yamlfile.OneOrMany(n) {
		if item.Kind != yamlfile.Scalar || !strings.Contains(item.Text, "=") {
			r.Fail(item, "a scenario is a map from paths to values, or a list of path=value", "write it as in {time.end: 9h}, or {} for no change")
		}
		set = append(set, item.Text)
	}
	return set
}
