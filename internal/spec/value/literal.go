package value

import (
	"fmt"
	"math"
	"math/big"
	"strconv"
	"strings"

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
	return nil, fmt.Errorf("%.60s is not a whole number in the range of %s", text, t)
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
