package results

import (
	"fmt"
	"io"
	"strings"

	"github.com/tandem-sim/tandem/internal/base/textfile"
	"github.com/tandem-sim/tandem/internal/core/record"
	"github.com/tandem-sim/tandem/internal/spec/scenario"
)

// Print writes the summary: the leading figures in which the scenarios differ.
func (c *Comparison) Print(w io.Writer) {
	first := c.Scenarios[0].Results
	fmt.Fprintf(w, "%s ran in %d scenarios with %s", textfile.Printable(first.Name), len(c.Scenarios), first.Seeds())
	if first.Unit != "" {
		fmt.Fprintf(w, "; times are in %s", textfile.Printable(first.Unit))
	}
	fmt.Fprintf(w, "\n%s\n", strings.ReplaceAll(c.Method(), ". ", ".\n"))
	table, alike, cut := Table{Header: []string{"FIGURE", "SCENARIO", "MEAN", "DIFFERENCE", ""}}, 0, 0
	for _, path := range c.Leading {
		if len(table.Rows) >= 3*maxRows {
			cut++
		} else if entries, differs := c.Figure(path); differs {
			c.addRows(&table, path, entries)
		} else {
			alike++
		}
	}
	table.Print(w, 0)
	if fmt.Fprintln(w); len(table.Rows) == 0 {
		fmt.Fprintln(w, "The runs cannot tell the scenarios apart: the main figures are the same in every run.")
	} else if alike > 0 && cut == 0 {
		fmt.Fprintln(w, "The other main figures are the same in every scenario.")
	}
	fmt.Fprintf(w, "--json and --out give every figure.\n%.3g s in %s mode\n", first.Execution.WallSeconds, first.Execution.Mode)
}

func (c *Comparison) addRows(table *Table, path string, entries []Entry) {
	format, title := record.Number.String, scenario.Brief(path)
	if IsShare(path[strings.LastIndex(path, ".")+1:]) {
		format = record.Number.Percent
	}
	for i, e := range entries {
		difference := ""
		if e.Difference.Count > 0 && e.Verdict != Same {
			if difference = e.Difference.shown(format); e.Difference.Mean > 0 {
				difference = "+" + difference
			}
		}
		table.Add(title, c.Scenarios[i].Name, e.Value.shown(format), difference, string(e.Verdict))
		title = ""
	}
}
