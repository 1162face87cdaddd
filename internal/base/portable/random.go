package portable

import (
	"math"
	"math/rand/v2"
)

// ziggurat is Marsaglia and Tsang's cover of a falling density by strips of equal area.
// Strip 0 is the base, with the tail. The others count down from the peak.
type ziggurat [256]struct {
	inner  uint32  // a position below this is under the curve at any height
	step   float32 // the width of one position
	height float32 // of the strip's lower edge; for strip 0, of the peak
}

func newZiggurat(strips int, positions, tail, area float64, density, inverse func(float64) float64) *ziggurat {
	var z ziggurat
	base := area / density(tail)
	z[0].inner, z[0].step, z[0].height = uint32(tail/base*positions), float32(base/positions), 1
	for i, width := strips-1, tail; i > 0; i-- {
		z[i].step, z[i].height = float32(width/positions), float32(density(width))
		if i > 1 {
			above := inverse(area/width + density(width))
			z[i].inner, width = uint32(above/width*positions), above
		}
	}
	return &z
}

// under draws a height within a strip, and reports whether it is below the density.
func (z *ziggurat) under(stream *rand.Rand, strip uint64, density float64) bool {
	bottom, top := z[strip].height, z[strip-1].height
	return bottom+float32(float32(stream.Float64())*(top-bottom)) < float32(density)
}

const normalTail = 3.442619855899

func bell(x float64) float64  { return Exp(-x / 2 * x) }
func decay(x float64) float64 { return Exp(-x) }

var (
	normal = newZiggurat(128, 1<<31, normalTail, 9.91256303526217e-3, bell,
		func(y float64) float64 { return math.Sqrt(-2 * Log(y)) })
	// The published strips start from a slightly different tail than the draws do.
	exponential = newZiggurat(256, 1<<32, 7.697117470131487, 3.949659822581572e-3, decay,
		func(y float64) float64 { return -Log(y) })
)

// Uniform draws from [0, 1).
func Uniform(stream *rand.Rand) float64 {
	return float64(stream.Float64()) // its scaling is a product too
}

// Normal stands in for stream.NormFloat64.
func Normal(stream *rand.Rand) float64 {
	for {
		bits := stream.Uint64()
		position, strip := int64(int32(bits)), bits>>32%128
		x := float64(float64(position) * float64(normal[strip].step))
		switch {
		case max(position, -position) < int64(normal[strip].inner):
			return x
		case strip == 0:
			return math.Copysign(normalTail+beyondNormalTail(stream), x)
		case normal.under(stream, strip, bell(x)):
			return x
		}
	}
}

func beyondNormalTail(stream *rand.Rand) float64 {
	for {
		x := float64(-Log(Uniform(stream)) * (1 / normalTail))
		if -2*Log(Uniform(stream)) >= x*x {
			return x
		}
	}
}

// Exponential stands in for stream.ExpFloat64.
func Exponential(stream *rand.Rand) float64 {
	const tail = 7.69711747013104972
	for {
		bits := stream.Uint64()
		position, strip := uint32(bits), bits>>32%256
		x := float64(float64(position) * float64(exponential[strip].step))
		switch {
		case position < exponential[strip].inner:
			return x
		case strip == 0:
			return tail - Log(Uniform(stream))
		case exponential.under(stream, strip, decay(x)):
			return x
		}
	}
}

// Gamma draws with rate 1 and a shape above 0, by Marsaglia and Tsang's method.
func Gamma(stream *rand.Rand, shape float64) float64 {
	if shape == 1 {
		return Exponential(stream)
	}
	if shape < 1 {
		return Exp(logOfGamma(stream, shape))
	}
	d := shape - 1.0/3
	c := 1 / (3 * math.Sqrt(d))
	for {
		x := Normal(stream)
		root := 1 + float64(x*c)
		if root <= 0 {
			continue
		}
		u, v, x2 := Uniform(stream), float64(root*root*root), x*x
		if u < 1-float64(0.0331*x2*x2) || Log(u) < float64(x2/2)+float64(d*(1-v+Log(v))) {
			return float64(d * v)
		}
	}
}

// logOfGamma draws the logarithm of Gamma, which a small shape does not take out of the range of a float.
func logOfGamma(stream *rand.Rand, shape float64) float64 {
	larger := Gamma(stream, shape+1)
	return Log(larger) + Log(1-Uniform(stream))/shape
}

// Beta draws from 0 to 1, as one Gamma's share of the sum of two. Both shapes are above 0.
func Beta(stream *rand.Rand, a, b float64) float64 {
	for {
		var odds float64
		if a < 1 || b < 1 {
			odds = Exp(logOfGamma(stream, b) - logOfGamma(stream, a))
		} else {
			odds = Gamma(stream, b) / Gamma(stream, a)
		}
		if !math.IsNaN(odds) { // as it is if both were 0
			return 1 / (1 + odds)
		}
	}
}
