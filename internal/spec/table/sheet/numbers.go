package sheet

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode"
)

// Spaces and apostrophes can only group thousands, so one of them stands for all.
var plainSigns = strings.NewReplacer("\u00a0", " ", "\u202f", " ", "\u2009", " ", "'", " ", "\u2019", " ", "\u2212", "-")

// numeral is a cell taken apart: "-1.234,5 h" is "-", "1.234,5" and " h".
type numeral struct{ sign, digits, rest string }

func splitNumeral(cell string) numeral {
	if strings.ContainsFunc(cell, func(r rune) bool { return r == '\'' || r > unicode.MaxASCII }) {
		cell = plainSigns.Replace(cell)
	}
	unsigned := strings.TrimLeft(cell, "+-")
	end := 0
	for end < len(unsigned) && (isDigit(unsigned[end]) || isMark(unsigned[end]) || unsigned[end] == ' ') {
		end++
	}
	digits := strings.TrimRight(unsigned[:end], " ")
	return numeral{cell[:len(cell)-len(unsigned)], digits, unsigned[len(digits):]}
}

func isDigit(b byte) bool { return b >= '0' && b <= '9' }

func isMark(b byte) bool { return b == '.' || b == ',' }

// read returns the digits as Go writes them, if they make sense with this decimal mark.
func (n numeral) read(mark string) (digits string, ok bool) {
	whole, fraction, hasFraction := strings.Cut(n.digits, mark)
	if strings.ContainsAny(fraction, "., ") {
		return "", false
	}
	if at := strings.IndexAny(whole, "., "); at >= 0 {
		separator := whole[at : at+1]
		if n.hasExponent() || !isGrouped(whole, separator) {
			return "", false
		}
		whole = strings.ReplaceAll(whole, separator, "")
	} else if mark == "." {
		return n.digits, true
	}
	if hasFraction {
		return whole + "." + fraction, true
	}
	return whole, true
}

func (n numeral) hasExponent() bool {
	return strings.HasPrefix(n.rest, "e") || strings.HasPrefix(n.rest, "E")
}

// isGrouped reports whether a separator stands between thousands and nowhere else.
func isGrouped(whole, separator string) bool {
	for i := range len(whole) {
		if (len(whole)-i)%4 == 0 != (whole[i] == separator[0]) || whole[i] != separator[0] && !isDigit(whole[i]) {
			return false
		}
	}
	return isDigit(whole[0]) && whole[0] != '0'
}

// onlyMark returns the decimal mark if just one makes sense of the numeral, as with 2,5 and not 1,234.
func (n numeral) onlyMark() (mark string, ok bool) {
	if !strings.ContainsAny(n.digits, "0123456789") {
		return "", false
	}
	_, point := n.read(".")
	_, comma := n.read(",")
	if point {
		return ".", !comma
	}
	return ",", comma
}

// decimal is what is known of the file's decimal mark.
type decimal struct {
	mark     string // "" if nothing settles it
	searched bool
	numeric  []int // the cells that may settle it
	// The cell that settled it, if the source's option did not.
	line int
	cell string
}

// ExpectNumbers names the cells of a row that may show the decimal mark. It comes before any number is read.
func (s *Sheet) ExpectNumbers(cells []int) { s.decimal.numeric = cells }

// settleDecimal looks through the numeric cells for the first that only one mark can explain.
func (s *Sheet) settleDecimal() {
	s.decimal.searched = true
	for next := range s.Rows {
		if next.fault != "" {
			continue
		}
		for _, i := range s.decimal.numeric {
			if !strings.ContainsAny(next.Cells[i], ".,") {
				continue
			}
			if mark, ok := splitNumeral(Trim(next.Cells[i])).onlyMark(); ok {
				s.decimal = decimal{mark: mark, searched: true, line: next.Line, cell: next.Cells[i]}
				if mark == "," && len(s.Header.Cells) == 1 && s.options.Delimiter == "" {
					s.Warn(next, i, "the comma is read as a decimal mark, as the header has only one column",
						`set decimal: "," on the source if that is right, or name the other column`)
				}
				return
			}
		}
	}
}

