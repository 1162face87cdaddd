package results

import (
	"cmp"
	"fmt"
	"io"
	"maps"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"

	"github.com/tandem-sim/tandem/internal/base/textfile"
	"github.com/tandem-sim/tandem/internal/core/record"
	"github.com/tandem-sim/tandem/internal/spec/plan"
)

// maxRows is how many rows of one table the summary shows.
const maxRows = 40

// Table is a part of a summary on a terminal.
type Table struct {
	Header []string
	Rows   [][]string
}

// Add appends a row.
func (t *Table) Add(cells ...string) { t.Rows = append(t.Rows, cells) }

// Print writes a table that has rows, after an empty line. A positive limit cuts it short.
func (t *Table) Print(w io.Writer, limit int) {
	if len(t.Rows) == 0 {
		return
	}
	shown := t.Rows
	if limit > 0 && len(shown) > limit {
		shown = shown[:limit]
	}
	var text strings.Builder
	columns := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	for _, row := range append([][]string{t.Header}, shown...) {
		for _, cell := range row {
			fmt.Fprint(columns, strings.NewReplacer("\t", " ", "\n", " ").Replace(textfile.Printable(cell)), "\t")
		}
		fmt.Fprintln(columns)
	}
	_ = columns.Flush() // a strings.Builder cannot fail
	fmt.Fprintln(w)
	for line := range strings.Lines(text.String()) {
		fmt.Fprintln(w, strings.TrimRight(line, " \n"))
	}
	if len(shown) < len(t.Rows) {
		fmt.Fprintf(w, "... and %d more, which --json gives\n", len(t.Rows)-len(shown))
	}
}

// Print writes the summary of a run.
func (r *Results) Print(w io.Writer) {
	unit := strings.TrimRight(" "+textfile.Printable(r.Unit), " ")
	fmt.Fprintf(w, "%s ran to %v%s with %s", textfile.Printable(r.Name), record.Number(r.End), unit, r.Seeds())
	if r.Warmup > 0 {
		fmt.Fprintf(w, "; statistics leave out the first %v%s", record.Number(r.Warmup), unit)
	}
	fmt.Fprintln(w)
	if r.HasIntervals() {
		fmt.Fprintf(w, "Figures are means over %d replications, ± half the width of the 95%% confidence interval\n", r.Replications.Count)
	}
	for _, table := range r.tables() {
		table.Print(w, maxRows)
	}
	r.printRemaining(w)
	stuck := Table{Header: []string{"STUCK", "SINCE", "WAITS FOR"}}
	for _, s := range r.Stuck {
		stuck.Add(s.Title(), record.Number(s.Since).String(), cmp.Or(plan.List(s.WaitsFor), "something that never comes"))
	}
	stuck.Print(w, maxRows)

	fmt.Fprintf(w, "\nDigest %s\n%.3g s in %s mode", r.Digest, r.Execution.WallSeconds, r.Execution.Mode)
	if r.Execution.Grants > 0 {
		fmt.Fprintf(w, ", %d grants", r.Execution.Grants)
	}
	fmt.Fprintln(w)
}

func (r *Results) printRemaining(w io.Writer) {
	places, total := r.Remaining()
	table := Table{Header: []string{"STILL IN THE SYSTEM", "ENTITIES"}}
	if len(places) > 1 {
		table.Add("in all", r.shown(record.Number(total), record.Number.String, RemainingPath))
	}
	for _, place := range places {
		table.Add(place.Name, record.Number(place.Value).String())
	}
	table.Print(w, maxRows)
}

// shown returns a figure with its interval, if it has one.
func (r *Results) shown(value record.Number, format func(record.Number) string, path string) string {
	return r.Interval(value, path).shown(format)
}

func (i Interval) shown(format func(record.Number) string) string {
	if !i.HalfWidth.Known() || i.HalfWidth == 0 {
		return format(i.Mean)
	}
	return format(i.Mean) + " ± " + format(i.HalfWidth)
}

