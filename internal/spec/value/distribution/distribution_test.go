package distribution_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/tandem-sim/tandem/internal/base/portable"
	"github.com/tandem-sim/tandem/internal/spec/value"
	"github.com/tandem-sim/tandem/internal/spec/value/distribution"
	"github.com/tandem-sim/tandem/pkg/ets"
)

type Distribution = distribution.Distribution

var minutes = ets.Clock{Unit: "min", TicksPerUnit: 1_000_000}

// families are the distributions that have parameters, and no choices.
var families = slices.DeleteFunc(distribution.Names(), func(name string) bool { return name == "empirical" || name == "weighted" })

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

func named(name string, parameters ...float64) Distribution {
	return Distribution{Name: name, Parameters: parameters}
}

func sample(v *value.Value, n int) []float64 {
	xs := make([]float64, n)
	for i := range xs {
		xs[i] = must(v.Number(nil))
	}
	return xs
}

func TestDistributionsHaveTheirMeanAndSD(t *testing.T) {
	for _, c := range []struct {
		Distribution
		mean, sd float64
	}{
		{named("exponential", 6), 6, 6},
		{named("uniform", 2, 8), 5, math.Sqrt(3)},
		{named("normal", -100, 10), -100, 10},
		{named("lognormal", 10, 4), 10, 4},
		{named("triangular", 3, 4, 7), 14.0 / 3, math.Sqrt(13.0 / 18)},
		{named("erlang", 4, 10), 10, 5},
		{named("weibull", 2, 10), 5 * math.Sqrt(math.Pi), 10 * math.Sqrt(1-math.Pi/4)},
		{named("empirical", 1, 1, 4), 2, math.Sqrt2},
		{named("normal", 7, 0), 7, 0},
		{named("lognormal", 7, 0), 7, 0},
		{named("uniform", 7, 7), 7, 0},
		{named("triangular", 7, 7, 7), 7, 0},
		// Bounds apply after the offset, and draw again: clamping would give other moments.
		{Distribution{Name: "uniform", Parameters: []float64{0, 10}, Offset: 100}.Within(104, 200), 107, math.Sqrt(3)},
		{Distribution{Name: "normal", Parameters: []float64{0, 1}, Duration: true}, math.Sqrt(2 / math.Pi), math.Sqrt(1 - 2/math.Pi)},
	} {
		spec := must(value.Draw(c.Distribution))
		mean, sd := stat.MeanStdDev(sample(spec.Bind(1, "place"), 50_000), nil)
		if math.Abs(mean-c.mean) > 0.02*c.sd || math.Abs(sd-c.sd) > 0.03*c.sd {
			t.Errorf("%s has mean %v and sd %v, want %v and %v", spec, mean, sd, c.mean, c.sd)
		}
	}
}

func TestStreamsDependOnSeedAndPlaceAlone(t *testing.T) {
	spec := must(value.Draw(named("exponential", 1)))
	first := sample(spec.Bind(1, "A.time"), 5)
	if !slices.Equal(first, sample(spec.Bind(1, "A.time"), 5)) {
		t.Error("one seed and place gave two sequences")
	}
	if slices.Equal(first, sample(spec.Bind(2, "A.time"), 5)) || slices.Equal(first, sample(spec.Bind(1, "B.time"), 5)) {
		t.Error("another seed or place gave the same sequence")
	}
	// A change here changes the result of every saved federation.
	if got := portable.NewStream(1, "A.time").Rand.Uint64(); got != 13112818676900625456 {
		t.Errorf("the stream starts with %d", got)
	}
}

func TestLeast(t *testing.T) {
	for _, c := range []struct {
		Distribution
		want float64
	}{
		{named("exponential", 5), 0},
		{Distribution{Name: "exponential", Parameters: []float64{5}, Offset: 2}, 2},
		{Distribution{Name: "normal", Parameters: []float64{100, 1}, Offset: 2}, 0},
		{named("normal", 100, 10).Within(80, 120), 80},
		{named("normal", 100, 0), 100},
		{named("triangular", 3, 4, 7).Within(1, 6), 3},
		{named("empirical", 9, 1, 5).Within(2, 10), 5},
		{named("uniform", -3, 4), 0},
		{Distribution{Name: "uniform", Parameters: []float64{1.2, 4}, Whole: true}, 1},
	} {
		if spec := must(value.Draw(c.Distribution)); spec.Least() != c.want {
			t.Errorf("the least of %s is %v, want %v", spec, spec.Least(), c.want)
		}
	}
	if value.Literal(12).Least() != 12 || value.Literal(-1.5).Least() != 0 || must(value.Expression("5", value.Names{}, value.Number)).Least() != 0 {
		t.Error("a literal's least is itself, and an expression's 0")
	}
}

