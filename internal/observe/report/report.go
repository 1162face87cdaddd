// Package report writes report.html, and holds the graph, widgets and style
// that the live page shares with it. It draws only on the federation file and
// the results, since the monitor has read no model.
package report

import (
	"cmp"
	"crypto/sha256"
	_ "embed" // for the template
	"encoding/base64"
	"fmt"
	"html/template"
	"io"
	"strconv"
	"strings"
	"sync"

	"github.com/tandem-sim/tandem/internal/core/record"
	"github.com/tandem-sim/tandem/internal/observe/results"
	"github.com/tandem-sim/tandem/internal/spec/plan"
)

//go:embed report.html
var source string

// Most processes write no report, and need not parse it.
var parsed = sync.OnceValue(func() *template.Template { return Template(source) })

// Policy returns the content security policy of a report: its own style, and nothing else.
func Policy() string {
	hash := sha256.Sum256([]byte(Style))
	return "default-src 'none'; base-uri 'none'; form-action 'none'; img-src data:; style-src 'sha256-" + base64.StdEncoding.EncodeToString(hash[:]) + "'"
}

// Save writes the files of a complete run. With a nil collector there is no entities.csv.
func Save(out *results.Output, p *plan.Plan, r *results.Results, collector *results.Collector) error {
	writers := map[string]func(io.Writer) error{
		results.ReportFile:  func(w io.Writer) error { return Write(w, p, r) },
		results.ResultsFile: func(w io.Writer) error { return results.WriteJSON(w, r) },
	}
	if collector != nil {
		writers[results.EntitiesFile] = collector.WriteEntities
	}
	return out.WriteFiles(writers)
}

// page is what the template shows.
type page struct {
	*results.Results
	plan   *plan.Plan
	groups []results.Group

	Style        template.CSS
	Policy, Lead string
	// Pooled is whether any federate has replicas, and Intervals whether there were several seeds.
	Pooled, Intervals bool

	Tiles              []Tile
	Graph              Graph
	Activities, Others *Table
	Queues, Sinks      plotted
	Shared, Setbacks   []*Table
	Remaining          *Table
	Deadlocks, Early   *Table
	WallClock, Advice  *Table
	Grouping           grouping
}

// Write writes report.html.
func Write(w io.Writer, p *plan.Plan, r *results.Results) error {
	g := &page{Results: r, plan: p, groups: r.Groups(p), Style: template.CSS(Style), Policy: Policy(), Intervals: r.HasIntervals()}
	g.Pooled = len(r.Federates) > len(g.groups)
	g.Lead = fmt.Sprintf("%s simulated for %s with %s.", Counted(len(r.Federates), "federate"), g.time(r.End), r.Seeds())
	if d := g.dating(); d != nil {
		g.Lead += fmt.Sprintf(" The run goes from %s to %s.", d.date(0), d.date(r.End))
	}
	if r.Warmup > 0 {
		g.Lead += " Statistics leave out a warm-up of " + g.time(r.Warmup) + "."
	}
	if g.Intervals {
		g.Lead += fmt.Sprintf(" Figures are means over %d replications, ± half the width of the 95%% confidence interval.", r.Replications.Count)
	}
	g.addHeadlines()
	g.addGraph()
	g.addActivities()
	g.addQueues()
	g.addSinks()
	g.addSetbacks()
	g.addRemaining()
	g.addShared()
	g.addOthers()
	g.addDeadlocks()
	g.addEarly()
	g.addWallClock()
	g.addAdvice()
	g.Grouping = g.adviseGroups()
	return parsed().Execute(w, g)
}

func (g *page) time(units float64) string { return strings.TrimSpace(Figure(units) + " " + g.Unit) }

// timed returns the heading of a column of times.
func (g *page) timed(heading string) string {
	if g.Unit == "" {
		return ">" + heading
	}
	return ">" + heading + " (" + Shorten(12, g.Unit) + ")"
}

// count returns the cell of a figure that is not a block's or a resource's.
func (g *page) count(n int64, path ...string) Cell {
	return intervalCell(g.Interval(record.Number(n), results.Path(path...)), Figure)
}

func intervalCell(interval results.Interval, format func(float64) string) Cell {
	cell := Cell{Text: format(float64(interval.Mean))}
	if interval.HalfWidth > 0 {
		// To round again what format has rounded as far could change its last digit.
		full, short := format(float64(interval.HalfWidth)), format(rounded(float64(interval.HalfWidth), 2))
		if cell.Note = "± " + full; len(short) < len(full) {
			cell.Note = "± " + short
		}
	}
	return cell
}

