package livepage

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/tandem-sim/tandem/internal/core/kernel"
	"github.com/tandem-sim/tandem/internal/core/protocol"
	"github.com/tandem-sim/tandem/internal/core/record"
	"github.com/tandem-sim/tandem/internal/observe/report"
	"github.com/tandem-sim/tandem/internal/observe/results"
	"github.com/tandem-sim/tandem/internal/run/watch"
	"github.com/tandem-sim/tandem/internal/spec/plan"
)

// The states of the page. It adds "connection lost" itself.
const (
	starting = "starting"
	running  = "running"
	stalled  = "stalled"
	complete = "complete"
	failed   = "failed"
)

const maxHoldups = 5

// view is what the template shows.
type view struct {
	Name, State, Note string
	// Final tells the page to stop asking.
	Final bool
	Files []string

	Tiles     []report.Tile
	Progress  *report.Bar
	Graph     report.Graph
	Holdups   *report.Table
	Federates *report.Table
	Replicas  []replicaMap
	Shared    []*report.Table

	plan   *plan.Plan
	status protocol.Status
	// rates has transfers a second on each link, and speed is in units a second. Both are NaN if unknown.
	rates []float64
	speed float64
}

func newView(p *plan.Plan, graph report.Graph, readings []reading, answered bool, end *ending) *view {
	v := &view{Name: p.Name, Graph: graph, plan: p, speed: math.NaN(), rates: slices.Repeat([]float64{math.NaN()}, len(p.Links))}
	v.status = protocol.Status{State: starting, Note: "waiting for the time coordinator"}
	if len(readings) > 0 {
		v.status = *readings[len(readings)-1].Status
	}
	v.status.End = p.Clock.Units(p.End)
	v.State, v.Note, v.Final = v.status.State, v.status.Note, end != nil
	switch {
	case end != nil && end.err != nil:
		v.State, v.Note = failed, end.err.Error()
	case end != nil:
		v.status, v.State, v.Note = finalStatus(p, end.results), complete, ""
	case v.State == running && !answered:
		v.State, v.Note = stalled, "the time coordinator does not answer; this is the last that it said"
	case v.State == running && v.Note != "":
		v.State = stalled
	case v.State == running:
		v.measure(readings[0], readings[len(readings)-1])
	}
	if v.State == running && v.status.Nodes == nil {
		v.Note = "in sequential mode, where the federates share one clock and only that is shown"
	}
	v.addHeadlines()
	v.addFederates()
	v.addHoldups()
	v.addShared()
	v.addArrows()
	return v
}

// finalStatus stands in for the coordinator, which may have gone.
func finalStatus(p *plan.Plan, r *results.Results) protocol.Status {
	s := protocol.Status{Time: r.End, End: r.End}
	for _, federate := range r.Federates {
		s.Nodes = append(s.Nodes, protocol.NodeStatus{Name: federate.Name, State: "finished", Time: r.End, Next: record.Unknown(), Horizon: record.Unknown()})
	}
	for _, link := range r.Links {
		s.Sent = append(s.Sent, link.Sent)
	}
	for _, variable := range p.Variables {
		final := r.Variables.Get(variable.Name)
		s.Shared = append(s.Shared, kernel.SharedStatus{Kind: report.VariableBox, Name: variable.Name, Value: final.Text(), Writes: final.Writes})
	}
	return s
}

func (v *view) measure(first, last reading) {
	seconds := last.at.Sub(first.at).Seconds()
	if seconds <= 0 {
		return
	}
	// A process that is started again goes back in time.
	v.speed = max(0, last.Time-first.Time) / seconds
	for i := range min(len(v.rates), len(first.Sent), len(last.Sent)) {
		v.rates[i] = float64(max(0, last.Sent[i]-first.Sent[i])) / seconds
	}
}

// traffic returns the transfers on some links so far, and each second.
func (v *view) traffic(links []int) (sent, rate float64) {
	for _, link := range links {
		if link >= len(v.status.Sent) {
			return math.NaN(), math.NaN()
		}
		sent, rate = sent+float64(v.status.Sent[link]), rate+v.rates[link]
	}
	return sent, rate
}

func perSecond(rate float64) string {
	if rate >= 10 {
		return report.Figure(math.Round(rate))
	}
	return report.Figure(math.Round(10*rate) / 10)
}

