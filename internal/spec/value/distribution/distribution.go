// Package distribution checks the distributions of a federation file, and draws from them.
package distribution

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"

	"github.com/tandem-sim/tandem/internal/spec/value/datum"
)

const (
	empirical, weighted = "empirical", "weighted"
	// Bounds must let through at least one draw in this many.
	rarest = 10_000
	// A share is known no better than this, and bounds get the benefit of the doubt.
	shareError = 2e-8
	// Rounding can defeat bounds that the CDF allows. Sound ones outlast this with a chance of e^-100.
	maxDraws = 100 * rarest
	// Parameters stay far enough from the ends of float64 that no product of two overflows.
	smallestParameter, largestParameter = 1e-50, 1e50
)

// Distribution is a distribution as the file gives it.
type Distribution struct {
	Name       string
	Parameters []float64
	// Choices are the values of an empirical or weighted distribution, which need not be numbers.
	Choices  []any
	Weights  []float64 // one for each choice of a weighted distribution
	Offset   float64
	Min, Max *float64
	// Duration draws again below zero. Whole rounds each draw to an int64,
	// before the bounds are applied.
	Duration, Whole bool
}

// Names lists the distributions.
func Names() []string {
	var names []string
	for _, f := range families {
		names = append(names, f.name)
	}
	return append(names, empirical, weighted)
}

// ParameterLists names what a distribution that has no Choices takes, in each way that it can be written.
func ParameterLists(name string) [][]string {
	f := familyOf(name)
	if f.optional == nil {
		return [][]string{f.parameters}
	}
	return [][]string{f.parameters, slices.Concat(f.parameters, f.optional)}
}

func familyOf(name string) family { return families[slices.Index(Names(), name)] }

// Sampler draws from a checked distribution. It never changes, so goroutines can share it.
type Sampler struct {
	text string
	// choices, if set, stand in for law. Offset and bounds are already applied to them.
	choices []any
	totals  []float64 // the running sum of the choices' weights; nil if they are equally likely
	law     law

	offset, min, max float64
	whole            bool
	least, most      float64 // most may be beyond the bounds
}

// NewSampler checks a distribution's parameters, and that its bounds can be met. Its
// name must be among Names, with as many parameters as one of its ParameterLists.
func NewSampler(d Distribution) (*Sampler, error) {
	s := &Sampler{text: d.text(), offset: d.Offset, whole: d.Whole}
	if err := s.prepare(d); err != nil {
		return nil, fmt.Errorf("%s: %w", datum.Shorten(s.text), err)
	}
	return s, nil
}

// String returns the distribution much as the file gave it: normal(100, 10).
func (s *Sampler) String() string { return s.text }

// Least returns a number that no draw is below.
func (s *Sampler) Least() float64 { return s.least }

// Most returns a number that no draw is above. It may be beyond the bounds.
func (s *Sampler) Most() float64 {
	if s.max <= 0 {
		return 0
	}
	return s.most
}

// HasChoices reports whether the draws come from a list, and so need not be numbers.
func (s *Sampler) HasChoices() bool { return s.choices != nil }

func (d Distribution) values() []any {
	if d.Name == empirical && len(d.Choices) > 0 {
		return d.Choices
	}
	values := make([]any, len(d.Parameters))
	for i, p := range d.Parameters {
		values[i] = p
	}
	return values
}

func (d Distribution) text() string {
	var parts []string
	for _, v := range d.values() {
		parts = append(parts, datum.Format(v))
	}
	if d.Name == weighted {
		for _, o := range d.options() {
			parts = append(parts, datum.Format(o.value)+": "+datum.Format(o.weight))
		}
	}
	if d.Offset != 0 {
		parts = append(parts, "offset "+datum.Format(d.Offset))
	}
	if d.Min != nil {
		parts = append(parts, "min "+datum.Format(*d.Min))
	}
	if d.Max != nil {
		parts = append(parts, "max "+datum.Format(*d.Max))
	}
	return d.Name + "(" + strings.Join(parts, ", ") + ")"
}

func (s *Sampler) prepare(d Distribution) error {
	if err := s.setBounds(d); err != nil {
		return err
	}
	if d.Name == empirical {
		return s.setChoices(d, d.values())
	}
	if d.Name == weighted {
		return s.setOptions(d)
	}
	if err := checkSizes(d.Parameters...); err != nil {
		return err
	}
	var err error
	if s.law, err = familyOf(d.Name).build(d.Parameters); err != nil {
		return err
	}
	if s.law.draw == nil {
		return s.setChoices(d, []any{s.law.lo})
	}
	bound := s.boundContinuous
	if familyOf(d.Name).discrete {
		bound = s.boundDiscrete
	}
	if (bound()+shareError)*rarest >= 1 {
		return nil
	}
	err = fmt.Errorf("fewer than the limit of 1 draw in %d would be %s", rarest, s.bounds())
	if d.Name == "beta" && len(d.Parameters) == 2 {
		return fmt.Errorf("%w, as this beta lies between 0 and 1; %s", err, betaHint)
	}
	return err
}

// boundContinuous sets least and most, and returns the share of draws that the bounds let through.
func (s *Sampler) boundContinuous() float64 {
	s.least, s.most = max(s.shift(s.law.lo), s.min), s.shift(s.law.hi)
	lo, hi := s.min, s.max
	if s.whole {
		lo, hi = lo-0.5, hi+0.5
	}
	return s.law.below(hi-s.offset) - s.law.below(lo-s.offset)
}

