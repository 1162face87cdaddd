package portable

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"
)

func TestSharesAreCloseToGonums(t *testing.T) {
	for z := -60.0; z <= 60; z += 1.0 / 16 {
		if got, want := NormalBelow(z), distuv.UnitNormal.CDF(z); !(math.Abs(got-want) < 1e-13) {
			t.Fatalf("NormalBelow(%v) = %v, want %v", z, got, want)
		}
		for _, shape := range []float64{1, 2, 3, 7, 8, 100, 5000, 1e6} {
			x := shape + z*math.Sqrt(shape)
			if got, want := GammaBelow(shape, x), (distuv.Gamma{Alpha: shape, Beta: 1}).CDF(x); !(math.Abs(got-want) < 1e-8) {
				t.Fatalf("GammaBelow(%v, %v) = %v, want %v", shape, x, got, want)
			}
		}
	}
}
