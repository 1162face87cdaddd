package record

import (
	"encoding/hex"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/tandem-sim/tandem/pkg/ets"
)

// Rows formats entities.csv. Each federate formats its own rows, so the
// monitor only has to put them in order.
type Rows struct {
	clock   ets.Clock
	columns []string
	// places has, for each column, the attribute's index in a type, or -1.
	places map[*ets.EntityType][]int
}

// NewRows returns the format for these entity types.
func NewRows(types []*ets.EntityType, clock ets.Clock) *Rows {
	r := &Rows{clock: clock, places: map[*ets.EntityType][]int{}}
	seen := map[string]bool{}
	for _, entityType := range types {
		for _, attribute := range entityType.Attributes {
			if !seen[attribute.Name] {
				seen[attribute.Name], r.columns = true, append(r.columns, attribute.Name)
			}
		}
	}
	return r
}

// Header returns the first line.
func (r *Rows) Header() string {
	return strings.Join(slices.Concat([]string{"federate", "block", "time", "entity", "created"}, r.columns), ",") + "\n"
}

// Append adds the line of an entity that reached a sink.
func (r *Rows) Append(line []byte, federate, block string, now ets.Time, e *ets.Entity) []byte {
	line = append(AppendText(line, federate), ',')
	line = append(AppendText(line, block), ',')
	line = append(AppendFloat(line, r.clock.Units(now)), ',')
	line = append(AppendText(line, e.Type().Name), ',')
	line = AppendFloat(line, r.clock.Units(e.Created))
	for _, place := range r.placesOf(e.Type()) {
		line = append(line, ',')
		if place < 0 {
			continue
		}
		switch value := e.At(place).(type) {
		case int64:
			line = strconv.AppendInt(line, value, 10)
		case float64:
			line = AppendFloat(line, value)
		case bool:
			line = strconv.AppendBool(line, value)
		case string:
			line = AppendText(line, value)
		case []byte:
			line = hex.AppendEncode(line, value)
		}
	}
	return append(line, '\n')
}

func (r *Rows) placesOf(entityType *ets.EntityType) []int {
	places, ok := r.places[entityType]
	if !ok {
		for _, column := range r.columns {
			places = append(places, entityType.Index(column))
		}
		r.places[entityType] = places
	}
	return places
}

// AppendFloat adds a cell of CSV with just enough digits to be exact.
func AppendFloat(line []byte, x float64) []byte {
	if size := math.Abs(x); size >= 1e21 || size < 1e-12 {
		return strconv.AppendFloat(line, x, 'g', -1, 64)
	}
	return strconv.AppendFloat(line, x, 'f', -1, 64)
}

// AppendText adds a cell of CSV. It keeps text from becoming a formula with the apostrophe that
// spreadsheets understand. A spreadsheet may also split a line at semicolons
// or tabs, whatever the quotes say, so the text after those is guarded too.
func AppendText(line []byte, text string) []byte {
	quoted := strings.ContainsAny(text, ",\"\r\n;\t")
	if quoted {
		line = append(line, '"')
	}
	if startsFormula(text) || strings.HasPrefix(text, "\t") || strings.HasPrefix(text, "\r") {
		line = append(line, '\'')
	}
	for i := range len(text) {
		line = append(line, text[i])
		if text[i] == '"' {
			line = append(line, '"')
		} else if (text[i] == ';' || text[i] == '\t') && startsFormula(text[i+1:]) {
			line = append(line, '\'')
		}
	}
	if quoted {
		line = append(line, '"')
	}
	return line
}

func startsFormula(text string) bool {
	for _, r := range text {
		if r == '\t' {
			return false // what follows a tab is guarded on its own
		}
		if !unicode.IsSpace(r) {
			return strings.ContainsRune("=+-@＝＋－＠", r)
		}
	}
	return false
}
