package report

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/tandem-sim/tandem/internal/core/record"
	"github.com/tandem-sim/tandem/internal/core/stats"
	"github.com/tandem-sim/tandem/internal/observe/results"
)

const maxCharts = 12

// part is a block or a resource, in all the replicas that have it.
type part struct {
	name, path string
	results.Pool
}

// plotted is a table with charts of its foremost rows.
type plotted struct {
	Table  *Table
	Charts []*chart
	Note   string
}

func (p part) value(figure string) float64 { return float64(p.Get(figure)) }

func (p part) title() Cell {
	if len(p.Pool) > 1 {
		return Cell{Text: p.name, Note: "× " + Figure(float64(len(p.Pool)))}
	}
	return Cell{Text: p.name}
}

// Models in other programs choose their own types, so a part is also known by its figures.

func isQueue(p results.Pool) bool { return p.Type() == "queue" || p.Get("mean_length").Known() }
func isActivity(p results.Pool) bool {
	return p.Type() == "activity" || p.Type() == "assemble" || p.Get("utilisation").Known()
}

func blocksOf(group results.Group, wanted func(results.Pool) bool) (parts []part) {
	for _, block := range group.Blocks {
		if wanted(block.Value) {
			parts = append(parts, part{group.Name + "." + block.Name, results.Path("federates", group.Name, "blocks", block.Name), block.Value})
		}
	}
	return parts
}

func (g *page) blocks(wanted func(results.Pool) bool) (parts []part) {
	for _, group := range g.groups {
		parts = append(parts, blocksOf(group, wanted)...)
	}
	return parts
}

// ranked puts the highest figure first, and those without one last, so that a table cut short keeps what matters.
func ranked(parts []part, figure string) []part {
	return slices.SortedStableFunc(slices.Values(parts), func(a, b part) int { return cmp.Compare(b.value(figure), a.value(figure)) })
}

func (g *page) interval(p part, figure string) results.Interval {
	return g.Interval(p.Get(figure), results.Path(p.path, figure))
}

func (g *page) cell(p part, figure string) Cell {
	return intervalCell(g.interval(p, figure), formatOf(figure))
}

func formatOf(figure string) func(float64) string {
	if results.IsShare(figure) {
		return Percent
	}
	return Figure
}

// addRow adds a part's name, its bar if the table has one, and some of its figures.
func (g *page) addRow(table *Table, p part, bar bool, figures ...string) {
	row := []Cell{p.title()}
	if !table.Full() {
		if bar {
			row = append(row, g.utilisation(p))
		}
		for _, figure := range figures {
			row = append(row, g.cell(p, figure))
		}
	}
	table.Add(row...)
}

func (g *page) utilisation(p part) Cell {
	busy := g.interval(p, "utilisation")
	if !busy.Mean.Known() {
		return Cell{Note: "no limit on servers"}
	}
	bar := new(Bar).Add("busy", float64(busy.Mean)).Add("blocked", p.value("blocked_share"))
	low, high := busy.Low, busy.High
	if !g.Intervals {
		low, high = p.Range("utilisation")
	}
	if low < high {
		bar.Whisker = Span("", float64(low), float64(high))
	}
	return Cell{Bar: bar}
}

func (g *page) addActivities() {
	g.Activities = NewTable("Activity", "Share of server time", ">Busy", ">Blocked", g.timed("Blocked time"), ">Mean servers busy", ">Entered")
	for _, p := range ranked(g.blocks(isActivity), "utilisation") {
		g.addRow(g.Activities, p, true, "utilisation", "blocked_share", "blocked_time", "mean_busy", "entered")
	}
}

// pooledName turns "ward-7.Beds" into "ward.Beds".
func (g *page) pooledName(name string) string {
	if federate, block, _ := strings.Cut(name, "."); g.groupOf(federate) >= 0 {
		return g.groups[g.groupOf(federate)].Name + "." + block
	}
	return name
}

// chartWidth keeps the lettering one size, whether one, two or three charts share a row.
func chartWidth(charts int) float64 { return []float64{1040, 1040, 508, 330}[min(charts, 3)] }

func (g *page) addQueues() {
	g.Queues.Table = NewTable("Queue", ">Mean length", ">Longest", g.timed("Mean wait"), g.timed("Longest wait"), ">Entered", ">Left at the end")
	for _, p := range ranked(g.blocks(isQueue), "mean_length") {
		g.addRow(g.Queues.Table, p, false, "mean_length", "max_length", "mean_wait", "max_wait", "entered", "held")
	}
	levels, occupied := map[string][][]float64{}, map[string]bool{}
	for _, shape := range g.Shapes.Levels {
		if name := g.pooledName(shape.Name); len(shape.Value) > 0 {
			levels[name] = append(levels[name], shape.Value)
			occupied[name] = occupied[name] || slices.Max(shape.Value) > 0
		}
	}
	all := ranked(g.blocks(func(results.Pool) bool { return true }), "mean_length")
	drawn := slices.DeleteFunc(all, func(p part) bool { return !occupied[p.name] })
	if empty := len(levels) - len(drawn); empty > 0 {
		g.Queues.Note = "Not drawn: " + Counted(empty, "queue") + " in which nothing ever waited. "
	}
	if len(drawn) > maxCharts {
		g.Queues.Note += "Only the longest queues are drawn."
	}
	for _, p := range drawn[:min(len(drawn), maxCharts)] {
		c := levelChart(chartWidth(len(drawn)), levels[p.name], g.End, g.Warmup)
		g.dating().label(c)
		if c.Title = p.name; len(p.Pool) > 1 {
			c.Caption = "mean of " + Counted(len(p.Pool), "replica") + "; 90th percentile in grey"
		}
		g.Queues.Charts = append(g.Queues.Charts, c)
	}
}

