package distribution

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/tandem-sim/tandem/internal/base/portable"
)

// law is a distribution before its offset and bounds. One that has a single
// value has lo equal to hi, and no functions.
type law struct {
	lo, hi float64
	cdf    func(x float64) float64
	draw   func(stream *rand.Rand) float64
}

// family is a named distribution with numeric parameters.
type family struct {
	name       string
	parameters []string
	build      func(p []float64) (law, error)
	optional   []string // parameters that may follow, all or none
	discrete   bool     // it gives only whole numbers
}

var families = []family{
	{name: "exponential", parameters: []string{"mean"}, build: exponential},
	{name: "uniform", parameters: []string{"lo", "hi"}, build: uniform},
	{name: "normal", parameters: []string{"mean", "sd"}, build: normal},
	{name: "lognormal", parameters: []string{"mean", "sd"}, build: lognormal},
	{name: "triangular", parameters: []string{"lo", "mode", "hi"}, build: triangular},
	{name: "erlang", parameters: []string{"k", "mean"}, build: erlang},
	{name: "weibull", parameters: []string{"shape", "scale"}, build: weibull},
	{name: "gamma", parameters: []string{"shape", "scale"}, build: gamma},
	{name: "beta", parameters: []string{"a", "b"}, optional: []string{"lo", "hi"}, build: beta},
	{name: "poisson", parameters: []string{"mean"}, build: poisson, discrete: true},
	{name: "integers", parameters: []string{"lo", "hi"}, build: integers, discrete: true},
}

const maxErlangStages, maxBetaShape = 1_000_000, 1_000_000

var (
	errMean  = errors.New("the mean must be above 0")
	errSD    = errors.New("the sd cannot be negative")
	errOrder = errors.New("lo cannot be above hi")
	errShape = errors.New("the shape and the scale must be above 0")
)

func point(x float64) law { return law{lo: x, hi: x} }

// stretch scales a standard draw. The conversion stops processors with fused multiply-add from rounding differently.
func stretch(x, scale, shift float64) float64 { return float64(x*scale) + shift }

func exponential(p []float64) (law, error) {
	mean := p[0]
	if mean <= 0 {
		return law{}, errMean
	}
	cdf := func(x float64) float64 { return 1 - portable.Exp(-x/mean) }
	return law{0, math.Inf(1), cdf, func(stream *rand.Rand) float64 {
		return float64(portable.Exponential(stream) * mean)
	}}, nil
}

func uniform(p []float64) (law, error) {
	lo, hi := p[0], p[1]
	if lo > hi {
		return law{}, errOrder
	}
	if lo == hi {
		return point(lo), nil
	}
	cdf := func(x float64) float64 { return (x - lo) / (hi - lo) }
	return law{lo, hi, cdf, func(stream *rand.Rand) float64 {
		return stretch(portable.Uniform(stream), hi-lo, lo)
	}}, nil
}

func normal(p []float64) (law, error) {
	mean, sd := p[0], p[1]
	if sd < 0 {
		return law{}, errSD
	}
	if sd == 0 {
		return point(mean), nil
	}
	cdf := func(x float64) float64 { return portable.NormalBelow((x - mean) / sd) }
	return law{math.Inf(-1), math.Inf(1), cdf, func(stream *rand.Rand) float64 {
		return stretch(portable.Normal(stream), sd, mean)
	}}, nil
}

// lognormal takes the mean and sd of the values, not of their logarithms.
func lognormal(p []float64) (law, error) {
	mean, sd := p[0], p[1]
	if mean <= 0 {
		return law{}, errMean
	}
	if sd < 0 {
		return law{}, errSD
	}
	variance := portable.Log1p(float64((sd / mean) * (sd / mean)))
	if variance == 0 {
		return point(mean), nil
	}
	mu, sigma := portable.Log(mean)-float64(variance/2), math.Sqrt(variance)
	cdf := func(x float64) float64 { return portable.NormalBelow((portable.Log(x) - mu) / sigma) }
	return law{0, math.Inf(1), cdf, func(stream *rand.Rand) float64 {
		return portable.Exp(stretch(portable.Normal(stream), sigma, mu))
	}}, nil
}

