package sheet

import (
	"fmt"
	"slices"
)

// AllRows yields the rows below the header that are not empty, whatever their shape, and reuses their memory.
func (s *Sheet) AllRows(yield func(Row) bool) {
	var next Row
	for body := s.body; body.next(&next); {
		if !yield(next) {
			return
		}
	}
}

// Rows yields the rows that have every column, and reuses their memory.
func (s *Sheet) Rows(yield func(Row) bool) {
	for at := range s.AllRows {
		if len(at.Cells) >= len(s.Columns) && !yield(at) {
			return
		}
	}
}

// EveryCell reports whether something holds of all of a column's cells that are not empty, to the end of the table.
func (s *Sheet) EveryCell(c *Column, holds func(cell string) bool) bool {
	for at := range s.Rows {
		if cell := at.Cells[c.Cell]; cell != "" && !holds(cell) {
			return false
		}
	}
	return true
}

// CheckedRows yields the rows that line up with the header, and reports the others. It stops once there are too many mistakes.
func (s *Sheet) CheckedRows(yield func(Row) bool) {
	for at := range s.AllRows {
		if s.full() || s.checkShape(at) && !yield(at) {
			return
		}
	}
}

// checkShape reports whether a row's cells line up with the header's.
func (s *Sheet) checkShape(at Row) bool {
	width := len(s.Header.Cells)
	if at.fault != "" {
		s.Fail(at, len(at.Cells)-1, at.fault, at.hint)
		return false
	}
	if len(at.Cells) >= len(s.Columns) && len(at.Cells) <= width {
		return true
	}
	message := func() string { return fmt.Sprintf("the header has %d cells, and this row %d", width, len(at.Cells)) }
	const splitCell = `if a cell holds the delimiter, as 2,5 does between commas, put it in quotes or save with another delimiter`
	switch {
	case len(at.Cells) < len(s.Columns):
		s.Fail(at, NoCell, message(), "give every column a cell, even an empty one, with the header's delimiter; remove notes and totals")
		return false
	case slices.ContainsFunc(at.Cells[width:], IsFilled):
		s.Fail(at, NoCell, message(), splitCell)
		return false
	case s.body.delimiter == ',' && s.Once("overhang"):
		// A decimal comma would have pushed an empty last cell out in just this way.
		s.Warn(at, NoCell, message()+"; empty cells past the header's are ignored", splitCell)
	}
	return true
}
