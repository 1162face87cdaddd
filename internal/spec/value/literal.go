package value

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"regexp"
	"strconv"
	"strings"

	"github.com/tandem-sim/tandem/internal/spec/value/datum"
	"github.com/tandem-sim/tandem/pkg/ets"
)

// ParseLiteral reads text by an attribute's declared type, and not by its look:
// 007 is the text "007" for a string and 7 for an int. It enforces the type's range.
func ParseLiteral(text string, t ets.DataType) (any, error) {
	trimmed := strings.TrimSpace(text)
	switch t.Kind() {
	case ets.Int:
		return parseInteger(trimmed, t)
	case ets.Float:
		if x, ok := parseNumber(trimmed); ok {
			return t.Convert(x)
		}
		return nil, notNumber(text, t)
	case ets.Bool:
		switch strings.ToLower(trimmed) {
		case "true", "yes", "y", "on", "1":
			return true, nil
		case "false", "no", "n", "off", "0":
			return false, nil
		}
		return nil, fmt.Errorf("%.60q is not true or false, yes or no, or 1 or 0, which type %s needs", text, t)
	default:
		return t.Convert(text)
	}
}

func parseInteger(text string, t ets.DataType) (any, error) {
	base := 10
	if strings.HasPrefix(text, "0x") {
		base = 0
	}
	if n, err := strconv.ParseInt(text, base, 64); err == nil {
		return t.Convert(n)
	}
	x, ok := parseNumber(text)
	if !ok && beyondFloats(text) {
		return nil, newRangeError(text, t)
	}
	if !ok {
		return nil, notNumber(text, t)
	}
	if math.Abs(x) < 1<<53 {
		return t.Convert(x)
	}
	// From here on a float64 would drop digits.
	const longestSensible = 64
	if len(text) <= longestSensible {
		if exact, ok := new(big.Rat).SetString(text); ok && exact.IsInt() && exact.Num().IsInt64() {
			return t.Convert(exact.Num().Int64())
		}
	}
	if !datum.FitsInt64(math.Abs(x)) {
		return nil, newRangeError(text, t)
	}
	return nil, fmt.Errorf("%.60s is not a whole number, which type %s needs", text, t)
}

var hexadecimal = regexp.MustCompile(`^0x[0-9a-fA-F_]{16,}$`)

// beyondFloats reports whether text, which is neither an int64 nor a float64, is a number all the same.
func beyondFloats(text string) bool {
	_, err := strconv.ParseFloat(text, 64)
	return errors.Is(err, strconv.ErrRange) || hexadecimal.MatchString(text)
}

// RangeError is about a number that 64 bits cannot hold as a whole one.
type RangeError struct {
	Negative bool
	message  string
}

func (e *RangeError) Error() string { return e.message }

func newRangeError(text string, t ets.DataType) error {
	// Only the type knows its limits. It is not given the number itself, which a float would round.
	_, err := t.Convert(math.Inf(1))
	return &RangeError{strings.HasPrefix(text, "-"), datum.Shorten(text) + strings.TrimPrefix(err.Error(), "+Inf")}
}

func notNumber(text string, t ets.DataType) error {
	return fmt.Errorf("%.60q is not a number that type %s can hold", text, t)
}

// parseNumber reads a finite decimal number, without the NaN, Inf and
// hexadecimal forms that Go allows.
func parseNumber(text string) (float64, bool) {
	if strings.Trim(text, "0123456789+-.eE") != "" {
		return 0, false
	}
	x, err := strconv.ParseFloat(text, 64)
	return x, err == nil
}