func checkSizes(numbers ...float64) error {
	for _, x := range numbers {
		if size := math.Abs(x); x != 0 && !(size >= smallestParameter && size <= largestParameter) {
			return fmt.Errorf("%v is outside the limits of size, %v to %v", x, smallestParameter, largestParameter)
		}
	}
	return nil
}

func (s *Sampler) setBounds(d Distribution) error {
	s.min, s.max = math.Inf(-1), math.Inf(1)
	given := []float64{d.Offset}
	if d.Min != nil {
		s.min, given = *d.Min, append(given, *d.Min)
	}
	if d.Max != nil {
		s.max, given = *d.Max, append(given, *d.Max)
	}
	if s.min > s.max {
		return errors.New("min cannot be above max")
	}
	if d.Duration {
		s.min = max(s.min, 0)
	}
	if s.whole {
		s.min, s.max = math.Ceil(s.min), math.Floor(s.max)
	}
	if s.min > s.max && s.max < 0 && d.Duration {
		return errors.New("max cannot be negative, as a duration never is")
	}
	if s.min > s.max {
		return errors.New("no whole number lies between min and max")
	}
	return checkSizes(given...)
}

func (s *Sampler) bounds() string {
	switch {
	case math.IsInf(s.max, 1):
		return datum.Format(s.min) + " or more"
	case math.IsInf(s.min, -1):
		return datum.Format(s.max) + " or less"
	}
	return "between " + datum.Format(s.min) + " and " + datum.Format(s.max)
}

// setChoices drops the values outside the bounds, which comes to the same as drawing again.
func (s *Sampler) setChoices(d Distribution, values []any) error {
	if len(values) == 0 {
		return errors.New("it needs at least one value")
	}
	s.least = math.Inf(1)
	for _, v := range values {
		v, x, err := s.choice(d, v)
		if err != nil {
			return err
		}
		if s.most = max(s.most, x); x >= s.min && x <= s.max {
			s.choices, s.least = append(s.choices, v), min(s.least, x)
		}
	}
	return s.checkChoices()
}

// choice returns a value as it is drawn, and as a number, which is 0 if it is none.
func (s *Sampler) choice(d Distribution, v any) (drawn any, x float64, err error) {
	if drawn, err = datum.Normalize(v); err != nil {
		return nil, 0, err
	}
	x, isNumber := datum.AsNumber(drawn)
	if onlyNumbers := d.Duration || d.Whole || d.Offset != 0 || d.Min != nil || d.Max != nil; onlyNumbers && !isNumber {
		return nil, 0, fmt.Errorf("%s is not a number", datum.Describe(drawn))
	}
	// An integer that nothing changes keeps its type and all of its 64 bits.
	if _, isInteger := drawn.(int64); isNumber && (!isInteger || s.offset != 0) {
		x = s.shift(x)
		drawn, err = s.typed(x)
	}
	return drawn, x, err
}

func (s *Sampler) checkChoices() error {
	if s.choices == nil {
		return fmt.Errorf("it never gives a value that is %s", s.bounds())
	}
	return nil
}

// shift never reverses an order, so no draw ends below the shifted least.
func (s *Sampler) shift(x float64) float64 {
	if s.whole {
		return math.Round(x + s.offset)
	}
	return x + s.offset
}

func (s *Sampler) typed(x float64) (any, error) {
	if !s.whole {
		return x, nil
	}
	if !datum.FitsInt64(x) {
		return nil, datum.OutOfRange("%v", x)
	}
	return int64(x), nil
}

// Next returns a draw in the form that datum.Normalize gives.
func (s *Sampler) Next(stream *rand.Rand) (any, error) {
	if s.totals != nil {
		return s.byWeight(stream), nil
	}
	if s.choices != nil {
		return s.choices[stream.IntN(len(s.choices))], nil
	}
	x, err := s.Number(stream)
	if err != nil {
		return nil, err
	}
	return s.typed(x)
}

// Number returns a draw without allocating. The sampler must have no choices.
func (s *Sampler) Number(stream *rand.Rand) (float64, error) {
	for range maxDraws {
		// Rounding can take a draw just outside its support.
		x := s.shift(min(max(s.law.draw(stream), s.law.lo), s.law.hi))
		if x >= s.min && x <= s.max {
			return x, nil
		}
	}
	return 0, fmt.Errorf("none of %d draws was %s", maxDraws, s.bounds())
}

// Call matches a distribution that is written as a call, as many tools have it.
var Call = regexp.MustCompile(`(?i)\b(` + strings.Join(Names(), "|") + `) *\(([^()]{1,80})\)`)

// Hint shows how to write the Call in text. It is "" if there is none.
func Hint(text string) string {
	call := Call.FindStringSubmatch(text)
	if call == nil {
		return ""
	}
	given := strings.Join(strings.Fields(strings.ReplaceAll(call[2], ",", ", ")), " ")
	if strings.Contains(given, ",") {
		given = "[" + strings.Trim(given, "[]") + "]"
	}
	return fmt.Sprintf("a distribution is a value of its own, written as {%s: %s}", strings.ToLower(call[1]), given)
}
