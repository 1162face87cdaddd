package value

import (
	"fmt"
	"math"
	"regexp"
	"strings"
)

const unitNames = "ns, us, ms, s, min, h, d or weeks"

// nanoseconds has no months or years, whose length varies.
var nanoseconds = func() map[string]float64 {
	lengths := map[string]float64{}
	for _, unit := range []struct {
		length    float64
		spellings string
	}{
		{1, "ns nsec nanosecond nanoseconds"},
		{1e3, "us \u00b5s \u03bcs usec microsecond microseconds"},
		{1e6, "ms msec millisecond milliseconds"},
		{1e9, "s sec secs second seconds"},
		{60e9, "m min mins minute minutes"},
		{3600e9, "h hr hrs hour hours"},
		{24 * 3600e9, "d day days"},
		{7 * 24 * 3600e9, "w wk wks week weeks"},
	} {
		for spelling := range strings.FieldsSeq(unit.spellings) {
			lengths[spelling] = unit.length
		}
	}
	return lengths
}()

var (
	durationTerm = regexp.MustCompile(`^([0-9.]+(?:[eE][-+]?[0-9]+)?)[\s\pZ]*(\pL+)[\s\pZ]*`)
	clockFace    = regexp.MustCompile(`^([0-9]+):([0-5][0-9])(?::([0-5][0-9](?:\.[0-9]+)?))?$`)
)

// UnitLength returns a unit in nanoseconds, or 0 if it is not one of time.
func UnitLength(unit string) float64 { return nanoseconds[strings.ToLower(unit)] }

// ParseDuration reads "20 min", "1.5h", "1h 30min" or "1:30:00" as a number of
// the federation's unit. A plain number is in that unit already, whatever it is.
// The result may be negative, as an offset may.
func ParseDuration(text string, unit string) (units float64, err error) {
	text = strings.TrimSpace(text)
	if x, ok := parseNumber(text); ok {
		return x, nil
	}
	rest, negative := strings.CutPrefix(text, "-")
	if !negative {
		rest = strings.TrimPrefix(rest, "+")
	}
	if face := clockFace.FindStringSubmatch(rest); face != nil {
		if face[3] == "" {
			return 0, fmt.Errorf("%.60q could be hours and minutes or minutes and seconds; write h:mm:ss, or give units as in 1h 30min", text)
		}
		rest = face[1] + "h" + face[2] + "min" + face[3] + "s"
	}
	total, err := sumTerms(rest)
	switch {
	case err != nil:
		return 0, fmt.Errorf("%.60q is not a duration: %w", text, err)
	case unit == "":
		return 0, fmt.Errorf("%.60q cannot be converted, as time.unit is not set; set it to %s, or give a plain number", text, unitNames)
	case UnitLength(unit) == 0:
		return 0, fmt.Errorf("%.60q cannot be converted, as time.unit is %.40q and not %s; give a plain number", text, unit, unitNames)
	case math.IsInf(total, 0):
		return 0, fmt.Errorf("%.60q is beyond the limit of time", text)
	case negative:
		total = -total
	}
	return total / UnitLength(unit), nil
}

// sumTerms adds up "1h 30min" in nanoseconds.
func sumTerms(text string) (total float64, err error) {
	for previous := math.Inf(1); ; {
		term := durationTerm.FindStringSubmatch(text)
		if term == nil {
			return 0, fmt.Errorf("write a number, alone or with one of %s", unitNames)
		}
		x, ok := parseNumber(term[1])
		length := UnitLength(term[2])
		switch {
		case !ok:
			return 0, fmt.Errorf("%.40q is not a number", term[1])
		case length == 0:
			return 0, fmt.Errorf("the unit %.40q is not one of %s", term[2], unitNames)
		case length >= previous:
			return 0, fmt.Errorf("its units must go from large to small, and %s does not", term[2])
		}
		total += float64(x * length)
		if previous, text = length, text[len(term[0]):]; text == "" {
			return total, nil
		}
	}
}
