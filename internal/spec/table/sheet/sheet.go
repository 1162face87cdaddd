// Package sheet finds the rows and columns of a CSV file as a spreadsheet saves it, in any
// usual encoding, delimiter and decimal mark. It says what cells look like, and not what they mean.
package sheet

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/tandem-sim/tandem/internal/base/textfile"
)

// The limits of a file.
const (
	maxBytes   = 256 << 20
	MaxRows    = 10_000_000 // lines of the file
	MaxColumns = 16_384
)

// SplitHint is the cure for a table that is too large.
const SplitHint = "share the rows among several tables, each with its own source"

// Options say how a file is written, and what its header may have. What is left empty is detected.
type Options struct {
	Encoding, Delimiter, Decimal string
	// MayGarble takes text for Windows-1252 even if it plainly is not.
	MayGarble bool
	// These report whether a heading is that of the time, or of an attribute. The header is found by them.
	NamesTime, NamesAttribute func(heading string) bool
}

// Sheet is one file as it is read, with the problems that anyone has found in it.
type Sheet struct {
	report
	Header    Row // with no text if the table has none
	HasHeader bool
	Columns   []*Column // one for each of the header's cells, up to the last that is not empty
	Lines     int       // of the file

	options Options
	body    scanner
	decimal decimal
}

// Open reads a file, finds its header and looks at its first rows. If the sheet has Failed, it has only its problems.
func Open(path string, options Options) *Sheet {
	s := &Sheet{options: options}
	allowed := s.checkOptions()
	text := s.decode(path)
	if s.Failed() {
		return s
	}
	if s.Lines = strings.Count(strings.TrimRight(text, "\n"), "\n") + 1; s.Lines > MaxRows {
		s.Fail(Row{}, NoCell, fmt.Sprintf("the table has more than the limit of %d rows", MaxRows), SplitHint)
	} else if s.findHeader(text, allowed) {
		s.survey()
	}
	return s
}

// checkOptions returns the delimiters that the file may have.
func (s *Sheet) checkOptions() (allowed string) {
	if s.decimal.mark = s.options.Decimal; !slices.Contains([]string{"", ".", ","}, s.decimal.mark) {
		s.Fail(Row{}, NoCell, fmt.Sprintf("%.40q cannot be the decimal mark", s.decimal.mark), decimalHint)
	}
	switch given := s.options.Delimiter; given {
	case "":
		return Delimiters
	case "tab":
		return "\t"
	case ",", ";", "\t":
		return given
	default:
		s.Fail(Row{}, NoCell, fmt.Sprintf("%.40q cannot be the delimiter", given), `set delimiter on the source to ",", ";" or tab`)
		return ""
	}
}

func (s *Sheet) decode(path string) string {
	const encodingHint = "save the sheet as CSV UTF-8, or set encoding on the source to utf-8, utf-16, windows-1252 or another code page"
	text, err := textfile.Read(path, maxBytes, s.options.Encoding)
	var at Row
	if notUTF8, ok := errors.AsType[*textfile.NotUTF8](err); ok {
		at.Line = notUTF8.Line
		if notUTF8.Mixed {
			err = fmt.Errorf("%w, though other parts of the file seem to be", err)
		} else if s.options.Encoding == "" {
			return s.decodeLegacy(path, at.Line)
		}
	}
	switch {
	case err == nil:
	case at.Line > 0 || errors.Is(err, textfile.ErrNotText) || errors.Is(err, textfile.ErrUnknownEncoding):
		s.Fail(at, NoCell, err.Error(), encodingHint)
	default:
		s.Fail(at, NoCell, "the table cannot be read: "+err.Error(), "")
	}
	return text
}

// decodeLegacy reads a file whose first line that is not UTF-8 is given.
func (s *Sheet) decodeLegacy(path string, line int) string {
	const hint = "set encoding on the source to its code page, such as windows-1250 (Central European), windows-1251 (Cyrillic), " +
		"cp850 (DOS), macintosh, shift_jis or gbk; or save the sheet as CSV UTF-8"
	text, err := textfile.Read(path, maxBytes, "windows-1252")
	if err != nil {
		s.Fail(Row{Line: line}, NoCell, "the table is neither UTF-8 nor Windows-1252", hint)
	} else if word, at := textfile.Garbled(text); at > 0 && !s.options.MayGarble {
		s.Fail(Row{Line: at, Cells: []string{lineOf(text, at)}}, NoCell, fmt.Sprintf("the table is neither UTF-8 nor Windows-1252, in which it would have %.40q", word), hint)
	} else {
		s.Warn(Row{Line: line, Cells: []string{lineOf(text, line)}}, NoCell, "this row is not UTF-8, so the table is read as Windows-1252",
			"set encoding: windows-1252 on the source if its accents look right, or else name its code page there")
	}
	return text
}

func lineOf(text string, number int) string {
	for range number - 1 {
		_, text, _ = strings.Cut(text, "\n")
	}
	line, _, _ := strings.Cut(text, "\n")
	return line
}
