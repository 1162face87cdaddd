package portable

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat/distuv"
)

func TestSharesOfAnyShapeAreCloseToGonums(t *testing.T) {
	shapes := []float64{1e-50, 1e-9, 0.003, 0.3, 0.5, 1, 1.7, 2.5, 7.9, 8.1, 33.3, 171.2, 4321.5, 1e5}
	for z := -8.0; z <= 8; z += 0.25 {
		for _, a := range append(shapes, 1e6, 1e6+1) {
			for _, x := range []float64{max(a+z*math.Sqrt(a), 1e-80), math.Pow(10, z-7)} {
				if got, want := GammaBelow(a, x), mathext.GammaIncReg(a, x); !(math.Abs(got-want) < 1e-8) {
					t.Fatalf("GammaBelow(%v, %v) = %v, want %v", a, x, got, want)
				}
			}
		}
		// Gonum loses digits for larger shapes, where a skewed normal is close enough.
		for _, a := range []float64{3e7, 1e12} {
			want := distuv.UnitNormal.CDF(z) - distuv.UnitNormal.Prob(z)*(z*z-1)/(3*math.Sqrt(a))
			if got := GammaBelow(a, a+z*math.Sqrt(a)); !(math.Abs(got-want) < 1e-8) {
				t.Fatalf("with shape %v, %v is below %v standard deviations, want %v", a, got, z, want)
			}
		}
		for _, a := range shapes {
			for _, b := range shapes {
				d := distuv.Beta{Alpha: a, Beta: b}
				for _, x := range []float64{d.Mean() + z*d.StdDev(), 0.5 + z/17} {
					if got, want := BetaBelow(a, b, x), d.CDF(x); !(math.Abs(got-want) < 1e-8) {
						t.Fatalf("BetaBelow(%v, %v, %v) = %v, want %v", a, b, x, got, want)
					}
				}
			}
		}
	}
	// Gonum cuts its continued fraction short here.
	if got := BetaBelow(1e6, 1e6, 0.5); math.Abs(got-0.5) > 1e-8 {
		t.Errorf("%v of a symmetric beta is below its middle", got)
	}
}

func TestPoissonsChancesAreAccurate(t *testing.T) {
	for _, mean := range []float64{10, 31.7, 500} {
		below := 0.0
		for k := 0.0; k < 3*mean; k++ {
			want := distuv.Poisson{Lambda: mean}.LogProb(k)
			if got := logPoisson(k, mean); !(math.Abs(got-want) < 1e-10) {
				t.Fatalf("logPoisson(%v, %v) = %v, want %v", k, mean, got, want)
			}
			if got := PoissonBelow(mean, k); !(math.Abs(got-below) < 1e-8) {
				t.Fatalf("PoissonBelow(%v, %v) = %v, want %v", mean, k, got, below)
			}
			below += math.Exp(want)
		}
	}
	// The plain formula has no digits left here, where the distribution is normal.
	for _, away := range []float64{-6e7, 0, 3e7} {
		want := distuv.Normal{Sigma: math.Sqrt(1e15)}.LogProb(away)
		if got := logPoisson(1e15+away, 1e15); !(math.Abs(got-want) < 1e-6) {
			t.Errorf("at %v from a mean of 1e15 it is %v, want %v", away, got, want)
		}
	}
}

func TestPoissonDrawsEachNumberAsOftenAsItShould(t *testing.T) {
	const draws = 200_000
	stream := rand.New(rand.NewPCG(1, 2))
	for _, mean := range []float64{0.01, 3, 9.99, 10, 14.6, 40.3} {
		counts := map[float64]float64{}
		for range draws {
			counts[Poisson(stream, mean)]++
		}
		for k := 0.0; k < 100; k++ {
			if want := draws * (distuv.Poisson{Lambda: mean}).Prob(k); math.Abs(counts[k]-want) > 4*math.Sqrt(want)+2 {
				t.Errorf("a mean of %v gave %v in %v draws, want %.1f", mean, k, counts[k], want)
			}
		}
	}
}
