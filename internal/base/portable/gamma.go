package portable

import "math"

// logGamma returns the logarithm of Γ(x), for an x above 0.
func logGamma(x float64) float64 {
	switch {
	case x == 0.5:
		return 0.5723649429247001
	case x == 1.5:
		return -0.12078223763524522
	case x >= 8:
		// Stirling's series, with fdlibm's coefficients.
		z := 1 / x
		series := 4.18938533204672725052e-01 + float64(z*polynomial(z*z, -1.63092934096575273989e-03, 8.36339918996282139126e-04,
			-5.95187557450339963135e-04, 7.93650558643019558500e-04, -2.77777777728775536470e-03, 8.33333333333329678849e-02))
		return float64((x-0.5)*(Log(x)-1)) + series
	}
	product := 1.0
	if x+x != math.Trunc(x+x) {
		for ; x < 8; x++ {
			product *= x
		}
		return logGamma(x) - Log(product)
	}
	for ; x >= 3; x-- {
		product *= x - 1
	}
	if x == 2.5 {
		return 0.2846828704729192 + Log(product)
	}
	return Log(product)
}

// GammaBelow returns the share of Gamma's draws that are below x, to within 1e-8.
func GammaBelow(shape, x float64) float64 {
	switch {
	case x <= 0:
		return 0
	case x > shape+float64(10*math.Sqrt(shape))+40:
		return 1
	case shape > 1e6:
		// The series would be long and lose digits. The cube root is by now close to normal, as Wilson and Hilferty found.
		return NormalBelow((Pow(x/shape, 1.0/3) - 1 + 1/(9*shape)) * 3 * math.Sqrt(shape))
	}
	sum := 1.0
	for n, term := shape+1, 1.0; term > sum*0x1p-53; n++ {
		term = term * x / n
		sum += term
	}
	return min(sum*Exp(float64(shape*Log(x))-x-logGamma(shape+1)), 1)
}

// NormalBelow returns the share of Normal's draws that are below x, to within 1e-13.
func NormalBelow(x float64) float64 {
	return float64((1 + math.Copysign(GammaBelow(0.5, float64(x*x/2)), x)) / 2)
}
