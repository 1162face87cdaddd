package table

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/tandem-sim/tandem/internal/base/suggest"
	"github.com/tandem-sim/tandem/internal/spec/table/sheet"
	"github.com/tandem-sim/tandem/internal/spec/table/timing"
	"github.com/tandem-sim/tandem/internal/spec/value"
	"github.com/tandem-sim/tandem/pkg/ets"
)

func (r *reader) findNamedColumns() {
	r.named = map[int]string{}
	for _, n := range r.options.Columns {
		switch p := r.sheet.ColumnNamed(n.Attribute, n.Column); {
		case p == nil:
		case r.named[p.Cell] != "":
			r.sheet.Fail(r.sheet.Header, p.Cell, "the source names this column twice", "copy an attribute with set, as in set: {b: =entity.a}")
		default:
			p.IsAttribute, r.named[p.Cell] = true, n.Attribute
		}
	}
}

// checkTimeIsNotNamed refuses to guess that a column which the source gives to an attribute is the time too.
func (r *reader) checkTimeIsNotNamed() {
	for _, p := range r.sheet.Columns {
		if name := r.named[p.Cell]; name != "" && r.options.Time == nil && r.when.Uses(p) {
			r.sheet.Fail(r.sheet.Header, p.Cell, "this column gives "+name+", but would also be taken for the time of each row", "name the column of times, as in time: HEADING")
		}
	}
}

// assignColumns decides what each column is for.
func (r *reader) assignColumns() {
	taken := map[string]int{}
	var unused []int
	for i, heading := range r.sheet.Header.Cells {
		name, ok := r.meaningOf(i, heading)
		if first, twice := taken[name]; ok && twice {
			r.sheet.Fail(r.sheet.Header, i, fmt.Sprintf("columns %d and %d both give %s", first+1, i+1, name), "remove or rename one of them")
			continue
		}
		switch {
		case !ok:
			if !r.isClaimed(i) {
				unused = append(unused, i)
			}
			continue
		case name == timing.Heading && (r.when.IsHeaded() || i == r.when.Column().Cell):
			if r.entity.Index(timing.Heading) >= 0 {
				r.sheet.Warn(r.sheet.Header, i, "this column says when each entity is created, and does not set the attribute time",
					"set the attribute with set: {time: =now}, or rename it")
			}
		default:
			r.sources = append(r.sources, i)
			r.table.columns = append(r.table.columns, column{attribute: r.entity.Attributes[r.entity.Index(name)]})
		}
		taken[name] = i
	}
	r.warnOfNearMisses(unused, taken)
}

// isClaimed reports whether a column gives the time, the count or the rate.
func (r *reader) isClaimed(cell int) bool {
	all := r.sheet.Columns
	return cell < len(all) && (r.when.Uses(all[cell]) || slices.Contains(r.amounts, all[cell]))
}

func (r *reader) meaningOf(cell int, heading string) (name string, ok bool) {
	switch names := r.attributes[sheet.Fold(heading)]; {
	case r.named[cell] != "":
		return r.named[cell], true
	case r.entity.Index(sheet.Trim(heading)) >= 0 && !r.options.names(sheet.Trim(heading)):
		return sheet.Trim(heading), true
	case timing.IsHeading(heading) && (r.when.IsHeaded() || cell == r.when.Column().Cell):
		return timing.Heading, true
	case len(names) == 1 && sheet.IsFilled(heading):
		return names[0], true
	case len(names) > 1:
		r.sheet.Fail(r.sheet.Header, cell, "this column could be "+strings.Join(names, " or "), "spell it exactly as the attribute is spelt")
	}
	return "", false
}

func (r *reader) warnOfNearMisses(unused []int, taken map[string]int) {
	var missing []string
	for _, attribute := range r.entity.Attributes {
		if _, ok := taken[attribute.Name]; !ok {
			missing = append(missing, attribute.Name)
		}
	}
	for _, i := range unused {
		name, _ := sheet.SplitUnit(r.sheet.Header.Cells[i])
		meant, near := suggest.Closest(strings.Join(strings.Fields(name), "_"), missing)
		if refused := len(r.attributes[sheet.Fold(name)]) > 1; near && !refused {
			r.sheet.Warn(r.sheet.Header, i, fmt.Sprintf("this column is not used, as %s has no such attribute", r.entity.Name),
				fmt.Sprintf("did you mean %s? Then set columns: {%[1]s: %s} on the source", meant, r.sheet.Columns[i].Name()))
		}
	}
}

// attribute returns nil for a cell that is empty or wrong.
func (r *reader) attribute(at sheet.Row, i int, a ets.Attribute) any {
	text := at.Cells[i]
	if kind := a.Type.Kind(); kind != ets.String && kind != ets.Bytes && !sheet.IsFilled(text) {
		return nil
	}
	if a.Type.Kind() == ets.Float && strings.Contains(text, ":") { // as a spreadsheet writes a duration
		units, err := value.ParseDuration(text, r.clock.Unit)
		if err != nil {
			r.sheet.Fail(at, i, a.Name+": "+err.Error(), "")
		}
		text = strconv.FormatFloat(units, 'g', -1, 64)
	} else if isNumeric(a) {
		var ok bool
		if text, ok = r.sheet.PlainNumber(at, i); !ok {
			return nil
		}
	}
	v, err := value.ParseLiteral(text, a.Type)
	if err != nil {
		r.sheet.Fail(at, i, a.Name+": "+err.Error(), "correct the cell, leave it empty, or change the attribute's type")
	}
	return v
}

func isNumeric(a ets.Attribute) bool { return a.Type.Kind() == ets.Int || a.Type.Kind() == ets.Float }
