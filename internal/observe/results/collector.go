package results

import (
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"io"

	"github.com/tandem-sim/tandem/internal/core/record"
	"github.com/tandem-sim/tandem/internal/spec/plan"
	"github.com/tandem-sim/tandem/pkg/ets"
)

// Spool holds rows until it is their federate's turn in entities.csv.
type Spool interface {
	io.Writer
	io.ReaderAt
}

// Collector gathers what the nodes send to the monitor.
type Collector struct {
	plan    *plan.Plan
	spool   Spool
	spooled int64
	nodes   []collected
}

type collected struct {
	rows            []extent
	summary, effort []byte
}

type extent struct{ offset, size int64 }

// NewCollector returns an empty collector. With a nil spool it keeps no rows.
func NewCollector(p *plan.Plan, spool Spool) *Collector {
	return &Collector{plan: p, spool: spool, nodes: make([]collected, len(p.Nodes))}
}

// Forget drops all that it has been given.
func (c *Collector) Forget() { clear(c.nodes) }

// AddRows takes the next piece of a federate's rows.
func (c *Collector) AddRows(node *plan.Node, rows []byte) error {
	if c.spool == nil {
		return nil
	}
	if _, err := c.spool.Write(rows); err != nil {
		return fmt.Errorf("keeping the rows of entities.csv: %w", err)
	}
	c.nodes[node.ID].rows = append(c.nodes[node.ID].rows, extent{c.spooled, int64(len(rows))})
	c.spooled += int64(len(rows))
	return nil
}

// AddSummary takes the next piece of a node's Summary, as JSON.
func (c *Collector) AddSummary(node *plan.Node, piece []byte) {
	c.nodes[node.ID].summary = append(c.nodes[node.ID].summary, piece...)
}

// AddEffort takes a node's Effort, as JSON.
func (c *Collector) AddEffort(node *plan.Node, effort []byte) { c.nodes[node.ID].effort = effort }

// WriteEntities writes entities.csv.
func (c *Collector) WriteEntities(w io.Writer) error {
	if _, err := io.WriteString(w, record.NewRows(c.plan.Entities, c.plan.Clock).Header()); err != nil {
		return err
	}
	buffer := make([]byte, 32<<10)
	for _, node := range c.nodes {
		for _, rows := range node.rows {
			if _, err := io.CopyBuffer(w, io.NewSectionReader(c.spool, rows.offset, rows.size), buffer); err != nil {
				return err
			}
		}
	}
	return nil
}

// Results puts together the summaries of all the nodes that took part.
func (c *Collector) Results(execution Execution) (*Results, error) {
	r := c.outline(execution)
	digest := sha256.New()
	shared := record.Named[record.Figures]{}
	var waits []record.Wait
	var groups record.Named[[]string]
	for _, node := range c.plan.Nodes {
		sent := c.nodes[node.ID]
		if sent.summary == nil {
			continue
		}
		var summary record.Summary
		var effort record.Effort
		if err := cmp.Or(json.Unmarshal(sent.summary, &summary), json.Unmarshal(sent.effort, &effort)); err != nil {
			return nil, fmt.Errorf("the summary of %s: %w", c.plan.Title(node), err)
		}
		switch {
		case node.Kind == plan.Federate:
			fmt.Fprintf(digest, "%s %x\n", node.Name, summary.Digest)
			c.addFederate(r, node, &summary, &effort)
			groups = addToGroup(groups, effort.Group, node.Name)
		case node.Kind == plan.Variable && summary.Variable != nil:
			r.Variables.Add(c.plan.Variables[node.Index].Name, *summary.Variable)
		default:
			shared = append(shared, summary.Resources...)
		}
		waits = append(waits, summary.Waits...)
	}
	for _, resource := range c.plan.Resources {
		r.Resources.Add(resource.Name, shared.Get(resource.Name))
	}
	for _, group := range groups {
		if len(group.Value) > 1 {
			r.Execution.Groups = append(r.Execution.Groups, group.Value)
		}
	}
	r.Digest = hex.EncodeToString(digest.Sum(nil))
	supplies := linkSupplies(c.plan, r.Links, func(node *plan.Node) bool { return c.nodes[node.ID].summary != nil })
	r.Stuck = findStuck(append(waits, supplies...), c.plan.Clock)
	return r, nil
}

func addToGroup(groups record.Named[[]string], group, federate string) record.Named[[]string] {
	if group == "" {
		return groups
	}
	for i := len(groups) - 1; i >= 0; i-- {
		if groups[i].Name == group {
			groups[i].Value = append(groups[i].Value, federate)
			return groups
		}
	}
	groups.Add(group, []string{federate})
	return groups
}

// outline returns the results of a run in which nothing happened.
func (c *Collector) outline(execution Execution) *Results {
	p := c.plan
	r := &Results{
		Format: Format, Name: p.Name, Seed: p.Seed, Links: []Link{}, Execution: execution,
		Unit: p.Clock.Unit, End: p.Clock.Units(p.End), Warmup: p.Clock.Units(p.Warmup),
	}
	for _, link := range p.Links {
		from, to := p.Ends(link)
		r.Links = append(r.Links, Link{
			From: from, To: to, Entity: link.Entity.Name,
			Lookahead: record.Number(p.Clock.Units(link.Lookahead)), LeastTravel: record.Number(p.Clock.Units(ets.Never)),
		})
	}
	for _, event := range p.Events {
		r.Events.Add(event.Name, Event{})
	}
	r.Execution.VariableRequests = map[string]int64{}
	for _, variable := range p.Variables {
		r.Execution.VariableRequests[variable.Name] = 0
	}
	return r
}

func (c *Collector) addFederate(r *Results, node *plan.Node, summary *record.Summary, effort *record.Effort) {
	clock := c.plan.Clock
	r.Federates.Add(node.Name, Federate{
		JoinedAt: clock.Units(summary.JoinedAt), Blocks: summary.Blocks, Resources: summary.Resources, Unreceived: float64(summary.Unreceived),
	})
	r.Shapes.Levels, r.Shapes.Ages = append(r.Shapes.Levels, summary.Levels...), append(r.Shapes.Ages, summary.Ages...)
	for _, sent := range summary.Links {
		if sent.Link >= 0 && sent.Link < len(r.Links) {
			link := &r.Links[sent.Link]
			link.Sent, link.InTransit = link.Sent+sent.Sent, link.InTransit+float64(sent.InTransit)
			link.LeastTravel = min(link.LeastTravel, record.Number(clock.Units(sent.LeastTravel)))
		}
	}
	if effort.Timing != (record.Timing{}) {
		r.Execution.Federates.Add(node.Name, effort.Timing)
		if r.Execution.LinkWaitSeconds == nil {
			r.Execution.LinkWaitSeconds = make([]float64, len(r.Links))
		}
		for i := range r.Links {
			r.Execution.LinkWaitSeconds[i] += effort.LinkWaitSeconds[i]
		}
	}
	for i := range r.Events {
		r.Events[i].Value.Fired += summary.Fired[i]
	}
	for _, variable := range c.plan.Variables {
		r.Execution.VariableRequests[variable.Name] += effort.VariableRequests[variable.Name]
	}
}
