package distribution

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"sort"

	"github.com/tandem-sim/tandem/internal/base/portable"
	"github.com/tandem-sim/tandem/internal/spec/value/datum"
)

// option is one value of a weighted choice.
type option struct {
	value  any
	weight float64
}

// options are sorted by value, as the order of a map in the file is no part of a model's hash.
func (d Distribution) options() []option {
	options := make([]option, len(d.Choices))
	for i, choice := range d.Choices {
		options[i] = option{choice, d.Weights[i]}
	}
	slices.SortStableFunc(options, func(a, b option) int { return compareChoices(a.value, b.value) })
	return options
}

func compareChoices(a, b any) int {
	x, _ := datum.AsNumber(a)
	y, _ := datum.AsNumber(b)
	if x != y {
		return cmp.Compare(x, y)
	}
	return cmp.Compare(datum.Format(a), datum.Format(b))
}

// setOptions keeps the values that can be drawn, so that no other counts towards the least.
func (s *Sampler) setOptions(d Distribution) error {
	options := d.options()
	if err := checkOptions(options); err != nil {
		return err
	}
	s.least = math.Inf(1)
	total := 0.0
	for _, o := range options {
		v, x, err := s.choice(d, o.value)
		if err != nil {
			return err
		}
		if o.weight > 0 && x >= s.min && x <= s.max {
			total += o.weight
			s.choices, s.totals = append(s.choices, v), append(s.totals, total)
			s.least, s.most = min(s.least, x), max(s.most, x)
		}
	}
	return s.checkChoices()
}

func checkOptions(options []option) error {
	for i, o := range options {
		if i > 0 && compareChoices(options[i-1].value, o.value) == 0 {
			return fmt.Errorf("%s is given twice; give it once, with the sum of its weights", datum.Describe(o.value))
		}
		if o.weight < 0 {
			return fmt.Errorf("the weight of %s cannot be negative", datum.Describe(o.value))
		}
		if err := checkSizes(o.weight); err != nil {
			return err
		}
	}
	if !slices.ContainsFunc(options, func(o option) bool { return o.weight > 0 }) {
		return errors.New("it needs at least one value with a weight above 0")
	}
	return nil
}

func (s *Sampler) byWeight(stream *rand.Rand) any {
	last := len(s.totals) - 1
	at := portable.Uniform(stream) * s.totals[last]
	return s.choices[sort.Search(last, func(i int) bool { return s.totals[i] > at })]
}
