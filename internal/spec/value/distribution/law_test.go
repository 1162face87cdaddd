package distribution_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/tandem-sim/tandem/internal/spec/value"
	"github.com/tandem-sim/tandem/internal/spec/value/datum"
	"github.com/tandem-sim/tandem/pkg/ets"
)

// byWeights takes a value, its weight, the next value, and so on.
func byWeights(pairs ...any) Distribution {
	d := Distribution{Name: "weighted"}
	for pair := range slices.Chunk(pairs, 2) {
		weight, _ := datum.AsNumber(pair[1])
		d.Choices, d.Weights = append(d.Choices, pair[0]), append(d.Weights, weight)
	}
	return d
}

// steps is the distribution function of values that have these chances.
func steps(chances map[float64]float64) func(float64) float64 {
	return func(x float64) (share float64) {
		for v, chance := range chances {
			if v <= x {
				share += chance
			}
		}
		return share
	}
}

func TestDrawsFollowTheirClosedForms(t *testing.T) {
	const draws = 40_000
	for _, c := range []struct {
		Distribution
		mean, variance float64
		atMost         func(float64) float64
	}{
		{named("gamma", 2.5, 2), 5, 10, distuv.Gamma{Alpha: 2.5, Beta: 0.5}.CDF},
		{named("gamma", 1, 3), 3, 9, distuv.Exponential{Rate: 1.0 / 3}.CDF},
		{named("gamma", 0.3, 10), 3, 30, distuv.Gamma{Alpha: 0.3, Beta: 0.1}.CDF},
		{named("gamma", 0.02, 1), 0.02, 0.02, distuv.Gamma{Alpha: 0.02, Beta: 1}.CDF},
		{named("gamma", 1e12, 1), 1e12, 1e12, distuv.Normal{Mu: 1e12, Sigma: 1e6}.CDF},
		{named("beta", 2, 6), 0.25, 1.0 / 48, distuv.Beta{Alpha: 2, Beta: 6}.CDF},
		{named("beta", 0.5, 0.5), 0.5, 0.125, func(x float64) float64 { return 2 / math.Pi * math.Asin(math.Sqrt(x)) }},
		{named("beta", 0.2, 1), 1.0 / 6, 0.2 / (1.44 * 2.2), func(x float64) float64 { return math.Pow(x, 0.2) }},
		{named("beta", 1e-50, 3e-50), 0.25, 0.1875, steps(map[float64]float64{0: 0.75, 1: 0.25})},
		{named("beta", 2, 1, 10, 40), 30, 50, func(x float64) float64 { return (x - 10) * (x - 10) / 900 }},
		{named("poisson", 0.05), 0.05, 0.05, distuv.Poisson{Lambda: 0.05}.CDF},
		{named("poisson", 3), 3, 3, distuv.Poisson{Lambda: 3}.CDF},
		{named("poisson", 1234.5), 1234.5, 1234.5, distuv.Poisson{Lambda: 1234.5}.CDF},
		{named("poisson", 1e15), 1e15, 1e15, distuv.Normal{Mu: 1e15, Sigma: math.Sqrt(1e15)}.CDF},
		{named("poisson", 2).Within(1, 2), 1.5, 0.25, steps(map[float64]float64{1: 0.5, 2: 0.5})},
		{named("integers", 1, 6), 3.5, 35.0 / 12, func(x float64) float64 { return math.Floor(x) / 6 }},
		{named("integers", -1e15, 1e15), 0, 1e30 / 3, distuv.Uniform{Min: -1e15, Max: 1e15}.CDF},
		{named("integers", 0, 9).Plus(0.5).Within(2, 4), 3, 0.25, steps(map[float64]float64{2.5: 0.5, 3.5: 0.5})},
		{byWeights(1, 0.7, 2, 0.2, 5, 0.1), 1.6, 1.44, steps(map[float64]float64{1: 0.7, 2: 0.2, 5: 0.1})},
		{byWeights(0, 9, 1, 3, 2, 0, 5, 1).Plus(1).Within(2, 9), 3, 3, steps(map[float64]float64{2: 0.75, 6: 0.25})},
	} {
		spec := must(value.Draw(c.Distribution))
		xs := sample(spec.Bind(1, "place"), draws)
		slices.Sort(xs)
		for i := draws / 100; i < draws; i += draws / 100 {
			upTo, _ := slices.BinarySearch(xs, math.Nextafter(xs[i], math.Inf(1)))
			if got, want := float64(upTo)/draws, c.atMost(xs[i]); !(math.Abs(got-want) < 2/math.Sqrt(draws)) {
				t.Errorf("%s gave %v of its draws up to %v, want %v", spec, got, xs[i], want)
				break
			}
		}
		// Each moment is held to four of its standard errors.
		squares := make([]float64, draws)
		for i := range xs {
			xs[i] -= c.mean
			squares[i] = xs[i] * xs[i]
		}
		bias := stat.Mean(xs, nil)
		variance, spread := stat.MeanStdDev(squares, nil)
		if !(math.Abs(bias) <= 4*math.Sqrt(c.variance/draws) && math.Abs(variance-c.variance) <= 4*spread/math.Sqrt(draws)) {
			t.Errorf("%s has mean %v and variance %v, want %v and %v", spec, c.mean+bias, variance, c.mean, c.variance)
		}
	}
}

