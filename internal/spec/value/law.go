package value

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/stat/distuv"
)

// law is a distribution before its offset and bounds. One that has a single
// value has lo equal to hi, and no functions.
type law struct {
	lo, hi float64
	cdf    func(x float64) float64
	draw   func(stream rand.Source) float64
}

// family is a named distribution with numeric parameters.
type family struct {
	name       string
	parameters []string
	build      func(p []float64) (law, error)
}

var families = []family{
	{"exponential", []string{"mean"}, exponential},
	{"uniform", []string{"lo", "hi"}, uniform},
	{"normal", []string{"mean", "sd"}, normal},
	{"lognormal", []string{"mean", "sd"}, lognormal},
	{"triangular", []string{"lo", "mode", "hi"}, triangular},
	{"erlang", []string{"k", "mean"}, erlang},
	{"weibull", []string{"shape", "scale"}, weibull},
}

const maxErlangStages = 1_000_000

var (
	errMean = errors.New("the mean must be above 0")
	errSD   = errors.New("the sd cannot be negative")
)

func point(x float64) law { return law{lo: x, hi: x} }

// stretch scales a standard draw here and not in gonum, because the conversion
// stops processors with fused multiply-add from rounding differently.
func stretch(x, scale, shift float64) float64 { return float64(x*scale) + shift }

func exponential(p []float64) (law, error) {
	mean := p[0]
	if mean <= 0 {
		return law{}, errMean
	}
	return law{0, math.Inf(1), distuv.Exponential{Rate: 1 / mean}.CDF, func(stream rand.Source) float64 {
		return float64(distuv.Exponential{Rate: 1, Src: stream}.Rand() * mean)
	}}, nil
}

func uniform(p []float64) (law, error) {
	lo, hi := p[0], p[1]
	if lo > hi {
		return law{}, errors.New("lo cannot be above hi")
	}
	if lo == hi {
		return point(lo), nil
	}
	return law{lo, hi, distuv.Uniform{Min: lo, Max: hi}.CDF, func(stream rand.Source) float64 {
		return stretch(distuv.Uniform{Max: 1, Src: stream}.Rand(), hi-lo, lo)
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
	return law{math.Inf(-1), math.Inf(1), distuv.Normal{Mu: mean, Sigma: sd}.CDF, func(stream rand.Source) float64 {
		return stretch(distuv.Normal{Sigma: 1, Src: stream}.Rand(), sd, mean)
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
	variance := math.Log1p(float64((sd / mean) * (sd / mean)))
	if variance == 0 {
		return point(mean), nil
	}
	mu, sigma := math.Log(mean)-float64(variance/2), math.Sqrt(variance)
	return law{0, math.Inf(1), distuv.LogNormal{Mu: mu, Sigma: sigma}.CDF, func(stream rand.Source) float64 {
		return math.Exp(stretch(distuv.Normal{Sigma: 1, Src: stream}.Rand(), sigma, mu))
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
	triangle := distuv.NewTriangle(lo, hi, mode, nil)
	return law{lo, hi, triangle.CDF, func(stream rand.Source) float64 {
		return triangle.Quantile(distuv.Uniform{Max: 1, Src: stream}.Rand())
	}}, nil
}

// erlang takes the mean of all k stages together.
func erlang(p []float64) (law, error) {
	k, mean := p[0], p[1]
	if k < 1 || k > maxErlangStages || k != math.Trunc(k) {
		return law{}, fmt.Errorf("k must be a whole number from 1 to %d", maxErlangStages)
	}
	if mean <= 0 {
		return law{}, errMean
	}
	return law{0, math.Inf(1), distuv.Gamma{Alpha: k, Beta: k / mean}.CDF, func(stream rand.Source) float64 {
		return distuv.Gamma{Alpha: k, Beta: k / mean, Src: stream}.Rand()
	}}, nil
}

func weibull(p []float64) (law, error) {
	shape, scale := p[0], p[1]
	if shape <= 0 || scale <= 0 {
		return law{}, errors.New("the shape and the scale must be above 0")
	}
	return law{0, math.Inf(1), distuv.Weibull{K: shape, Lambda: scale}.CDF, func(stream rand.Source) float64 {
		return float64(distuv.Weibull{K: shape, Lambda: scale, Src: stream}.Rand())
	}}, nil
}

// below returns the share of draws under x. It keeps gonum from the ends of
// the support, where some of its functions give NaN or panic.
func (l law) below(x float64) float64 {
	switch {
	case x <= l.lo:
		return 0
	case x >= l.hi:
		return 1
	}
	return l.cdf(x)
}