func (g *page) addSinks() {
	ages := map[string]stats.Histogram{}
	for _, shape := range g.Shapes.Ages {
		name := g.pooledName(shape.Name)
		pooled := ages[name]
		results.MergeHistogram(&pooled, shape.Value)
		ages[name] = pooled
	}
	g.Sinks.Table = NewTable("Sink", ">Entered", g.timed("Mean"), g.timed("Shortest"), g.timed("Longest"))
	var drawn []part
	for _, p := range ranked(g.blocks(results.Pool.IsSink), "entered") {
		g.addRow(g.Sinks.Table, p, false, "entered", "mean_age", "min_age", "max_age")
		if sum(ages[p.name].Counts) > 0 && p.value("max_age") > p.value("min_age") {
			drawn = append(drawn, p)
		}
	}
	if len(drawn) > maxCharts {
		g.Sinks.Note = "Only the busiest sinks are drawn."
	}
	for _, p := range drawn[:min(len(drawn), maxCharts)] {
		counts, binWidth := ages[p.name].Counts, math.Ldexp(1, ages[p.name].Shift)/float64(g.plan.Clock.TicksPerUnit)
		c := ageChart(chartWidth(len(drawn)), counts, binWidth, p.value("mean_age"))
		about := func(share float64) string { return g.time(rounded(quantile(counts, share)*binWidth, 3)) }
		c.Title, c.Caption = p.name, "half within about "+about(0.5)+", 95% within "+about(0.95)
		g.Sinks.Charts = append(g.Sinks.Charts, c)
	}
}

func (g *page) addShared() {
	resources := NewTable("Resource", "Share of capacity", ">In use", ">Capacity", ">Granted", g.timed("Mean wait"))
	var all []part
	for _, resource := range g.Resources {
		all = append(all, part{resource.Name, results.Path("resources", resource.Name), results.Pool{resource.Value}})
	}
	for _, group := range g.groups {
		for _, local := range group.Resources {
			all = append(all, part{group.Name + "." + local.Name, results.Path("federates", group.Name, "resources", local.Name), local.Value})
		}
	}
	for _, p := range ranked(all, "utilisation") {
		g.addRow(resources, p, true, "utilisation", "capacity", "granted", "mean_wait")
	}
	events := NewTable("Event", ">Fired")
	for _, event := range g.Events {
		events.Add(Cell{Text: event.Name}, g.count(event.Value.Fired, "events", event.Name, "fired"))
	}
	variables := NewTable("Variable", "Final value", ">Writes", ">Remote reads")
	for _, variable := range g.Variables {
		final := Cell{Text: Shorten(200, variable.Value.Text()), Class: "code"}
		if mean := g.Interval(record.Unknown(), results.Path("variables", variable.Name, "final")); mean.Mean.Known() {
			final = intervalCell(mean, Figure)
		} else if g.Intervals && final.Text == "null" {
			final = Cell{Note: "differs between replications"}
		}
		variables.Add(Cell{Text: variable.Name}, final, g.count(variable.Value.Writes, "variables", variable.Name, "writes"),
			Cell{Text: Figure(float64(g.Execution.VariableRequests[variable.Name]))})
	}
	g.Shared = slices.DeleteFunc([]*Table{resources, events, variables}, func(t *Table) bool { return t.Rows == nil })
}

// addSetbacks shows the figures that only some blocks have.
func (g *page) addSetbacks() {
	for _, kind := range []struct {
		table   *Table
		figures []string
	}{
		{NewTable("Waited in", ">Gave up", ">Entered"), []string{"gave_up", "entered"}},
		{NewTable("Activity", ">Breakdowns", g.timed("Time down"), ">Share down"), []string{"breakdowns", "down_time", "down_share"}},
		{NewTable("Batched in", ">Batches", ">Mean size"), []string{"batches", "mean_size"}},
	} {
		for _, p := range ranked(g.blocks(func(p results.Pool) bool { return p.Get(kind.figures[0]).Known() }), kind.figures[0]) {
			g.addRow(kind.table, p, false, kind.figures...)
		}
		if kind.table.Rows != nil {
			g.Setbacks = append(g.Setbacks, kind.table)
		}
	}
}

func (g *page) addRemaining() {
	places, total := g.Results.Remaining()
	g.Remaining = NewTable("Place", ">Entities")
	if len(places) > 1 {
		g.Remaining.Add(Cell{Text: "In all"}, intervalCell(g.Interval(record.Number(total), results.RemainingPath), Figure))
	}
	for _, place := range places {
		g.Remaining.Add(Cell{Text: place.Name}, Cell{Text: Figure(place.Value)})
	}
}

// addOthers lists what models in other programs report of parts that no section covers.
func (g *page) addOthers() {
	g.Others = NewTable("Part", "Figure", ">Value")
	// The table is cut short, so what a model chose to report comes before the outputs that a package gives for each object.
	chosen := g.blocks(func(p results.Pool) bool { return !p.IsSink() && p.Type() == "" })
	for _, p := range append(chosen, g.blocks(func(p results.Pool) bool {
		return !p.IsSink() && !isQueue(p) && !isActivity(p) && !slices.Contains([]string{"", "source", "entry", "exit", "separate", "release"}, p.Type())
	})...) {
		for _, figure := range p.Figures().Names() {
			g.Others.Add(p.title(), Cell{Text: figure}, g.cell(p, figure))
		}
	}
}