// A change here changes the result of every federation that draws from these.
func TestFirstDraws(t *testing.T) {
	for _, c := range []struct {
		Distribution
		want string
	}{
		{named("gamma", 2.5, 2), "[5.077405356275905 3.2348899198164633 3.1277588293152094 3.03816854193318]"},
		{named("gamma", 0.3, 2), "[0.93224890786569 1.840875286463917 2.8393679349427767e-05 0.06754776936342073]"},
		{named("beta", 2, 6), "[0.15997146281274208 0.19235365087166512 0.2628305752480046 0.2111821181204679]"},
		{named("beta", 0.5, 3, 10, 40), "[17.08364132544683 12.525838771656876 10.14285612151424 14.007937418971274]"},
		{named("poisson", 3), "[4 1 5 1]"},
		{named("poisson", 40.5), "[45 35 35 46]"},
		{named("poisson", 1e12), "[1.000000744893e+12 9.99999245584e+11 9.99999132282e+11 1.000000886059e+12]"},
		{named("integers", 1, 1000), "[937 710 363 634]"},
		{byWeights(10, 1, 9, 2, 1, 3), "[9 1 1 9]"},
	} {
		if got := fmt.Sprint(sample(must(value.Draw(c.Distribution)).Bind(1, "place"), 4)); got != c.want {
			t.Errorf("%s starts with %s, want %s", c.Text(), got, c.want)
		}
	}
}

func TestTheLeastIsAValueThatCanBeDrawn(t *testing.T) {
	for _, c := range []struct {
		Distribution
		want float64
	}{
		{named("gamma", 0.5, 2).Plus(3), 3},
		{named("beta", 2, 6, 10, 40).Plus(1), 11},
		{named("beta", 2, 6, 7, 7), 7},
		{named("poisson", 3), 0},
		{named("poisson", 3).Plus(0.25).Within(1.5, 9), 2.25},
		{named("poisson", 3).Within(5, 5), 5},
		{named("integers", 2, 5), 2},
		{named("integers", 2, 5).Within(5, 9), 5},
		{named("integers", 2, 5).Plus(0.1).Within(4.1, 4.1), 4.1},
		{named("integers", 2, 5).Plus(0.6).Rounded(), 3},
		{byWeights(1, 0, 4, 1, 9, 1), 4},
		{byWeights(1, 1, 4, 1, 9, 1).Plus(2).Within(7, 20), 11},
	} {
		spec := must(value.Draw(c.Distribution))
		if drawn := slices.Min(sample(spec.Bind(1, "place"), 2000)); spec.Least() != c.want || drawn < c.want || drawn > c.want+0.5 {
			t.Errorf("the least of %s is %v, and it drew %v; want %v", spec, spec.Least(), drawn, c.want)
		}
	}
}

