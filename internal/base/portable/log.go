package portable

import "math"

// The logarithms follow fdlibm. With x = 2^k (1+f) and s = f/(2+f), log(1+f) is
// f - f²/2 + s(f²/2 + R), where R is a polynomial in s² with these coefficients.
const (
	r1 = 6.666666666666735130e-01
	r2 = 3.999999999940941908e-01
	r3 = 2.857142874366239149e-01
	r4 = 2.222219843214978396e-01
	r5 = 1.818357216161805012e-01
	r6 = 1.531383769920937332e-01
	r7 = 1.479819860511658591e-01

	ln2High = 6.93147180369123816490e-01
	ln2Low  = 1.90821492927058770002e-10

	fractionBits = 1<<52 - 1
)

// split returns m in [0.5, 1) and k such that x = m 2^k. Like the assembly
// for x86-64, it takes a subnormal number to have a leading 1.
func split(x float64) (m, k float64) {
	bits := math.Float64bits(x)
	return math.Float64frombits(bits&fractionBits | 1022<<52), float64(int(bits>>52) - 1022)
}

// Log returns the natural logarithm. Below 2^-1022 it stays near -709.
func Log(x float64) float64 {
	switch {
	case x == 0:
		return math.Inf(-1)
	case x < 0:
		return math.NaN()
	case !(x <= math.MaxFloat64):
		return x
	}
	m, k := split(x)
	if m <= math.Sqrt2/2 {
		m, k = m+m, k-1
	}
	f := m - 1
	s := f / (2 + f)
	s2 := s * s
	s4 := s2 * s2
	r := float64(s2*polynomial(s4, r7, r5, r3, r1)) + float64(s4*polynomial(s4, r6, r4, r2))
	halfSquare := float64(f / 2 * f)
	return assemble(k, f, halfSquare-(float64(s*(halfSquare+r))+float64(k*ln2Low)))
}

func assemble(k, f, excess float64) float64 { return float64(k*ln2High) - (excess - f) }

// Log10 returns the logarithm to base 10.
func Log10(x float64) float64 { return float64(Log(x) * (1 / math.Ln10)) }

// Log2 returns the logarithm to base 2, which is exact for a power of 2.
func Log2(x float64) float64 {
	m, k := math.Frexp(x)
	if m == 0.5 {
		return float64(k - 1)
	}
	return float64(Log(m)*(1/math.Ln2)) + float64(k)
}

// Log1p returns Log(1+x) for a finite x of 0 or more, and is accurate near 0.
func Log1p(x float64) float64 {
	switch {
	case x < 0x1p-29:
		return x - float64(x*x/2)
	case x < math.Sqrt2-1:
		halfSquare, rest := log1pTerms(x)
		return x - (halfSquare - rest)
	}
	// lost is what rounding 1+x takes from the logarithm.
	sum, lost := x, 0.0
	if x < 1<<53 {
		if sum = 1 + x; sum < 2 {
			lost = (x - (sum - 1)) / sum
		} else {
			lost = (1 - (sum - x)) / sum
		}
	}
	m, k := split(sum)
	if m < math.Sqrt2/2 {
		m, k = m+m, k-1
	}
	f, low := m-1, float64(k*ln2Low)+lost
	halfSquare, rest := log1pTerms(f)
	switch {
	case f <= 0 && f > -0x1p-51:
		return assemble(k, f, float64(halfSquare*(1-float64(2.0/3*f)))-low)
	case k == 0:
		return f - (halfSquare - rest)
	}
	return assemble(k, f, halfSquare-(rest+low))
}

// log1pTerms returns f²/2 and s(f²/2 + R).
func log1pTerms(f float64) (halfSquare, rest float64) {
	s := f / (2 + f)
	s2 := s * s
	halfSquare = float64(f / 2 * f)
	return halfSquare, float64(s * (halfSquare + float64(s2*polynomial(s2, r7, r6, r5, r4, r3, r2, r1))))
}
