// Package fom describes a federation as the object models of IEEE 1516.2-2010,
// with the interaction classes of the Entity Transfer Specification.
package fom

import (
	"cmp"
	"encoding/xml"
	"fmt"
	"io"
	"strings"

	"github.com/tandem-sim/tandem/internal/base/textfile"
	"github.com/tandem-sim/tandem/internal/spec/plan"
)

const (
	reliable    = "HLAreliable"
	timeOrdered = "TimeStamp"
	neither     = "Neither"
)

// view is a federation as some of its nodes see it. Names are always chosen
// over the whole federation, so that every SOM agrees with the FOM.
type view struct {
	*plan.Plan
	nodes map[*plan.Node]bool
}

// WriteFOM writes the object model of the whole federation, its monitor included.
func WriteFOM(w io.Writer, p *plan.Plan) error {
	title := titleOf(p)
	return write(w, p, p.Nodes, identification{Name: title, Type: "FOM", Description: "The federation " + title + "."})
}

// WriteSOM writes the object model of one federate, of several replicas taken
// together, or of the monitor.
func WriteSOM(w io.Writer, p *plan.Plan, name string, nodes ...*plan.Node) error {
	return write(w, p, nodes, identification{Name: name, Type: "SOM", Description: name + " in the federation " + titleOf(p) + "."})
}

func titleOf(p *plan.Plan) string {
	return cmp.Or(strings.TrimSpace(textfile.Printable(p.Name)), "unnamed")
}

func newView(p *plan.Plan, nodes []*plan.Node) view {
	v := view{p, map[*plan.Node]bool{}}
	for _, node := range nodes {
		v.nodes[node] = true
	}
	return v
}

// classes returns the two hierarchies, and the records that they use.
func (v view) classes() (objects, interactions *class, records []dataType) {
	transfers, records := v.transfers()
	interactions = interaction("HLAinteractionRoot", neither, "")
	interactions.Interactions = append([]*class{transfers}, v.events()...)
	return &class{Name: "HLAobjectRoot", Sharing: neither, Objects: v.objects()}, interactions, records
}

func write(w io.Writer, p *plan.Plan, nodes []*plan.Node, id identification) error {
	ticks := member{
		DataType:  "HLAinteger64Time",
		Semantics: fmt.Sprintf("Ticks, of which %d make one %s.", p.Clock.TicksPerUnit, cmp.Or(textfile.Printable(p.Clock.Unit), "unit")),
	}
	model := objectModel{
		Identification: id,
		TimeStamp:      ticks,
		Lookahead:      ticks,
		Transportation: transportation{Name: reliable, Reliable: "Yes"},
		DataTypes:      predefined(),
	}
	model.Objects, model.Interactions, model.DataTypes.Records = newView(p, nodes).classes()

	text, err := xml.MarshalIndent(model, "", "  ")
	if err == nil {
		_, err = fmt.Fprintf(w, "%s%s\n", xml.Header, text)
	}
	return err
}

func interaction(name, sharing, semantics string) *class {
	return &class{Name: name, Sharing: sharing, Transportation: reliable, Order: timeOrdered, Semantics: semantics}
}

func sharingOf(publishes, subscribes bool) string {
	switch {
	case publishes && subscribes:
		return "PublishSubscribe"
	case publishes:
		return "Publish"
	case subscribes:
		return "Subscribe"
	default:
		return neither
	}
}
