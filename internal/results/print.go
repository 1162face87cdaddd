package results

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"text/tabwriter"

	"github.com/tandem-sim/tandem/internal/plan"
	"github.com/tandem-sim/tandem/internal/textfile"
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

// String returns the figure with no more digits than a reader wants, or "-".
func (n Number) String() string {
	x := float64(n)
	switch {
	case !n.Known():
		return "-"
	case x == math.Trunc(x) || math.Abs(x) >= 1000:
		return strconv.FormatFloat(x, 'f', 0, 64)
	case math.Abs(x) < 0.1:
		return strconv.FormatFloat(x, 'g', 3, 64)
	default:
		return strings.TrimRight(strings.TrimRight(strconv.FormatFloat(x, 'f', 3, 64), "0"), ".")
	}
}

// Percent returns a share as in "62.5%", or "-".
func (n Number) Percent() string {
	if !n.Known() {
		return "-"
	}
	return fmt.Sprintf("%.1f%%", 100*n)
}

// Print writes the summary of a run.
func (r *Results) Print(w io.Writer) {
	unit := strings.TrimRight(" "+textfile.Printable(r.Unit), " ")
	fmt.Fprintf(w, "%s ran to %v%s with seed %d", textfile.Printable(r.Name), Number(r.End), unit, r.Seed)
	if r.Warmup > 0 {
		fmt.Fprintf(w, "; statistics leave out the first %v%s", Number(r.Warmup), unit)
	}
	fmt.Fprintln(w)
	for _, table := range r.tables() {
		table.Print(w, maxRows)
	}
	stuck := Table{Header: []string{"STUCK", "SINCE", "WAITS FOR"}}
	for _, s := range r.Stuck {
		stuck.Add(s.Part, Number(s.Since).String(), cmp.Or(plan.List(s.WaitsFor), "something that never comes"))
	}
	stuck.Print(w, maxRows)

	fmt.Fprintf(w, "\nDigest %s\n%.3g s in %s mode", r.Digest, r.Execution.WallSeconds, r.Execution.Mode)
	if r.Execution.Grants > 0 {
		fmt.Fprintf(w, ", %d grants", r.Execution.Grants)
	}
	fmt.Fprintln(w)
}

func (r *Results) tables() []*Table {
	sinks := &Table{Header: []string{"SINK", "ENTERED", "MEAN AGE", "MAX AGE"}}
	activities := &Table{Header: []string{"ACTIVITY", "ENTERED", "UTILISATION", "BLOCKED"}}
	queues := &Table{Header: []string{"QUEUE", "ENTERED", "MEAN LENGTH", "MAX LENGTH", "MEAN WAIT"}}
	resources := &Table{Header: []string{"RESOURCE", "GRANTED", "UTILISATION", "MEAN WAIT"}}
	addResources := func(prefix string, all Named[Figures]) {
		for _, resource := range all {
			f := resource.Value
			resources.Add(prefix+resource.Name, f.Get("granted").String(), f.Get("utilisation").Percent(), f.Get("mean_wait").String())
		}
	}
	addResources("", r.Resources)
	for _, federate := range r.Federates {
		addResources(federate.Name+".", federate.Value.Resources)
		for _, block := range federate.Value.Blocks {
			name, f := federate.Name+"."+block.Name, block.Value
			switch entered := f.Get("entered").String(); f.Type {
			case "sink":
				sinks.Add(name, entered, f.Get("mean_age").String(), f.Get("max_age").String())
			case "activity", "assemble":
				activities.Add(name, entered, f.Get("utilisation").Percent(), f.Get("blocked_share").Percent())
			case "queue":
				queues.Add(name, entered, f.Get("mean_length").String(), f.Get("max_length").String(), f.Get("mean_wait").String())
			}
		}
	}
	links := &Table{Header: []string{"LINK", "ENTITY", "SENT", "LOOKAHEAD"}}
	for _, link := range r.Links {
		links.Add(link.From+" -> "+link.To, link.Entity, fmt.Sprint(link.Sent), link.Lookahead.String())
	}
	events := &Table{Header: []string{"EVENT", "FIRED"}}
	for _, event := range r.Events {
		events.Add(event.Name, fmt.Sprint(event.Value.Fired))
	}
	variables := &Table{Header: []string{"VARIABLE", "WRITES", "FINAL"}}
	for _, variable := range r.Variables {
		var final bytes.Buffer
		_ = json.Compact(&final, variable.Value.Final) // it was read as JSON
		variables.Add(variable.Name, fmt.Sprint(variable.Value.Writes), fmt.Sprintf("%.60s", final.String()))
	}
	return []*Table{sinks, activities, queues, resources, links, events, variables}
}
