package report

import (
	"fmt"
	"slices"
	"unicode/utf8"

	"github.com/tandem-sim/tandem/internal/spec/config"
	"github.com/tandem-sim/tandem/internal/spec/plan"
)

const (
	// More than these cannot be read.
	maxBoxes, maxArrows = 30, 70

	boxHeight               = 60
	labelWidth, labelHeight = 104, 34
)

// The kinds of box.
const (
	FederateBox = "federate"
	ResourceBox = "resource"
	EventBox    = "event"
	VariableBox = "variable"
)

// Graph is a federation, laid out: a box for each key of "federates" and each shared thing.
type Graph struct {
	Width, Height float64
	Boxes         []Box
	Arrows        []Arrow
	// Note explains the marks, and says what was left out.
	Note string
}

// Box is a federate with all its replicas, or a shared thing.
type Box struct {
	Kind, Name string
	// Index is a place in the plan's list of that kind.
	Index       int
	Replicated  bool
	X, Y, Width float64

	// The rest is for a page to fill in.
	Detail, Class string
	Meter         *Segment
}

// Arrow is all the links from one box to another, or a federate's use of a shared thing.
type Arrow struct {
	from, to int
	// Links are places in the plan's, and nil for a shared thing.
	Links    []int
	Entities []string
	// Head and Tail say which ends point.
	Head, Tail, Bounded bool
	Path                string
	X, Y                float64 // of the label

	// Detail is for a page to fill in.
	Detail string
}

type grapher struct {
	Graph
	lostBoxes, lostArrows int
}

// NewGraph lays out a federation. It needs no model file.
func NewGraph(p *plan.Plan) Graph {
	g := new(grapher)
	for i, federate := range p.Federates {
		name := federate.Name
		if federate.MaxReplicas > 1 {
			name += " × 000" // room for a page to add their number
		}
		if g.addBox(FederateBox, name, i) >= 0 {
			g.Boxes[i].Name = federate.Name
			g.Boxes[i].Replicated = federate.MaxReplicas > 1
		}
	}
	for i, link := range p.Links {
		if arrow := g.arrow(link.From.Federate, link.To.Federate); arrow != nil {
			arrow.Links, arrow.Head, arrow.Bounded = append(arrow.Links, i), true, arrow.Bounded || link.Bounded
			if !slices.Contains(arrow.Entities, link.Entity.Name) {
				arrow.Entities = append(arrow.Entities, link.Entity.Name)
			}
		}
	}
	for i, resource := range p.Resources {
		g.couple(g.addBox(ResourceBox, resource.Name, i), resource.Users, nil)
	}
	for i, event := range p.Events {
		g.couple(g.addBox(EventBox, event.Name, i), event.Senders, event.Receivers)
	}
	for i, variable := range p.Variables {
		g.couple(g.addBox(VariableBox, variable.Name, i), variable.Writers, variable.Readers)
	}
	if g.lostBoxes+g.lostArrows > 0 {
		g.Note = fmt.Sprintf("To stay readable, this shows the first %d of %s federates and shared things, and leaves out %s.",
			len(g.Boxes), Figure(float64(len(g.Boxes)+g.lostBoxes)), Counted(g.lostArrows, "coupling"))
	}
	if slices.ContainsFunc(g.Arrows, func(a Arrow) bool { return a.Bounded }) {
		g.Note += " An amber label marks a bounded link."
	}
	if slices.ContainsFunc(g.Arrows, func(a Arrow) bool { return a.Links == nil }) {
		g.Note += " Dashed lines lead to and from shared things."
	}
	g.arrange()
	return g.Graph
}

// Clone returns a copy for a page to fill in.
func (g Graph) Clone() Graph {
	g.Boxes, g.Arrows = slices.Clone(g.Boxes), slices.Clone(g.Arrows)
	return g
}

// addBox returns the new box's place, or -1 if there is no room.
func (g *grapher) addBox(kind, name string, index int) int {
	if len(g.Boxes) == maxBoxes {
		g.lostBoxes++
		return -1
	}
	width := max(168, 28+9*min(utf8.RuneCountInString(name), maxName))
	g.Boxes = append(g.Boxes, Box{Kind: kind, Name: name, Index: index, Width: float64(width)})
	return len(g.Boxes) - 1
}

func (g *grapher) find(from, to int) *Arrow {
	if i := slices.IndexFunc(g.Arrows, func(a Arrow) bool { return a.from == from && a.to == to }); i >= 0 {
		return &g.Arrows[i]
	}
	return nil
}

// arrow returns the arrow between two boxes, which it adds if there is room.
func (g *grapher) arrow(from, to int) *Arrow {
	if arrow := g.find(from, to); arrow != nil {
		return arrow
	}
	if min(from, to) < 0 || max(from, to) >= len(g.Boxes) || len(g.Arrows) == maxArrows {
		g.lostArrows++
		return nil
	}
	g.Arrows = append(g.Arrows, Arrow{from: from, to: to})
	return &g.Arrows[len(g.Arrows)-1]
}

func (g *grapher) couple(box int, senders, receivers []config.Member) {
	for _, sender := range senders {
		if arrow := g.arrow(sender.Federate, box); arrow != nil {
			arrow.Head = g.Boxes[box].Kind != ResourceBox
		}
	}
	for _, receiver := range receivers {
		if both := g.find(receiver.Federate, box); both != nil {
			both.Tail = true
		} else if arrow := g.arrow(box, receiver.Federate); arrow != nil {
			arrow.Head = true
		}
	}
}