func (r *Results) tables() []*Table {
	sinks := &Table{Header: []string{"SINK", "ENTERED", "MEAN AGE", "MAX AGE"}}
	activities := &Table{Header: []string{"ACTIVITY", "ENTERED", "UTILISATION", "BLOCKED"}}
	queues := &Table{Header: []string{"QUEUE", "ENTERED", "MEAN LENGTH", "MAX LENGTH", "MEAN WAIT"}}
	resources := &Table{Header: []string{"RESOURCE", "GRANTED", "UTILISATION", "MEAN WAIT"}}
	reported := &Table{Header: []string{"REPORTED", "VALUE"}}
	optionals := optionalTables()
	add := func(table *Table, name, path string, f record.Figures, figures ...string) {
		row := []string{name}
		if len(table.Rows) < maxRows { // the rest are only counted
			for _, figure := range figures {
				format := record.Number.String
				if IsShare(figure) {
					format = record.Number.Percent
				}
				row = append(row, r.shown(f.Get(figure), format, Path(path, figure)))
			}
		}
		table.Add(row...)
	}
	addResources := func(prefix, path string, all record.Named[record.Figures]) {
		for _, resource := range all {
			add(resources, prefix+resource.Name, Path(path, resource.Name), resource.Value, "granted", "utilisation", "mean_wait")
		}
	}
	addResources("", "resources", r.Resources)
	for _, federate := range r.Federates {
		addResources(federate.Name+".", Path("federates", federate.Name, "resources"), federate.Value.Resources)
		for _, block := range federate.Value.Blocks {
			name, path := federate.Name+"."+block.Name, Path("federates", federate.Name, "blocks", block.Name)
			switch f := block.Value; f.Type {
			case "sink":
				add(sinks, name, path, f, "entered", "mean_age", "max_age")
			case "activity", "assemble":
				add(activities, name, path, f, "entered", "utilisation", "blocked_share")
			case "queue", "batch", "seize":
				add(queues, name, path, f, "entered", "mean_length", "max_length", "mean_wait")
			case "": // a program's own
				for _, figure := range slices.Sorted(maps.Keys(f.Values)) {
					add(reported, name+"."+figure, path, f, figure)
				}
			}
			for _, optional := range optionals {
				if block.Value.Get(optional.Figures[0]).Known() {
					add(&optional.Table, name, path, block.Value, optional.Figures...)
				}
			}
		}
	}
	count := func(n int64, path ...string) string {
		return r.shown(record.Number(n), record.Number.String, Path(path...))
	}
	links := &Table{Header: []string{"LINK", "ENTITY", "SENT", "LOOKAHEAD"}}
	for i, link := range r.Links {
		links.Add(link.From+" -> "+link.To, link.Entity, count(link.Sent, "links", strconv.Itoa(i), "sent"), link.Lookahead.String())
	}
	events := &Table{Header: []string{"EVENT", "FIRED"}}
	for _, event := range r.Events {
		events.Add(event.Name, count(event.Value.Fired, "events", event.Name, "fired"))
	}
	variables := &Table{Header: []string{"VARIABLE", "WRITES", "FINAL"}}
	for _, variable := range r.Variables {
		final := fmt.Sprintf("%.60s", variable.Value.Text())
		if path := Path("variables", variable.Name, "final"); r.Interval(record.Unknown(), path).Mean.Known() {
			final = r.shown(record.Unknown(), record.Number.String, path)
		}
		variables.Add(variable.Name, count(variable.Value.Writes, "variables", variable.Name, "writes"), final)
	}
	early := &Table{Header: []string{"FINISHED EARLY", "UNRECEIVED"}}
	for _, federate := range r.Federates {
		if n := federate.Value.Unreceived; n > 0 {
			early.Add(federate.Name, r.shown(record.Number(n), record.Number.String, UnreceivedPath(federate.Name)))
		}
	}
	tables := []*Table{sinks, activities, queues}
	for _, optional := range optionals {
		tables = append(tables, &optional.Table)
	}
	return append(tables, resources, reported, links, events, variables, early)
}

// optionalTable has figures that only some blocks have, all or none.
type optionalTable struct {
	Table
	Figures []string
}

func optionalTables() []*optionalTable {
	return []*optionalTable{
		{Table{Header: []string{"WAITED IN", "GAVE UP", "OF"}}, []string{"gave_up", "entered"}},
		{Table{Header: []string{"BROKE DOWN", "TIMES", "TIME DOWN", "SHARE DOWN"}}, []string{"breakdowns", "down_time", "down_share"}},
		{Table{Header: []string{"BATCHED IN", "BATCHES", "MEAN SIZE"}}, []string{"batches", "mean_size"}},
	}
}

// IsShare reports whether a figure is best read as a percentage.
func IsShare(figure string) bool {
	return figure == "utilisation" || figure == "blocked_share" || figure == "down_share"
}
