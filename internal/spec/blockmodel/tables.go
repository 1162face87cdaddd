package blockmodel

import (
	"fmt"
	"maps"
	"slices"
	"sort"
	"strings"

	"github.com/tandem-sim/tandem/internal/base/calendar"
	"github.com/tandem-sim/tandem/internal/spec/decode"
	"github.com/tandem-sim/tandem/internal/spec/table"
	"github.com/tandem-sim/tandem/internal/spec/yamlfile"
	"github.com/tandem-sim/tandem/pkg/ets"
)

// Tables is what the sources of all the models share.
type Tables struct {
	Start *calendar.Moment // nil if each table counts from the midnight before its own first row
	End   ets.Time
	// Legacy is as in table.Options.
	Legacy bool
	// Reached has the blocks to which each type of entity can come.
	Reached map[*ets.EntityType][]*Block

	read map[tableKey]*table.Table
	all  *[]SourceTable
}

// NewTables returns Tables that has read none.
func NewTables() Tables {
	return Tables{Reached: map[*ets.EntityType][]*Block{}, read: map[tableKey]*table.Table{}, all: new([]SourceTable)}
}

// All returns the tables in the order in which they were read.
func (t Tables) All() []SourceTable { return *t.all }

// Dated returns those whose rows have dates.
func (t Tables) Dated() []SourceTable {
	return slices.DeleteFunc(slices.Clone(t.All()), func(t SourceTable) bool { return t.First() == nil })
}

// SourceTable is a table, and where a source names it.
type SourceTable struct {
	*table.Table
	At     *yamlfile.Node
	Entity *ets.EntityType
}

// tableKey lets the sources that share a table read it once.
type tableKey struct {
	path    string
	entity  *ets.EntityType
	options string
}

var (
	tableKeys  = []string{"encoding", "delimiter", "decimal", "columns", "time", "time_format", "time_unit", "count", "empty_count", "spread", "period", "marks", "repeat"}
	periodKeys = []string{"period", "marks"}
)

func (m *modelReader) readTable(b *blockInfo) {
	at := b.keys.Get("table")
	options, sound := m.tableOptions(b.keys, b.makes)
	if !m.ReadTables {
		m.Text(at, "table")
		return
	}
	path, found := m.Locate(m.Folder, at, "table")
	if !found || !sound || b.makes == nil || b.makes.Doubtful {
		return
	}
	key := tableKey{path: path, entity: b.Entity}
	for _, name := range slices.Concat(tableKeys, []string{"rate", "per"}) {
		key.options += string(decode.Canonical(b.keys.Get(name), name)) + "\n"
	}
	var seen bool
	if b.Table, seen = m.Tables.read[key]; !seen {
		b.Table = m.loadTable(key, options, at)
	}
	if b.Table != nil {
		m.checkReach(b, at)
	}
}

func (m *modelReader) loadTable(key tableKey, options table.Options, at *yamlfile.Node) *table.Table {
	options.Start, options.End, options.Legacy = m.Tables.Start, m.Tables.End, m.Tables.Legacy
	t, problems := table.Read(key.path, key.entity, m.Clock, options)
	for _, p := range problems {
		m.AddFromTable(yamlfile.Problem{File: key.path, Line: p.Row, Column: p.Column, Text: p.Text, Message: p.Message, Hint: p.Hint}, p.Warning)
	}
	if m.Tables.read[key] = t; t != nil {
		*m.Tables.all = append(*m.Tables.all, SourceTable{t, at, key.entity})
	}
	return t
}

// checkReach warns of rows that the run does not last for.
func (m *modelReader) checkReach(b *blockInfo, at *yamlfile.Node) {
	t, end := b.Table, m.Tables.End
	reached := sort.Search(t.Len(), func(row int) bool { return t.Time(row) >= end })
	if end == 0 || reached == t.Len() || reached > 0 && t.Repeat() > 0 {
		return
	}
	entities := 0.0
	for row := range reached {
		entities += t.Amount(row)
	}
	if entities >= float64(b.Limit) {
		return
	}
	message := fmt.Sprintf("rows at or after the end of the run, at %s, create nothing: %d of %d", m.Clock.Format(end), t.Len()-reached, t.Len())
	hint := "raise time.end above " + m.Clock.Format(t.Time(t.Len()-1))
	switch {
	case t.MayBe() != "":
		hint = fmt.Sprintf("if the times are dates, set time_format: %s on the source; or %s", t.MayBe(), hint)
	case t.IsFixed() && t.First() == nil && t.Length(0) > 0 && reached > 0:
		hint += ", or set repeat on the source to go round the clock"
	case reached == 0 && t.IsFixed():
		hint += ", or move time.start"
	case reached > 0 && t.Spread() == table.Together:
		hint += fmt.Sprintf(", or set limit: %.0f on the source if that is right", entities)
	}
	m.Warn(at, message, hint)
}

// optionReader reads the keys that go with a table, and remembers whether all were sound.
type optionReader struct {
	*modelReader
	keys  yamlfile.Record
	sound bool
}

