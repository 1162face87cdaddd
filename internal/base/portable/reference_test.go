//go:build amd64 && !amd64.v3

package portable_test

import (
	"flag"
	"math"
	"math/rand/v2"
	"testing"

	"golang.org/x/sys/cpu"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/tandem-sim/tandem/internal/base/portable"
	"github.com/tandem-sim/tandem/internal/testkit"
)

// The libraries give the bits of stored runs only on x86-64 with FMA, in a build that does not fuse.
func needReference(t *testing.T) {
	t.Parallel()
	if !cpu.X86.HasFMA {
		testkit.Missing(t, "the processor has no FMA")
	}
}

func differ(a, b float64) bool {
	return math.Float64bits(a) != math.Float64bits(b) && (!math.IsNaN(a) || !math.IsNaN(b))
}

// edges are where some function changes its method, with their neighbours and negatives.
func edges() (all []float64) {
	for _, x := range []float64{
		0, 5e-324, 1e-310, 0x1p-1022, 0x1p-54, 0x1p-29, 0.25, math.Sqrt2 - 1, 0.5, math.Sqrt2 / 2, math.Pi / 4, 1, math.Sqrt2, 1.5, math.Pi / 2,
		2, 3, math.Pi, 7, 10, 1022.5 * math.Ln2, 1023.5 * math.Ln2, 709.782712893384, 1075 * math.Ln2, 1075.5 * math.Ln2, 1023, 1074, 4097,
		1 << 29, 1 << 31, 1 << 52, 1 << 53, 1 << 63, math.MaxFloat64, math.Inf(1), math.NaN(),
	} {
		all = append(all, x, -x)
		for up, down, i := x, x, 0; i < 5; i++ {
			up, down = math.Nextafter(up, math.Inf(1)), math.Nextafter(down, math.Inf(-1))
			all = append(all, up, -up, down, -down)
		}
	}
	return all
}

func anyFloat(random *rand.Rand) float64 {
	switch random.IntN(5) {
	case 0:
		return math.Float64frombits(random.Uint64())
	case 1:
		return 1520*random.Float64() - 760
	case 2:
		return float64(random.IntN(200)-100) / 2
	case 3:
		return 3 * random.Float64()
	}
	return math.Ldexp(random.NormFloat64(), random.IntN(128)-64)
}

func TestFunctionsGiveTheBitsOfTheStandardLibrary(t *testing.T) {
	needReference(t)
	for name, f := range map[string][2]func(float64) float64{
		"Exp": {portable.Exp, math.Exp}, "Log": {portable.Log, math.Log}, "Log2": {portable.Log2, math.Log2}, "Log10": {portable.Log10, math.Log10},
		"Log1p": {portable.Log1p, math.Log1p}, "Sin": {portable.Sin, math.Sin}, "Cos": {portable.Cos, math.Cos},
	} {
		inputs, random := edges(), rand.New(rand.NewPCG(1, 2))
		for range 1_000_000 {
			inputs = append(inputs, anyFloat(random))
		}
		for _, x := range inputs {
			if name == "Log1p" && (math.Signbit(x) || !(x <= math.MaxFloat64)) {
				continue
			}
			if got, want := f[0](x), f[1](x); differ(got, want) {
				t.Errorf("%s(%v) = %v, want %v", name, x, got, want)
				break
			}
		}
	}
}

func TestPowGivesTheBitsOfTheStandardLibrary(t *testing.T) {
	needReference(t)
	check := func(x, y float64) {
		if got, want := portable.Pow(x, y), math.Pow(x, y); differ(got, want) {
			t.Fatalf("Pow(%v, %v) = %v, want %v", x, y, got, want)
		}
	}
	all, random := edges(), rand.New(rand.NewPCG(3, 4))
	for _, x := range all {
		for _, y := range all {
			check(x, y)
		}
	}
	for range 1_000_000 {
		check(anyFloat(random), anyFloat(random))
	}
}

func TestDrawsGiveTheBitsOfTheLibraries(t *testing.T) {
	needReference(t)
	check := func(name any, draws int, ours, theirs func(*rand.Rand) float64) {
		a, b := rand.New(rand.NewPCG(5, 6)), rand.New(rand.NewPCG(5, 6))
		for i := range draws {
			if got, want := ours(a), theirs(b); differ(got, want) {
				t.Fatalf("draw %d of %v is %v, want %v", i, name, got, want)
			}
		}
	}
	check("Normal", 10_000_000, portable.Normal, (*rand.Rand).NormFloat64)
	check("Exponential", 10_000_000, portable.Exponential, (*rand.Rand).ExpFloat64)
	for _, shape := range []float64{1, 2, 3, 7, 100, 1e6} {
		check(shape, 500_000, func(r *rand.Rand) float64 { return portable.Gamma(r, shape) },
			func(r *rand.Rand) float64 { return distuv.Gamma{Alpha: shape, Beta: 1, Src: r}.Rand() })
	}
}

// script is a source that starts with the given numbers.
type script []uint64

func (s *script) Uint64() (next uint64) {
	if len(*s) == 0 {
		return 1<<52 | 1<<32
	}
	next, *s = (*s)[0], (*s)[1:]
	return next
}

// Random draws would hardly ever find a strip whose inner part is one position too wide.
func TestEveryStripEndsWhereTheStandardLibrarysDoes(t *testing.T) {
	needReference(t)
	check := func(strips []uint64, ours, theirs func(*rand.Rand) float64) {
		for _, bits := range strips {
			a, b := script{bits, 1 << 51, 1}, script{bits, 1 << 51, 1}
			if got, want := ours(rand.New(&a)), theirs(rand.New(&b)); differ(got, want) || len(a) != len(b) {
				t.Errorf("%#x gives %v and leaves %d numbers, want %v and %d", bits, got, len(a), want, len(b))
			}
		}
	}
	check(portable.NormalEnds, portable.Normal, (*rand.Rand).NormFloat64)
	check(portable.ExponentialEnds, portable.Exponential, (*rand.Rand).ExpFloat64)
}

var everyDegree = flag.Bool("every-degree", false, "compare Student's t for every number of replications that a run can have")

func TestStudentGivesTheBitsOfGonum(t *testing.T) {
	needReference(t)
	for degrees := 1; degrees < 100_000; degrees++ {
		if degrees > 2000 && degrees%97 != 0 && !*everyDegree {
			continue
		}
		if got, want := portable.Student95(degrees, 1), (distuv.StudentsT{Sigma: 1, Nu: float64(degrees)}).Quantile(0.975); differ(got, want) {
			t.Fatalf("with %d degrees of freedom t is %v, want %v", degrees, got, want)
		}
	}
}

func TestStudentForManyComparisons(t *testing.T) {
	for _, degrees := range []int{1, 2, 3, 9, 50, 999, 99_999} {
		for _, comparisons := range []int{2, 7, 100, 999} {
			tail := (distuv.StudentsT{Sigma: 1, Nu: float64(degrees)}).Survival(portable.Student95(degrees, comparisons))
			if share := tail * float64(comparisons); !(math.Abs(share-0.025) < 1e-7) {
				t.Errorf("with %d degrees of freedom, %d tails come to %v", degrees, comparisons, share)
			}
		}
	}
}
