package portable

import "math"

// Exp returns e to the power x, by Shibata's method. It is +Inf from about 709.44.
func Exp(x float64) float64 {
	const (
		ln2High = 0.69314718055966295651160180568695068359375
		ln2Low  = 0.28235290563031577122588448175013436025525412068e-12
	)
	k := math.RoundToEven(x * math.Log2E)
	switch {
	case math.IsNaN(x):
		return x
	case k > 1023:
		return math.Inf(1)
	case k < -1075:
		return 0
	}
	// With x = k ln 2 + 16r, Taylor's series gives e^r - 1, and r is then doubled four times.
	r := math.FMA(-k, ln2Low, math.FMA(-k, ln2High, x)) / 16
	series := 1.0 / 40320
	for _, c := range [...]float64{1.0 / 5040, 1.0 / 720, 1.0 / 120, 1.0 / 24, 1.0 / 6, 1.0 / 2, 1} {
		series = math.FMA(series, r, c)
	}
	y := float64(series * r)
	for range 3 {
		y = float64(y * (y + 2))
	}
	return math.Ldexp(math.FMA(y, y+2, 1), int(k))
}

// Pow returns x to the power y, with the special cases of math.Pow.
func Pow(x, y float64) float64 {
	whole, fraction := math.Modf(math.Abs(y))
	switch size := math.Abs(x); {
	case y == 0 || x == 1 || x == -1 && whole >= 1<<63:
		return 1
	case y == 1:
		return x
	case math.IsNaN(x) || math.IsNaN(y):
		return math.NaN()
	case x == 0 || math.IsInf(x, 0) || whole >= 1<<63:
		limit := 0.0
		if (size > 1) == (y > 0) {
			limit = math.Inf(1)
		}
		if fraction == 0 && math.Mod(whole, 2) == 1 {
			return math.Copysign(limit, x)
		}
		return limit
	case x < 0 && fraction != 0:
		return math.NaN()
	case y == 0.5:
		return math.Sqrt(x)
	case y == -0.5:
		return 1 / math.Sqrt(x)
	}
	if fraction > 0.5 {
		whole, fraction = whole+1, fraction-1
	}
	// Exponents are kept apart, so that nothing overflows on the way.
	result, exponent := 1.0, 0
	if fraction != 0 {
		result = Exp(float64(fraction * Log(x)))
	}
	square, squareExponent := math.Frexp(x)
	for n := uint64(whole); n > 0; n /= 2 {
		if max(squareExponent, -squareExponent) > 4096 {
			exponent += squareExponent // far outside the range of a float already
			break
		}
		if n%2 == 1 {
			result, exponent = result*square, exponent+squareExponent
		}
		var carry int
		square, carry = math.Frexp(square * square)
		squareExponent = 2*squareExponent + carry
	}
	if y < 0 {
		return math.Ldexp(1/result, -exponent)
	}
	return math.Ldexp(result, exponent)
}