func (v *view) addHeadlines() {
	s, unit := v.status, v.plan.Clock.Unit
	v.Progress = new(report.Bar).Add(v.State, s.Time/s.End)
	v.Tiles = []report.Tile{
		{Label: "Simulated time", Value: report.Figure(s.Time), Unit: unit, Note: "of " + report.Figure(s.End) + " " + unit},
		{Label: "Progress", Value: report.Percent(s.Time / s.End)},
	}
	if v.speed > 0 {
		v.Tiles[1].Note = "about " + span((s.End-s.Time)/v.speed) + " to go"
	}
	if !v.Final {
		v.Tiles = append(v.Tiles, report.Tile{Label: "Speed", Value: report.Figure(v.speed), Unit: unit, Note: "simulated each second"})
	}
	if len(v.plan.Links) > 0 && s.Sent != nil {
		all := make([]int, len(v.plan.Links))
		for i := range all {
			all[i] = i
		}
		sent, rate := v.traffic(all)
		tile := report.Tile{Label: "Transfers", Value: report.Figure(sent)}
		if !math.IsNaN(rate) {
			tile.Note = perSecond(rate) + " each second"
		}
		v.Tiles = append(v.Tiles, tile)
	}
}

func span(seconds float64) string {
	switch {
	case seconds < 100:
		return fmt.Sprintf("%.0f s", math.Ceil(seconds))
	case seconds < 6000:
		return fmt.Sprintf("%.0f min", seconds/60)
	default:
		return report.Figure(math.Round(seconds/3600)) + " h"
	}
}

func (v *view) addArrows() {
	for i, arrow := range v.Graph.Arrows {
		switch sent, rate := v.traffic(arrow.Links); {
		case !math.IsNaN(rate):
			v.Graph.Arrows[i].Detail = perSecond(rate) + " a second"
		case !math.IsNaN(sent):
			v.Graph.Arrows[i].Detail = report.Figure(sent) + " sent"
		}
	}
}

// box returns a box of the graph, or a spare one if it has been left out.
func (v *view) box(kind string, index int) *report.Box {
	if i := slices.IndexFunc(v.Graph.Boxes, func(b report.Box) bool { return b.Kind == kind && b.Index == index }); i >= 0 {
		return &v.Graph.Boxes[i]
	}
	return new(report.Box)
}

func (v *view) time(units float64) string {
	return strings.TrimSpace(report.Figure(units) + " " + v.plan.Clock.Unit)
}

// title returns how to speak of a node, which may be one that the plan lacks.
func (v *view) title(name string) string {
	if node := v.plan.Node(name); node != nil {
		return v.plan.Title(node)
	}
	return name
}

func (v *view) addHoldups() {
	if v.Final || v.status.Nodes == nil {
		return
	}
	v.Holdups = report.NewTable("Holding back", "State", ">At", ">Others waiting", "Longest chain")
	v.Holdups.Header[4].Class = "prose"
	for i, h := range watch.Holdups(&v.status) {
		if i >= maxHoldups {
			v.Holdups.More++
			continue
		}
		v.Holdups.Add(report.Cell{Text: v.title(h.Node)}, report.Cell{Text: h.State}, report.Cell{Text: v.time(h.Time)},
			report.Cell{Text: report.Figure(float64(h.Holds))}, report.Cell{Text: h.Sentence()})
		if node := v.plan.Node(h.Node); node != nil && node.Kind == plan.Federate {
			box := v.box(report.FederateBox, node.Index)
			box.Class = cmp.Or(box.Class, "holding")
		}
	}
}

func (v *view) addShared() {
	for i, box := range v.Graph.Boxes {
		if box.Kind != report.FederateBox {
			v.Graph.Boxes[i].Detail = box.Kind
		}
	}
	shared := map[[2]string]kernel.SharedStatus{}
	for _, thing := range v.status.Shared {
		shared[[2]string{thing.Kind, thing.Name}] = thing
	}
	resources := report.NewTable("Resource", "Share of capacity", ">In use", ">Capacity", ">Requests waiting")
	count := func(n int) report.Cell { return report.Cell{Text: report.Figure(float64(n))} }
	for i, resource := range v.plan.Resources {
		if g, ok := shared[[2]string{report.ResourceBox, resource.Name}]; ok {
			share, box := float64(g.InUse)/float64(resource.Capacity), v.box(report.ResourceBox, i)
			resources.Add(report.Cell{Text: g.Name}, report.Cell{Bar: new(report.Bar).Add("busy", share)}, count(g.InUse), count(resource.Capacity), count(g.Waiting))
			box.Detail, box.Meter = fmt.Sprintf("%d of %d in use, %d waiting", g.InUse, resource.Capacity, g.Waiting), report.Span("busy", 0, share)
		}
	}
	variables := report.NewTable("Variable", "Newest value", ">Writes")
	for i, variable := range v.plan.Variables {
		if g, ok := shared[[2]string{report.VariableBox, variable.Name}]; ok {
			variables.Add(report.Cell{Text: g.Name}, report.Cell{Text: report.Shorten(200, g.Value), Class: "code"}, count(int(g.Writes)))
			v.box(report.VariableBox, i).Detail = "= " + report.Shorten(24, g.Value)
		}
	}
	v.Shared = slices.DeleteFunc([]*report.Table{resources, variables}, func(t *report.Table) bool { return t.Rows == nil })
}
