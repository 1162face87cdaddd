package distribution

import (
	"fmt"
	"math"

	"github.com/tandem-sim/tandem/internal/spec/value/datum"
)

// Doubt returns a warning about a distribution that NewSampler accepts, if it probably does not give what was meant.
func (d Distribution) Doubt() (message, hint string) {
	switch {
	case d.Name == "uniform" && d.Whole:
		return d.unevenEnds()
	case d.Name == "beta" && d.boundsMeantAsRange():
		return "this beta lies between 0 and 1, and min and max do not stretch it", betaHint
	}
	return "", ""
}

const betaHint = "for another range, write {beta: [a, b, lo, hi]}"

// boundsMeantAsRange reports whether a beta from 0 to 1 has a max that it falls short of.
func (d Distribution) boundsMeantAsRange() bool {
	return len(d.Parameters) == 2 && d.Max != nil && *d.Max > 1+d.Offset
}

// unevenEnds finds the ends of a rounded uniform that get less than a whole share of its range.
func (d Distribution) unevenEnds() (message, hint string) {
	// Ends such as 0.51 and 6.49 were chosen to be even.
	const evenEnough = 0.95
	lo, hi := d.Parameters[0]+d.Offset, d.Parameters[1]+d.Offset
	// A sliver that the offset's rounding leaves is not an end.
	first, last := math.Round(lo+1e-9), math.Round(hi-1e-9)
	if d.Min != nil {
		first = max(first, math.Ceil(*d.Min))
	}
	if d.Max != nil {
		last = min(last, math.Floor(*d.Max))
	}
	if first >= last || max(-first, last) > maxDiscrete {
		return "", ""
	}
	share := func(k float64) float64 { return min(hi, k+0.5) - max(lo, k-0.5) }
	// The second is one of the numbers between, if there are any.
	full := max(share(first), share(first+1))
	low, high := share(first)/full, share(last)/full
	// Adding 0 drops the sign of a negative zero.
	from, to := datum.Format(first+0), datum.Format(last+0)
	var ends string
	switch {
	case low < evenEnough && high < evenEnough:
		ends = fmt.Sprintf("its two ends, %s and %s, are drawn %s", from, to, howOften(low, high))
	case low < evenEnough:
		ends = fmt.Sprintf("its end, %s, is drawn %s", from, howOften(low))
	case high < evenEnough:
		ends = fmt.Sprintf("its end, %s, is drawn %s", to, howOften(high))
	default:
		return "", ""
	}
	return "uniform is rounded to a whole number here, so " + ends + " any other value",
		fmt.Sprintf("to make all equally likely, replace it with {integers: [%s, %s]}", from, to)
}

func howOften(shares ...float64) string {
	for _, share := range shares {
		if math.Abs(share-0.5) > 1e-9 {
			return "less often than"
		}
	}
	return "half as often as"
}
