package timing

// Step returns the least gap between values in order, if it is more than half of the gaps.
func Step[T ~int64 | ~float64](values []T) (gap T, even bool) {
	times := 0
	for i := 1; i < len(values); i++ {
		switch d := values[i] - values[i-1]; {
		case d < 0:
			return 0, false
		case d > 0 && (gap == 0 || d < gap && !Alike(d, gap)):
			gap, times = d, 1
		case d > 0 && Alike(d, gap):
			times++
		}
	}
	return gap, times >= 2 && 2*times >= len(values)
}

// Alike reports whether two gaps are the same. It allows for times that were rounded to ticks.
func Alike[T ~int64 | ~float64](a, b T) bool { return max(a-b, b-a) <= b/1000 }