func (g *page) addHeadlines() {
	add := func(label, unit, note string, interval results.Interval, format func(float64) string) {
		cell := intervalCell(interval, format)
		if interval.HalfWidth == 0 {
			cell.Note = "± 0"
		}
		g.Tiles = append(g.Tiles, Tile{Label: label, Value: cell.Text, Unit: unit, Margin: cell.Note, Note: note})
	}
	sinks := g.blocks(results.Pool.IsSink)
	if len(sinks) > 0 {
		add("Entities completed", "", "at "+Counted(len(sinks), "sink"), g.Interval(record.Number(g.Completed()), results.CompletedPath), Figure)
	}
	for _, headline := range []struct {
		label, rankedBy, figure, unit, note string
		among                               []part
	}{
		{"Time in system", "entered", "mean_age", g.Unit, "mean at ", sinks},
		{"Highest utilisation", "utilisation", "utilisation", "", "at ", g.blocks(isActivity)},
		{"Longest queue", "mean_length", "mean_length", "", "mean at ", g.blocks(isQueue)},
	} {
		if top := ranked(headline.among, headline.rankedBy); len(top) > 0 && top[0].Get(headline.figure).Known() {
			add(headline.label, headline.unit, headline.note+top[0].name, g.interval(top[0], headline.figure), formatOf(headline.figure))
		}
	}
	if len(g.Links) > 0 {
		add("Transfers", "", "over "+Counted(len(g.Links), "link"), g.Interval(record.Number(g.Sent()), results.SentPath), Figure)
	}
	g.Tiles = append(g.Tiles, Tile{Label: "Wall-clock time", Value: seconds(g.Execution.WallSeconds), Unit: "s", Note: g.Execution.Mode + " mode"})
}

func (g *page) addGraph() {
	g.Graph = NewGraph(g.plan)
	for i := range g.Graph.Boxes {
		box := &g.Graph.Boxes[i]
		switch box.Kind {
		case FederateBox:
			g.describeFederate(box)
		case ResourceBox:
			used := float64(g.Resources.Get(box.Name).Get("utilisation"))
			box.Detail, box.Meter = "resource · "+Percent(used)+" used", Span("busy", 0, used)
		case EventBox:
			box.Detail = "event · " + Counted(int(g.Events.Get(box.Name).Fired), "firing")
		case VariableBox:
			box.Detail = "variable · " + Counted(int(g.Variables.Get(box.Name).Writes), "write")
		}
	}
	for i, arrow := range g.Graph.Arrows {
		var sent int64
		for _, link := range arrow.Links {
			sent += g.Links[link].Sent
		}
		g.Graph.Arrows[i].Detail = Figure(float64(sent)) + " sent"
	}
}

func (g *page) describeFederate(box *Box) {
	group := g.groups[box.Index]
	box.Detail = Counted(len(group.Blocks), "block")
	if top := ranked(blocksOf(group, isActivity), "utilisation"); len(top) > 0 && top[0].Get("utilisation").Known() {
		busiest := top[0].value("utilisation")
		box.Detail = Shorten(12, strings.TrimPrefix(top[0].name, group.Name+".")) + " " + Percent(busiest) + " busy"
		box.Meter = Span("busy", 0, busiest)
	}
	if box.Replicated {
		box.Name += " × " + strconv.Itoa(group.Members)
	}
	for _, s := range g.Stuck {
		if name, _, _ := strings.Cut(s.Part, "."); g.groupOf(name) == box.Index {
			box.Class = "trouble"
		}
	}
}

// groupOf returns the place of a federate's group, or -1.
func (g *page) groupOf(federate string) int {
	if node := g.plan.Node(federate); node != nil && node.Kind == plan.Federate {
		return node.Index
	}
	return -1
}

func (g *page) addDeadlocks() {
	g.Deadlocks = NewTable("Part", g.timed("Since"), "Waits for")
	for _, s := range g.Stuck {
		g.Deadlocks.Add(Cell{Text: s.Title()}, Cell{Text: Figure(s.Since), Note: g.dating().date(s.Since)}, Cell{Text: cmp.Or(plan.List(s.WaitsFor), "something that never comes")})
	}
}

func (g *page) addEarly() {
	g.Early = NewTable("Federate", ">Unreceived entities")
	for _, group := range g.groups {
		if group.Unreceived > 0 {
			g.Early.Add(Cell{Text: group.Name}, intervalCell(g.Interval(record.Number(group.Unreceived), results.UnreceivedPath(group.Name)), Figure))
		}
	}
}
