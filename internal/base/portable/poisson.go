package portable

import (
	"math"
	"math/rand/v2"
)

// Poisson draws a whole number. The mean is above 0, and at most 2^52.
func Poisson(stream *rand.Rand, mean float64) float64 {
	if mean >= 10 {
		return poissonByRejection(stream, mean)
	}
	// It counts the arrivals in one unit of time.
	count, limit := 0.0, Exp(-mean)
	for product := Uniform(stream); product > limit; product *= Uniform(stream) {
		count++
	}
	return count
}

// poissonByRejection is Hörmann's transformed rejection, which takes no longer for a larger mean.
func poissonByRejection(stream *rand.Rand, mean float64) float64 {
	b := 0.931 + float64(2.53*math.Sqrt(mean))
	a := float64(0.02483*b) - 0.059
	area, sure := 1.1239+1.1328/(b-3.4), 0.9277-3.6224/(b-2)
	// The whole part is added last, as a large one would round the rest.
	whole, fraction := math.Modf(mean)
	for {
		u, v := Uniform(stream)-0.5, 1-Uniform(stream)
		edge := 0.5 - math.Abs(u)
		k := whole + math.Floor(float64((2*a/edge+b)*u)+fraction+0.43)
		switch {
		case edge >= 0.07 && v <= sure:
			return k
		case k < 0, edge < 0.013 && v > edge:
		case Log(v*area/(a/(edge*edge)+b)) <= logPoisson(k, mean):
			return k
		}
	}
}

// logPoisson returns the logarithm of the chance of k.
func logPoisson(k, mean float64) float64 {
	if k < 32 {
		return float64(k*Log(mean)) - mean - logGamma(k+1)
	}
	// Those terms cancel when they are large, so Stirling's series is merged with them.
	var logRatio float64
	if k >= mean {
		logRatio = Log1p((k - mean) / mean)
	} else {
		logRatio = -Log1p((mean - k) / k)
	}
	series := polynomial(1/(k*k), -1.0/1680, 1.0/1260, -1.0/360, 1.0/12) / k
	return (k - mean) - float64(k*logRatio) - float64(Log(float64(2*math.Pi*k))/2) - series
}

// PoissonBelow returns the share of Poisson's draws that are below x, to within 1e-8.
func PoissonBelow(mean, x float64) float64 {
	if x <= 0 {
		return 0
	}
	return 1 - GammaBelow(math.Ceil(x), mean)
}
