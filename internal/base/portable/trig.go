package portable

import (
	"math"
	"math/big"
)

// Sin returns the sine of x radians.
func Sin(x float64) float64 {
	switch {
	case x == 0:
		return x
	case x < 0:
		return -sineAfter(0, -x)
	}
	return sineAfter(0, x)
}

// Cos returns the cosine of x radians.
func Cos(x float64) float64 { return sineAfter(1, math.Abs(x)) }

// sineAfter returns the sine of x, which is not negative, plus some right angles. The coefficients are Cephes's.
func sineAfter(rightAngles uint64, x float64) float64 {
	if !(x <= math.MaxFloat64) {
		return math.NaN()
	}
	quadrant, z := reduce(x)
	quadrant += rightAngles
	z2 := float64(z * z)
	var y float64
	if quadrant%2 == 0 {
		y = z + float64(z*z2*polynomial(z2, 1.58962301576546568060e-10, -2.50507477628578072866e-8,
			2.75573136213857245213e-6, -1.98412698295895385996e-4, 8.33333333332211858878e-3, -1.66666666666666307295e-1))
	} else {
		y = 1 - float64(z2/2) + float64(z2*z2*polynomial(z2, -1.13585365213876817300e-11, 2.08757008419747316778e-9,
			-2.75573141792967388112e-7, 2.48015872888517045348e-5, -1.38888888888730564116e-3, 4.16666666666665929218e-2))
	}
	if quadrant%4 >= 2 {
		return -y
	}
	return y
}

// reduce returns the nearest number of right angles to x, modulo a multiple of 4, and what is left.
func reduce(x float64) (quadrant uint64, rest float64) {
	if x >= 1<<29 {
		octant, fraction := octants(x)
		return (octant + 1) / 2, float64((fraction - float64(octant%2)) * (math.Pi / 4))
	}
	quadrant = (uint64(x*(4/math.Pi)) + 1) / 2
	// π/4 in three parts, after Cody and Waite.
	for _, part := range [...]float64{7.85398125648498535156e-1, 3.77489470793079817668e-8, 2.69515142907905952645e-15} {
		x -= float64(float64(2*quadrant) * part)
	}
	return quadrant, x
}

const fourOverPiPlaces = 1216

// fourOverPi is 4/π times 2^fourOverPiPlaces.
var fourOverPi, _ = new(big.Int).SetString("1"+
	"45f306dc9c882a53f84eafa3ea69bb81b6c52b3278872083fca2c757bd778ac36e48dc74849ba5c0"+
	"0c925dd413a32439fc3bd63962534e7dd1046bea5d768909d338e04d68befc827323ac7306a673e9"+
	"3908bf177bf250763ff12fffbc0b301fde5e2316b414da3eda6cfd9e4f96136e9e8c7ecd3cbfd45a"+
	"ea4f758fd7cbe2f67a0e73ef14a525d4d7f6bf623f1aba10ac06608df8f6d757", 16)

// octants divides a large x by π/4 in whole numbers, after Payne and Hanek.
// It returns the quotient modulo 8, and its fraction.
func octants(x float64) (octant uint64, fraction float64) {
	m, exponent := math.Frexp(x)
	product := new(big.Int).Mul(fourOverPi, big.NewInt(int64(m*(1<<53))))
	point := fourOverPiPlaces + 53 - exponent
	// word returns the 64 bits that end so many places after the point.
	word := func(places int) *big.Int {
		bits := new(big.Int).Rsh(product, uint(point-places))
		return bits.And(bits, new(big.Int).SetUint64(math.MaxUint64))
	}
	// The two words overlap by three bits, as Go's do.
	digits := word(64)
	digits.Lsh(digits, 64).Or(digits, word(125))
	dropped := max(digits.BitLen()-53, 0)
	return word(0).Uint64() % 8, math.Ldexp(float64(digits.Rsh(digits, uint(dropped)).Uint64()), dropped-128)
}