func triangular(p []float64) (law, error) {
	lo, mode, hi := p[0], p[1], p[2]
	if lo > mode || mode > hi {
		return law{}, errors.New("the mode must lie between lo and hi, in the order [lo, mode, hi]")
	}
	if lo == hi {
		return point(lo), nil
	}
	width, rise, fall := hi-lo, mode-lo, hi-mode
	cdf := func(x float64) float64 {
		if x <= mode {
			return (x - lo) * (x - lo) / (width * rise)
		}
		return 1 - (hi-x)*(hi-x)/(width*fall)
	}
	return law{lo, hi, cdf, func(stream *rand.Rand) float64 {
		u := portable.Uniform(stream)
		if u < rise/width {
			return lo + math.Sqrt(u*width*rise)
		}
		return hi - math.Sqrt((1-u)*width*fall)
	}}, nil
}

// erlang takes the mean of all k stages together.
func erlang(p []float64) (law, error) {
	k, mean := p[0], p[1]
	if k > maxErlangStages {
		return law{}, fmt.Errorf("k is above the limit of %d", maxErlangStages)
	}
	if k < 1 || k != math.Trunc(k) {
		return law{}, fmt.Errorf("k must be a whole number from 1 to %d", maxErlangStages)
	}
	if mean <= 0 {
		return law{}, errMean
	}
	rate := k / mean
	cdf := func(x float64) float64 { return portable.GammaBelow(k, rate*x) }
	return law{0, math.Inf(1), cdf, func(stream *rand.Rand) float64 {
		return portable.Gamma(stream, k) / rate
	}}, nil
}

func weibull(p []float64) (law, error) {
	shape, scale := p[0], p[1]
	if shape <= 0 || scale <= 0 {
		return law{}, errShape
	}
	cdf := func(x float64) float64 { return 1 - portable.Exp(-portable.Pow(x/scale, shape)) }
	return law{0, math.Inf(1), cdf, func(stream *rand.Rand) float64 {
		return float64(scale * portable.Pow(-portable.Log(1-portable.Uniform(stream)), 1/shape))
	}}, nil
}

func gamma(p []float64) (law, error) {
	shape, scale := p[0], p[1]
	if shape <= 0 || scale <= 0 {
		return law{}, errShape
	}
	cdf := func(x float64) float64 { return portable.GammaBelow(shape, x/scale) }
	return law{0, math.Inf(1), cdf, func(stream *rand.Rand) float64 {
		return float64(portable.Gamma(stream, shape) * scale)
	}}, nil
}

// beta lies between 0 and 1, unless two more parameters stretch it.
func beta(p []float64) (law, error) {
	a, b, lo, hi := p[0], p[1], 0.0, 1.0
	if len(p) > 2 {
		lo, hi = p[2], p[3]
	}
	switch {
	case a <= 0 || b <= 0:
		return law{}, errors.New("the shapes a and b must be above 0")
	case max(a, b) > maxBetaShape:
		return law{}, fmt.Errorf("a shape is above the limit of %d", maxBetaShape)
	case lo > hi:
		return law{}, errOrder
	case lo == hi:
		return point(lo), nil
	}
	cdf := func(x float64) float64 { return portable.BetaBelow(a, b, (x-lo)/(hi-lo)) }
	return law{lo, hi, cdf, func(stream *rand.Rand) float64 {
		return stretch(portable.Beta(stream, a, b), hi-lo, lo)
	}}, nil
}

// below returns the share of draws under x. A cdf holds only inside the support.
func (l law) below(x float64) float64 {
	switch {
	case x <= l.lo:
		return 0
	case x >= l.hi:
		return 1
	}
	return l.cdf(x)
}
