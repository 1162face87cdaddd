package report

import (
	_ "embed" // for the template
	"fmt"
	"html/template"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/tandem-sim/tandem/internal/observe/results"
	"github.com/tandem-sim/tandem/internal/spec/scenario"
)

//go:embed comparison.html
var comparisonSource string

// So many figures are set side by side, drawn as curves, and drawn as intervals.
const maxAbreast, maxCurves, maxCompared = 5, 6, 24

// comparisonPage is what that template shows.
type comparisonPage struct {
	Name, Policy, Lead string
	Style              template.CSS
	Warnings           []string
	Abreast            *Table
	Scenarios          []scenarioLink
	Figures            []comparedFigure
	// Varied is the key whose values the curves are over, if there are any.
	Varied string
	Curves []*chart
	// Alike has the leading figures that are the same everywhere, and More counts those that are left out.
	Alike []string
	More  int
}

type scenarioLink struct{ Name, Set, Folder string }

type comparedFigure struct {
	Title string
	Table *Table
}

// SaveComparison writes the files of several scenarios. With links, the report leads to each one's own.
func SaveComparison(out *results.Output, c *results.Comparison, tidy *results.Tidy, links bool) error {
	return out.WriteFiles(map[string]func(io.Writer) error{
		results.FiguresFile: tidy.Write,
		results.ReportFile:  func(w io.Writer) error { return Template(comparisonSource).Execute(w, newComparisonPage(c, links)) },
		results.ResultsFile: func(w io.Writer) error { return results.WriteJSON(w, c) },
	})
}

func newComparisonPage(c *results.Comparison, links bool) *comparisonPage {
	first := c.Scenarios[0].Results
	g := &comparisonPage{Name: first.Name, Policy: Policy(), Style: template.CSS(Style), Warnings: c.Warnings()}
	if g.Lead = fmt.Sprintf("%s, each with %s. %s", Counted(len(c.Scenarios), "scenario"), first.Seeds(), c.Method()); first.Unit != "" {
		g.Lead += " Times are in " + first.Unit + "."
	}
	for i, s := range c.Scenarios {
		if g.Scenarios = append(g.Scenarios, scenarioLink{Name: s.Name, Set: strings.Join(s.Set, "  ")}); links {
			g.Scenarios[i].Folder = results.ScenarioFolder(i)
		}
	}
	var drawn []string
	for _, path := range c.Leading {
		if len(drawn) == maxCompared {
			g.More++
		} else if entries, differs := c.Figure(path); differs {
			drawn, g.Figures = append(drawn, path), append(g.Figures, comparedFigure{titleOf(path), compare(c, entries, formatAt(path))})
		} else if entries[0].Value.Count > 0 {
			g.Alike = append(g.Alike, titleOf(path))
		}
	}
	g.setAbreast(c, drawn[:min(len(drawn), maxAbreast)])
	g.addCurves(c, drawn[:min(len(drawn), maxCurves)])
	return g
}

func formatAt(path string) func(float64) string {
	return formatOf(path[strings.LastIndex(path, ".")+1:])
}

// titleOf turns "federates.Shop.blocks.Done.mean_age" into "Shop.Done: time in system".
func titleOf(path string) string {
	switch brief, at := scenario.Brief(path), strings.LastIndex(path, "."); {
	case path == results.CompletedPath:
		return "Entities completed"
	case path == results.RemainingPath:
		return "Still in the system"
	case path[at:] == ".mean_age":
		return strings.TrimSuffix(brief, path[at:]) + ": time in system"
	default:
		return strings.TrimSuffix(brief, path[at:]) + ": " + strings.ReplaceAll(path[at+1:], "_", " ")
	}
}

func (g *comparisonPage) setAbreast(c *results.Comparison, paths []string) {
	headings, rows := []string{"Scenario"}, make([][]Cell, len(c.Scenarios))
	for _, path := range paths {
		headings = append(headings, ">"+titleOf(path))
		entries, _ := c.Figure(path)
		for i, e := range entries {
			cell := intervalCell(e.Value, formatAt(path))
			cell.Text = map[results.Verdict]string{results.Higher: "▲ ", results.Lower: "▼ "}[e.Verdict] + cell.Text
			rows[i] = append(rows[i], cell)
		}
	}
	g.Abreast = NewTable(headings...)
	for i, s := range c.Scenarios {
		g.Abreast.Add(append([]Cell{{Text: s.Name}}, rows[i]...)...)
	}
}

func compare(c *results.Comparison, entries []results.Entry, format func(float64) string) *Table {
	table, means, differences := NewTable("Scenario", "", ">Mean", "", ">Difference", ""), newScale(), newScale()
	differences.cover(0)
	for _, e := range entries {
		means.coverInterval(e.Value)
		differences.coverInterval(e.Difference)
	}
	for i, e := range entries {
		plot, difference := Cell{Plot: &Plot{Mark: differences.share(0), HasMark: true}}, Cell{}
		if e.Difference.Count > 0 {
			differences.draw(plot.Plot, e.Difference)
			if difference = intervalCell(e.Difference, format); e.Difference.Mean > 0 {
				difference.Text = "+" + difference.Text
			}
		}
		mean, verdict := Cell{Plot: new(Plot)}, Cell{Note: string(e.Verdict), Class: "verdict"}
		if means.draw(mean.Plot, e.Value); e.Verdict == results.Higher || e.Verdict == results.Lower {
			verdict.Text, verdict.Note = verdict.Note, ""
		} else {
			plot.Plot.Class = "doubt"
		}
		table.Add(Cell{Text: c.Scenarios[i].Name}, mean, intervalCell(e.Value, format), plot, difference, verdict)
	}
	return table
}

// variedNumber returns the one key in which the scenarios differ, if it is a number, and its values.
func variedNumber(c *results.Comparison) (key string, values []float64) {
	for _, s := range c.Scenarios {
		if len(s.Set) != len(c.Scenarios[0].Set) {
			return "", nil
		}
	}
	for i, common := range c.Scenarios[0].Set {
		if !slices.ContainsFunc(c.Scenarios, func(s results.Scenario) bool { return s.Set[i] != common }) {
			continue
		}
		if key != "" {
			return "", nil
		}
		key, _, _ = strings.Cut(common, "=")
		for _, s := range c.Scenarios {
			x, err := strconv.ParseFloat(strings.TrimPrefix(s.Set[i], key+"="), 64)
			if values = append(values, x); err != nil || !(x > -1e300 && x < 1e300) {
				return "", nil
			}
		}
	}
	return key, values
}

func (g *comparisonPage) addCurves(c *results.Comparison, paths []string) {
	key, values := variedNumber(c)
	if key == "" || slices.Min(values) == slices.Max(values) {
		return
	}
	g.Varied = scenario.Brief(key)
	for _, path := range paths {
		entries, _ := c.Figure(path)
		label := brief
		if results.IsShare(path[strings.LastIndex(path, ".")+1:]) {
			label = func(share float64) string { return Figure(100*share) + "%" }
		}
		if curve := responseChart(chartWidth(len(paths)), values, entries, label); curve != nil {
			curve.Title = titleOf(path)
			g.Curves = append(g.Curves, curve)
		}
	}
}