func TestNeverDrawsATick(t *testing.T) {
	for want, all := range map[bool][]Distribution{
		true:  {named("uniform", 0, 0.0001), named("normal", 0, 0), named("empirical", 0, 0), named("empirical", 0, 5).Within(0, 0)},
		false: {named("uniform", 0, 1), named("normal", 1, 0), named("empirical", 0, 5), named("exponential", 0.0001)},
	} {
		for _, d := range all {
			if got := must(value.Draw(d)).NeverDrawsATick(ets.Clock{TicksPerUnit: 1000}); got != want {
				t.Errorf("%s: got %t", d.Text(), got)
			}
		}
	}
}

func TestNoDrawBreaksItsLeastOrItsBounds(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	accepted := 0
	for range 1500 {
		f := families[random.IntN(len(families))]
		lo := random.NormFloat64() * 3
		d := Distribution{Name: f, Offset: random.NormFloat64(), Duration: true, Whole: random.IntN(4) == 0}.Within(lo, lo+20*random.Float64())
		for range distribution.ParameterLists(f)[0] {
			d.Parameters = append(d.Parameters, float64(random.IntN(12))/2)
		}
		slices.Sort(d.Parameters)
		spec, err := value.Draw(d)
		if err != nil {
			continue
		}
		accepted++
		for _, x := range sample(spec.Bind(1, "place"), 40) {
			if x < spec.Least() || x < *d.Min || x > *d.Max || d.Whole && x != math.Trunc(x) {
				t.Fatalf("%s, with least %v, drew %v", spec, spec.Least(), x)
			}
		}
	}
	if accepted < 750 {
		t.Errorf("only %d distributions were accepted", accepted)
	}
}

func TestDrawRefuses(t *testing.T) {
	for want, d := range map[string]Distribution{
		"sd cannot be negative":    named("normal", 1, -1),
		"mean must be above 0":     named("exponential", 0),
		"lo cannot be above hi":    named("uniform", 2, 1),
		"mode must lie between":    named("triangular", 3, 7, 4),
		"k must be a whole number": named("erlang", 2.5, 1),
		"shape and the scale":      named("weibull", 0, 1),
		"NaN is outside":           named("normal", math.NaN(), 1),
		"limits of size":           named("uniform", -1e308, 1e308),
		"at least one value":       named("empirical"),
		"min cannot be above max":  named("normal", 0, 1).Within(2, 1),
		"1 draw in 10000":          named("normal", 0, 1).Within(4, 100),
		"between 5 and 5":          named("uniform", 0, 10).Within(5, 5),
		"never gives a value":      named("empirical", 1, 9).Within(2, 8),
		"0 or more":                {Name: "normal", Parameters: []float64{-10, 1}, Duration: true},
		`"red" is not a number`:    {Name: "empirical", Choices: []any{"red"}, Duration: true},
		"no whole number":          Distribution{Name: "uniform", Parameters: []float64{0, 9}, Whole: true}.Within(1.2, 1.8),
	} {
		_, err := value.Draw(d)
		wantError(t, d.Text(), err, want)
	}
}

func TestDrawsKeepTheirTypes(t *testing.T) {
	for want, d := range map[any]Distribution{
		"red":                {Name: "empirical", Choices: []any{"red"}},
		int64(math.MaxInt64): {Name: "empirical", Choices: []any{math.MaxInt64}, Whole: true},
		int64(3):             {Name: "uniform", Parameters: []float64{2.6, 3.4}, Whole: true},
		2.5:                  {Name: "empirical", Choices: []any{2}, Offset: 0.5},
	} {
		if got := must(must(value.Draw(d)).Bind(1, "place").Any(nil)); got != want {
			t.Errorf("%s gave %#v, want %#v", d.Text(), got, want)
		}
	}
}

func everyKindOfDuration() []*value.Spec {
	specs := []*value.Spec{value.Literal(1000), value.Literal(2.5), must(value.Draw(named("empirical", 1.5, 2.5)))}
	for _, f := range families {
		specs = append(specs, must(value.Draw(Distribution{Name: f, Parameters: []float64{3, 4, 7}[:len(distribution.ParameterLists(f)[0])], Duration: true})))
	}
	return specs
}

func TestDurationsDoNotAllocate(t *testing.T) {
	for _, spec := range everyKindOfDuration() {
		v := spec.Bind(1, "place")
		if n := testing.AllocsPerRun(100, func() { must(v.Duration(nil, minutes)) }); n != 0 {
			t.Errorf("%s allocates %v times", spec, n)
		}
	}
	literal := value.Literal(5)
	if n := testing.AllocsPerRun(100, func() { literal.Bind(1, "place") }); n != 0 {
		t.Errorf("binding a literal allocates %v times", n)
	}
}

func BenchmarkDuration(b *testing.B) {
	for _, spec := range everyKindOfDuration() {
		b.Run(spec.String(), func(b *testing.B) {
			v := spec.Bind(1, "place")
			for b.Loop() {
				must(v.Duration(nil, minutes))
			}
		})
	}
}
