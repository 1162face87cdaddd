// Package portable gives the same floating-point bits on every processor.
//
// The standard library and gonum do not: they have assembly for some processors,
// and on others the compiler fuses x*y + z into one operation that rounds once.
// Here a product that feeds a sum is rounded by float64(), and what is meant to be
// fused says math.FMA, which is exact everywhere.
//
// Stored runs fix the bits: they are those of Go 1.26 and gonum 0.17 on x86-64 with
// FMA. So the order of operations matters, and a more accurate result is a wrong one.
package portable

// polynomial evaluates by Horner's rule. The highest power's coefficient comes first.
func polynomial(x float64, coefficients ...float64) float64 {
	sum := coefficients[0]
	for _, c := range coefficients[1:] {
		sum = float64(sum*x) + c
	}
	return sum
}