func (m *modelReader) tableOptions(keys yamlfile.Record, entity *decode.Entity) (o table.Options, sound bool) {
	r := &optionReader{modelReader: m, keys: keys, sound: true}
	o.Encoding, _ = m.Text(keys.Get("encoding"), "encoding")
	o.Delimiter, _ = m.Text(keys.Get("delimiter"), "delimiter")
	o.Decimal, _ = m.Text(keys.Get("decimal"), "decimal")
	if o.Time = r.columns("time"); len(o.Time) > 2 {
		r.refuse(keys.Get("time"), "time names one column, or two", "write time: COLUMN, or time: [DATE, TIME]")
	}
	r.readTimeFormat(&o)
	o.Columns = r.attributeColumns(entity)
	o.TimeUnit, o.Repeat = r.length("time_unit"), r.ticks("repeat")
	if o.TimeUnit != 0 && o.TimeFormat != "" && o.TimeFormat != "clock" && len(o.Time) < 2 {
		keys.Forbid("time_unit", "is for plain numbers, and time_format makes them dates")
	}
	r.readAmounts(&o)
	if o.Spread == table.Together && r.sound {
		for _, key := range periodKeys {
			r.forbid(key, `is only for a table with "spread" or "rate"`)
		}
	}
	if n := keys.Get("period"); n != nil && n.Text == "gap" {
		o.Period = table.Gap
	} else {
		o.Period = r.ticks("period")
	}
	o.Marks = r.choice("marks", table.Marks)
	return o, r.sound
}

func (r *optionReader) attributeColumns(entity *decode.Entity) (named []table.Named) {
	pairs, ok := r.Entries(r.keys.Get("columns"), "columns")
	r.sound = r.sound && (ok || r.keys.Get("columns") == nil)
	for _, p := range pairs {
		if entity != nil && !entity.Doubtful && entity.EntityType.Index(p.Key.Text) < 0 {
			r.refuse(p.Key, fmt.Sprintf("%s has no attribute %s", entity.Name, p.Key), yamlfile.HintAmong(p.Key.Text, slices.Sorted(maps.Keys(entity.Types))))
		}
		named = append(named, table.Named{Attribute: p.Key.Text, Column: r.text(p.Value, "a column")})
	}
	return named
}

// readTimeFormat takes one format, or a date's and then clock.
func (r *optionReader) readTimeFormat(o *table.Options) {
	const key = "time_format"
	n := r.keys.Get(key)
	var formats []string
	for _, item := range yamlfile.OneOrMany(n) {
		formats = append(formats, r.oneOf(item, key, table.TimeFormats))
	}
	o.Clock = len(formats) == 2 && formats[0] != "clock" && formats[1] == "clock" && len(o.Time) == 2
	if len(formats) == 1 || o.Clock {
		o.TimeFormat = formats[0]
	} else if n != nil {
		r.refuse(n, "time_format is one format, or a date's and then clock", "write time_format: [day_first, clock] or the like, with time: [DATE, TIME]")
	}
}

func (r *optionReader) readAmounts(o *table.Options) {
	if n := r.keys.Get("rate"); n != nil {
		for _, key := range []string{"count", "empty_count", "spread"} {
			r.forbid(key, `cannot go with "rate"`)
		}
		if n.Kind == yamlfile.Mapping {
			r.refuse(n, `beside "table", rate names a column`, `remove "table" to use a schedule`)
			return
		}
		o.Rate, o.Spread, o.Per = r.text(n, "rate"), table.Poisson, r.ticks("per")
		return
	}
	if o.Count = r.columns("count"); o.Count == nil {
		r.forbid("empty_count", `is only for a table with "count"`)
	}
	if n := r.keys.Get("empty_count"); n != nil {
		count, ok := r.rateOrCount(n, "empty_count")
		o.EmptyCount, r.sound = &count, r.sound && ok
	}
	o.Spread = table.Spread(slices.Index(table.Spreads, r.choice("spread", table.Spreads)) + 1)
}

func (r *optionReader) refuse(at *yamlfile.Node, message, hint string) {
	r.Fail(at, message, hint)
	r.sound = false
}

func (r *optionReader) forbid(key, reason string) {
	r.sound = r.sound && r.keys.Get(key) == nil
	r.keys.Forbid(key, reason)
}

func (r *optionReader) text(n *yamlfile.Node, key string) string {
	text, ok := r.Text(n, key)
	if ok && strings.TrimSpace(text) == "" {
		r.refuse(n, key+" is empty", "give it a value, or remove it")
	}
	r.sound = r.sound && ok
	return text
}

func (r *optionReader) columns(key string) (names []string) {
	n := r.keys.Get(key)
	for _, item := range yamlfile.OneOrMany(n) {
		names = append(names, r.text(item, key))
	}
	if n != nil && names == nil {
		r.refuse(n, key+" names no column", "give a column's heading or its number")
	}
	return names
}

func (r *optionReader) choice(key string, among []string) string {
	return r.oneOf(r.keys.Get(key), key, among)
}

func (r *optionReader) oneOf(n *yamlfile.Node, key string, among []string) string {
	if n == nil {
		return ""
	}
	text, ok := r.Text(n, key)
	if ok && !slices.Contains(among, text) {
		r.Unknown(n, key, text, among)
	}
	r.sound = r.sound && slices.Contains(among, text)
	return text
}

func (r *optionReader) length(key string) float64 {
	units, ok := r.positiveSpan(r.keys.Get(key), key)
	r.sound = r.sound && ok
	return units
}

func (r *optionReader) ticks(key string) ets.Time { return r.Clock.Ticks(r.length(key)) }