const decimalHint = `set decimal: "." or decimal: "," on the source`

// PlainNumber rewrites a cell with a decimal point and no grouping. What is no
// Number at all is passed on, for the parser to refuse in its own words.
func (s *Sheet) PlainNumber(at Row, i int) (text string, ok bool) {
	cell := Trim(at.Cells[i])
	n := splitNumeral(cell)
	mark := "."
	if strings.ContainsAny(n.digits, ".,") {
		if mark, ok = s.markFor(n, at, i); !ok {
			return "", false
		}
	}
	if digits, ok := n.read(mark); ok {
		return n.sign + digits + n.rest, true
	}
	if other, ok := n.onlyMark(); !ok || other == mark {
		return cell, true
	}
	if s.decimal.line == 0 {
		s.Fail(at, i, fmt.Sprintf("%.60q does not have the decimal mark %q that the source gives", cell, mark), "correct the cell, or the source's decimal")
	} else {
		s.Fail(at, i, fmt.Sprintf("%.60q does not have the decimal mark %q of %.60q in row %d", cell, mark, s.decimal.cell, s.decimal.line),
			"use one decimal mark throughout; to name it, "+decimalHint)
	}
	return "", false
}

// markFor returns the decimal mark with which to read a numeral that has a point or a comma.
func (s *Sheet) markFor(n numeral, at Row, i int) (mark string, ok bool) {
	if s.decimal.mark == "" && !s.decimal.searched {
		s.settleDecimal()
	}
	if s.decimal.mark != "" && (s.decimal.line == 0 || strings.Contains(n.digits, s.decimal.mark)) {
		return s.decimal.mark, true
	}
	withPoint, point := n.read(".")
	withComma, comma := n.read(",")
	hasPoint := strings.Contains(n.digits, ".")
	switch ambiguous := point && comma && strings.ContainsAny(n.digits, "0123456789"); {
	case s.decimal.mark != "":
		if ambiguous && s.Once("thousands") {
			s.Warn(at, i, fmt.Sprintf("%s and its like are read as thousands, as %.60q in row %d has the decimal mark %q",
				n.digits, s.decimal.cell, s.decimal.line, s.decimal.mark), fmt.Sprintf("set decimal: %q on the source if that is right", s.decimal.mark))
		}
		return s.decimal.mark, true
	case !ambiguous, hasPoint && s.body.delimiter == ',':
		// Wherever commas part the cells, a point is the decimal mark.
		return ".", true
	case hasPoint && len(s.Header.Cells) == 1:
		if s.Once("point") {
			s.Warn(at, i, fmt.Sprintf("the point in %s and its like is read as a decimal mark, though it could group thousands", n.digits), decimalHint)
		}
		return ".", true
	}
	// The same hint would do for every other such cell.
	if s.Once("ambiguous") {
		s.Fail(at, i, fmt.Sprintf("%s could be %s or %s, and nothing in the file shows which", n.digits, withPoint, withComma), decimalHint)
	}
	return "", false
}

// Number reads a cell that must be a plain number.
func (s *Sheet) Number(at Row, i int, what, hint string) (x float64, ok bool) {
	text, ok := s.PlainNumber(at, i)
	if !ok {
		return 0, false
	}
	x, err := strconv.ParseFloat(text, 64)
	if ok = err == nil && IsPlainNumber(text); !ok {
		s.Fail(at, i, fmt.Sprintf("%.60q is not %s", at.Cells[i], what), hint)
	}
	return x, ok
}

// IsPlainNumber reports whether text has only the characters of a number as Go writes it.
func IsPlainNumber(text string) bool { return strings.Trim(text, "0123456789+-.eE") == "" }

// RoughNumber reads a number before the decimal mark is known, well enough to tell what it is.
func RoughNumber(cell string) (float64, bool) {
	n := splitNumeral(Trim(cell))
	digits, ok := n.read(".")
	if !ok {
		digits, ok = n.read(",")
	}
	x, err := strconv.ParseFloat(n.sign+digits+n.rest, 64)
	return x, ok && digits != "" && err == nil
}

// IsFraction reports whether a number is not whole.
func IsFraction(x float64) bool { return x != math.Trunc(x) }