func TestChoicesOfOnlyZeroNeverDrawATick(t *testing.T) {
	for want, all := range map[bool][]Distribution{
		true:  {named("integers", 0, 0), named("integers", 0, 5).Within(0, 0.5), named("poisson", 1).Within(0, 0.9), byWeights(0, 1, 5, 0)},
		false: {named("integers", 0, 1), named("poisson", 0.001), byWeights(0, 1, 5, 1)},
	} {
		for _, d := range all {
			if got := must(value.Draw(d)).NeverDrawsATick(ets.Clock{TicksPerUnit: 1000}); got != want {
				t.Errorf("%s: got %t", d.Text(), got)
			}
		}
	}
}

func TestBadParametersAreRefused(t *testing.T) {
	for want, d := range map[string]Distribution{
		"shape and the scale":          named("gamma", 0, 1),
		"would be between 60 and 70":   named("gamma", 0.3, 2).Within(60, 70),
		"a and b must be above 0":      named("beta", 1, -1),
		"above the limit of 1000000":   named("beta", 2, 2e6),
		"lo cannot be above hi":        named("beta", 2, 2, 9, 1),
		"{beta: [a, b, lo, hi]}":       named("beta", 2, 6).Within(5, 20),
		"mean must be above 0":         named("poisson", -1),
		"above the limit of 10^15":     named("poisson", 2e15),
		"would be between 1.2 and 1.8": named("poisson", 2).Within(1.2, 1.8),
		"would be between 13 and 99":   named("poisson", 3).Within(13, 99),
		"1.5 is not a whole number":    named("integers", 1.5, 6),
		"(6, 1): lo cannot be above":   named("integers", 6, 1),
		"-10^15 and 10^15":             named("integers", 0, 1e19),
		"would be between 7 and 9":     named("integers", 1, 6).Within(7, 9),
		"weight of 2 cannot be neg":    byWeights(1, 1, 2, -1),
		"a weight above 0":             byWeights(1, 0),
		"at least one value":           byWeights(),
		"1 is given twice":             byWeights(1, 1, 2, 1, 1.0, 1),
		"limits of size":               byWeights(1, 1e308, 2, 1e308),
		"never gives a value":          byWeights(1, 1, 5, 0).Within(2, 9),
		`"red" is not a number`:        byWeights("red", 1).Plus(1),
	} {
		_, err := value.Draw(d)
		wantError(t, d.Text(), err, want)
	}
}

func TestDoubts(t *testing.T) {
	whole := func(lo, hi float64) Distribution { return named("uniform", lo, hi).Rounded() }
	for want, d := range map[string]Distribution{
		"two ends, 1 and 6, are drawn half as often": whole(1, 6),
		"{integers: [11, 16]}":                       whole(1, 6).Plus(10),
		"its end, 6, is drawn half as often":         whole(1, 6).Within(2, 9),
		"its end, 1, is drawn half as often":         whole(1, 2.5),
		"0 and 4, are drawn less often":              whole(-0.2, 4),
		"do not stretch it":                          named("beta", 2, 6).Within(0, 20),
	} {
		if got := fmt.Sprint(d.Doubt()); !strings.Contains(got, want) {
			t.Errorf("%s: got %q, want %q", d.Text(), got, want)
		}
	}
	for _, d := range []Distribution{
		named("uniform", 1, 6), whole(0.5, 6.5), whole(-2.5, 2.5), whole(0.51, 6.49), whole(0, 6).Plus(0.5), whole(0.4, 6.4).Plus(0.1),
		whole(0, 1), whole(3, 3), whole(0, 7).Within(1, 6), named("integers", 1, 6).Rounded(),
		named("beta", 2, 6).Within(0.1, 0.9), named("beta", 2, 6, 0, 30).Within(5, 20),
	} {
		if message, _ := d.Doubt(); message != "" {
			t.Errorf("%s: %s", d.Text(), message)
		}
	}
}
