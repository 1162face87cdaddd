package decode

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tandem-sim/tandem/internal/spec/value"
	"github.com/tandem-sim/tandem/internal/spec/value/distribution"
	"github.com/tandem-sim/tandem/internal/spec/yamlfile"
	"github.com/tandem-sim/tandem/pkg/ets"
)

// boundKeys may stand beside the name of a distribution.
var boundKeys = []string{"offset", "min", "max"}

// pureNumbers are the parameters that are not in the unit of what is drawn.
var pureNumbers = []string{"k", "shape", "a", "b"}

// distributionReader reads one distribution, and notes whether any part of it had a mistake.
type distributionReader struct {
	*Reader
	distribution.Distribution
	what   string
	types  []ets.DataType
	faulty bool
}

// distribution compiles a distribution of values of the types, or of durations if there are none.
func (r *Reader) distribution(n *yamlfile.Node, what string, types []ets.DataType) *value.Spec {
	names := distribution.Names()
	keys := r.distributionKeys(n, slices.Concat(names, boundKeys))
	d := distributionReader{Reader: r, what: what, types: types, Distribution: distribution.Distribution{
		Name: keys.OneOf(names...), Duration: types == nil,
		Whole: slices.ContainsFunc(types, func(t ets.DataType) bool { return t.Kind() == ets.Int }),
	}}
	switch given := keys.Get(d.Name); {
	case d.Name == "":
		return nil
	case d.Name == "empirical":
		for _, item := range yamlfile.OneOrMany(given) {
			d.addChoice(item)
		}
	case d.Name == "weighted":
		d.readWeights(given)
	case types != nil && resultFor(types) != value.Number:
		r.Fail(n, fmt.Sprintf("%s is not a number, so it cannot be drawn from %s", what, d.Name), "choose among values with {empirical: [a, b]}")
		return nil
	case !d.readParameters(given):
		return nil
	}
	if d.readBounds(keys); d.faulty {
		return nil
	}
	spec, err := value.Draw(d.Distribution)
	if err != nil {
		r.Fail(n, err.Error(), "")
		return nil
	}
	d.warn(n)
	return spec
}

// distributionKeys answers a name that is like none of the known ones with them all. Record would cut so long a list short.
func (r *Reader) distributionKeys(n *yamlfile.Node, known []string) yamlfile.Record {
	isStrange := func(key *yamlfile.Node) bool {
		return ets.ValidToken(key.Text) && yamlfile.Closest(key.Text, known) == ""
	}
	for _, p := range n.Pairs {
		if isStrange(p.Key) {
			r.Fail(p.Key, "unknown key "+yamlfile.Quote(p.Key.Text), "choose from "+strings.Join(known, ", "))
		}
	}
	keys := r.Record(n, yamlfile.Without(n, isStrange), "a distribution", known)
	keys.Broken = len(keys.Fields) < len(n.Pairs) // an unknown name has been reported
	return keys
}

func (d *distributionReader) warn(n *yamlfile.Node) {
	if message, hint := d.Doubt(); message != "" {
		d.Warn(n, message, hint)
	}
	if d.Name == "poisson" && d.what == "every" {
		d.Warn(n, "poisson makes each gap a whole number of units, which does not give Poisson arrivals",
			"for those, write {exponential: MEAN} with the mean gap")
	}
}

func (d *distributionReader) number(n *yamlfile.Node, name string) float64 {
	read := d.Number
	if d.types == nil && !slices.Contains(pureNumbers, name) {
		read = d.signedSpan
	}
	x, ok := read(n, name)
	d.faulty = d.faulty || !ok
	return x
}

func (d *distributionReader) addChoice(n *yamlfile.Node) {
	var choice any
	if d.types == nil {
		choice = d.number(n, d.what)
	} else if choice = d.literal(n, d.what, d.types); choice == nil {
		d.faulty = true
	}
	d.Choices = append(d.Choices, choice)
}

func (d *distributionReader) readWeights(n *yamlfile.Node) {
	if n.Kind != yamlfile.Mapping {
		d.Fail(n, "weighted takes a map of values to their weights", "write it as in {weighted: {1: 0.7, 2: 0.2, 5: 0.1}}")
		d.faulty = true
		return
	}
	for _, p := range n.Pairs {
		d.addChoice(p.Key)
		weight, ok := d.Number(p.Value, "the weight of "+p.Key.String())
		d.Weights, d.faulty = append(d.Weights, weight), d.faulty || !ok
	}
}

// readParameters reports whether there is a right number of them.
func (d *distributionReader) readParameters(n *yamlfile.Node) bool {
	given := yamlfile.OneOrMany(n)
	var forms []string
	for _, names := range distribution.ParameterLists(d.Name) {
		if len(names) == len(given) {
			for i, item := range given {
				d.Parameters = append(d.Parameters, d.number(item, names[i]))
			}
			return true
		}
		form := strings.Join(names, ", ")
		if len(names) > 1 {
			form = "[" + form + "]"
		}
		forms = append(forms, form)
	}
	d.Fail(n, fmt.Sprintf("%s takes %s", d.Name, strings.Join(forms, " or ")), fmt.Sprintf("write {%s: %s}", d.Name, forms[0]))
	return false
}

func (d *distributionReader) readBounds(keys yamlfile.Record) {
	if n := keys.Get("offset"); n != nil {
		d.Offset = d.number(n, "offset")
	}
	if n := keys.Get("min"); n != nil {
		d.Min = new(d.number(n, "min"))
	}
	if n := keys.Get("max"); n != nil {
		d.Max = new(d.number(n, "max"))
	}
}
