package table

import (
	"fmt"
	"strings"
	"unicode"

	"github.com/tandem-sim/tandem/pkg/ets"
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
	// The cell that settled it, if the source's option did not.
	line int
	cell string
}

// settleDecimal looks through the numeric cells for the first that only one mark can explain.
func (r *reader) settleDecimal() {
	r.decimal.searched = true
	var numeric []int
	for _, p := range append([]*profile{r.when.time}, r.amounts...) {
		// The points in a date are no decimal marks.
		if p.kind != dates && p.kind != stamps {
			numeric = append(numeric, p.cell)
		}
	}
	for i, c := range r.table.columns {
		if isNumeric(c.attribute) {
			numeric = append(numeric, r.sources[i])
		}
	}
	var next row
	for s := r.body; s.next(&next); {
		if next.fault != "" || len(next.cells) < r.named {
			continue
		}
		for _, i := range numeric {
			if !strings.ContainsAny(next.cells[i], ".,") {
				continue
			}
			if mark, ok := splitNumeral(trim(next.cells[i])).onlyMark(); ok {
				r.decimal = decimal{mark: mark, searched: true, line: next.line, cell: next.cells[i]}
				if mark == "," && len(r.header.cells) == 1 && r.options.Delimiter == "" {
					r.warn(next, i, "the comma is read as a decimal mark, as the header has only one column",
						`set decimal: "," on the source if that is right, or name the other column`)
				}
				return
			}
		}
	}
}

func isNumeric(a ets.Attribute) bool { return a.Type.Kind() == ets.Int || a.Type.Kind() == ets.Float }

const decimalHint = `set decimal: "." or decimal: "," on the source`

// plainNumber rewrites a cell with a decimal point and no grouping. What is no
// number at all is passed on, for the parser to refuse in its own words.
func (r *reader) plainNumber(at row, i int) (text string, ok bool) {
	cell := trim(at.cells[i])
	n := splitNumeral(cell)
	mark := "."
	if strings.ContainsAny(n.digits, ".,") {
		if mark, ok = r.markFor(n, at, i); !ok {
			return "", false
		}
	}
	if digits, ok := n.read(mark); ok {
		return n.sign + digits + n.rest, true
	}
	if other, ok := n.onlyMark(); !ok || other == mark {
		return cell, true
	}
	if r.decimal.line == 0 {
		r.fail(at, i, fmt.Sprintf("%.60q does not have the decimal mark %q that the source gives", cell, mark), "correct the cell, or the source's decimal")
	} else {
		r.fail(at, i, fmt.Sprintf("%.60q does not have the decimal mark %q of %.60q in row %d", cell, mark, r.decimal.cell, r.decimal.line),
			"use one decimal mark throughout; to name it, "+decimalHint)
	}
	return "", false
}

// markFor returns the decimal mark with which to read a numeral that has a point or a comma.
func (r *reader) markFor(n numeral, at row, i int) (mark string, ok bool) {
	if r.decimal.mark == "" && !r.decimal.searched {
		r.settleDecimal()
	}
	if r.decimal.mark != "" && (r.decimal.line == 0 || strings.Contains(n.digits, r.decimal.mark)) {
		return r.decimal.mark, true
	}
	withPoint, point := n.read(".")
	withComma, comma := n.read(",")
	hasPoint := strings.Contains(n.digits, ".")
	switch ambiguous := point && comma && strings.ContainsAny(n.digits, "0123456789"); {
	case r.decimal.mark != "":
		if ambiguous && r.once("thousands") {
			r.warn(at, i, fmt.Sprintf("%s and its like are read as thousands, as %.60q in row %d has the decimal mark %q",
				n.digits, r.decimal.cell, r.decimal.line, r.decimal.mark), fmt.Sprintf("set decimal: %q on the source if that is right", r.decimal.mark))
		}
		return r.decimal.mark, true
	case !ambiguous, hasPoint && r.body.delimiter == ',':
		// Wherever commas part the cells, a point is the decimal mark.
		return ".", true
	case hasPoint && len(r.header.cells) == 1:
		if r.once("point") {
			r.warn(at, i, fmt.Sprintf("the point in %s and its like is read as a decimal mark, though it could group thousands", n.digits), decimalHint)
		}
		return ".", true
	}
	// The same hint would do for every other such cell.
	if r.once("ambiguous") {
		r.fail(at, i, fmt.Sprintf("%s could be %s or %s, and nothing in the file shows which", n.digits, withPoint, withComma), decimalHint)
	}
	return "", false
}
