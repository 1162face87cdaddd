package portable

import "math"

const epsilon = 0x1p-53

// BetaBelow returns the share of Beta's draws that are below x, to within 1e-8 if a and b are at most a million.
func BetaBelow(a, b, x float64) float64 {
	if x <= 0 || x >= 1 {
		return min(max(x, 0), 1)
	}
	return beta{a, b}.below(x)
}

// beta is a beta distribution. It chooses among its expansions as Cephes does.
type beta struct{ a, b float64 }

func (d beta) mirror() beta { return beta{d.b, d.a} }

func (d beta) logNorm() float64 { return logGamma(d.a) + logGamma(d.b) - logGamma(d.a+d.b) }

func (d beta) density(x float64) float64 {
	scale := logGamma(d.a+d.b) - logGamma(d.a) - logGamma(d.b)
	return Exp(float64((d.a-1)*Log(x)) + float64((d.b-1)*Log(1-x)) + scale)
}

// below returns the share of the distribution below x, which lies between 0 and 1.
func (d beta) below(x float64) float64 {
	switch {
	case d.suitsSeries(x):
		return d.bySeries(x)
	case x <= d.a/(d.a+d.b):
		return d.byFraction(x, 1-x)
	case d.mirror().suitsSeries(1 - x):
		return 1 - max(d.mirror().bySeries(1-x), epsilon)
	}
	return 1 - max(d.mirror().byFraction(1-x, x), epsilon)
}

func (d beta) suitsSeries(x float64) bool { return d.b*x <= 1 && x <= 0.95 }

// inRange reports whether Γ(a+b), and a power with this logarithm, fit a float.
func (d beta) inRange(logPower float64) bool {
	return d.a+d.b < 171.6 && math.Abs(logPower) < 1024*math.Ln2
}

// bySeries is DLMF 8.17.7.
func (d beta) bySeries(x float64) float64 {
	numerator := (1 - d.b) * x
	first, sum := numerator/(d.a+1), 0.0
	for n, term := 2.0, first; math.Abs(term) > epsilon/d.a; n++ {
		numerator *= (n - d.b) * x / n
		term = numerator / (d.a + n)
		sum += term
	}
	sum = sum + first + 1/d.a
	if logPower := float64(d.a * Log(x)); !d.inRange(logPower) {
		return Exp(logPower - d.logNorm() + Log(sum))
	}
	return float64(sum * (1 / Exp(d.logNorm())) * Pow(x, d.a))
}

// byFraction takes x and 1-x. It uses a continued fraction in x below the mode, and in x/(1-x) above it.
func (d beta) byFraction(x, rest float64) float64 {
	var fraction float64
	if float64(x*(d.a+d.b-2)) < d.a-1 {
		fraction = d.continued(x, d.a+d.b, d.b-1, 1)
	} else {
		fraction = d.continued(x/(1-x), d.b-1, d.a+d.b, -1) / rest
	}
	left, right := float64(d.a*Log(x)), float64(d.b*Log(rest))
	if !d.inRange(left) || !d.inRange(right) {
		return Exp(left + (right - d.logNorm()) + Log(fraction/d.a))
	}
	return float64(Pow(rest, d.b) * Pow(x, d.a) / d.a * fraction * (1 / Exp(d.logNorm())))
}

// continued evaluates a fraction of the form of DLMF 8.17.22. With each pair
// of terms, the factor of the odd one gains drift and that of the even one loses it.
func (d beta) continued(x, odd, even, drift float64) float64 {
	p, q, lastP, lastQ, value := 1.0, 1.0, 0.0, 1.0, 1.0
	// Cephes stops at 300, which is too soon if both shapes are large.
	for m, most := 0.0, max(300, math.Sqrt(min(d.a, d.b))); m <= most; m++ {
		k := d.a + (m + m)
		for _, term := range [...]float64{-(x * (d.a + m) * odd) / (k * (k + 1)), x * (m + 1) * even / ((k + 1) * (k + 2))} {
			p, q, lastP, lastQ = p+float64(lastP*term), q+float64(lastQ*term), p, q
		}
		last := value
		if value = p / q; math.Abs((last-value)/value) < 3*epsilon {
			break
		}
		odd, even = odd+drift, even-drift
		// Scaling by a power of 2 is exact, and keeps the convergents in range.
		_, size := math.Frexp(q)
		scale := math.Ldexp(1, -size)
		p, q, lastP, lastQ = p*scale, q*scale, lastP*scale, lastQ*scale
	}
	return value
}
